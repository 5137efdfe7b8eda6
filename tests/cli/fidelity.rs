//! Fidelities with small and stabilizer targets.

use serde_json::Value;

use crate::circuits::npy;
use crate::estimates::covers;
use crate::lab::Lab;

fn lab(run: &str) -> Lab {
    let lab = Lab::new();
    lab.write("e.yml", format!("runs: [{{reference_slug: s, {run}}}]"));
    lab.run("e.yml");
    lab
}

fn fidelity(lab: &Lab, arguments: &str) -> Value {
    lab.json(&format!("estimate s --fidelity {arguments}"))["fidelity"].take()
}

#[track_caller]
fn assert_near(found: &Value, exact: f64, within: f64) {
    assert!(covers(found, exact) && !covers(found, exact - within), "{found}");
    assert!(found["value"].is_number(), "{found}");
}

#[test]
fn a_small_target_may_be_a_file_of_amplitudes_or_any_circuit() {
    let lab = lab("circuit: w, num_qubits: 3, shots: 20000");
    lab.write("first.npy", npy(&[0.0, 0.6, 0.8, 0.0, 0.0, 0.0, 0.0, 0.0]));
    assert_near(&fidelity(&lab, "first.npy"), 1.4 * 1.4 / 3.0, 0.04);
    lab.write("one.qasm", "OPENQASM 2.0; include \"qelib1.inc\"; qreg q[3]; x q[2];");
    assert_near(&fidelity(&lab, "one.qasm"), 1.0 / 3.0, 0.04);
    assert_near(&fidelity(&lab, "ideal"), 1.0, 0.04);
    assert_eq!(fidelity(&lab, "ideal"), fidelity(&lab, "w"));
    lab.shotbook("estimate s --fidelity bell").exits(2).says(&["--fidelity"]);
}

#[test]
fn a_stabilizer_target_needs_only_a_sample_of_its_strings() {
    let noise = "noise: {correlated_readout: [{qubits: [0], flip: 0.2}]}";
    let lab = lab(&format!("circuit: ghz, num_qubits: 14, shots: 100000, {noise}"));
    // The error turns the sign of every string with an X or a Y, and of half of the others.
    assert_near(&fidelity(&lab, "ghz"), 1.0 - 2.0 * 0.2 * 0.75, 0.15);
    lab.shotbook("estimate s --fidelity w").exits(2).says(&["stabilizer state", "at most 8"]);
}

#[test]
fn readout_error_is_corrected() {
    let lab =
        lab("circuit: ghz, num_qubits: 3, shots: 40000, noise: readout_5e-2, mitigation: twirled");
    assert_near(&fidelity(&lab, "ghz"), 1.0, 0.06);
    let raw = (1.0 + 3.0 * 0.81 + 4.0 * 0.729) / 8.0;
    assert_near(&fidelity(&lab, "ghz --no-mitigation"), raw, 0.03);
}

#[test]
fn a_wide_stabilizer_state_is_bounded_by_its_generators() {
    let cluster = "OPENQASM 3.0; include \"stdgates.inc\"; qubit[40] q; h q;
        for int k in [0:38] { cz q[k], q[k + 1]; }";
    let lab = Lab::new();
    lab.write("cluster.qasm", cluster);
    lab.write("other.qasm", format!("{cluster} z q[7];"));
    lab.run("cluster.qasm --slug s --shots 50000");
    let (same, other) = (fidelity(&lab, "cluster.qasm"), fidelity(&lab, "other.qasm"));
    assert!(same["value"].is_null() && covers(&same, 1.0) && !covers(&same, 0.9), "{same}");
    assert!(covers(&other, 0.0) && !covers(&other, 0.02), "{other}");
}
