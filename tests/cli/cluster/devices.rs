//! The gate over NATS, where a service or a sender may be dishonest, or may die.

use std::time::Duration;

use chrono::Utc;
use serde_json::{Value, json};
use shotbook_audit::{Signed, SigningKey};
use shotbook_bus::{Call, Endpoint, Fault};
use shotbook_gate::{Decision, Fact, Judgement, Verdict};
use shotbook_proto::approver::Decide;
use shotbook_proto::audit::LogApproval;
use shotbook_proto::dispatcher::Dispatch;

use super::rig::{Cluster, block_on};
use crate::devices::{RUN, approve, approved, gated, shots_spent, staff};
use crate::lab::{Done, eventually};
use crate::reference::column;

const BUT_THE_DISPATCHER: &str = "registry planner estimator calibrator approver";

fn office() -> Cluster {
    let cluster = Cluster::new();
    staff(&cluster);
    cluster
}

fn call<C: Call>(cluster: &Cluster, role: &str, call: C) -> Result<C::Reply, Fault> {
    block_on(async {
        Endpoint::new(cluster.bus(role).await, Duration::from_secs(1)).call(&call).await
    })
}

fn judgement(cluster: &Cluster, request: &str) -> Judgement {
    serde_json::from_value(cluster.json(&format!("approvals show {request}"))).unwrap()
}

fn dispatch(case: &Judgement) -> Dispatch {
    Dispatch { request: case.request.id, plan: case.request.plan }
}

/// Both the approver and the dispatcher must refuse these, even once they are in the log.
#[track_caller]
fn assert_refused(cluster: &Cluster, case: &Judgement, decisions: [Signed; 2], why: &str) {
    for (by, signed) in ["lead", "operator"].into_iter().zip(decisions) {
        assert!(call(cluster, "client", Decide { decision: signed.clone() }).is_err());
        let fact = Fact::Decided { request: case.request.id, by: by.into(), signed };
        call(cluster, "approver", LogApproval { fact, record: None }).unwrap();
    }
    let refusal = call(cluster, "planner", dispatch(case)).unwrap_err().message;
    assert!(refusal.contains("0 of 2 approvals") && refusal.contains(why), "{refusal}");
}

/// Qubit 0 is |1>, and the others are a Bell pair with a phase of i.
#[test]
fn a_draft_is_checked_gated_approved_run_on_a_fake_device_and_logged() {
    let cluster = office();
    cluster.write(
        "draft.qasm",
        "OPENQASM 3; include \"stdgates.inc\"; qubit[3] q; x q[0]; h q[1]; cx q[1], q[2]; s q[2];",
    );
    cluster.write(
        "draft.yml",
        "provenance: {agent: drafter, model: model-1}
runs:
- {circuit: draft.qasm, backend: 'ibm:fake_manila', shots: 10800, variant: v1, mem_shots: 4000,
   reference_slug: draft, observables: [Z0, Z1 Z2, X1 Y2, X0], assert: {qubits: 3, depth: {max: 3}},
   expect: {Z0: [-1, -0.95]}}",
    );
    let (mut services, command) = (cluster.serve("all"), "run draft.yml --ssh-key author");
    assert_eq!(cluster.json("check draft.yml --strict")["ok"], true);
    let request = gated(&cluster, command);
    approve(&cluster, &request, "lead").exits(0);
    services.terminate();

    let _services = cluster.serve("all");
    let waiting = cluster.spawn(&format!("{command} --wait --json"));
    approve(&cluster, &request, "operator").exits(0);
    let run = Done::from(waiting).exits(0).json()["runs"][0].take();
    let numbers = |estimates: &Value| {
        Vec::from_iter(
            column(estimates, "value").as_array().unwrap().iter().flat_map(Value::as_f64),
        )
    };
    let (mitigated, raw) = (
        numbers(&run["estimates"]),
        numbers(&cluster.json("estimate draft --no-mitigation")["estimates"]),
    );
    for (found, exact) in mitigated.iter().zip([-1.0, 1.0, 1.0, 0.0]) {
        assert!((found - exact).abs() < 0.08, "{mitigated:?}");
    }
    assert!(raw[0] > mitigated[0] + 0.04 && raw[1] < mitigated[1] - 0.08, "{raw:?} {mitigated:?}");

    let device = cluster.json("show draft")["provenance"]["device"].take();
    assert_eq!(device["transpiler"]["optimization_level"], 1);
    let preparation =
        format!("data/records/{}.json", &device["preparation"].as_str().unwrap()[7..]);
    assert!(cluster.read(&preparation).contains("prob_meas1_prep0"));
    assert_eq!(cluster.json("verify draft")["ok"], true);
    assert_eq!(cluster.json("log verify")["ok"], true);
    let mut steps = column(&cluster.json("log")["entries"], "event").as_array().unwrap().clone();
    steps.dedup();
    assert_eq!(steps, ["requested", "decided", "dispatched", "job", "registered"]);
    let told = Value::from(cluster.events("--event approval.requested --event approval.decided"));
    assert_eq!(column(&told, "status"), json!(["pending", "pending", "approved"]));
}

#[test]
fn a_forged_approval_is_refused() {
    let cluster = office();
    let _services = cluster.serve("all");
    let case = judgement(&cluster, &gated(&cluster, RUN));
    let forged = ["lead", "operator"].map(|name| {
        let (request, plan, dossier) = (case.request.id, case.request.plan, case.dossier);
        let no = Decision {
            request,
            plan,
            dossier,
            verdict: Verdict::Reject,
            comment: None,
            time: Utc::now(),
        };
        let signed = SigningKey::read(&cluster.read(name), || None).unwrap().sign(&no);
        Signed { statement: signed.statement.replace("reject", "approve"), ..signed }
    });
    assert_refused(&cluster, &case, forged, "does not match");
    assert_eq!(shots_spent(&cluster), 0);
}

#[test]
fn approvals_that_were_used_pass_neither_again_nor_for_another_request() {
    let cluster = office();
    let _services = cluster.serve("all");
    let costly = format!("{RUN} --shots 600");
    let used = judgement(&cluster, &approved(&cluster, &costly));
    cluster.json(&costly);
    assert!(
        call(&cluster, "planner", dispatch(&used)).unwrap_err().message.contains("has been used")
    );
    let again = judgement(&cluster, &gated(&cluster, &format!("{costly} --force")));
    assert_refused(
        &cluster,
        &again,
        [0, 1].map(|k| used.approvals[k].signed.clone()),
        "another request",
    );
    assert_eq!(shots_spent(&cluster), 600);
}

#[test]
fn a_message_straight_to_the_dispatcher_gets_nothing_through() {
    let cluster = office();
    let _services = cluster.serve("all");
    let pending = judgement(&cluster, &gated(&cluster, &format!("{RUN} --shots 600 --slug other")));
    let sound = judgement(&cluster, &approved(&cluster, RUN));
    let refusal = |call_made| call(&cluster, "planner", call_made).unwrap_err().message;
    assert!(refusal(dispatch(&pending)).contains("0 of 2 approvals"));
    assert!(
        refusal(Dispatch { plan: pending.request.plan, ..dispatch(&sound) })
            .contains("not the one")
    );
    assert!(
        refusal(Dispatch { request: shotbook_manifest::Id::random(), ..dispatch(&sound) })
            .contains("no request")
    );
    assert!(call(&cluster, "client", dispatch(&sound)).is_err(), "NATS lets only the planner ask");
    assert_eq!(shots_spent(&cluster), 0);
}

/// Kills the dispatcher while its adapter is at `point`, and gives the run as another one ends it.
fn killed_at(cluster: &Cluster, point: &str) -> (Done, super::rig::Process) {
    let mut dispatcher = cluster.serve("dispatcher");
    cluster.write(point, "");
    let run = cluster.spawn(&format!("{RUN} --json"));
    eventually("the adapter is there", || cluster.path("holding").exists());
    dispatcher.kill();
    let successor = cluster.serve("dispatcher");
    (Done::from(run), successor)
}

#[test]
fn a_dispatcher_that_is_killed_in_mid_job_submits_nothing_twice() {
    for point in ["hold-after-submit", "hold-before-result"] {
        let cluster = office();
        let _services = cluster.serve(BUT_THE_DISPATCHER);
        approved(&cluster, RUN);
        assert_eq!(killed_at(&cluster, point).0.exits(0).json()["runs"][0]["status"], "generated");
        assert_eq!(shots_spent(&cluster), 100);
    }
}

#[test]
fn a_dispatcher_that_cannot_know_stops_and_asks() {
    let cluster = office();
    let _services = cluster.serve(BUT_THE_DISPATCHER);
    let request = approved(&cluster, RUN);
    let (run, _dispatcher) = killed_at(&cluster, "hold-before-submit");
    run.exits(1).says(&["may have been submitted", "approvals resolve"]);
    cluster.shotbook(RUN).exits(1);
    assert!(shots_spent(&cluster) < 100);
    cluster.json(&format!("approvals resolve {request} --resubmit --ssh-key lead"));
    cluster.json(RUN);
    assert_eq!(shots_spent(&cluster), 100);
}

#[test]
fn a_mistyped_job_id_can_be_corrected_and_a_failed_job_takes_none() {
    let cluster = office();
    let _services = cluster.serve(BUT_THE_DISPATCHER);
    let resolve = format!("approvals resolve {} --ssh-key lead", approved(&cluster, RUN));
    cluster.write("blind", "");
    let (run, _dispatcher) = killed_at(&cluster, "hold-after-submit");
    let stderr = run.exits(1).stderr;
    let tag = stderr.split(' ').find(|word| word.starts_with("shotbook-")).unwrap();
    cluster.json(&format!("{resolve} --job-id typo"));
    cluster.shotbook(RUN).exits(1).says(&["no such job", "approvals resolve"]);
    cluster.json(&format!("{resolve} --job-id {tag}"));

    cluster.write("broken", "");
    cluster.shotbook(RUN).exits(1).says(&[tag, "the fridge is warm"]);
    cluster.shotbook(&format!("{resolve} --job-id other")).exits(1).says(&["--resubmit"]);
    std::fs::remove_file(cluster.path("broken")).unwrap();
    cluster.json(RUN);
    assert_eq!(shots_spent(&cluster), 100);
}
