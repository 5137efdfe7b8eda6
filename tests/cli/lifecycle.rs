//! States, the gate before publication, and the upkeep of a data folder.

use std::fs;

use serde_json::{Value, json};

use crate::lab::{Lab, text};
use crate::metadata::{DESCRIBED, described, record};
use crate::reference::column;

/// The first word of each check that has failed.
#[track_caller]
pub(crate) fn failures(lab: &Lab, command: &str) -> Vec<String> {
    let findings = lab.shotbook(&format!("{command} --json")).exits(1).json()["findings"].take();
    let failed = findings.as_array().unwrap().iter().filter(|it| it["ok"] == false);
    failed.map(|it| text(&it["check"]).split([' ', ',']).next().unwrap().into()).collect()
}

/// Registers one file, and gives its place in the data folder.
fn deposit(lab: &Lab, slug: &str, content: &str) -> String {
    lab.write(slug, content);
    lab.json(&format!("register {slug}"));
    text(&lab.json(&format!("metadata {slug}"))["files"][0]["path"]).into()
}

fn garbage(lab: &Lab, command: &str) -> Value {
    column(&lab.json(command)["files"], "path")
}

#[test]
fn publish_lists_all_that_is_missing() {
    let lab = Lab::new();
    deposit(&lab, "scan", "0.1");
    lab.json("edit scan --set mode=hardware --set backend=line --set license=ask-us");
    let missing = ["description", "authors", "license", "contact", "provenance", "calibration"];
    assert_eq!(failures(&lab, "publish scan"), missing);
    lab.shotbook("edit scan --set state=published").exits(1).says(&missing);

    lab.write(
        "rest.yml",
        "{description: A scan., authors: Some Author, license: MIT OR CC0-1.0, contact: a@example.org,
          source_job_ids: [job-1], calibration_timestamp: 2025-01-01, readout_error: {0: 0.02}}",
    );
    lab.json("edit scan --from rest.yml");
    assert_eq!(lab.json("publish scan --dry-run")["state"], "draft");
    let published = lab.json("publish scan");
    assert_eq!([&published["state"], &published["visibility"]], ["published", "public"]);
}

#[test]
fn damaged_files_are_neither_validated_nor_published() {
    let lab = described();
    lab.write(text(&lab.run("ghz.yml")["shot_data"]), "damage");
    assert_eq!(failures(&lab, "publish ghz"), ["shot_file"]);
    for state in ["validated", "published"] {
        lab.shotbook(&format!("edit ghz --set state={state}")).exits(1).says(&["damaged"]);
    }
    assert_eq!(record(&lab, "ghz")["governance"]["state"], "draft");
}

#[test]
fn a_published_version_can_only_be_archived_and_its_successor_starts_as_a_draft() {
    let lab = described();
    for state in ["internal", "validated"] {
        let edited = lab.json(&format!("edit ghz --set state={state} --set visibility=invited"));
        assert_eq!(edited["metadata"]["governance"]["state"], state);
    }
    assert_eq!(lab.json("publish ghz")["visibility"], "invited");
    lab.json("edit ghz --set doi=10.5555/ghz --set description=Reworded");
    for (change, why) in [
        ("state=draft", "may have been cited"),
        ("license=MIT", "`license` stays"),
        ("doi=10.5555/other", "`doi` stays"),
        ("authors=", "needs: authors"),
        ("state=archived", "deprecation_reason"),
    ] {
        lab.shotbook(&format!("edit ghz --set {change}")).exits(1).says(&[why]);
    }

    assert_eq!(lab.run("ghz.yml --seed 6 --force")["version"], 2);
    lab.json(
        "edit ghz@1 --set state=archived --set deprecation_reason=drift --set successor=ghz@2",
    );
    let latest = lab.json("metadata ghz");
    assert_eq!(column(&latest["versions"], "state"), json!(["draft", "archived"]));
    assert_eq!(latest["metadata"]["descriptive"]["doi"], Value::Null);
    lab.shotbook("cite ghz@1").exits(0).says(&["drift", "ghz@2"]);

    lab.json("edit ghz@1 --set retention_class=temporary");
    assert_eq!(garbage(&lab, "gc"), json!([]));
}

#[test]
fn a_version_that_is_stored_as_published_passes_the_same_gate_and_is_kept_too() {
    let lab = Lab::new();
    lab.write("ghz.yml", DESCRIBED.replace("contact: data@example.org", "state: published"));
    lab.shotbook("run ghz.yml").exits(1).says(&["needs: contact"]);
    lab.write("ghz.yml", DESCRIBED.replace("x-fridge: left", "state: published"));
    lab.run("ghz.yml");
    lab.shotbook("edit ghz --set state=draft").exits(1).says(&["may have been cited"]);
    lab.shotbook("edit ghz --set license=MIT").exits(1).says(&["`license` stays"]);
    lab.json("edit ghz --set state=archived --set deprecation_reason=old --set retention_class=temporary");
    lab.json("gc --delete");
    assert_eq!(lab.json("verify ghz")["ok"], true);
}

#[test]
fn gc_shows_first_and_takes_only_what_no_version_needs_and_retention_allows() {
    let lab = described();
    let archive = |slug: &str, content: &str, retention: &str| {
        let path = deposit(&lab, slug, content);
        lab.json(&format!(
            "edit {slug} --set state=archived --set deprecation_reason=old {retention}"
        ));
        path
    };
    let orphan = format!("files/{}", "0".repeat(64));
    lab.write(&format!("data/{orphan}"), "left behind");
    lab.write("data/files/notes.txt", "someone's own");
    let mut doomed = vec![
        orphan,
        archive("temporary", "1", "--set retention_class=temporary"),
        archive("expired", "2", "--set retain_until=2020-01-01"),
    ];
    doomed.sort();
    archive("retained", "3", "--set retention_class=temporary --set retain_until=2999-01-01");
    archive("permanent", "4", "--set retention_class=permanent --set retain_until=2020-01-01");
    archive("undecided", "5", "");
    archive("shared", "6", "--set retention_class=temporary");
    deposit(&lab, "live", "6");
    deposit(&lab, "unarchived", "7");
    lab.json("edit unarchived --set retain_until=2020-01-01");

    let before = lab.names_in("data/files");
    assert_eq!(garbage(&lab, "gc"), json!(doomed));
    assert_eq!(lab.names_in("data/files"), before);
    assert_eq!(garbage(&lab, "gc --delete"), json!(doomed));
    assert_eq!(lab.names_in("data/files").len(), before.len() - 3);
    for slug in ["ghz", "retained", "permanent", "undecided", "live", "unarchived"] {
        assert_eq!(lab.json(&format!("verify {slug}"))["ok"], true);
    }
    assert_eq!(record(&lab, "expired")["governance"]["deprecation_reason"], "old");
    assert_eq!(lab.json("health")["validation_failures"], json!([]));
}

#[test]
fn gc_takes_nothing_while_a_manifest_cannot_be_read() {
    let lab = described();
    let run = lab.run("ghz.yml");
    lab.write(text(&run["manifest"]), "{");
    lab.shotbook("gc --delete").exits(1).says(&["not known which files are needed"]);
    assert!(lab.path(text(&run["shot_data"])).exists());
}

#[test]
fn health_counts_gaps_damage_duplicates_orphans_and_use() {
    assert_eq!(Lab::new().json("health")["datasets"], 0);
    let lab = described();
    assert_eq!(lab.json("health")["completeness"], 1.0);
    let lost = deposit(&lab, "scan", "0.1");
    for command in ["cite ghz", "cite scan", "pack ghz --out ghz.zip"] {
        lab.json(command);
    }
    let health = lab.json("health");
    assert_eq!([&health["datasets"], &health["downloads"], &health["citation_exports"]], [2, 1, 2]);
    // Of eight needs, the scan has its title and its checksums.
    assert_eq!(health["completeness"], (1.0 + 2.0 / 8.0) / 2.0);
    assert_eq!(health["lacking"]["authors"], 1);

    let orphan = format!("files/{}", "0".repeat(64));
    fs::rename(lab.path("data").join(&lost), lab.path("data").join(&orphan)).unwrap();
    for slug in ["ghz", "scan"] {
        lab.json(&format!("edit {slug} --set doi=10.5555/twice"));
    }
    let health = lab.shotbook("health --json").exits(1).json();
    assert_eq!(health["validation_failures"], json!([format!("scan@1: {lost} is missing")]));
    assert_eq!(health["duplicate_ids"], json!(["doi:10.5555/twice: ghz, scan"]));
    assert_eq!(health["orphaned_files"], json!([orphan]));
}
