//! `shotbook compare`

use std::path::PathBuf;

use serde_json::json;
use shotbook_experiment::{Diagnostic, Experiment, Overrides, Scheme, escaped};
use shotbook_rehearsal::{Comparison, Score, Trial};

use super::observables::ObservableArgs;
use crate::args::{parameter, positive};
use crate::failure::{Failure, Status};
use crate::output::{self, Format};
use crate::settings::Settings;
use crate::tables;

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

pub(super) fn execute(options: &Options, settings: &Settings) -> Result<Status, Failure> {
    let mut overrides = Overrides::default();
    overrides.shadow_size = options.shadow_size;
    overrides.seed = options.seed;
    overrides.parameters = options.parameters.iter().cloned().collect();
    let experiment = Experiment::load(&options.file, &overrides, &settings.limits)?;
    experiment.notes.iter().for_each(|note| output::note(note));
    let comparison = Comparison { repeats: options.repeats, target: options.target };
    let (mut results, mut texts) = (Vec::new(), Vec::new());
    for run in experiment.runs {
        let mut run = run.map_err(|rejected| rejected.error)?;
        let name = run.labels.run_name.clone();
        if run.plan.scheme == Scheme::Counts {
            let error =
                Diagnostic::new(format!("{name} has `scheme: counts`, so its bases are fixed"));
            return Err(error
                .with_help("leave `scheme` out to compare ways of choosing them")
                .into());
        }
        if let Some(asked) = options.asked.read(run.plan.num_qubits())? {
            (run.observables, run.hamiltonian) = (asked.observables, asked.hamiltonian);
        }
        if !run.plan.noise.is_noiseless() {
            output::note(&format!("{name}: the schemes are compared without its noise"));
        }
        let (shots, trials) = (run.plan.shadow_size, comparison.of(&run)?);
        let heading = format!("{}: {shots} shots, {} times over", escaped(&name), options.repeats);
        texts.push(heading + &text(&trials, options.target));
        results.push(json!({ "name": name, "shots": shots, "schemes": trials }));
    }
    let result = json!({ "repeats": options.repeats, "target": options.target, "runs": results });
    options.format.print(&result, || texts.join("\n\n"))?;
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
