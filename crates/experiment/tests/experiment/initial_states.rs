//! Runs that start from a file of amplitudes.

use shotbook_experiment::{Experiment, NpyArray, Plan, PlanError, RejectedRun, Run};

use crate::{expectation, folder_with, limits};

/// Qubit 0 is 1, and qubit 1 is 0.6 |0> + 0.8i |1>.
fn tilted() -> Vec<u8> {
    let values = [0.0, 0.0, 0.6, 0.0, 0.0, 0.0, 0.0, 0.8].map(f64::to_le_bytes);
    [NpyArray::header("<c16", &[4]), values.concat()].concat()
}

fn run(keys: &str) -> Result<Run, RejectedRun> {
    let folder = folder_with("study.yml", format!("runs: [{{{keys}}}]"));
    std::fs::write(folder.path().join("start.npy"), tilted()).unwrap();
    let path = folder.path().join("study.yml");
    Experiment::load(&path, &Default::default(), &limits()).unwrap().runs.remove(0)
}

#[test]
fn a_state_stands_in_place_of_a_circuit_and_bit_k_is_qubit_k() {
    let run = run("initial_state: start.npy").unwrap();
    assert_eq!(run.slug.as_str(), "adhoc-start-v0-n2-s4096");
    for (pauli, expected) in [("ZI", -1.0), ("IZ", -0.28), ("IY", 0.96)] {
        assert!((expectation(&run.plan, pauli) - expected).abs() < 1e-12, "{pauli}");
    }
}

#[test]
fn a_state_beside_a_circuit_comes_first_and_must_be_as_wide() {
    let plan = run("initial_state: start.npy, circuit: ghz").unwrap().plan;
    // The circuit turns Z0 into X0 X1.
    assert!((expectation(&plan, "XX") + 1.0).abs() < 1e-12);
    let differences = plan.differences(&run("circuit: bell").unwrap().plan);
    assert_eq!(Vec::from_iter(differences.iter().map(|d| d.field)), ["initial_state", "backend"]);

    let error = run("initial_state: start.npy, circuit: w, num_qubits: 3").unwrap_err().error;
    assert_eq!(error.message(), "the initial state is on 2 qubits, but the circuit has 3");
    let error = run("initial_state: start.npy, num_qubits: 3").unwrap_err().error;
    assert_eq!(error.message(), "the initial state has 2 qubits, not 3");
}

#[test]
fn the_amplitudes_travel_with_the_plan_and_are_checked_against_their_hash() {
    let plan = run("initial_state: start.npy").unwrap().plan;
    let mut packed = rmp_serde::to_vec_named(&plan).unwrap();
    let arrive = |packed: &[u8]| rmp_serde::from_slice::<Plan>(packed).unwrap();
    assert_eq!(arrive(&packed).settle(&limits()).as_ref(), Ok(&plan));

    // The sign of the last amplitude: still a state, but another one.
    let start = packed.windows(6).position(|bytes| bytes == b"\x93NUMPY").unwrap();
    packed[start + tilted().len() - 1] ^= 0x80;
    assert!(matches!(arrive(&packed).settle(&limits()), Err(PlanError::StateHash(_))));
    assert!(matches!(arrive(&packed).prepare(), Err(PlanError::StateHash(_))));

    let stored = plan.without_amplitudes();
    assert_eq!(stored.digest(), plan.digest());
    assert!(!serde_json::to_string(&stored).unwrap().contains("npy"));
    assert!(matches!(stored.settle(&limits()), Err(PlanError::NoAmplitudes(_))));
}
