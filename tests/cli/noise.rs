//! Noise models, profiles and device calibrations.

use serde_json::{Value, json};
use shotbook_experiment::Digest;

use crate::estimates::covers;
use crate::lab::{Lab, text};
use crate::reference::read_json;

const HEADER: &str = "OPENQASM 3.0; include \"stdgates.inc\";";

#[track_caller]
fn exact(lab: &Lab, arguments: &str) -> f64 {
    lab.json(&format!("exact {arguments}"))["estimates"][0]["value"].as_f64().unwrap()
}

#[track_caller]
fn assert_close(found: f64, expected: f64) {
    assert!((found - expected).abs() < 1e-12, "{found}, not {expected}");
}

/// Three qubits in a line, in the shape of IBM's backend properties. The last has T2 > 2 T1.
fn properties() -> Value {
    let value =
        |name: &str, unit: &str, value: f64| json!({"name": name, "unit": unit, "value": value});
    let qubit = |t1, t2, down| {
        json!([
            value("T1", "us", t1),
            value("T2", "us", t2),
            value("prob_meas1_prep0", "", 0.0),
            value("prob_meas0_prep1", "", down)
        ])
    };
    let gate = |name: &str, qubits: &[u32], error, length| json!({"gate": name, "qubits": qubits, "parameters": [value("gate_error", "", error), value("gate_length", "ns", length)]});
    let mut gates = vec![gate("cx", &[0, 1], 0.03, 400.0), gate("cx", &[1, 2], 0.06, 400.0)];
    gates.extend((0..3).flat_map(|q| [gate("rz", &[q], 0.0, 0.0), gate("sx", &[q], 0.004, 100.0)]));
    json!({
        "backend_name": "line", "last_update_date": "2026-03-01T08:00:00+01:00", "gates": gates,
        "qubits": [qubit(100.0, 80.0, 0.25), qubit(50.0, 60.0, 0.0), qubit(20.0, 50.0, 0.0)],
    })
}

#[test]
fn the_profiles_have_their_stated_rates() {
    let lab = Lab::new();
    for (profile, one, two) in
        [("depol_low", 1e-4, 1e-3), ("depol_medium", 1e-3, 1e-2), ("DEPOL_HIGH", 1e-2, 5e-2)]
    {
        assert_close(exact(&lab, &format!("bell XX --noise {profile}")), (1.0 - one) * (1.0 - two));
    }
    for (profile, flip) in [("readout_1e-3", 1e-3), ("readout_1e-2", 1e-2), ("readout_5e-2", 5e-2)]
    {
        let run = lab.run(&format!("--noise {profile} --shots 10 --data-dir {profile}"));
        let manifest = read_json(&lab, text(&run["manifest"]));
        assert_eq!(
            manifest["plan"]["noise"]["readout"][2],
            json!({"flip_0_to_1": flip, "flip_1_to_0": flip})
        );
        assert_eq!(manifest["noise_source"]["profile"], profile);
    }
    lab.shotbook("sample bell --noise depol_mdium").exits(2).says(&["`depol_medium`"]);
}

#[test]
fn a_pair_has_its_own_rate_in_both_directions() {
    let lab = Lab::new();
    lab.write("pairs.yml", "depolarizing: {two_qubit: {default: 0.1, 2-1: 0.4}}");
    assert_close(exact(&lab, "ghz --qubits 3 XXX --noise pairs.yml"), 0.9 * 0.6);
}

#[test]
fn each_engine_is_chosen_where_it_suits_and_estimates_the_exact_value() {
    let lab = Lab::new();
    for (circuit, qubits, engine) in
        [("ghz", 9, "stabilizer"), ("w", 4, "density_matrix"), ("w", 9, "statevector")]
    {
        lab.write("run.yml", format!("runs: [{{circuit: {circuit}, num_qubits: {qubits}, noise: depol_high, observables: paulis.txt}}]"));
        lab.write("paulis.txt", if qubits == 4 { "X0 X1" } else { "Z0 Z3" });
        let run = lab.run("run.yml --shots 12000");
        let [ideal, noisy] = ["none", "depol_high"].map(|noise| {
            exact(
                &lab,
                &format!("{circuit} --qubits {qubits} --observables paulis.txt --noise {noise}"),
            )
        });
        assert_eq!(run["engine"], engine);
        assert!(
            covers(&run["estimates"][0], noisy) && !covers(&run["estimates"][0], ideal),
            "{run} {noisy}"
        );
    }
}

#[test]
fn an_engine_that_cannot_do_a_plan_says_why() {
    let lab = Lab::new();
    lab.write("decay.yml", "amplitude_damping: {one_qubit: 0.1}");
    lab.shotbook("sample w --qubits 3 --backend stabilizer")
        .exits(2)
        .says(&["not a Clifford gate"]);
    lab.shotbook("run --backend stabilizer --noise decay.yml")
        .exits(2)
        .says(&["amplitude damping"]);
    lab.shotbook("exact bell ZZ --noise depol_low --backend statevector")
        .exits(2)
        .says(&["gate noise"]);
    lab.shotbook("exact ghz --qubits 25 Z0 --noise depol_low --backend density_matrix")
        .exits(2)
        .says(&["density_matrix", "memory"]);
}

#[test]
fn a_wrong_noise_model_is_refused_at_its_place() {
    let lab = Lab::new();
    let thermal =
        "thermal: {t1_seconds: [5e-5, 2e-5], t2_seconds: 7e-5, one_qubit_gate_seconds: 1e-5}";
    for (model, expected) in [
        (thermal, "qubit 1 has T2"),
        ("depolarizing: 0.01", "one_qubit"),
        ("depolarizing: {two_qubit: {0-2: 0.1}}", "0-2 is not a pair"),
        ("pauli: {one_qubit: {X: 0.6, Z: 0.6}}", "add up to 1.2"),
        ("pauli: {one_qubit: {XX: 0.1}}", "not a Pauli error"),
        ("phase_damping: {one_qubit: 1.5}", "not a probability"),
        (
            "thermal: {t1_seconds: 0, t2_seconds: 0, two_qubit_gate_seconds: 1}",
            "not a possible time",
        ),
    ] {
        lab.write("noise.yml", model);
        lab.shotbook("sample bell --noise noise.yml").exits(2).says(&[
            "noise.yml:1",
            expected,
            "help:",
        ]);
    }
    lab.write("noise.yml", format!("{thermal}\nclamp_t2: true"));
    lab.write("plus.qasm", format!("{HEADER} qubit[2] q; h q;"));
    assert_close(exact(&lab, "plus.qasm X1 --noise noise.yml"), (-1e-5f64 / 4e-5).exp());
}

#[test]
fn a_devices_gates_have_the_average_error_that_it_reports() {
    let lab = Lab::new();
    lab.write("props.json", properties().to_string());
    // A channel's average fidelity follows from how it shrinks X, Y and Z. Preparing them from
    // files keeps that free of noise, and decay's pull towards 0 cancels between the two poles.
    lab.write("id.qasm", format!("{HEADER} qubit q; id q; rz(0) q;"));
    let mut shrink = Vec::new();
    for (amplitudes, pauli) in [([1.0, 0.0], "Z"), ([0.0, 1.0], "Z"), ([0.5f64.sqrt(); 2], "X")] {
        lab.write("state.npy", crate::circuits::npy(&amplitudes));
        shrink.push(exact(
            &lab,
            &format!("id.qasm {pauli} --initial-state state.npy --noise props.json"),
        ));
    }
    let trace = (shrink[0] - shrink[1]) / 2.0 + 2.0 * shrink[2];
    assert_close(0.5 - trace / 6.0, 0.004);
    assert!(shrink[0] + shrink[1] > 1e-3, "T1 plays its part");
}

#[test]
fn a_calibration_goes_into_the_manifest_and_t2_is_clamped_only_on_request() {
    let lab = Lab::new();
    let file = serde_json::to_string_pretty(&properties()).unwrap();
    lab.write("props.json", &file);
    lab.write("bell.qasm", format!("{HEADER} h $2; cx $2, $1;"));
    lab.shotbook("run bell.qasm --noise props.json").exits(2).says(&[
        "qubit 2 has T2",
        "props.json:",
        "clamp_t2",
    ]);
    lab.shotbook("sample ghz --qubits 4 --noise props.json").exits(2).says(&["qubit 3"]);

    lab.write(
        "run.yml",
        "runs: [{circuit: bell.qasm, noise: {device: props.json, clamp_t2: true}}]",
    );
    let run = lab.shotbook("run run.yml --json").exits(0).says(&["T2 is lowered"]).json()["runs"]
        [0]
    .take();
    let source = read_json(&lab, text(&run["manifest"]))["noise_source"].take();
    let device = json!({
        "name": "line", "calibrated_at": "2026-03-01T08:00:00+01:00", "qubits": [1, 2],
        "sha256": Digest::of(file.as_bytes()), "snapshot": file,
    });
    assert_eq!(source, json!({"device": device, "clamped_t2": [1]}));

    lab.write("apart.yml", "{device: props.json, qubits: [0, 2], clamp_t2: true}");
    lab.shotbook("sample bell --noise apart.yml").exits(0).says(&["median", "[0, 2]"]);

    lab.write("props.json", file.replace("0.03", "1.0"));
    lab.shotbook("sample bell --noise props.json").exits(0).says(&["fails", "gates on 0-1"]);
}

#[test]
fn a_qmeta_manifest_gives_a_model_from_its_error_fields() {
    let lab = Lab::new();
    let manifest = json!({
        "schema_version": "qmeta/1.0.0", "hardware_model": "bench", "active_qubits": [4, 7],
        "T1_seconds": {"4": 1e-4, "7": 1e-4}, "T2_seconds": {"4": 1e-4, "7": 1e-4},
        "single_qubit_gate_fidelity": {"4": 0.99, "7": 0.5}, "two_qubit_gate_fidelity": {"4-7": 0.97},
        "readout_error": {"4": 1.0, "7": 0.0},
    });
    lab.write("qmeta.json", manifest.to_string());
    // Depolarizing with chance p has the average infidelity p (d - 1) / d.
    assert_close(exact(&lab, "bell XX --noise qmeta.json"), (1.0 - 0.02) * (1.0 - 0.04));
    lab.write("idle.qasm", "qubit[2] q;");
    let done = lab
        .shotbook("sample idle.qasm --shots 9 --noise qmeta.json --json")
        .exits(0)
        .says(&["gate lengths"]);
    assert_eq!(done.json()["counts"], json!({"01": 9}));
}

#[test]
fn an_error_by_a_gates_name_takes_the_place_of_the_others() {
    let lab = Lab::new();
    lab.write("c.qasm", format!("{HEADER} qubit[3] q; x q; y q[2]; cx q[1], q[0];"));
    lab.write(
        "n.yml",
        "depolarizing: {one_qubit: 0.5}
after:
  - {gate: X, pauli: {y: 0.1}}
  - {gate: x, qubits: [1]}
  - {gate: cx, qubits: [1, 0], pauli: {IZ: 0.3}, amplitude_damping: [0.25, 0]}",
    );
    for (observable, expected) in [("Z0", 0.8), ("Z1", -0.5), ("Z2", 0.4)] {
        assert_close(exact(&lab, &format!("c.qasm {observable} --noise n.yml")), expected);
    }
    for (entries, cause) in [
        ("{gate: cnot}", "no such gate"),
        ("{gate: x, qubits: [3]}", "no such qubit"),
        ("{gate: cx, pauli: {X: 0.1}}", "a letter for each qubit"),
        ("{gate: x, pauli: {X: 0.6, Z: 0.6}}", "add up to"),
        ("{gate: cx, amplitude_damping: [0.1]}", "a number for each qubit"),
        ("{gate: x}, {gate: x}", "has an error already"),
    ] {
        lab.write("n.yml", format!("after: [{entries}]"));
        lab.shotbook("exact c.qasm Z0 --noise n.yml").exits(2).says(&["n.yml:1", cause]);
    }
}
