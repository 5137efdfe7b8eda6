//! Runs on a cluster in which nothing dies.

use std::io::{Read, Write};
use std::net::TcpListener;

use serde_json::json;

use super::rig::{Cluster, LONG_SHARDS};
use crate::exchange::COUNTS;
use crate::lab::{Done, Lab, ROOT, eventually, text};
use crate::reference::{V0, V1, column};

const ALL_BUT_SIMULATORS: &str = "registry estimator calibrator planner";
const ENDLESS: &str = "long.yml --shadow-size 1000000000";

#[test]
fn the_digest_is_the_laptops_with_one_two_and_five_workers() {
    for workers in [1, 2, 5] {
        let cluster = Cluster::new();
        let _services = cluster.serve(ALL_BUT_SIMULATORS);
        let _workers: Vec<_> =
            (0..workers).map(|_| cluster.serve("simulator --threads 1")).collect();
        cluster.assert_whole(&cluster.run("long.yml"));
    }
}

#[test]
fn every_command_answers_as_it_does_on_a_laptop_and_needs_no_disk() {
    let (cluster, laptop) = (Cluster::new(), Lab::new());
    let _services = cluster.serve("all --data-dir kept");
    for status in ["generated", "replayed"] {
        let (ours, theirs) =
            (cluster.json("run")["runs"].take(), laptop.json("run")["runs"].take());
        assert_eq!(column(&ours, "status"), json!([status, status]));
        assert_eq!(column(&ours, "estimates"), column(&theirs, "estimates"));
    }
    for command in [format!("estimate {V1} XXX YYX"), format!("verify {V0} --regenerate")] {
        assert_eq!(cluster.json(&command), laptop.json(&command));
    }
    assert_eq!(
        cluster.json(&format!("show {V1}"))["plan"],
        laptop.json(&format!("show {V1}"))["plan"]
    );
    assert_eq!(column(&cluster.json("list")["datasets"], "slug"), json!([V0, V1]));
    cluster.shotbook("run --seed 1").exits(0).says(&["another plan has the slug"]);
    assert!(!cluster.path("data").exists());
}

#[test]
fn imports_tailored_runs_and_their_analysis_are_as_on_a_laptop() {
    let (cluster, laptop) = (Cluster::new(), Lab::new());
    let _services = cluster.serve("all --data-dir kept");
    let results = [&*cluster, &laptop].map(|lab| {
        lab.write("c.csv", format!("{COUNTS}XXX,111,3000000"));
        lab.write("parts.txt", "0\n1 2");
        lab.write("e.yml", "runs: [{reference_slug: t, circuit: w, num_qubits: 3, scheme: tailored,
            hamiltonian: [XXI, 0.5 IZZ], precision: 0.05, mitigation: twirled, noise: readout_1e-2}]");
        lab.json("import c.csv --bit-order shotbook");
        lab.json("export c --out c.npz");
        let estimates = lab.json("estimate c Z2 --entropies parts.txt --fidelity ghz");
        (estimates, lab.run("e.yml")["estimates"].take(), std::fs::read(lab.path("c.npz")).unwrap())
    });
    assert!(results[0] == results[1]);
    cluster.await_idle();
    assert_eq!(cluster.blobs(), [""; 0]);
}

#[test]
fn shards_plans_and_results_past_the_message_limit_go_through_and_are_cleared() {
    let (cluster, laptop) = (Cluster::new(), Lab::new());
    let _services = cluster.serve("all --shard-size 1000000");
    let run = json!({
        "circuit": "hardware_efficient", "num_qubits": 3, "parameters": {"layers": 1600},
        "shadow_size": 300_000,
    });
    let many: String = (0..8000).map(|k| format!("{k} XYZ\n")).collect();
    let results = [&*cluster, &laptop].map(|lab| {
        lab.write("big.json", json!({ "runs": [run] }).to_string());
        lab.write("many.txt", &many);
        lab.json(&format!("estimate {} --observables many.txt", text(&lab.run("big.json")["slug"])))
    });
    assert!(results[0] == results[1]);
    cluster.await_idle();
    assert_eq!(cluster.blobs(), [""; 0]);
}

#[test]
fn clients_that_submit_one_plan_at_once_get_one_dataset_from_several_planners() {
    let cluster = Cluster::new();
    let _services = [cluster.serve("all"), cluster.serve("planner estimator registry")];
    let clients: Vec<_> = (0..4).map(|_| cluster.spawn("run long.yml --json")).collect();
    let mut runs: Vec<_> =
        clients.into_iter().map(|c| Done::from(c).exits(0).json()["runs"][0].take()).collect();
    runs.sort_by_key(|run| text(&run["status"]).to_owned());
    cluster.assert_whole(&runs[0]);
    for run in &runs[1..] {
        assert_eq!((text(&run["status"]), &run["id"]), ("replayed", &runs[0]["id"]));
        assert_eq!(cluster.json(&format!("status {}", text(&run["run_id"])))["drawn"], 0);
    }
}

#[test]
fn a_large_run_starves_no_other_and_can_be_cancelled() {
    let cluster = Cluster::new();
    let _services = cluster.serve("all --shard-size 2000");
    let large = cluster.detach(ENDLESS);
    cluster.await_mid_run(&large);
    // One for the quick queue, and one that has to share the large run's.
    cluster.write("wide.yml", "runs: [{circuit: w, num_qubits: 14, shadow_size: 9000}]");
    assert_eq!(cluster.run("")["status"], "generated");
    assert_eq!(cluster.run("wide.yml")["status"], "generated");

    let status = cluster.json("status");
    assert_eq!(status["services"].as_array().unwrap().len(), 8);
    let ours = status["runs"].as_array().unwrap().iter().find(|run| run["run_id"] == large);
    assert_eq!(ours.unwrap()["status"], "sampling");
    assert!(cluster.shotbook("status").exits(0).stdout.contains(&large));

    assert_eq!(cluster.json(&format!("cancel {large}"))["runs"][0]["status"], "failed");
    cluster.shotbook(&format!("wait {large}")).exits(1).says(&["cancelled"]);
    cluster.await_idle();
    assert_eq!(cluster.event_kinds(&large), ["run.failed"]);
    cluster.shotbook("show long").exits(2);
}

#[test]
fn a_detached_run_waits_for_workers_that_join_and_leave() {
    let cluster = Cluster::new();
    let _services = cluster.serve(&format!("{ALL_BUT_SIMULATORS} {LONG_SHARDS}"));
    let run = cluster.detach("long.yml");
    cluster.await_stage(&run, "sampling");
    let mut first = cluster.serve("simulator");
    cluster.await_mid_run(&run);
    first.terminate();
    // It has finished its shard rather than leave it to time out, and has said that it is gone.
    let status = cluster.shotbook("status --json").exits(0).says(&["no simulator"]).json();
    assert_eq!(column(&status["queues"], "in_progress"), json!([1, 0, 0]));

    let _second = cluster.serve("simulator --workers 2");
    cluster.assert_whole(&cluster.json(&format!("wait {run}"))["runs"][0]);
    cluster.shotbook(&format!("cancel {run}")).exits(1).says(&["too late"]);
}

#[test]
fn a_shard_that_keeps_failing_ends_its_run_with_the_cause() {
    let cluster = Cluster::new();
    let _services = cluster.serve(ALL_BUT_SIMULATORS);
    cluster.write("wide.yml", "runs: [{circuit: w, num_qubits: 22}]");
    let run = cluster.detach("wide.yml");
    let _small = cluster.serve("simulator --memory-limit 50MB");
    cluster.shotbook(&format!("wait {run}")).exits(1).says(&["failed 6 times", "memory"]);
    cluster.await_idle();
    // Now that the planner knows its workers, it need not try.
    cluster.shotbook("run wide.yml").exits(2).says(&["memory"]);
}

#[test]
fn the_client_says_which_service_is_missing() {
    let mut cluster = Cluster::new();
    cluster.set("SHOTBOOK_PATIENCE_SECONDS", "1");
    cluster.shotbook("run").exits(1).says(&["no registry", "shotbook serve registry"]);
    let _registry = cluster.serve("registry");
    cluster.shotbook("run").exits(1).says(&["no planner", "shotbook serve planner"]);
    let _others = cluster.serve("estimator calibrator planner");
    cluster.shotbook("run long.yml").exits(1).says(&["no simulator", "shotbook serve simulator"]);
    cluster.shotbook("serve planner --check").exits(0);
    cluster.shotbook("serve simulator --check").exits(1);

    // The run was given up, so a simulator that comes now only clears its shards away.
    let _simulator = cluster.serve("simulator");
    cluster.await_idle();
    cluster.shotbook("show long").exits(2);
}

#[test]
fn the_client_says_that_there_is_no_server_and_keeps_the_password_to_itself() {
    // Holding the port's connection, but not listening, keeps other tests' servers away from it.
    let listener = TcpListener::bind("127.0.0.1:0").unwrap();
    let held = std::net::TcpStream::connect(listener.local_addr().unwrap()).unwrap();
    let address = held.local_addr().unwrap().to_string();
    let done = Lab::new().shotbook(&format!("run --nats nats://me:hunter2@{address}"));
    assert!(!done.exits(1).says(&["cannot connect", &address]).stderr.contains("hunter2"));
    Lab::new().shotbook("status").exits(2).says(&["--nats"]);
}

#[test]
fn the_client_says_that_the_server_is_too_old() {
    let old = TcpListener::bind("127.0.0.1:0").unwrap();
    let client = Lab::new();
    let command = client.spawn(&format!("run --nats nats://{}", old.local_addr().unwrap()));
    let (mut socket, _) = old.accept().unwrap();
    let info =
        json!({"server_id": "old", "version": "2.9.10", "jetstream": true, "max_payload": 1 << 20});
    write!(socket, "INFO {info}\r\n").unwrap();
    let mut heard = Vec::new();
    eventually("the client pings", || {
        let mut buffer = [0; 4096];
        let length = socket.read(&mut buffer).unwrap();
        heard.extend_from_slice(&buffer[..length]);
        heard.ends_with(b"PING\r\n")
    });
    socket.write_all(b"PONG\r\n").unwrap();
    Done::from(command).exits(1).says(&["2.9.10", "2.12 or later"]);
}

#[test]
fn dynamic_circuits_counts_and_initial_states_are_the_laptops_too() {
    let (cluster, laptop) = (Cluster::new(), Lab::new());
    let _services = [cluster.serve("all --shard-size 700"), cluster.serve("simulator")];
    let [ours, theirs] = [&*cluster, &laptop].map(|lab| {
        lab.write("one.npy", crate::circuits::npy(&[0.0, 0.6, 0.0, 0.0, 0.0, 0.0, 0.0, 0.8]));
        let run = json!({
            "circuit": format!("{ROOT}/examples/teleport.qasm"), "parameters": {"theta": 1},
            "initial_state": "one.npy",
        });
        let mut counts = run.clone();
        counts["scheme"] = "counts".into();
        lab.write("two.json", json!({"runs": [run, counts]}).to_string());
        let runs = lab.json("run two.json")["runs"].take();
        assert_eq!(
            lab.json(&format!("verify {} --regenerate", text(&runs[0]["slug"])))["ok"],
            true
        );
        ["digest", "estimates", "counts"].map(|field| column(&runs, field))
    });
    assert_eq!(ours, theirs);
}

#[test]
fn every_engine_gives_the_laptops_noisy_dynamic_shots() {
    let (cluster, laptop) = (Cluster::new(), Lab::new());
    let _services = [cluster.serve("all --shard-size 300"), cluster.serve("simulator")];
    let engines = ["statevector", "stabilizer", "density_matrix"];
    let [ours, theirs] = [&*cluster, &laptop].map(|lab| {
        let runs = engines.map(|engine| {
            json!({
                "circuit": format!("{ROOT}/examples/teleport.qasm"), "parameters": {"theta": "pi/2"},
                "noise": "depol_high", "shots": 1000, "backend": engine, "reference_slug": engine,
            })
        });
        lab.write("engines.json", json!({ "runs": runs }).to_string());
        lab.json("run engines.json")["runs"].take()
    });
    assert_eq!(column(&ours, "engine"), json!(engines));
    assert_eq!(column(&ours, "digest"), column(&theirs, "digest"));
}

#[test]
fn a_sweep_is_spread_over_workers_and_gives_the_laptops_summary() {
    let (cluster, laptop) = (Cluster::new(), Lab::new());
    let _services = [cluster.serve("all"), cluster.serve("simulator")];
    let summaries = [&*cluster, &laptop].map(|lab| {
        crate::sweeps::set_up(lab, "{version: 1.0.0, a: {from: 0, to: 1, count: 12}}");
        lab.json("run e.yml --variant v1 --noise readout_1e-2");
        lab.read("data/sweeps/s.csv")
    });
    assert_eq!(summaries[0], summaries[1]);
    cluster.await_idle();
}

#[test]
fn the_activity_page_follows_a_run() {
    let cluster = Cluster::new();
    let services =
        cluster.serve(&format!("registry planner estimator calibrator gateway {LONG_SHARDS}"));
    let log = services.log();
    let url = log.split("listening on ").nth(1).unwrap().lines().next().unwrap();
    let run = cluster.detach("long.yml");
    let token = crate::site::token(&cluster, "keeper@here", "admin");
    cluster.python("tests/python/browse.py", &format!("{url} {token} {run}"));
}

#[test]
fn the_doctor_finds_what_a_cluster_lacks() {
    let cluster = Cluster::new();
    cluster.shotbook("doctor").exits(1).says(&["shotbook serve registry"]);
    let _first = cluster.serve("registry planner estimator calibrator");
    cluster.shotbook("doctor").exits(1).says(&["`shotbook serve simulator`"]);
    let _last = cluster.serve("simulator");
    assert_eq!(cluster.json("doctor")["ok"], true);
}

#[test]
fn workers_that_share_a_truncated_noisy_chain_give_the_laptops_shots() {
    let (cluster, laptop) = (Cluster::new(), Lab::new());
    let _services = [cluster.serve("all --shard-size 16"), cluster.serve("simulator")];
    let [there, here] = [&*cluster, &laptop].map(|lab| {
        lab.write("c.qasm", crate::wide::kicked(34, 34, 3, 0.4));
        lab.run("c.qasm --shots 100 --tolerance 0.05 --noise depol_low")
    });
    assert_eq!(there["engine"], "mps");
    assert_eq!([&there["digest"], &there["estimates"]], [&here["digest"], &here["estimates"]]);
}

#[test]
fn a_study_of_extrapolations_is_as_on_a_laptop() {
    let (cluster, laptop) = (Cluster::new(), Lab::new());
    let _services = cluster.serve("all --data-dir kept");
    let results = [&*cluster, &laptop].map(|lab| {
        crate::studies::write_scan(lab);
        lab.json("run scan.yml --noise depol_high --zne 1,3 --shots 300");
        lab.json("report scan");
        lab.json("pack scan --out scan.zip");
        lab.json("rm scan --yes");
        lab.json("rm scan --undo");
        [lab.json("estimate scan X2"), lab.json("verify scan --regenerate")]
    });
    assert_eq!(results[0], results[1]);
}

#[test]
fn entangling_settings_are_extended_to_a_precision_as_on_a_laptop() {
    let (cluster, laptop) = (Cluster::new(), Lab::new());
    let _services = cluster.serve("all --data-dir kept --shard-size 150");
    let results = [&*cluster, &laptop].map(|lab| {
        lab.write("h.txt", "2 ZI\n2 IZ\n0.3 XX\n0.2 YY");
        let keys = "hamiltonian: h.txt, entangling: true, precision: 0.2, reference_slug: a";
        lab.write("e.yml", format!("runs: [{{circuit: bell, {keys}}}]"));
        let run = lab.run("e.yml");
        assert!(lab.json("show a")["plan"]["scheme"]["optimized"]["stages"].is_array());
        [run["digest"].clone(), run["estimates"].clone(), lab.json("verify a --regenerate")]
    });
    assert_eq!(results[0], results[1]);
}
