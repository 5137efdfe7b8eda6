//! What was stored in each format version opens, whole.

use std::fs;
use std::path::Path;

use serde_json::json;

use crate::crashes::all_verify;
use crate::lab::{Lab, ROOT, text};
use crate::reference::column;

fn copy(from: &Path, to: &Path) {
    fs::create_dir_all(to).unwrap();
    for entry in fs::read_dir(from).unwrap().map(Result::unwrap) {
        let target = to.join(entry.file_name());
        if entry.path().is_dir() {
            copy(&entry.path(), &target);
        } else {
            fs::copy(entry.path(), target).unwrap();
        }
    }
}

#[test]
fn format_version_1_verifies_regenerates_and_replays() {
    let lab = Lab::new();
    copy(&Path::new(ROOT).join("tests/golden/v1"), &lab.path(""));
    let mut stored = all_verify(&lab);
    let imported = stored.as_array_mut().unwrap().pop().unwrap();
    let again = lab.json("import z-imported.csv --bit-order qiskit");
    assert_eq!(again["datasets"][0]["id"], imported["id"]);
    for dataset in stored.as_array().unwrap() {
        assert_eq!(lab.json(&format!("verify {} --regenerate", text(&dataset["id"])))["ok"], true);
    }
    let runs = lab.json("run experiment.yml")["runs"].take();
    assert!(runs.as_array().unwrap().iter().all(|run| run["status"] == "replayed"));
    assert_eq!(column(&runs, "id"), column(&stored, "id"));

    let reusing = lab.run("calibrated.yml --calibration-max-age-hours 1e9");
    assert_eq!(
        lab.json(&format!("show {}", text(&reusing["id"])))["calibration"]["reused"],
        json!(true)
    );
}
