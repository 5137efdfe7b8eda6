//! Slugs, replays and versions.

use std::fs;

use serde_json::json;

use crate::lab::{Lab, text};
use crate::reference::{V0, V1, column, read_json};

const INDEX: &str = "data/manifests/reference_index.json";

fn lab(observables: &str) -> Lab {
    let lab = Lab::new();
    ask(&lab, observables);
    lab
}

fn ask(lab: &Lab, observables: &str) {
    lab.write(
        "one.yml",
        format!("runs: [{{reference_slug: My.Bell, circuit: bell, observables: {observables}}}]"),
    );
}

#[test]
fn new_observables_replay_the_old_shots() {
    let lab = lab("[ZZ]");
    let first = lab.run("one.yml");
    ask(&lab, "[{pauli: YY, coefficient: 0.5}]");
    let second = lab.run("one.yml");
    assert_eq!((text(&second["status"]), &second["digest"]), ("replayed", &first["digest"]));
    assert_eq!(second["estimates"][0]["value"], -0.5);
}

#[test]
fn a_slug_that_another_plan_has_names_the_fields_that_differ() {
    let lab = lab("[ZZ]");
    lab.run("one.yml");
    let done = lab.shotbook("run one.yml --seed 7 --shadow-size 10 --json").exits(1);
    let done = done.says(&["random_seed", "shadow_size", "--force"]);
    assert!(!done.stderr.contains("noise"));
    assert_eq!(done.json()["runs"][0]["status"], "failed");
}

#[test]
fn force_adds_a_version_only_for_different_data() {
    let lab = lab("[ZZ]");
    let first = lab.run("one.yml");
    let same = lab.run("one.yml --force");
    assert_eq!((text(&same["status"]), &same["id"]), ("generated", &first["id"]));

    let other = lab.run("one.yml --force --seed 7");
    assert_eq!(other["version"], 2);
    assert_ne!(other["digest"], first["digest"]);
    assert_eq!(lab.json("estimate my.bell")["digest"], other["digest"]);
    assert_eq!(lab.json("estimate my.bell@1")["digest"], first["digest"]);
    assert_eq!(read_json(&lab, INDEX), json!({"My.Bell": "manifests/my.bell@2.json"}));

    let old_plan = lab.run("one.yml");
    assert_eq!((text(&old_plan["status"]), &old_plan["id"]), ("replayed", &first["id"]));
}

#[test]
fn a_removed_manifest_is_pruned_and_generated_again() {
    let lab = Lab::new();
    let run = lab.run("");
    fs::remove_file(lab.path(text(&run["manifest"]))).unwrap();
    assert_eq!(column(&lab.json("list")["datasets"], "slug"), json!([V1]));
    assert_eq!(read_json(&lab, INDEX), json!({ V1: format!("manifests/{V1}@1.json") }));
    lab.shotbook(&format!("show {}", text(&run["id"]))).exits(2);
    assert_eq!(column(&lab.json("run")["runs"], "status"), json!(["generated", "replayed"]));
}

#[test]
fn another_tools_entries_stay_in_the_reference_index() {
    let lab = Lab::new();
    fs::create_dir_all(lab.path("data/manifests")).unwrap();
    lab.write("data/manifests/theirs.json", "{}");
    lab.write(
        INDEX,
        json!({"theirs": "manifests/theirs.json", "gone": "manifests/gone.json"}).to_string(),
    );
    lab.run("");
    let index = read_json(&lab, INDEX);
    assert_eq!(Vec::from_iter(index.as_object().unwrap().keys()), [V0, V1, "theirs"]);
}

#[test]
fn a_data_folder_can_be_moved() {
    let lab = Lab::new();
    lab.run("");
    fs::rename(lab.path("data"), lab.path("elsewhere")).unwrap();
    assert_eq!(lab.run("--data-dir elsewhere")["status"], "replayed");
    assert_eq!(lab.json(&format!("verify elsewhere/manifests/{V1}@1.json"))["ok"], true);
    assert!(!lab.path("data").exists());
}

#[test]
fn a_slug_that_misdescribes_its_run_gets_a_note() {
    let lab = Lab::new();
    lab.write("one.yml", "runs: [{reference_slug: p-bell-v0-n2-s4096, circuit: bell}]");
    lab.shotbook("run one.yml --shadow-size 100")
        .exits(0)
        .says(&["does not describe", "v0-n2-s100"]);
    assert_eq!(lab.shotbook("run").exits(0).stderr, "");
}
