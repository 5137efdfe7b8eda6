//! Kills, full disks and crowds.

use std::time::Instant;

use serde_json::{Value, json};

use crate::lab::{BINARY, Done, Lab, eventually, signal, text};
use crate::reference::{column, read_json};

/// Verifies every dataset in the lab, and returns them.
pub(crate) fn all_verify(lab: &Lab) -> Value {
    let mut listing = lab.json("list");
    assert_eq!(listing["unreadable"], json!([]));
    for dataset in listing["datasets"].as_array().unwrap() {
        assert_eq!(lab.json(&format!("verify {}", text(&dataset["manifest"])))["ok"], true);
    }
    listing["datasets"].take()
}

#[test]
fn a_kill_at_any_moment_leaves_whole_datasets_or_none() {
    const KILLS: u32 = 30;
    let started = Instant::now();
    let expected = Lab::new().json("run")["runs"].take();
    let duration = started.elapsed();
    for step in 0..KILLS {
        let lab = Lab::new();
        let mut child = lab.spawn("run");
        std::thread::sleep(duration * step / KILLS);
        child.kill().unwrap();
        let acknowledged = Done::from(child).stdout.matches("generated").count();
        assert!(all_verify(&lab).as_array().unwrap().len() >= acknowledged);
        let runs = lab.json("run")["runs"].take();
        for field in ["digest", "estimates", "version"] {
            assert_eq!(column(&runs, field), column(&expected, field), "{field} after kill {step}");
        }
    }
}

/// A cap on the size of files makes writes fail part of the way, as a full disk does.
#[cfg(unix)]
#[test]
fn a_write_that_runs_out_of_room_loses_nothing() {
    let lab = Lab::new();
    let before = lab.json("run --shadow-size 10")["runs"].take();
    // In blocks of 512 bytes: too small for anything, for the shot file, and for the manifest.
    for (blocks, shots) in [(0, 4096), (8, 4096), (5, 11)] {
        let script = format!(
            "trap '' XFSZ; ulimit -f {blocks}; exec \"$0\" run --shadow-size {shots} --shard-size 512"
        );
        let capped = lab.program("sh").args(["-c", &script, BINARY]).output().unwrap();
        Done::from(capped).exits(1).says(&["cannot write", "make room"]);
        assert_eq!(column(&all_verify(&lab), "id"), column(&before, "id"));
        assert!(lab.names_in("data/staging").is_empty());
    }
    assert_eq!(lab.run("")["status"], "generated");
}

#[test]
fn eight_commands_at_once_store_one_copy() {
    let lab = Lab::new();
    let children: Vec<_> = (0..8).map(|_| lab.spawn("run --json")).collect();
    let results: Vec<_> =
        children.into_iter().map(|child| Done::from(child).exits(0).json()).collect();
    let stored = all_verify(&lab);
    for k in 0..2 {
        let runs: Vec<_> = results.iter().map(|result| &result["runs"][k]).collect();
        assert_eq!(runs.iter().filter(|run| run["status"] == "generated").count(), 1);
        assert!(runs.iter().all(|run| run["id"] == stored[k]["id"]));
    }
    assert_eq!(lab.names_in("data/shots").len(), 2);
}

#[test]
fn eight_forced_runs_at_once_each_keep_their_version() {
    let lab = Lab::new();
    let children: Vec<_> =
        (0..8).map(|seed| lab.spawn(&format!("run --force --seed {seed} --json"))).collect();
    let results: Vec<_> =
        children.into_iter().map(|child| Done::from(child).exits(0).json()).collect();
    assert_eq!(all_verify(&lab).as_array().unwrap().len(), 16);
    for run in results.iter().flat_map(|result| result["runs"].as_array().unwrap()) {
        assert_eq!(read_json(&lab, text(&run["manifest"]))["shot_data"]["digest"], run["digest"]);
    }
    let index = read_json(&lab, "data/manifests/reference_index.json");
    assert!(index.as_object().unwrap().values().all(|path| text(path).ends_with("@8.json")));
}

#[cfg(unix)]
#[test]
fn ctrl_c_leaves_nothing_behind() {
    let lab = Lab::new();
    let child = lab.spawn("run --shadow-size 1000000000");
    eventually("a shard is staged", || {
        lab.names_in("data/staging")
            .iter()
            .any(|run| !lab.names_in(&format!("data/staging/{run}")).is_empty())
    });
    signal(&child, "INT");
    Done::from(child).exits(130);
    assert!(lab.names_in("data/staging").is_empty() && lab.names_in("data/manifests").is_empty());
}
