//! `shotbook exact`

use serde::Serialize;
use serde_json::json;
use shotbook_experiment::Diagnostic;
use shotbook_shadows::EnergyTally;

use super::observables::{ObservableArgs, Questions};
use super::simulation::SimulationArgs;
use crate::failure::{Failure, Status};
use crate::output::Format;
use crate::settings::Settings;
use crate::tables;

#[derive(clap::Args)]
pub(crate) struct Options {
    #[command(flatten)]
    simulation: SimulationArgs,

    #[command(flatten)]
    asked: ObservableArgs,

    #[command(flatten)]
    format: Format,
}

#[derive(Serialize)]
struct Exact<'a> {
    observable: &'a str,
    coefficient: f64,
    value: f64,
}

pub(super) fn execute(options: &Options, settings: &Settings) -> Result<Status, Failure> {
    let simulation = options.simulation.load(settings, true)?;
    let Questions { observables, hamiltonian } =
        options.asked.read(simulation.num_qubits())?.ok_or_else(|| {
            Diagnostic::new("no observable was named")
                .with_help("add one, such as Z0, or pass --observables FILE or --hamiltonian FILE")
        })?;
    let values = simulation.prepare()?.exact(&observables, &hamiltonian);
    let values = values.map_err(|error| options.simulation.failure(&error))?;
    let names = observables.iter().map(|it| (it.label.as_str(), it.coefficient));
    let rows = Vec::from_iter(
        std::iter::zip(names.chain([(EnergyTally::LABEL, 1.0)]), values)
            .map(|((observable, coefficient), value)| Exact { observable, coefficient, value }),
    );
    options.format.print(&json!({ "estimates": rows, "engine": simulation.engine() }), || {
        let cells = |row: &Exact| {
            [tables::term(row.coefficient, row.observable), format!("{:+.10}", row.value)]
        };
        tables::columns(["observable", ">value"], rows.iter().map(cells))
    })?;
    Ok(Status::Done)
}
