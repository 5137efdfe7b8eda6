//! The Phase 1 reference procedure.

use std::fs;

use serde_json::{Value, json};

use crate::lab::{Lab, text};

pub(crate) const V0: &str = "phase1-ghz-v0-n3-s4096";
pub(crate) const V1: &str = "phase1-ghz-v1-n3-s4096";

pub(crate) fn read_json(lab: &Lab, path: &str) -> Value {
    serde_json::from_slice(&fs::read(lab.path(path)).unwrap()).unwrap()
}

pub(crate) fn column(rows: &Value, field: &str) -> Value {
    rows.as_array().unwrap().iter().map(|row| row[field].clone()).collect()
}

#[test]
fn the_first_run_generates_and_the_second_replays() {
    let lab = Lab::new();
    let first = lab.json("run")["runs"].take();
    assert_eq!(column(&first, "slug"), json!([V0, V1]));
    assert_eq!(column(&first, "status"), json!(["generated", "generated"]));
    let shot_file = lab.path(text(&first[0]["shot_data"]));
    let written = fs::metadata(&shot_file).unwrap().modified().unwrap();
    let before = read_json(&lab, text(&first[1]["manifest"]));

    // A file in the place of the staging folder makes it impossible to draw a shot.
    fs::remove_dir(lab.path("data/staging")).unwrap();
    lab.write("data/staging", "");
    let second = lab.json("run")["runs"].take();
    assert_eq!(column(&second, "status"), json!(["replayed", "replayed"]));
    for field in ["digest", "estimates", "manifest", "shot_data", "id"] {
        assert_eq!(column(&first, field), column(&second, field), "{field}");
    }
    assert_eq!(fs::metadata(&shot_file).unwrap().modified().unwrap(), written);

    let mut after = read_json(&lab, text(&first[1]["manifest"]));
    let (then, now) =
        (&before["metadata"]["reference_dataset"], &mut after["metadata"]["reference_dataset"]);
    assert!(text(&now["last_used_at"]) > text(&then["last_used_at"]));
    now["last_used_at"] = then["last_used_at"].clone();
    assert_eq!(after, before, "nothing else may change");
}

#[test]
fn the_estimates_are_those_of_a_ghz_state() {
    for run in Lab::new().json("run")["runs"].as_array().unwrap() {
        let estimates = &run["estimates"];
        assert_eq!(column(estimates, "observable"), json!(["ZII", "IZI", "IIZ", "ZZI", "ZZZ"]));
        assert_eq!(estimates[3]["value"], 1.0);
        for (estimate, exact) in estimates.as_array().unwrap().iter().zip([0.0, 0.0, 0.0, 1.0, 0.0])
        {
            let (low, high) =
                (estimate["ci"][0].as_f64().unwrap(), estimate["ci"][1].as_f64().unwrap());
            assert!(low <= exact && exact <= high && high - low < 0.35, "{estimate}");
        }
    }
}

#[test]
fn the_manifest_has_the_procedures_block_and_names_the_real_engine() {
    let lab = Lab::new();
    let runs = lab.json("run")["runs"].take();
    let manifest = read_json(&lab, text(&runs[1]["manifest"]));
    let mut block = manifest["metadata"]["reference_dataset"].clone();
    for time in ["registered_at", "last_used_at"] {
        assert!(text(&block.as_object_mut().unwrap().remove(time).unwrap()).ends_with('Z'));
    }
    let expected = json!({
        "slug": V1, "phase": "phase1", "experiment": "ghz-reference", "run_name": "ghz-3q-mem",
        "variant": "v1", "backend_descriptor": "aer_simulator", "shadow_size": 4096,
        "num_qubits": 3, "observable_count": 5, "calibration_shots": 4096,
        "tags": ["phase1", "reference", "ghz", "mem"],
    });
    assert_eq!(block, expected);
    assert_eq!(manifest["tags"], json!(["ghz", "mem", "phase1", "reference", "reference-dataset"]));
    assert_eq!(manifest["origin"]["engine"], runs[1]["engine"]);
    assert!(!text(&runs[1]["engine"]).contains("aer"));
    assert_eq!(manifest["plan"]["random_seed"], 42);

    let index = read_json(&lab, "data/manifests/reference_index.json");
    assert_eq!(format!("data/{}", text(&index[V1])), runs[1]["manifest"]);
}

#[test]
fn another_shadow_size_is_another_dataset() {
    let lab = Lab::new();
    lab.run("");
    let small = lab.run("--shadow-size 100");
    assert_eq!(
        (text(&small["slug"]), text(&small["status"])),
        ("phase1-ghz-v0-n3-s100", "generated")
    );
    assert_eq!(lab.json("list")["datasets"].as_array().unwrap().len(), 4);
    assert_eq!(lab.json("list --tag mem")["datasets"].as_array().unwrap().len(), 2);
}

#[test]
fn the_table_shows_the_paths_and_the_estimates() {
    let lab = Lab::new();
    let table = lab.shotbook("run").exits(0).stdout;
    let run = lab.run("");
    for expected in [text(&run["manifest"]), text(&run["shot_data"]), "generated", "+1.0000"] {
        assert!(table.contains(expected), "no {expected} in:\n{table}");
    }
    assert!(lab.shotbook("list").exits(0).stdout.contains(&format!("{V1}@1")));
    assert!(lab.shotbook(&format!("show {V1}")).exits(0).stdout.contains(text(&run["digest"])));
}

#[test]
fn an_alias_without_an_anchor_means_the_previous_list() {
    let lab = Lab::new();
    lab.write(
        "two.yml",
        "runs:\n- {circuit: bell, observables: [XX, YY]}\n- {circuit: bell, shadow_size: 64, observables: *same_as_above}",
    );
    let done =
        lab.shotbook("run --config two.yml --json").exits(0).says(&["note:", "same_as_above"]);
    assert_eq!(column(&done.json()["runs"][1]["estimates"], "observable"), json!(["XX", "YY"]));
}

#[test]
fn a_failed_run_does_not_stop_the_others() {
    let lab = Lab::new();
    lab.write(
        "three.yml",
        "runs:\n- {circuit: bell}\n- {circuit: ghx, num_qubits: 3}\n- {circuit: w, num_qubits: 3}",
    );
    let done = lab.shotbook("run three.yml --json").exits(1).says(&["three.yml:3", "ghz"]);
    assert_eq!(column(&done.json()["runs"], "status"), json!(["generated", "failed", "generated"]));
}
