//! Stored estimates are verified by the version of the statistical method that made them.

use serde_json::{Value, json};
use shotbook_manifest::Manifest;

use crate::lab::{Lab, text};
use crate::reference::{V0, column, read_json};

/// The reference dataset, with a manifest that is changed and has the right checksum again.
fn stored_with(change: fn(&mut Value)) -> Lab {
    let lab = Lab::new();
    let path = lab.run("")["manifest"].take();
    let mut manifest = read_json(&lab, text(&path));
    change(&mut manifest["findings"]);
    let manifest: Manifest = serde_json::from_value(manifest).unwrap();
    lab.write(text(&path), manifest.to_json().unwrap());
    lab
}

fn checks_of(lab: &Lab, status: i32) -> Value {
    lab.shotbook(&format!("verify {V0} --json")).exits(status).json()["findings"].take()
}

#[test]
fn new_estimates_record_their_method_and_older_ones_have_the_first() {
    let lab = stored_with(|findings| {
        assert_eq!(findings.as_object_mut().unwrap().remove("method"), Some(json!(1)));
    });
    assert_eq!(lab.json(&format!("show {V0}"))["findings"]["method"], 1);
    assert_eq!(column(&checks_of(&lab, 0), "ok"), json!([true, true, true, true]));
}

#[test]
fn another_interval_is_damage_only_under_the_same_method() {
    let same = stored_with(|findings| findings["estimates"][0]["ci"] = json!([-0.01, 0.08]));
    assert!(text(&checks_of(&same, 1)[3]["detail"]).contains("another estimate"));

    let later = stored_with(|findings| {
        findings["estimates"][0]["ci"] = json!([-0.01, 0.08]);
        findings["method"] = json!(999);
    });
    let checks = checks_of(&later, 1);
    assert_eq!(column(&checks, "check"), json!(["manifest", "shot_file", "digest", "estimates"]));
    assert_eq!(column(&checks, "ok"), json!([true, true, true, false]));
    assert!(text(&checks[3]["detail"]).contains("version 999 of the statistical method"));
    assert!(text(&checks[3]["help"]).contains("upgrade"));

    // Its shots still answer, by this release's method.
    assert_eq!(later.json(&format!("estimate {V0} XXX"))["estimates"][0]["value"], 1.0);
    assert_eq!(later.run("")["status"], "replayed");
}
