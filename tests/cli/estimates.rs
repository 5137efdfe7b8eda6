//! Estimates against analytic values.

use serde_json::{Value, json};

use crate::lab::{Lab, text};
use crate::reference::{V0, column};

pub(crate) fn covers(estimate: &Value, exact: f64) -> bool {
    estimate["ci"][0].as_f64().unwrap() <= exact && exact <= estimate["ci"][1].as_f64().unwrap()
}

#[test]
fn new_observables_are_answered_from_stored_shots() {
    let lab = Lab::new();
    let run = lab.run("");
    lab.write("paulis.txt", "\u{feff}XXX\r\nx0 y1 y2\r\n");
    for dataset in
        [V0, &format!("{V0}@1"), &V0.to_uppercase(), text(&run["id"]), text(&run["manifest"])]
    {
        let estimates =
            lab.json(&format!("estimate {dataset} IZZ --observables paulis.txt"))["estimates"]
                .take();
        assert_eq!(column(&estimates, "value"), json!([1.0, 1.0, -1.0]), "{dataset}");
    }
}

#[test]
fn the_inverse_estimator_is_three_to_the_weight_times_the_mean() {
    let lab = Lab::new();
    lab.run("");
    let estimate = |name: &str| {
        lab.json(&format!("estimate {V0} ZZI --estimator {name}"))["estimates"][0].take()
    };
    let matches = estimate("matched")["shots"].as_f64().unwrap();
    assert_eq!(estimate("inverse")["value"], 9.0 * matches / 4096.0);
    assert!(covers(&estimate("median-of-means"), 1.0));
}

#[test]
fn what_no_shot_measured_is_no_data() {
    let lab = Lab::new();
    lab.write(
        "wide.yml",
        "runs: [{circuit: ghz, num_qubits: 12, shadow_size: 5, observables: [XXXXXXXXXXXX]}]",
    );
    let estimate = lab.run("wide.yml")["estimates"][0].take();
    assert_eq!((&estimate["value"], &estimate["ci"]), (&Value::Null, &json!([-1.0, 1.0])));
    assert!(lab.shotbook("run wide.yml").exits(0).stdout.contains("no data"));
}

#[test]
fn every_built_in_circuit_runs() {
    let names =
        ["ghz", "bell", "w", "qft", "ising", "qaoa", "hardware_efficient", "random_clifford"];
    let lab = Lab::new();
    let runs = names.map(|name| json!({"circuit": name, "num_qubits": 2, "shadow_size": 200}));
    lab.write("all.json", json!({ "runs": runs }).to_string());
    let runs = lab.json("run all.json")["runs"].take();
    assert_eq!(column(&runs, "status"), json!(vec!["generated"; 8]));
    // The default observables end with all Z, which is -1 for one excitation.
    assert_eq!(column(&runs[2]["estimates"], "observable"), json!(["ZI", "IZ", "ZZ"]));
    assert_eq!(runs[2]["estimates"][2]["value"], -1.0);
}

/// Runs a W state under many seeds, and checks the intervals and the bias of five observables.
fn check_coverage(settings: Value) {
    const SEEDS: usize = 120;
    let exact = [
        ("ZII", 1.0 / 3.0),
        ("IIZ", 1.0 / 3.0),
        ("XXI", 2.0 / 3.0),
        ("IYY", 2.0 / 3.0),
        ("ZZZ", -1.0),
    ];
    let runs: Vec<_> = (0..SEEDS)
        .map(|seed| {
            let mut run = json!({
                "circuit": "w", "num_qubits": 3, "shadow_size": 1500, "random_seed": seed,
                "reference_slug": format!("seed-{seed}"), "observables": exact.map(|(pauli, _)| pauli),
            });
            run.as_object_mut().unwrap().extend(settings.as_object().unwrap().clone());
            run
        })
        .collect();
    let lab = Lab::new();
    lab.write("seeds.json", json!({ "runs": runs }).to_string());
    let results = lab.json("run seeds.json --force-new-calibration")["runs"].take();

    let mut covered = 0;
    for (k, (pauli, exact)) in exact.into_iter().enumerate() {
        let estimates: Vec<_> = (0..SEEDS).map(|seed| &results[seed]["estimates"][k]).collect();
        covered += estimates.iter().filter(|estimate| covers(estimate, exact)).count();
        let errors: Vec<_> =
            estimates.iter().map(|e| e["value"].as_f64().unwrap() - exact).collect();
        let bias = errors.iter().sum::<f64>() / SEEDS as f64;
        let standard_error = errors.iter().map(|e| e * e).sum::<f64>().sqrt() / SEEDS as f64;
        assert!(bias.abs() <= 4.0 * standard_error, "{pauli} is off by {bias}");
    }
    let coverage = covered as f64 / (SEEDS * exact.len()) as f64;
    assert!((0.93..0.995).contains(&coverage), "coverage is {coverage}");
}

#[test]
fn intervals_cover_without_mitigation() {
    check_coverage(json!({}));
}

#[test]
fn intervals_cover_with_mitigation_of_uneven_errors() {
    let readout = json!({"flip_0_to_1": [0.02, 0.0, 0.05], "flip_1_to_0": [0.15, 0.08, 0.1]});
    check_coverage(json!({"variant": "v1", "mem_shots": 128, "noise": {"readout": readout}}));
}

#[test]
fn a_dataset_made_in_qiskits_order_says_so_when_asked_in_ours() {
    let lab = Lab::new();
    lab.write("q.yml", "runs: [{reference_slug: q, circuit: qft, num_qubits: 3, pauli_order: qiskit, observables: [XII]}]");
    let stored = lab.run("q.yml")["estimates"].take();
    assert_eq!(lab.json("estimate q XII --pauli-order qiskit")["estimates"], stored);
    let ours =
        lab.shotbook("estimate q IIX --json").exits(0).says(&["--pauli-order qiskit"]).json();
    assert_eq!(ours["estimates"][0]["value"], stored[0]["value"]);
}

#[test]
fn entropies_of_a_w_state_are_those_of_its_reduced_states() {
    let lab = Lab::new();
    lab.write("w.yml", "runs: [{reference_slug: w, circuit: w, num_qubits: 4, shots: 50000}]");
    lab.run("w.yml");
    lab.write("plain.txt", "2\r\n0, 3\r\n3 2 1 0 # all\r\n");
    lab.write("counted.txt", "4\n1 2\n2 0 3\n4 3 2 1 0\n");
    let found = lab.json("estimate w --entropies plain.txt");
    assert_eq!(found, lab.json("estimate w --entropies counted.txt"));
    // The excitation is among k of the four qubits with chance k / 4.
    for (place, inside) in [0.25_f64, 0.5, 1.0].into_iter().enumerate() {
        let exact = -(inside * inside + (1.0 - inside) * (1.0 - inside)).log2();
        let entropy = &found["entropies"][place];
        assert!(covers(entropy, exact) && !covers(entropy, exact + 0.1), "{entropy}");
    }

    for (content, said) in [("0\n1 4", "no qubit 4"), ("0\n1 1", "twice"), ("4\n2 0", "as many")] {
        lab.write("bad.txt", content);
        lab.shotbook("estimate w --entropies bad.txt").exits(2).says(&["bad.txt:2", said]);
    }
    lab.write("bad.txt", "3\n2 0 1");
    lab.shotbook("estimate w --entropies bad.txt").exits(2).says(&["bad.txt:1", "for 3 qubits"]);
    lab.run("w.yml --scheme counts --slug z");
    let of_z_alone = &lab.json("estimate z --entropies plain.txt")["entropies"][0];
    assert!(of_z_alone["value"].is_null() && covers(of_z_alone, -0.625_f64.log2()));
}

#[test]
fn huangs_observable_files_read_like_ours() {
    let lab = Lab::new();
    lab.run("");
    lab.write("huang.txt", "3\n2 Z 0 Z 2\n3 X 0 Y 1 Y 2 0.5\n");
    let found = lab.json(&format!("estimate {V0} --observables huang.txt"));
    assert_eq!(column(&found["estimates"], "value"), json!([1.0, -1.0]));
    lab.write("huang.txt", "4\n2 Z 0 Z 2\n");
    lab.shotbook(&format!("estimate {V0} --observables huang.txt")).exits(2).says(&["4 qubits"]);
}

#[test]
fn entropies_are_corrected_for_readout_error_unless_that_is_declined() {
    let lab = Lab::new();
    let keys =
        "noise: {readout: {flip_1_to_0: 0.15}}, variant: v1, mem_shots: 5000, entropies: [[0, 1]]";
    lab.write(
        "e.yml",
        format!("runs: [{{reference_slug: a, circuit: ghz, num_qubits: 3, shots: 20000, {keys}}}]"),
    );
    lab.write("parts.txt", "0 1");
    let stored = lab.run("e.yml")["estimates"].as_array().unwrap().last().unwrap().clone();
    let [later, raw] = ["", "--no-mitigation"].map(|flag| {
        lab.json(&format!("estimate a --entropies parts.txt {flag}"))["entropies"][0].take()
    });
    assert_eq!(stored["ci"], later["ci"]);
    assert!(
        covers(&later, 1.0) && later["ci"][1].as_f64() < raw["ci"][0].as_f64(),
        "{later} {raw}"
    );
    lab.json("verify a");
}
