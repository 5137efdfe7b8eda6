//! Events, and `shotbook watch`.

use std::fs;

use serde_json::{Value, json};

use super::rig::Cluster;
use crate::lab::{Done, eventually, text};
use crate::reference::column;

#[test]
fn a_watcher_gets_what_it_missed_and_nothing_twice() {
    let cluster = Cluster::new();
    let _services = cluster.serve("all");
    let run = cluster.run("long.yml --shadow-size 100");
    cluster.shotbook("run long.yml --shadow-size 200").exits(1);
    cluster.await_idle();

    let first = cluster.events("--count 1");
    assert_eq!(first[0]["event"], "dataset.registered");
    assert_eq!(first[0]["dataset"]["summary"]["digest"], run["digest"]);
    let rest = Value::from(cluster.events(""));
    assert_eq!(column(&rest, "event"), json!(["run.finished", "run.failed"]));
    assert_eq!(rest[1]["error"]["kind"], "conflict");
    assert_eq!(cluster.events(""), [Value::Null; 0]);
    assert_eq!(cluster.events("--name another --event run.failed").len(), 1);
    assert_eq!(cluster.events("--name latecomer --new"), [Value::Null; 0]);

    let live = cluster.spawn("watch --count 1");
    cluster.run("long.yml --shadow-size 100");
    assert_eq!(Done::from(live).exits(0).json()["status"], "replayed");
}

#[test]
fn a_command_gets_each_event_on_its_input_and_one_that_fails_gets_it_again() {
    let cluster = Cluster::new();
    let _services = cluster.serve("all");
    let tag = "$(touch ran); `touch ran`";
    cluster.write("odd.json", json!({"runs": [{"circuit": "bell", "tags": [tag]}]}).to_string());
    cluster.run("odd.json");
    cluster.await_idle();
    let watch = |command: &str| {
        Done::from(cluster.command("watch --once --exec").arg(command).output().unwrap())
    };

    watch("exit 3").exits(1).says(&["dataset.registered", "watch again"]);
    watch("cat >> seen").exits(0);
    let seen = fs::read_to_string(cluster.path("seen")).unwrap();
    let events: Value =
        seen.lines().map(|line| serde_json::from_str::<Value>(line).unwrap()).collect();
    assert_eq!(column(&events, "event"), json!(["dataset.registered", "run.finished"]));
    assert_eq!(events[0]["dataset"]["summary"]["tags"][0], tag);
    assert!(!cluster.path("ran").exists());
}

#[test]
fn the_python_example_submits_a_run_and_gets_its_event() {
    let cluster = Cluster::new();
    let _services = cluster.serve("all");
    let arguments = format!("{} --nkey secrets/client/nkey", cluster.url);
    let result = cluster.python("examples/submit_over_nats.py", &arguments).json();
    assert_eq!(result["event"]["event"], "run.finished");
    let stored = cluster.json(&format!("estimate {} XX YY ZZ", text(&result["event"]["slug"])));
    assert_eq!(stored["digest"], result["event"]["dataset"]["summary"]["digest"]);
    assert_eq!(stored["estimates"], result["estimates"]);
}

#[test]
fn a_watcher_and_the_services_outlive_a_server_that_loses_its_disk() {
    let mut cluster = Cluster::new();
    let _services = cluster.serve("all");
    cluster.run("long.yml --shadow-size 100");
    cluster.await_idle();
    // The command holds the watcher up, so that it saves its old place only on the new server.
    let command = "cat >> seen; until [ -e go ] || [ ! -e seen ]; do sleep 0.05; done";
    let watcher =
        cluster.command("watch --event run.finished --count 2 --exec").arg(command).spawn();
    let seen = cluster.path("seen");
    eventually("the first run is seen", || seen.exists());

    cluster.restart_server_on("empty");
    eventually("the services are back", || {
        cluster.try_json("status")["services"].as_array().is_some_and(|all| all.len() == 8)
    });
    assert_eq!(cluster.run("long.yml --shadow-size 100")["status"], "replayed");
    cluster.write("go", "");
    eventually("the replay is seen", || fs::read_to_string(&seen).unwrap().contains("replayed"));
    Done::from(watcher.unwrap()).exits(0);
}
