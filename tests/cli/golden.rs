//! What was stored in each format version opens, whole.

use std::fs;
use std::path::Path;

use serde_json::json;

use crate::crashes::all_verify;
use crate::lab::{Lab, ROOT, text};
use crate::reference::{column, read_json};

pub(crate) fn copy(from: &Path, to: &Path) {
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

#[test]
fn format_version_1_keeps_its_log_metadata_releases_and_package() {
    let lab = Lab::new();
    copy(&Path::new(ROOT).join("tests/golden/v1-shared"), &lab.path(""));
    assert_eq!(all_verify(&lab).as_array().unwrap().len(), 4);
    lab.json("log verify");
    lab.json("log verify --proof proof.json --manifest data/manifests/device@1.json");
    assert_eq!(column(&lab.json("log --by lead")["entries"], "event"), json!(["decided"]));
    assert_eq!(lab.json("search --state published")["datasets"][0]["name"], "device@1");
    assert_eq!(lab.json("metadata files")["metadata"]["descriptive"]["title"], "Any files");
    assert_eq!(lab.json("releases tilt")["releases"][0]["note"], "The first version.");
    assert_eq!(lab.json("token list")["tokens"][0]["role"], "admin");
    assert_eq!(lab.json("health")["downloads"], 1);

    let signer = "SHA256:q5Zk+9M7jtx6BipSlohIp1zKULl7OhKYnWlc28iOqVI";
    lab.json(&format!("import package.zip --signer {signer} --data-dir other"));
    for folder in ["data", "other"] {
        let citation = lab.shotbook(&format!("cite device --format bibtex --data-dir {folder}"));
        assert_eq!(citation.stdout, lab.read("citation.bib"));
    }
}

#[test]
fn format_version_2_verifies_regenerates_replays_and_travels() {
    let lab = Lab::new();
    copy(&Path::new(ROOT).join("tests/golden/v2"), &lab.path(""));
    let stored = all_verify(&lab);
    let runs = lab.json("run experiment.yml")["runs"].take();
    assert_eq!(column(&runs, "id"), column(&stored, "id"));
    for slug in stored.as_array().unwrap().iter().map(|dataset| text(&dataset["slug"])) {
        assert_eq!(lab.json(&format!("show {slug}"))["format_version"], 2);
        assert_eq!(lab.json(&format!("verify {slug} --regenerate"))["ok"], true);
    }
    lab.json("pack a-delays --out package");
    assert_eq!(read_json(&lab, "package/manifest.json")["format_version"], 2);
    assert_eq!(lab.json("import package --data-dir other")["datasets"][0]["id"], stored[0]["id"]);
}

#[test]
fn format_version_2_keeps_its_studies_extrapolations_and_removals() {
    let lab = Lab::new();
    copy(&Path::new(ROOT).join("tests/golden/v2-studies"), &lab.path(""));
    for name in ["scan", "folded", "loop"] {
        assert_eq!(lab.json(&format!("verify {name} --regenerate"))["ok"], true);
    }
    let output = lab.json("run experiment.yml");
    assert!(output["runs"].as_array().unwrap().iter().all(|run| run["status"] == "replayed"));
    assert_eq!(output["sweeps"][0]["study"], "scan@1");
    assert_eq!(lab.json("show loop")["id"], lab.read("loop.id").trim());
    assert_eq!(
        lab.json("import scan.zip --data-dir other")["datasets"][0]["id"],
        lab.json("show scan")["id"]
    );
    lab.json("log verify");
    // The log came without its key, so a new one begins.
    fs::remove_dir_all(lab.path("data/log")).unwrap();
    lab.json("rm slip --undo");
    assert_eq!(lab.json("verify slip")["ok"], true);
}

#[test]
fn format_version_2_keeps_its_optimized_energies_and_its_further_intervals() {
    let lab = Lab::new();
    copy(&Path::new(ROOT).join("tests/golden/v2-energies"), &lab.path(""));
    for name in ["a-stages", "b-pilot", "c-repeats"] {
        assert_eq!(lab.json(&format!("verify {name} --regenerate"))["ok"], true);
    }
    let output = lab.json("run experiment.yml");
    assert!(output["runs"].as_array().unwrap().iter().all(|run| run["status"] == "replayed"));
}
