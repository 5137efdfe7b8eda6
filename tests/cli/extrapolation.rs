//! Zero-noise extrapolation, on simulators and on devices.

use serde_json::{Value, json};

use crate::devices::{RUN, approved, shots_spent, staff};
use crate::lab::{Lab, text};
use crate::reference::column;
use crate::studies::{assert_agrees, number};

/// The qubit ends at the angle 0.8 after two gates, each of which shrinks every Pauli string alike.
fn tilted(keys: &str) -> Lab {
    let lab = Lab::new();
    lab.write("tilt.qasm", "OPENQASM 3; include \"stdgates.inc\"; qubit q; ry(0.5) q; ry(0.3) q;");
    lab.write(
        "e.yml",
        format!("runs: [{{reference_slug: it, circuit: tilt.qasm, observables: [Z], {keys}}}]"),
    );
    lab
}

const NOISE: &str = "depolarizing: {one_qubit: 0.05}";

fn raw(estimate: &Value) -> &[Value] {
    estimate["extrapolation"]["raw"].as_array().unwrap()
}

#[test]
fn each_factor_has_the_noise_of_its_gates_and_the_estimate_has_none() {
    let lab = tilted(&format!("shots: 60000, noise: {{{NOISE}}}, zne: {{factors: [1, 3, 5]}}"));
    let estimate = lab.run("e.yml")["estimates"][0].take();
    lab.write("noise.yml", NOISE);
    let shrink = number(&lab.json("exact tilt.qasm Z --noise noise.yml")["estimates"][0]["value"])
        / 0.8f64.cos();
    for (raw, factor) in raw(&estimate).iter().zip([1, 3, 5]) {
        assert_agrees(raw, 0.8f64.cos() * shrink.powi(factor));
    }
    assert_agrees(&estimate, 0.8f64.cos());
    assert!(number(&estimate["ci"][0]) > number(&raw(&estimate)[0]["value"]), "{estimate}");

    assert_agrees(&lab.json("estimate it X --out x.csv")["estimates"][0], 0.8f64.sin());
    assert!(lab.read("x.csv").contains(",fit,raw_1,raw_1_stderr,raw_3,"));
    assert_agrees(&lab.json("estimate it --fidelity ideal")["fidelity"], 1.0);
    // The least-squares line through 1, 3 and 5.
    let values = Vec::from_iter(raw(&estimate).iter().map(|it| number(&it["value"])));
    let line = (13.0 * values[0] + 4.0 * values[1] - 5.0 * values[2]) / 12.0;
    assert!(
        (number(&lab.json("estimate it --fit linear")["estimates"][0]["value"]) - line).abs()
            < 1e-12
    );
}

#[test]
fn every_factors_shots_are_kept_regenerate_and_travel() {
    let lab = tilted(&format!("shots: 700, noise: {{{NOISE}}}, zne: [1, 3]"));
    let run = lab.run("e.yml");
    assert_eq!(lab.run("e.yml --shard-size 300 --data-dir sharded")["digest"], run["digest"]);
    assert_eq!(lab.json("verify it --regenerate")["ok"], true);
    let factors = format!(
        "import pyarrow.parquet as p; print(p.read_table('{}')['noise_factor'].to_pylist() == [1] * 700 + [3] * 700)",
        text(&run["shot_data"])
    );
    assert_eq!(lab.tool("python", &["-c", &factors]).stdout.trim(), "True");
    assert_eq!(lab.json("export it --out lowest.npz")["shots"], 700);
    lab.json("pack it --out it.zip");
    lab.json("import it.zip --data-dir other");
    assert_eq!(lab.json("estimate it --data-dir other")["estimates"], run["estimates"]);
    lab.json("report it --figures figures");
    assert!(lab.read("figures/extrapolation.svg").contains(">noise factor<"));
}

#[test]
fn factors_have_independent_errors_and_the_intervals_hold() {
    const SEEDS: usize = 100;
    let lab = tilted(&format!(
        "shots: 3000, scheme: tailored, noise: {{{NOISE}}}, zne: true, sweep: {{seed: {{from: 1, to: {SEEDS}, step: 1}}}}"
    ));
    let runs = lab.json("run e.yml")["runs"].take();
    let estimates = Vec::from_iter(runs.as_array().unwrap().iter().map(|run| &run["estimates"][0]));
    let truth = 0.8f64.cos();
    let held = estimates
        .iter()
        .filter(|it| (number(&it["ci"][0])..=number(&it["ci"][1])).contains(&truth));
    assert!(held.count() >= 90);

    let [first, second] = [0, 1].map(|place| {
        let values = Vec::from_iter(estimates.iter().map(|it| number(&raw(it)[place]["value"])));
        let mean = values.iter().sum::<f64>() / SEEDS as f64;
        Vec::from_iter(values.iter().map(|value| value - mean))
    });
    let dot = |a: &[f64], b: &[f64]| a.iter().zip(b).map(|(a, b)| a * b).sum::<f64>();
    let correlation = dot(&first, &second) / (dot(&first, &first) * dot(&second, &second)).sqrt();
    assert!(correlation.abs() < 0.3, "{correlation}");
}

#[test]
fn the_interval_allows_for_relaxation_that_folds_amplify_unevenly() {
    let lab = Lab::new();
    lab.write("e.yml", "runs: [{circuit: ghz, num_qubits: 5, observables: [XXXXX], scheme: tailored, shots: 50000, zne: true,
        noise: {phase_damping: {two_qubit: 0.05}}}]");
    let run = lab.run("e.yml");
    let estimate = &run["estimates"][0];
    // Each of the four `cx` dephases two qubits that matter, and its inverse only one.
    assert_agrees(estimate, 0.95);
    assert!(number(&estimate["value"]) + 5.0 * number(&estimate["stderr"]) < 1.0, "{estimate}");
    assert!(number(&estimate["ci"][1]) > 0.995, "{estimate}");
    assert_eq!(lab.json(&format!("verify {}", text(&run["slug"])))["ok"], true);
}

#[test]
fn readout_error_is_corrected_at_each_factor() {
    let noise = format!("{{{NOISE}, readout: {{flip_0_to_1: 0.15}}}}");
    for method in ["matrix", "twirled"] {
        let lab = tilted(&format!(
            "shots: 60000, scheme: tailored, noise: {noise}, zne: true, mitigation: {method}, mem_shots: 60000"
        ));
        assert_agrees(&lab.run("e.yml")["estimates"][0], 0.8f64.cos());
        assert!(number(&lab.json("estimate it --no-mitigation")["estimates"][0]["ci"][1]) < 0.62);
    }
}

#[test]
fn a_device_runs_every_factor_under_one_approval() {
    let lab = Lab::new();
    staff(&lab);
    lab.edit("bell.yml", "shots: 100", "shots: 100, zne: [1, 3, 5]");
    let request = approved(&lab, RUN);
    let shown = lab.shotbook(&format!("approvals show {request}")).stdout;
    assert!(shown.contains("300 shots") && shown.contains("noise factors 1, 3, 5"), "{shown}");
    let run = lab.json(RUN)["runs"][0].take();
    assert_eq!(
        column(&run["estimates"][0]["extrapolation"]["raw"], "factor"),
        json!([1.0, 3.0, 5.0])
    );
    assert_eq!(shots_spent(&lab), 300);
    assert_eq!(lab.json("verify pair")["ok"], true);
}

#[test]
fn a_transpiler_keeps_the_folds() {
    let lab = Lab::new();
    staff(&lab);
    lab.write("bell.yml", "runs: [{circuit: bell, shots: 3000, shots_per_setting: 3000, scheme: tailored, observables: [ZZ],
        zne: [1, 31], variant: v1, mem_shots: 3000, backend: 'ibm:fake_manila', reference_slug: pair}]");
    approved(&lab, RUN);
    let estimate = lab.json(RUN)["runs"][0]["estimates"][0].take();
    // Each further `cx` costs it about 0.01.
    assert!(
        number(&raw(&estimate)[1]["value"]) < number(&raw(&estimate)[0]["value"]) - 0.1,
        "{estimate}"
    );
    assert_agrees(&estimate, 1.0);
}

#[test]
fn an_unstable_fit_falls_back_and_says_so() {
    let lab = Lab::new();
    let found = lab.json("extrapolate --factors 1,1.2,1.6 --values 0.02,0.0001,0.0002 --errors 0.006,0.006,0.006 --fit exponential");
    assert_eq!(found["extrapolation"]["fit"], "linear");
    assert!(
        text(&found["warning"]).contains("exponential fit is unstable")
            && number(&found["value"]).abs() < 0.1
    );
}

#[test]
fn what_cannot_be_extrapolated_is_refused_by_name() {
    for (keys, cause) in [
        ("zne: [1, 2]", "odd"),
        ("zne: [3]", "odd"),
        ("zne: {fit: cubic}", "cubic"),
        ("zne: true, precision: 0.1", "precision"),
    ] {
        tilted(keys).shotbook("run e.yml").exits(2).says(&[cause, "e.yml:1"]);
    }
    let lab = Lab::new();
    for (lists, cause) in [
        ("1,1 --values 1,1", "same noise factor"),
        ("1,3 --values 1", "1 values"),
        ("1,3 --values 1,nan", "NaN"),
    ] {
        lab.shotbook(&format!("extrapolate --errors 1,1 --factors {lists}"))
            .exits(2)
            .says(&[cause]);
    }
}
