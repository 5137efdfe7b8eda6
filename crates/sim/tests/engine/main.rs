//! The engine against analytic values and against a plain simulator. One binary links once.

mod builtins;
mod gates;
mod noise;
mod plain;
mod sampling;

use shotbook_circuit::{Builtin, Circuit};
use shotbook_shadows::{PauliString, ShotBlock};
use shotbook_sim::{Engine, NoiseModel, Prepared, Probability, ReadoutError};

fn build(builtin: Builtin, width: usize, values: &[(&str, f64)]) -> Circuit {
    let values = values.iter().map(|&(name, value)| (name.to_owned(), value));
    builtin.build(width, &values.collect()).unwrap()
}

fn prepare(circuit: &Circuit) -> Prepared {
    prepare_noisy(circuit, &NoiseModel::default())
}

fn prepare_noisy(circuit: &Circuit, noise: &NoiseModel) -> Prepared {
    Prepared::new(circuit, noise, Engine::choose(circuit, noise)).unwrap()
}

/// A model from each qubit's (flip_0_to_1, flip_1_to_0).
fn readout(flips: &[(f64, f64)]) -> NoiseModel {
    let errors = flips.iter().map(|&(up, down)| ReadoutError {
        flip_0_to_1: Probability::new(up).unwrap(),
        flip_1_to_0: Probability::new(down).unwrap(),
    });
    NoiseModel::default().with_readout(errors.collect())
}

/// Each shot as `BASES OUTCOMES`.
fn lines(block: &ShotBlock) -> Vec<String> {
    let (bases, outcomes) = block.to_text();
    let width = block.num_qubits();
    let rows = bases.chunks(width).zip(outcomes.chunks(width));
    rows.map(|(b, o)| format!("{} {}", b.escape_ascii(), o.escape_ascii())).collect()
}

#[track_caller]
fn assert_expectations(circuit: &Circuit, expected: &[(&str, f64)]) {
    let state = prepare(circuit);
    for &(pauli, expected) in expected {
        let found = state.expectation(&PauliString::parse(pauli, circuit.num_qubits()).unwrap());
        assert!((found - expected).abs() < 1e-12, "<{pauli}> is {found}, not {expected}");
    }
}
