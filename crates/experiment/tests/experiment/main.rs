//! The crate through its public interface, with files as users would save them.

mod circuits;
mod initial_states;
mod messages;
mod observables;
mod plans;
mod reading;
mod robustness;

use std::fs;

use bytesize::ByteSize;
use shotbook_experiment::{Diagnostic, Experiment, Limits, Overrides, Plan, Run, parse_observable};
use tempfile::TempDir;

/// Files that every test's experiment may name.
const NEIGHBOURS: [(&str, &str); 8] = [
    ("pair.qasm", "OPENQASM 2.0;\nqreg q[2]; creg c[2];\nh q[0]; cx q[0], q[1]; measure q -> c;"),
    ("turn.qasm", "input float Theta;\ninput float theta;\nqubit q;\nry(Theta + theta) q;\n"),
    ("device.qasm", "OPENQASM 3.0;\ninclude \"stdgates.inc\";\ncx $17, $3;\n"),
    ("broken.qasm", "qubit[2] q;\n  h q[2];\n"),
    ("terms.txt", "# parity\nZZ\n\n-0.5 X0 X1\n"),
    ("wide.txt", "ZZ\n  ZZZ # one too many\n"),
    ("device.yml", "readout:\n  flip_1_to_0: [0.25, 0.5]\n"),
    ("warm.yml", "thermal: {t1_seconds: 1e-4}\n"),
];

fn limits() -> Limits {
    Limits::new(ByteSize::gib(1))
}

fn folder_with(name: &str, content: impl AsRef<[u8]>) -> TempDir {
    let folder = tempfile::tempdir().unwrap();
    for (name, content) in NEIGHBOURS {
        fs::write(folder.path().join(name), content).unwrap();
    }
    fs::write(folder.path().join(name), content).unwrap();
    folder
}

fn load(content: impl AsRef<[u8]>) -> Result<Experiment, Diagnostic> {
    load_with(content, &Overrides::default())
}

fn load_with(content: impl AsRef<[u8]>, overrides: &Overrides) -> Result<Experiment, Diagnostic> {
    let folder = folder_with("study.yml", content);
    Experiment::load(&folder.path().join("study.yml"), overrides, &limits())
}

#[track_caller]
fn accepted(experiment: Result<Experiment, Diagnostic>) -> Vec<Run> {
    let experiment = experiment.unwrap_or_else(|error| panic!("{error}"));
    let runs = experiment.runs.into_iter();
    runs.map(|run| run.unwrap_or_else(|rejected| panic!("{}", rejected.error))).collect()
}

fn expectation(plan: &Plan, pauli: &str) -> f64 {
    let observable = parse_observable(pauli, plan.num_qubits(), Default::default()).unwrap();
    plan.prepare().unwrap().expectations(&[observable.pauli]).unwrap()[0]
}

/// An experiment of one run on two qubits, with `keys` added from line 3 on.
fn bell(keys: &str) -> String {
    let keys: String = keys.lines().map(|line| format!("    {line}\n")).collect();
    format!("runs:\n  - circuit: bell\n{keys}")
}
