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
    let asked = || observables.iter().chain(&hamiltonian);
    let paulis: Vec<_> = asked().map(|observable| observable.pauli.clone()).collect();
    let values =
        simulation.prepare()?.expectations(&paulis).map_err(|e| options.simulation.failure(&e))?;

    // Adding 0 turns -0 into 0.
    let mut rows: Vec<_> = std::iter::zip(asked(), values)
        .map(|(o, value)| Exact {
            observable: &o.label,
            coefficient: o.coefficient,
            value: o.coefficient * value + 0.0,
        })
        .collect();
    if !hamiltonian.is_empty() {
        let value = rows.drain(observables.len()..).map(|term| term.value).sum();
        rows.push(Exact { observable: EnergyTally::LABEL, coefficient: 1.0, value });
    }
    options.format.print(&json!({ "estimates": rows, "engine": simulation.engine() }), || {
        let cells = |row: &Exact| {
            [tables::term(row.coefficient, row.observable), format!("{:+.10}", row.value)]
        };
        tables::columns(["observable", ">value"], rows.iter().map(cells))
    })?;
    Ok(Status::Done)
}
