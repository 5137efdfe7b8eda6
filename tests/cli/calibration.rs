//! Variant v1: measuring, reusing and applying readout calibrations.

use serde_json::Value;

use crate::estimates::covers;
use crate::lab::{Lab, ROOT, text};

fn lab(qubits: usize, error: f64) -> Lab {
    let lab = Lab::new();
    let run = format!("circuit: ghz, num_qubits: {qubits}, variant: v1, observables: [Z0 Z1]");
    let noise = format!("{{readout: {{flip_0_to_1: {error}, flip_1_to_0: {error}}}}}");
    lab.write("v1.yml", format!("runs: [{{{run}, noise: {noise}}}]"));
    lab
}

fn manifest(lab: &Lab, flags: &str) -> Value {
    let run = lab.run(&format!("v1.yml {flags}"));
    lab.json(&format!("show {}", text(&run["manifest"])))
}

#[test]
fn ten_percent_of_readout_error_is_corrected() {
    let lab = lab(3, 0.1);
    let run = lab.run("v1.yml --shadow-size 60000 --mem-shots 8000");
    let corrected = &run["estimates"][0];
    assert!(covers(corrected, 1.0) && !covers(corrected, 0.9), "{corrected}");
    let again = lab.json(&format!("estimate {}", text(&run["slug"])));
    assert_eq!(again["estimates"], run["estimates"]);
    let raw = lab.json(&format!("estimate {} --no-mitigation", text(&run["slug"])))["estimates"][0]
        .take();
    assert!(covers(&raw, 0.8 * 0.8) && !covers(&raw, 0.7), "{raw}");
}

#[test]
fn the_matrix_is_full_up_to_six_qubits_and_per_qubit_above() {
    for (qubits, states) in [(6, 64), (7, 2)] {
        let manifest = manifest(&lab(qubits, 0.03), "");
        assert_eq!(manifest["metadata"]["reference_dataset"]["calibration_shots"], states * 512);
        assert!(covers(&manifest["findings"]["estimates"][0], 1.0));
    }
}

#[test]
fn a_calibration_is_reused_until_it_expires_or_is_forced() {
    let lab = lab(3, 0.05);
    let calibration = |flags| manifest(&lab, flags)["calibration"].take();
    let first = calibration("--shadow-size 100");
    assert_eq!(first["reused"], false);
    let second = calibration("--shadow-size 101 --seed 9");
    assert_eq!((&second["reused"], &second["measured"]), (&Value::Bool(true), &first["measured"]));
    assert_eq!(
        calibration("--shadow-size 102 --calibration-max-age-hours 0.0000001")["reused"],
        false
    );
    assert_eq!(calibration("--shadow-size 103 --force-new-calibration")["reused"], false);
    assert_eq!(calibration("--shadow-size 104 --mem-shots 600")["reused"], false);
}

#[test]
fn a_replay_needs_no_calibration() {
    let lab = lab(3, 0.05);
    let first = lab.run("v1.yml");
    std::fs::remove_dir_all(lab.path("data/calibrations")).unwrap();
    let second = lab.run("v1.yml --force-new-calibration");
    assert_eq!((text(&second["status"]), &second["estimates"]), ("replayed", &first["estimates"]));
    assert!(!lab.path("data/calibrations").exists());
}

#[test]
fn a_readout_that_tells_nothing_is_refused_before_any_shot() {
    let lab = lab(3, 0.5);
    lab.shotbook("run v1.yml").exits(1).says(&["invert", "help:"]);
    assert!(lab.names_in("data/shots").is_empty() && lab.names_in("data/manifests").is_empty());
}

#[test]
fn the_readout_example_shows_what_it_says() {
    let runs = Lab::new().json(&format!("run {ROOT}/examples/readout.yml"))["runs"].take();
    for (k, exact) in [-1.0, 2.0 / 3.0].into_iter().enumerate() {
        assert!(
            !covers(&runs[0]["estimates"][k], exact) && covers(&runs[1]["estimates"][k], exact)
        );
    }
}
