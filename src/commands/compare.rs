//! `shotbook compare`

use std::path::PathBuf;

use serde_json::json;
use shotbook_client::{CompareRequest, ComparedRun, Error, ExperimentFile, Settings, compare};
use shotbook_names::escaped;
use shotbook_rehearsal::{Score, Trial};

use super::observables::ObservableArgs;
use crate::args::{parameter, positive};
use crate::exit_status::Status;
use crate::output::Format;
use crate::tables;
use crate::terminal::Terminal;

#[derive(clap::Args)]
pub(crate) struct Options {
    /// An experiment file, or an OpenQASM file
    file: PathBuf,

    #[command(flatten)]
    asked: ObservableArgs,

    /// The budget of every scheme [default: the run's]
    #[arg(long, visible_alias = "shots", value_name = "SHOTS")]
    shadow_size: Option<u64>,

    /// The error for which the number of shots is wanted
    #[arg(long, value_name = "ERROR", default_value_t = 0.01, value_parser = positive)]
    target: f64,

    /// How often each scheme is simulated
    #[arg(long, value_name = "N", default_value_t = 100, value_parser = clap::value_parser!(u64).range(1..=1_000_000))]
    repeats: u64,

    /// The random seed [default: the run's]
    #[arg(long, value_name = "N")]
    seed: Option<u64>,

    /// The value of a circuit's parameter; repeat it for several
    #[arg(long = "param", value_name = "NAME=VALUE", value_parser = parameter)]
    parameters: Vec<(String, f64)>,

    #[command(flatten)]
    format: Format,
}

pub(super) fn execute(options: &Options, settings: &Settings) -> Result<Status, Error> {
    let mut experiment = ExperimentFile::default();
    experiment.path = Some(options.file.clone());
    experiment.overrides.shadow_size = options.shadow_size;
    experiment.overrides.seed = options.seed;
    experiment.overrides.parameters = options.parameters.iter().cloned().collect();
    let (repeats, target) = (options.repeats, options.target);
    let request = CompareRequest::new(experiment, options.asked.sources(), repeats, target);
    let runs = compare(&request, &settings.limits, &Terminal)?;
    options.format.print(&json!({ "repeats": repeats, "target": target, "runs": runs }), || {
        let section = |run: &ComparedRun| {
            let heading =
                format!("{}: {} shots, {repeats} times over", escaped(&run.name), run.shots);
            heading + &text(&run.schemes, target)
        };
        Vec::from_iter(runs.iter().map(section)).join("\n\n")
    })?;
    Ok(Status::Done)
}

fn text(trials: &[Trial], target: f64) -> String {
    let needed = format!(">shots for {target}");
    let table = |title, pick: fn(&Trial) -> Option<Score>| {
        let row = |trial: &Trial| {
            let score = pick(trial)?;
            let decimals = tables::decimals(score.reach);
            Some([
                trial.scheme.to_owned(),
                format!("{:.decimals$}", score.error),
                format!("±{:.decimals$}", score.reach),
                score.shots_for_target.map_or("too many to tell".into(), |n| n.to_string()),
            ])
        };
        let rows: Vec<_> = trials.iter().map(row).collect::<Option<_>>()?;
        Some(format!("\n\n{}", tables::columns([title, ">error", ">95% interval", &needed], rows)))
    };
    let tables = [table("worst observable", |t| t.observables), table("energy", |t| t.energy)];
    tables.into_iter().flatten().collect()
}
