//! `shotbook run`

use std::path::PathBuf;

use serde::Serialize;
use shotbook_bus::{Endpoint, FaultKind};
use shotbook_dataset::Id;
use shotbook_experiment::{Digest, Experiment, Overrides, Slug, Variant, escaped};
use shotbook_proto::calibrator::CalibrationPolicy;
use shotbook_proto::planner::{Answer, Outcome, Task};
use shotbook_shadows::{Estimate, Estimator};

use crate::args::keyword;
use crate::failure::{Failure, Status};
use crate::output::{self, Format};
use crate::settings::Settings;
use crate::{client, tables};

#[derive(clap::Args)]
pub(crate) struct Options {
    /// An experiment file, YAML or JSON [default: the Phase 1 reference experiment]
    file: Option<PathBuf>,

    /// Another way to name the experiment file
    #[arg(long, value_name = "FILE", conflicts_with = "file")]
    config: Option<PathBuf>,

    /// The backend of every run: simulator (or aer_simulator), or an engine's name
    #[arg(long, value_name = "NAME")]
    backend: Option<String>,

    /// The variant of every run: v0, or v1 to correct readout error
    #[arg(long, value_parser = keyword::<Variant>)]
    variant: Option<Variant>,

    /// The shots of every run
    #[arg(long, value_name = "SHOTS")]
    shadow_size: Option<u64>,

    /// Calibration shots for each prepared state [default: 512]
    #[arg(long, value_name = "SHOTS")]
    mem_shots: Option<u64>,

    /// The random seed of every run [default: 42]
    #[arg(long, value_name = "N")]
    seed: Option<u64>,

    /// matched, inverse or median-of-means [default: matched]
    #[arg(long, value_name = "NAME")]
    estimator: Option<Estimator>,

    /// Draw the shots even if they are stored; different data become a new version
    #[arg(long)]
    force: bool,

    /// Measure readout error even if a stored calibration is young enough
    #[arg(long)]
    force_new_calibration: bool,

    /// Reuse a stored calibration while it is younger than this [default: 24]
    #[arg(long, value_name = "HOURS")]
    pub(crate) calibration_max_age_hours: Option<String>,

    #[command(flatten)]
    format: Format,
}

pub(super) async fn execute(
    bus: &Endpoint,
    options: Options,
    settings: &Settings,
) -> Result<Status, Failure> {
    let experiment = load(&options, settings)?;
    experiment.notes.iter().for_each(|note| output::note(note));
    let calibration = CalibrationPolicy {
        force_new: options.force_new_calibration,
        max_age_hours: settings.calibration_max_age_hours,
    };
    let mut report = Report { runs: Vec::new() };
    for run in experiment.runs {
        let (name, slug, result) = match run {
            Err(rejected) => (rejected.name, rejected.slug, Err(rejected.error.into())),
            Ok(run) => {
                let (name, slug) = (run.labels.run_name.clone(), run.slug.clone());
                let task = Task::Run { run: Box::new(run), force: options.force, calibration };
                (name, Some(slug), client::perform(bus, task).await.map_err(Failure::from))
            }
        };
        report.add(RunReport::new(name, slug, result), options.format)?;
    }
    report.finish(options.format)
}

fn load(options: &Options, settings: &Settings) -> Result<Experiment, Failure> {
    let mut overrides = Overrides::default();
    overrides.backend = options.backend.clone();
    overrides.variant = options.variant;
    overrides.shadow_size = options.shadow_size;
    overrides.mem_shots = options.mem_shots;
    overrides.seed = options.seed;
    overrides.estimator = options.estimator;
    Ok(match options.file.as_ref().or(options.config.as_ref()) {
        Some(file) => Experiment::load(file, &overrides, &settings.limits)?,
        None => Experiment::reference(&overrides, &settings.limits)?,
    })
}

#[derive(Serialize)]
struct Report {
    runs: Vec<RunReport>,
}

impl Report {
    /// Text is printed as each run ends, and JSON once all have.
    fn add(&mut self, run: RunReport, format: Format) -> Result<(), Failure> {
        if !format.json {
            output::print(format_args!(
                "{}{}",
                if self.runs.is_empty() { "" } else { "\n" },
                run.text()
            ))?;
        }
        run.notes.iter().for_each(|note| output::note(&format!("{}: {note}", run.name)));
        run.failure.iter().for_each(output::complain);
        self.runs.push(run);
        Ok(())
    }

    /// The input is bad if nothing in it could be run. Otherwise a run that did not work has failed.
    fn finish(self, format: Format) -> Result<Status, Failure> {
        if format.json {
            format.print(&self, String::new)?;
        }
        let statuses =
            || self.runs.iter().map(|run| run.failure.as_ref().map_or(Status::Done, |f| f.status));
        let unanimous =
            [Status::Done, Status::BadInput].into_iter().find(|s| statuses().all(|t| t == *s));
        Ok(unanimous.unwrap_or(Status::Failed))
    }
}

#[derive(Default, Serialize)]
struct RunReport {
    name: String,
    slug: Option<Slug>,
    status: &'static str,
    version: Option<u32>,
    id: Option<Id>,
    manifest: Option<String>,
    shot_data: Option<String>,
    digest: Option<Digest>,
    engine: Option<String>,
    estimates: Vec<Estimate>,
    notes: Vec<String>,
    error: Option<String>,
    #[serde(skip)]
    failure: Option<Failure>,
}

impl RunReport {
    fn new(name: String, slug: Option<Slug>, result: Result<Outcome, Failure>) -> Self {
        let failure = match result {
            Ok(Outcome::Generated(answer)) => return Self::stored(name, "generated", *answer),
            Ok(Outcome::Replayed(answer)) => return Self::stored(name, "replayed", *answer),
            Ok(Outcome::Redrawn(_)) => {
                FaultKind::BadInput.because("the run stores no dataset").into()
            }
            Ok(Outcome::Failed(fault)) => fault.into(),
            Err(failure) => failure,
        };
        let error = Some(failure.message().into());
        Self { name, slug, status: "failed", error, failure: Some(failure), ..Self::default() }
    }

    fn stored(name: String, status: &'static str, answer: Answer) -> Self {
        let summary = answer.dataset.summary;
        Self {
            name,
            slug: Some(summary.slug),
            status,
            version: Some(summary.version),
            id: Some(summary.id),
            manifest: Some(answer.dataset.manifest),
            shot_data: Some(answer.dataset.shot_data),
            digest: Some(summary.digest),
            engine: Some(summary.engine),
            estimates: answer.estimates,
            notes: answer.notes,
            ..Self::default()
        }
    }

    fn text(&self) -> String {
        let heading = format!("{}: {}", escaped(&self.name), self.status);
        let (Some(slug), Some(version)) = (&self.slug, self.version) else { return heading };
        let fields = [
            ("engine", self.engine.clone()),
            ("manifest", self.manifest.clone()),
            ("shots", self.shot_data.clone()),
            ("digest", self.digest.map(|digest| digest.to_string())),
        ];
        let fields = tables::fields(fields.map(|(name, value)| (name, value.unwrap_or_default())));
        format!("{heading} {slug}@{version}\n{fields}\n\n{}", tables::estimates(&self.estimates))
    }
}
