//! OpenQASM files, dynamic circuits, counts and initial states.

use std::fs;

use serde_json::{Value, json};
use shotbook_experiment::Digest;

use crate::estimates::covers;
use crate::lab::{Lab, ROOT, text};
use crate::reference::{column, read_json};

/// Real amplitudes as NumPy saves them.
pub(crate) fn npy(amplitudes: &[f64]) -> Vec<u8> {
    let shape = amplitudes.len();
    let header = format!("{{'descr': '<f8', 'fortran_order': False, 'shape': ({shape},), }}");
    let head = [b"\x93NUMPY\x01\x00\x76\x00", format!("{header:117}\n").as_bytes()].concat();
    head.into_iter().chain(amplitudes.iter().flat_map(|a| a.to_le_bytes())).collect()
}

fn teleport() -> Lab {
    let lab = Lab::new();
    fs::copy(format!("{ROOT}/examples/teleport.qasm"), lab.path("teleport.qasm")).unwrap();
    lab
}

#[track_caller]
fn assert_close(values: &Value, expected: &[f64]) {
    let values: Vec<_> = values.as_array().unwrap().iter().map(|v| v.as_f64().unwrap()).collect();
    assert_eq!(values.len(), expected.len());
    assert!(values.iter().zip(expected).all(|(a, b)| (a - b).abs() < 1e-12), "{values:?}");
}

#[test]
fn exact_values_are_those_of_the_state_before_the_final_measurements() {
    let exact = teleport().json("exact teleport.qasm --param theta=0.7 Z2 X2 Z0");
    assert_close(&column(&exact["estimates"], "value"), &[0.7f64.cos(), 0.7f64.sin(), 0.0]);
}

#[test]
fn samples_are_keyed_as_qiskit_keys_them_and_follow_the_born_rule() {
    const SHOTS: f64 = 40_000.0;
    let lab = teleport();
    let counts = lab.json("sample teleport.qasm --param theta=1 --shots 40000")["counts"].take();
    assert_eq!(counts.as_object().unwrap().len(), 8);
    for (result, chance) in [(0, 0.5f64.cos().powi(2) / 4.0), (1, 0.5f64.sin().powi(2) / 4.0)] {
        for message in ["00", "01", "10", "11"] {
            let count = counts[format!("{result} {message}")].as_f64().unwrap();
            assert!((count - SHOTS * chance).abs() < 4.0 * (SHOTS * chance).sqrt(), "{counts}");
        }
    }
    // A circuit that measures nothing has every qubit measured.
    lab.write("x.qasm", "OPENQASM 2.0; include \"qelib1.inc\"; qreg q[3]; x q[0];");
    assert_eq!(lab.json("sample x.qasm --shots 5")["counts"], json!({"001": 5}));
    assert_eq!(lab.names_in(""), ["teleport.qasm", "x.qasm"], "nothing is stored");
}

#[test]
fn shadows_of_a_dynamic_circuit_keep_its_registers_beside_each_shot() {
    let lab = teleport();
    lab.write(
        "run.yml",
        "runs: [{circuit: teleport.qasm, parameters: {theta: 0.7}, observables: [Z2, X2]}]",
    );
    let run =
        lab.shotbook("run run.yml --json").exits(0).says(&["final measurement"]).json()["runs"][0]
            .take();
    assert!(
        covers(&run["estimates"][0], 0.7f64.cos()) && covers(&run["estimates"][1], 0.7f64.sin())
    );
    assert_eq!(
        lab.python("tests/python/read_shots.py", text(&run["shot_data"])).json()["digest"],
        run["digest"]
    );

    let slug = text(&run["slug"]);
    let counts = lab.json(&format!("counts {slug}"))["counts"].take();
    assert_eq!(Vec::from_iter(counts.as_object().unwrap().keys()), ["00", "01", "10", "11"]);
    assert_eq!(
        lab.json(&format!("verify {slug} --regenerate --shard-size 77 --workers 3"))["ok"],
        true
    );
    lab.shotbook(&format!("run run.yml --param theta=0.8 --slug {slug}"))
        .exits(1)
        .says(&["`theta` is 0.8 here"]);
}

#[test]
fn stored_counts_are_those_of_sample_and_replay() {
    let lab = teleport();
    lab.write(
        "run.yml",
        "runs: [{circuit: teleport.qasm, scheme: counts, shots: 3000, observables: [Z2, X2]}]",
    );
    let sampled = lab.json("sample teleport.qasm --param theta=1 --shots 3000")["counts"].take();
    for status in ["generated", "replayed"] {
        let run = lab.run("run.yml --param theta=1 --shard-size 1000");
        assert_eq!((text(&run["status"]), &run["counts"]), (status, &sampled));
        assert!(covers(&run["estimates"][0], 1f64.cos()) && run["estimates"][1]["value"].is_null());
        // Scaling by three would be a silent wrong number where every basis is Z.
        lab.shotbook(&format!("estimate {} --estimator inverse", text(&run["slug"])))
            .exits(2)
            .says(&["uniform"]);
    }
    lab.shotbook("run run.yml --param theta=1 --force --estimator inverse")
        .exits(2)
        .says(&["uniform"]);
}

#[test]
fn the_manifest_has_the_canonical_text_and_its_hash_and_that_text_is_the_same_plan() {
    let lab = Lab::new();
    lab.write("old.qasm", "OPENQASM 2.0;\ninclude \"qelib1.inc\";\ngate pair a, b { h a; cx a, b; }\nqreg r[2];\npair r[1], r[0]; rz(pi/4) r[0];");
    lab.write("run.yml", "runs: [{reference_slug: pair, circuit: old.qasm}]");
    let manifest = read_json(&lab, text(&lab.run("run.yml")["manifest"]));
    let canonical = text(&manifest["plan"]["circuit"]["qasm"]);
    assert!(canonical.starts_with("OPENQASM 3"));
    assert_eq!(manifest["circuit"]["sha256"], Digest::of(canonical.as_bytes()).to_string());
    lab.write("old.qasm", canonical);
    assert_eq!(lab.run("run.yml")["status"], "replayed");
}

#[test]
fn an_initial_state_is_kept_checked_and_repaired() {
    let lab = Lab::new();
    // Index 1 is qubit 0 set, and index 3 is both.
    lab.write("state.npy", npy(&[0.0, 0.6, 0.0, 0.8]));
    lab.write(
        "run.yml",
        "runs: [{reference_slug: s, initial_state: state.npy, observables: [ZI, IZ, IX]}]",
    );
    let estimates = lab.run("run.yml")["estimates"].take();
    assert!(
        estimates[0]["value"] == -1.0
            && covers(&estimates[1], -0.28)
            && covers(&estimates[2], 0.96)
    );
    assert_eq!(lab.json("verify s --regenerate")["ok"], true);

    lab.write(&format!("data/states/{}", lab.names_in("data/states")[0]), "damaged");
    lab.shotbook("verify s").exits(1);
    assert_eq!(lab.run("run.yml --force")["version"], 1);
    assert_eq!(lab.json("verify s --regenerate")["ok"], true);

    lab.write("state.npy", npy(&[0.0, 0.8, 0.0, 0.6]));
    lab.shotbook("run run.yml").exits(1).says(&["initial_state"]);
}

#[test]
fn a_fault_in_a_circuit_file_shows_its_line() {
    let lab = teleport();
    lab.write("bad.qasm", "OPENQASM 3.0;\ninclude \"stdgates.inc\";\nqubit q;\nhadamard q;\n");
    lab.write("run.yml", "runs: [{circuit: bad.qasm}]");
    for command in ["sample bad.qasm", "exact bad.qasm Z", "run run.yml", "run bad.qasm"] {
        lab.shotbook(command).exits(2).says(&["bad.qasm:4:1", "hadamard q;", "^^^", "help:"]);
    }
    lab.shotbook("sample teleport.qasm").exits(2).says(&["teleport.qasm:5", "theta"]);
    lab.shotbook("sample teleport.qasm --param theta=1 --param thetta=2")
        .exits(2)
        .says(&["thetta"]);
}

#[test]
fn a_loop_that_never_ends_stops_at_its_limit() {
    let lab = Lab::new();
    lab.write("loop.qasm", "qubit q; bit c; while (!c) { c = measure q; }");
    lab.shotbook("sample loop.qasm --shots 10").exits(2).says(&["limit"]);
    let done = lab.shotbook("run loop.qasm --shots 10").exits(1).says(&["limit"]);
    assert!(!done.stderr.contains("times"), "no other worker would fare better");
}

#[test]
fn a_circuit_file_runs_with_flags_alone_and_counts_need_a_register() {
    let lab = teleport();
    let run = lab.run("teleport.qasm --param theta=0 --scheme counts --slug zero");
    assert_eq!(run["slug"], "zero");
    assert!(run["counts"].as_object().unwrap().keys().all(|key| key.starts_with("0 ")));
    lab.shotbook("run --slug both").exits(2).says(&["--slug"]);
    lab.write("lost.qasm", "qubit q; measure q;");
    lab.shotbook("sample lost.qasm").exits(2).says(&["bit register"]);
}
