//! `shotbook report`, and the numbers in its figures.

use serde_json::{Value, json};
use shotbook_experiment::Digest;

use crate::lab::Lab;
use crate::reference::column;

/// A figure's data, which must have the digest that the figure carries.
fn data(lab: &Lab, figure: &str) -> Value {
    let svg = lab.read(&format!("figures/{figure}.svg"));
    let text =
        svg.split("metadata>").nth(1).unwrap().trim_end_matches("</").replace("&quot;", "\"");
    assert!(svg.contains(&format!("data-digest=\"{}\"", Digest::of(text.as_bytes()))));
    serde_json::from_str(&text).unwrap()
}

fn report(run: &str) -> (Lab, String) {
    let lab = Lab::new();
    lab.write(
        "tilt.qasm",
        "OPENQASM 3; include \"stdgates.inc\"; input float t; qubit[2] q; ry(t) q[0];",
    );
    lab.write("e.yml", format!("runs: [{{reference_slug: it, {run}}}]"));
    lab.json("run e.yml");
    lab.json("report it --out it.html --figures figures");
    let html = lab.read("it.html");
    (lab, html)
}

#[track_caller]
fn assert_near(found: &Value, wanted: f64, margin: f64) {
    assert!((found.as_f64().unwrap() - wanted).abs() <= margin, "{found} is not {wanted}");
}

#[test]
fn figures_hold_the_analytic_values() {
    let (lab, html) = report(
        "circuit: tilt.qasm, parameters: {t: 0.7}, shadow_size: 8192, observables: [X0, Z1], hamiltonian: [2 Z0, -1 Z1],
         variant: v1, mem_shots: 20000, noise: {readout: {flip_0_to_1: 0.1}}",
    );
    let [energy, rows] = ["mitigation", "mitigation-2"].map(|figure| data(&lab, figure));
    assert_near(&energy[0]["exact"], 2.0 * 0.7f64.cos() - 1.0, 1e-12);
    assert_near(&rows[0]["exact"], 0.7f64.sin(), 1e-12);
    assert_near(&rows[1]["estimates"][0]["value"], 1.0, 0.05);
    assert_near(&rows[1]["estimates"][1]["value"], 0.8, 0.05);
    assert_near(&data(&lab, "confusion")[0][0], 0.81, 0.015);
    assert!(
        html.contains("shotbook verify it@1 --regenerate") && html.contains("3 of 3 intervals")
    );

    // A shorter run has the same first shots.
    let steps = data(&lab, "convergence");
    lab.edit("e.yml", "8192", "1024");
    let short = lab.run("e.yml --force");
    assert_eq!((&steps[6][0], &steps[6][1]), (&1024.into(), &short["estimates"]));
    assert_eq!(steps[9][1], lab.json("estimate it@1")["estimates"]);
}

#[test]
fn a_point_shows_its_whole_sweep() {
    let (lab, _) = report(
        "circuit: tilt.qasm, shadow_size: 3000, observables: [Z0], sweep: {t: {from: 0, to: 3, count: 7}}",
    );
    let points = data(&lab, "sweep-1");
    assert_eq!(points.as_array().unwrap().len(), 7);
    for point in points.as_array().unwrap() {
        assert_near(&point[1][0]["value"], point[0]["t"].as_f64().unwrap().cos(), 0.12);
        assert_near(&point[2][0], point[0]["t"].as_f64().unwrap().cos(), 1e-12);
    }
}

#[test]
fn a_thousand_qubits_and_ten_thousand_observables_stay_a_short_page() {
    let pairs = (0..10_000).map(|k| format!("Z{} Z{}", k % 100, 900 + k / 100));
    let observables = Vec::from_iter(pairs).join(", ");
    let (lab, html) = report(&format!(
        "circuit: ghz, num_qubits: 1000, shadow_size: 200, observables: [{observables}]"
    ));
    assert!(html.len() < 200_000 && html.contains("10,000 of 10,000 intervals"), "{}", html.len());
    assert_eq!(data(&lab, "spread")[0][1], 10_000);
}

#[test]
fn damaged_shots_give_no_report_and_other_files_are_kept() {
    let (lab, _) = report("circuit: bell, scheme: counts, shadow_size: 100");
    assert_eq!(data(&lab, "counts").as_array().unwrap().len(), 2);
    lab.json("report it");
    lab.shotbook("report it --out e.yml").exits(2).says(&["holds something else"]);
    lab.write(&format!("data/shots/{}", lab.names_in("data/shots")[0]), "damaged");
    lab.shotbook("report it").exits(1).says(&["does not verify"]);
}

#[test]
fn a_report_on_noisy_shots_names_the_noise_and_says_why_intervals_miss() {
    let (_, html) =
        report("circuit: bell, noise: depol_high, observables: [XX], shadow_size: 9000");
    assert!(
        html.contains("depol_high (depolarizing 0.01 to 0.05)")
            && html.contains("0 of 1 intervals")
    );
    assert!(html.contains("shows the effect of the noise"));
    let thermal = "thermal: {t1_seconds: 5e-5, t2_seconds: 4e-5, one_qubit_gate_seconds: 1e-6}";
    let (lab, html) = report(&format!("circuit: bell, noise: {{{thermal}}}"));
    let words = "relaxation during gates with T1 50 µs and T2 40 µs";
    assert!(html.contains(words) && lab.shotbook("show it").stdout.contains(words));
    assert!(!report("circuit: bell").1.contains("Noise"));
}

#[test]
fn every_varied_parameter_is_named_and_an_energy_has_its_own_axis() {
    let figures = |sweep: &str| {
        let (lab, _) = report(&format!(
            "circuit: qaoa, num_qubits: 3, shots: 30, observables: [X0], hamiltonian: [9 Z0 Z1], sweep: {{{sweep}}}"
        ));
        assert_eq!(data(&lab, "sweep-1")[0][1][0]["observable"], "energy");
        assert_eq!(column(&data(&lab, "sweep-2")[0][1], "observable"), json!(["X0"]));
        lab.read("figures/sweep-1.svg")
    };
    let lines = figures("gamma: [1, 2, 3], beta: [0.25, 0.5], seed: [1, 2]");
    for words in [
        "gamma",
        "energy",
        "beta = 0.25",
        "beta = 0.5",
        "seed = 1",
        "seed = 2",
        "exact, without noise",
    ] {
        assert!(lines.contains(&format!(">{words}</text>")), "{words}");
    }
    let map = figures("gamma: {from: 0, to: 1, count: 7}, beta: {from: 0, to: 1, count: 7}");
    assert!(["gamma", "beta", "energy"].iter().all(|it| map.contains(&format!(">{it}</text>"))));
    assert!(map.matches("<rect").count() > 2 * 49);
}
