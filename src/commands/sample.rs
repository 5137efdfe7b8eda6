//! `shotbook sample`

use std::collections::BTreeMap;

use serde::Serialize;
use shotbook_experiment::limits::MAX_SHOTS;
use shotbook_experiment::{Diagnostic, Plan};
use shotbook_shadows::Counts;
use shotbook_sim::{Engine, Seed};

use super::simulation::SimulationArgs;
use crate::failure::{Failure, Status};
use crate::output::Format;
use crate::settings::Settings;
use crate::tables;

/// Shots are drawn and counted in batches of about this many qubits and classical bits in all.
const BATCH_BITS: usize = 1 << 25;

#[derive(clap::Args)]
pub(crate) struct Options {
    #[command(flatten)]
    simulation: SimulationArgs,

    /// How often to run the circuit
    #[arg(long, value_name = "N", default_value_t = 1024, value_parser = clap::value_parser!(u64).range(1..=MAX_SHOTS))]
    shots: u64,

    /// The random seed
    #[arg(long, value_name = "N", default_value_t = Plan::DEFAULT_SEED)]
    seed: u64,

    #[command(flatten)]
    format: Format,
}

#[derive(Serialize)]
struct Sample {
    counts: BTreeMap<String, u64>,
    engine: Engine,
}

pub(super) fn execute(options: &Options, settings: &Settings) -> Result<Status, Failure> {
    let simulation = options.simulation.load(settings, false)?.measuring_all_if_none();
    let prepared = simulation.prepare()?;
    let draw = |shots| {
        prepared.counts(Seed::new(options.seed), shots).map_err(|e| options.simulation.failure(&e))
    };

    let bits = simulation.num_qubits() + simulation.output_bits();
    let batch = (BATCH_BITS / bits).max(1);
    let mut counts = Counts::default();
    for first in (0..options.shots).step_by(batch) {
        counts.add(draw(first..options.shots.min(first + batch as u64))?.registers());
        if counts.distinct() > Counts::MAX_DISTINCT {
            let error = Diagnostic::new(format!(
                "the counts have more than {} different values",
                Counts::MAX_DISTINCT
            ));
            return Err(error
                .with_help("store the shots with `shotbook run --scheme counts`")
                .into());
        }
    }
    if counts.distinct() == 0 {
        let error = Diagnostic::new("the circuit keeps no measurement in a global bit register");
        return Err(error
            .with_help("declare one, as in `bit[2] c;`, and write `c = measure q;`")
            .into());
    }
    let sample = Sample { counts: counts.finish(), engine: simulation.engine() };
    options.format.print(&sample, || tables::counts(&sample.counts))?;
    Ok(Status::Done)
}
