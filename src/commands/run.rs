//! `shotbook run`

use std::num::NonZeroU64;
use std::path::PathBuf;

use shotbook_bus::Endpoint;
use shotbook_experiment::{
    Experiment, Limits, Mitigation, Overrides, RejectedRun, Run, Scheme, Slug, Variant,
    parse_tailoring,
};
use shotbook_proto::calibrator::CalibrationPolicy;
use shotbook_proto::planner::{RunState, Task};
use shotbook_shadows::{Estimator, Tailoring};
use tracing::{Instrument, Span};

use crate::args::{in_one_line, keyword, parameter};
use crate::client::{self, Follower};
use crate::failure::{Failure, Status};
use crate::output::{self, Format};
use crate::run_report::{Report, RunReport};
use crate::settings::Settings;

#[derive(clap::Args)]
pub(crate) struct Options {
    /// An experiment file (YAML or JSON), or an OpenQASM file [default: the Phase 1 reference experiment]
    file: Option<PathBuf>,

    /// Another way to name the experiment file
    #[arg(long, value_name = "FILE", conflicts_with = "file")]
    config: Option<PathBuf>,

    /// The backend of every run: simulator (or aer_simulator), statevector, stabilizer or density_matrix
    #[arg(long, value_name = "NAME")]
    backend: Option<String>,

    /// The noise of every run: a profile such as depol_medium, a noise file, or a device's calibration
    #[arg(long)]
    noise: Option<String>,

    /// uniform for shadows, tailored for bases that suit the observables, or counts for the circuit's own measurements [default: uniform]
    #[arg(long, value_parser = keyword::<Scheme>)]
    scheme: Option<Scheme>,

    /// The dataset's name, for an experiment of one run
    #[arg(long)]
    slug: Option<Slug>,

    /// The variant of every run: v0, or v1 to correct readout error
    #[arg(long, value_parser = keyword::<Variant>)]
    variant: Option<Variant>,

    /// The shots of every run
    #[arg(long, visible_alias = "shots", value_name = "SHOTS")]
    shadow_size: Option<u64>,

    /// In place of the shots: the most that any 95% interval may reach to either side
    #[arg(long, value_name = "REACH", conflicts_with = "shadow_size")]
    precision: Option<f64>,

    /// How many shots in a row share their bases [default: 1]
    #[arg(long, value_name = "SHOTS")]
    shots_per_setting: Option<NonZeroU64>,

    /// The rule for tailored bases: least_error, shadow_grouping, derandomization or grouped [default: least_error]
    #[arg(long, value_name = "RULE", value_parser = |text: &str| parse_tailoring(text).map_err(in_one_line))]
    tailoring: Option<Tailoring>,

    /// How readout error is corrected: matrix or twirled [default: matrix]
    #[arg(long = "mitigation", value_name = "METHOD", value_parser = |text: &str| Mitigation::is_twirled(text).map_err(in_one_line))]
    twirled: Option<bool>,

    /// Calibration shots for each prepared state [default: 512, or 8192 if twirled]
    #[arg(long, value_name = "SHOTS")]
    mem_shots: Option<u64>,

    /// The random seed of every run [default: 42]
    #[arg(long, value_name = "N")]
    seed: Option<u64>,

    /// The value of a circuit's parameter, in every run that has it; repeat it for several
    #[arg(long = "param", value_name = "NAME=VALUE", value_parser = parameter)]
    parameters: Vec<(String, f64)>,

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

    /// On a cluster: print each run's ID and return, instead of waiting
    #[arg(long)]
    pub(super) detach: bool,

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
    let submit = |run| submit(bus, run, options.force, calibration);
    // A cluster gets all runs at once. One process takes them in order, which keeps it repeatable
    // which run measures the calibration that others reuse.
    let at_once = if settings.cluster.is_some() { usize::MAX } else { 1 };
    let (mut runs, mut report) = (experiment.runs.into_iter().peekable(), Report::default());
    let mut follower = Follower::impatient();
    while runs.peek().is_some() {
        let mut submitted = Vec::new();
        for run in runs.by_ref().take(at_once) {
            submitted.push(submit(run).await?);
        }
        for run in submitted {
            let result = match run {
                Err(refused) => *refused,
                Ok((state, _)) if options.detach => RunReport::of(state),
                Ok((state, span)) => {
                    RunReport::of(follower.follow(bus, state.id).instrument(span).await?)
                }
            };
            report.add(result, options.format)?;
        }
    }
    report.finish("runs", options.format)
}

/// The inner error concerns this run alone. The outer one is the cluster's.
async fn submit(
    bus: &Endpoint,
    run: Result<Run, RejectedRun>,
    force: bool,
    calibration: CalibrationPolicy,
) -> Result<Result<(RunState, Span), Box<RunReport>>, Failure> {
    let refused = |name, slug, failure| Ok(Err(Box::new(RunReport::failed(name, slug, failure))));
    let run = match run {
        Ok(run) => Box::new(run),
        Err(rejected) => return refused(rejected.name, rejected.slug, rejected.error.into()),
    };
    let (name, slug) = (run.labels.run_name.clone(), run.slug.clone());
    if let Some(tail) = misleading_tail(&run) {
        output::note(&format!(
            "{name}: the slug {slug} does not describe this run, which is {tail}"
        ));
    }
    let span = tracing::info_span!("run", %slug);
    match client::submit(bus, Task::Run { run, force, calibration }).instrument(span.clone()).await
    {
        Ok(state) => Ok(Ok((state, span))),
        Err(fault) if fault.is_transient() => Err(fault.into()),
        Err(fault) => refused(name, Some(slug), fault.into()),
    }
}

/// What a slug in the conventional form should end with, if it does not.
fn misleading_tail(run: &Run) -> Option<String> {
    let plan = &run.plan;
    let tail = format!("{}-n{}-s{}", plan.variant(), plan.num_qubits(), plan.shadow_size);
    let shape = |text: &str| text.replace(|c: char| c.is_ascii_digit(), "");
    let slug = run.slug.key();
    (shape(&slug).ends_with("-v-n-s") && !slug.ends_with(&tail)).then_some(tail)
}

fn load(options: &Options, settings: &Settings) -> Result<Experiment, Failure> {
    let overrides = Overrides {
        backend: options.backend.clone(),
        noise: options.noise.clone(),
        scheme: options.scheme.clone(),
        slug: options.slug.clone(),
        variant: options.variant,
        shadow_size: options.shadow_size,
        precision: options.precision,
        shots_per_setting: options.shots_per_setting,
        tailoring: options.tailoring,
        twirled: options.twirled,
        mem_shots: options.mem_shots,
        seed: options.seed,
        parameters: options.parameters.iter().cloned().collect(),
        estimator: options.estimator,
    };
    // On a cluster it is the simulators' memory that counts, and the planner knows it.
    let limits = if settings.cluster.is_some() { &Limits::none() } else { &settings.limits };
    Ok(match options.file.as_ref().or(options.config.as_ref()) {
        Some(file) => Experiment::load(file, &overrides, limits)?,
        None => Experiment::reference(&overrides, limits)?,
    })
}
