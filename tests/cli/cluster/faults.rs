//! Whatever dies in mid-run, the data are the laptop's.

use std::fs;

use super::rig::{Cluster, LONG_SHARDS, Process, STORE};
use crate::lab::{Done, eventually, text};

const ROLES: [&str; 5] = ["registry", "estimator", "calibrator", "simulator", "planner"];

/// A process for each role, and a client that follows the long run while `fault` strikes.
fn check(victim: &str, fault: impl FnOnce(&mut Cluster, &mut Process, &str) -> Option<Process>) {
    let mut cluster = Cluster::new();
    cluster.set("SHOTBOOK_PATIENCE_SECONDS", "30");
    let mut services = ROLES.map(|role| cluster.serve(&format!("{role} {LONG_SHARDS}")));
    let victim = &mut services[ROLES.iter().position(|role| *role == victim).unwrap()];
    let run = cluster.detach("long.yml");
    let client = cluster.spawn(&format!("wait {run} --json"));
    let _successor = fault(&mut cluster, victim, &run);
    cluster.assert_whole(&Done::from(client).exits(0).json()["runs"][0]);
}

fn kill_while_sampling(role: &str) {
    check(role, |cluster, victim, run| {
        cluster.await_mid_run(run);
        victim.kill();
        Some(cluster.serve(role))
    });
}

/// These roles are done in a moment, so they are frozen first, and die with the call in hand.
fn kill_while(stage: &str, role: &str) {
    let cluster = Cluster::new();
    let mut services = ROLES.map(|role| cluster.serve(role));
    let victim = &mut services[ROLES.iter().position(|other| *other == role).unwrap()];
    victim.signal("STOP");
    let run = cluster.detach("long.yml");
    cluster.await_stage(&run, stage);
    victim.kill();
    let _successor = cluster.serve(role);
    cluster.assert_whole(&cluster.json(&format!("wait {run}"))["runs"][0]);
}

#[test]
fn a_killed_simulator() {
    kill_while_sampling("simulator");
}

#[test]
fn a_killed_planner() {
    kill_while_sampling("planner");
}

#[test]
fn a_killed_registry() {
    kill_while_sampling("registry");
}

#[test]
fn a_killed_calibrator() {
    kill_while("calibrating", "calibrator");
}

#[test]
fn a_killed_estimator() {
    kill_while("estimating", "estimator");
}

#[test]
fn a_planner_that_drains_hands_its_run_over() {
    check("planner", |cluster, planner, run| {
        cluster.await_mid_run(run);
        planner.terminate();
        Some(cluster.serve("planner"))
    });
}

#[test]
fn a_killed_nats_server() {
    check("planner", |cluster, _, run| {
        cluster.await_mid_run(run);
        cluster.restart_server_on(STORE);
        None
    });
}

/// It wakes with its work in hand, after a successor has done that work and ended the run.
fn freeze_until_the_end(role: &str) {
    check(role, |cluster, victim, run| {
        cluster.await_mid_run(run);
        victim.signal("STOP");
        let mut successor = cluster.serve(role);
        cluster.await_stage(run, "generated");
        victim.signal("CONT");
        // That the sleeper serves again shows that it has dealt with what it held.
        successor.terminate();
        assert_eq!(cluster.json("verify long --regenerate")["ok"], true);
        None
    });
}

#[test]
fn a_frozen_simulator_that_wakes_up_late() {
    freeze_until_the_end("simulator");
}

#[test]
fn a_frozen_planner_that_wakes_up_late() {
    freeze_until_the_end("planner");
}

#[test]
fn staged_shards_that_are_damaged_or_lost() {
    check("simulator", |cluster, _, run| {
        let staging = format!("data/staging/{run}");
        let has = |shard: &str| cluster.path(&staging).join(shard).exists();
        eventually("shards are staged", || has("0.shard") && has("250.shard"));
        cluster.write(&format!("{staging}/0.shard"), "what a power cut left");
        fs::remove_file(cluster.path(&staging).join("250.shard")).unwrap();
        assert_eq!(text(&cluster.json(&format!("status {run}"))["status"]), "sampling");
        None
    });
}

#[test]
fn a_planner_that_wakes_up_in_mid_run_gives_way_once() {
    let cluster = Cluster::new();
    let _services = cluster.serve("registry estimator calibrator simulator");
    let mut sleeper = cluster.serve(&format!("planner {LONG_SHARDS}"));
    let run = cluster.detach("long.yml --shadow-size 1000000000");
    let drawn = || cluster.json(&format!("status {run}"))["drawn"].as_u64().unwrap();
    let await_progress = |shots| {
        let before = drawn();
        eventually("the run moves", || drawn() > before + shots);
    };
    cluster.await_mid_run(&run);
    sleeper.signal("STOP");
    let successor = cluster.serve("planner");
    await_progress(1000);
    sleeper.signal("CONT");
    sleeper.await_log("taken over", 1);
    await_progress(30_000);
    assert!(!successor.log().contains("taken over"));
}
