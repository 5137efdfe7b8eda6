//! `shotbook exact`

use shotbook_client::{Error, ExactValue, Settings, exact};

use super::observables::ObservableArgs;
use super::simulation::SimulationArgs;
use crate::exit_status::Status;
use crate::output::Format;
use crate::tables;
use crate::terminal::Terminal;

#[derive(clap::Args)]
pub(crate) struct Options {
    #[command(flatten)]
    simulation: SimulationArgs,

    #[command(flatten)]
    asked: ObservableArgs,

    #[command(flatten)]
    format: Format,
}

pub(super) fn execute(options: &Options, settings: &Settings) -> Result<Status, Error> {
    let (circuit, observables) = (options.simulation.request(), options.asked.sources());
    let values = exact(&circuit, &observables, &settings.limits, &Terminal)?;
    options.format.print(&values, || {
        let cells = |row: &ExactValue| {
            [tables::term(row.coefficient, &row.observable), format!("{:+.10}", row.value)]
        };
        tables::columns(["observable", ">value"], values.estimates.iter().map(cells))
    })?;
    Ok(Status::Done)
}
