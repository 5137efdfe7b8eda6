//! The gate before a device, in one process. `cluster/devices.rs` has what needs NATS.

use std::path::Path;

use serde_json::{Value, json};
use shotbook_audit::SigningKey;

use crate::lab::{Done, Lab, ROOT, eventually, text, tool};
use crate::reference::column;

pub(crate) const RUN: &str = "run bell.yml --ssh-key author";

const BELL: &str = "
provenance: {agent: drafter, model: model-1, prompt: Prepare a Bell pair.}
runs: [{circuit: bell, shots: 100, backend: 'lab:mock', reference_slug: pair}]";

/// Writes keys for an `author`, a `lead`, an `operator`, a `student` and a `stranger`, a policy that
/// knows all but the last, and `bell.yml`.
pub(crate) fn staff(lab: &Lab) {
    let person = |(name, roles): (&str, &str)| {
        let key = SigningKey::generate();
        lab.write(name, key.to_openssh());
        format!("  {name}: {{key: {}, roles: [{roles}]}}\n", key.public().to_openssh())
    };
    let people =
        [("author", "reviewer"), ("lead", "reviewer"), ("operator", "reviewer"), ("student", "")];
    let people = String::from_iter(people.map(person));
    person(("stranger", ""));
    let adapter = |script| json!([tool("python"), Path::new(ROOT).join(script)]);
    let [mock, qiskit] =
        ["tests/python/mock_adapter.py", "python/shotbook/qiskit_adapter.py"].map(adapter);
    let policy = format!(
        "people:\n{people}approvers: reviewer\nrequired: 2\nexpiry: {{approval_hours: 24, request_hours: 48}}
triggers: {{first_run: true, cost_above: 50, operations: [ccx], max_noise_distance: 0.2}}
devices:
  lab:mock: {{adapter: {mock}, cost_per_shot: 0.1, noise: depol_low}}
  ibm:fake_manila: {{adapter: {qiskit}, cost_per_shot: 0.001, noise: depol_low}}"
    );
    lab.write("policy.yml", policy);
    lab.write("shotbook.toml", "policy = 'policy.yml'");
    lab.write("bell.yml", BELL);
}

/// The request of a run that must be gated.
#[track_caller]
pub(crate) fn gated(lab: &Lab, command: &str) -> String {
    let run = lab.shotbook(&format!("{command} --json")).exits(3).json()["runs"][0].take();
    assert_eq!(run["status"], "awaiting_approval");
    text(&run["approval"]["request"]).into()
}

pub(crate) fn approve(lab: &Lab, request: &str, by: &str) -> Done {
    lab.shotbook(&format!("approvals approve {request} --ssh-key {by}"))
}

#[track_caller]
pub(crate) fn approved(lab: &Lab, command: &str) -> String {
    let request = gated(lab, command);
    for by in ["lead", "operator"] {
        approve(lab, &request, by).exits(0);
    }
    request
}

/// Over all jobs that the mock device was given.
pub(crate) fn shots_spent(lab: &Lab) -> u64 {
    let shots = |name: &String| {
        let job: Value = serde_json::from_str(&lab.read(&format!("jobs/{name}"))).unwrap();
        job["shots"].as_u64().unwrap() * job["settings"].as_array().unwrap().len() as u64
    };
    lab.names_in("jobs").iter().map(shots).sum()
}

fn office() -> Lab {
    let lab = Lab::new();
    staff(&lab);
    lab
}

#[test]
fn a_run_reaches_the_device_with_two_approvals_and_is_replayed_without_a_key() {
    let lab = office();
    let request = gated(&lab, RUN);
    let shown = lab.shotbook(&format!("approvals show {}", &request[..8])).exits(0).stdout;
    for words in ["cx q[0], q[1];", "10.00", "first run", "sampling", "Prepare a Bell pair."] {
        assert!(shown.contains(words), "no {words:?} in {shown}");
    }
    approve(&lab, &request, "lead").exits(0);
    approve(&lab, &request, "lead").exits(1).says(&["approved it already"]);
    assert_eq!((gated(&lab, RUN), shots_spent(&lab)), (request.clone(), 0));

    approve(&lab, &request, "operator").exits(0);
    assert_eq!(lab.json(RUN)["runs"][0]["status"], "generated");
    assert_eq!(lab.run("bell.yml")["status"], "replayed");
    assert_eq!(shots_spent(&lab), 100);
    let device = lab.json("show pair")["provenance"]["device"].take();
    assert_eq!(column(&device["approvals"], "by"), json!(["lead", "operator"]));
    assert_eq!(device["jobs"].as_array().unwrap().len(), lab.names_in("jobs").len());
    assert_eq!(lab.json("verify pair")["ok"], true);
    lab.shotbook("verify pair --regenerate").exits(1);
    assert_eq!(column(&lab.json("log --by operator")["entries"], "event"), json!(["decided"]));
    assert_eq!(lab.json("approvals list")["requests"], json!([]));

    let reply = format!("data/records/{}.json", &text(&device["jobs"][0]["reply"])[7..]);
    lab.edit(&reply, "00", "01");
    lab.shotbook("verify pair").exits(1);
}

#[test]
fn a_waiting_run_goes_on_when_approved_and_fails_when_rejected() {
    let lab = office();
    let wait = |arguments: &str| {
        let (run, mut open) = (lab.spawn(&format!("{RUN} --wait {arguments}")), Value::Null);
        eventually("there is a request", || {
            open = lab.try_json("approvals list")["requests"][0]["request"]["id"].clone();
            open.is_string()
        });
        (run, text(&open).to_owned())
    };
    let (run, request) = wait("");
    lab.json(&format!("approvals reject {request} --ssh-key lead --comment too-early"));
    Done::from(run).exits(1).says(&["lead has rejected it: too-early"]);

    let (run, request) = wait("--seed 2");
    approve(&lab, &request, "lead").exits(0);
    approve(&lab, &request, "operator").exits(0);
    Done::from(run).exits(0);
    assert_eq!(shots_spent(&lab), 100);
}

#[test]
fn nobody_approves_their_own_request() {
    let lab = office();
    approve(&lab, &gated(&lab, RUN), "author").exits(1).says(&["author made the request"]);
}

#[test]
fn an_unknown_key_can_neither_ask_nor_approve_and_a_role_is_needed() {
    let lab = office();
    lab.shotbook("run bell.yml --ssh-key stranger").exits(1).says(&["is not in the policy"]);
    let request = gated(&lab, RUN);
    approve(&lab, &request, "stranger").exits(1).says(&["is not in the policy"]);
    approve(&lab, &request, "student").exits(1).says(&["no role that may approve"]);
}

#[test]
fn an_expired_approval_or_request_does_not_count() {
    let lab = office();
    let request = approved(&lab, RUN);
    lab.edit("policy.yml", "approval_hours: 24", "approval_hours: 0");
    assert_eq!((gated(&lab, RUN), shots_spent(&lab)), (request.clone(), 0));
    lab.edit("policy.yml", "approval_hours: 0, request_hours: 48", "request_hours: 0");
    approve(&lab, &request, "lead").exits(1).says(&["the request is expired"]);
}

#[test]
fn an_approval_is_used_once() {
    let lab = office();
    let costly = format!("{RUN} --shots 600");
    let request = approved(&lab, &costly);
    lab.json(&costly);
    assert_ne!(gated(&lab, &format!("{costly} --force")), request);
    assert_eq!(shots_spent(&lab), 600);
}

#[test]
fn a_plan_that_is_edited_after_approval_needs_its_own() {
    let lab = office();
    let request = approved(&lab, RUN);
    assert_ne!(gated(&lab, &format!("{RUN} --shots 101")), request);

    let dossier = lab.json(&format!("approvals show {request}"))["dossier"].take();
    lab.edit(&format!("data/records/{}.json", &text(&dossier)[7..]), "h q[0]", "x q[0]");
    lab.shotbook(RUN).exits(1).says(&["SHA-256"]);
    assert_eq!(shots_spent(&lab), 0);
}

#[test]
fn a_missing_or_broken_policy_lets_nothing_through() {
    let lab = office();
    approved(&lab, RUN);
    lab.edit("policy.yml", "cost_above", "cost_abov");
    lab.shotbook(RUN).exits(1).says(&["policy.yml:9", "cost_above"]);
    lab.shotbook(&format!("{RUN} --policy nowhere.yml")).exits(1).says(&["no such file"]);
    lab.write("shotbook.toml", "");
    lab.shotbook(RUN).exits(1).says(&["no policy is set"]);
    assert_eq!(shots_spent(&lab), 0);
}

#[test]
fn each_trigger_gates_a_run_that_would_otherwise_pass() {
    let lab = office();
    approved(&lab, RUN);
    lab.json(RUN);
    assert_eq!(lab.json(&format!("{RUN} --force"))["runs"][0]["version"], 2);
    lab.write(
        "ccx.qasm",
        "OPENQASM 3; include \"stdgates.inc\"; qubit[3] q; ccx q[0], q[1], q[2];",
    );
    for (k, (old, new, reason)) in [
        ("shots: 100", "shots: 501", "cost of 50.10 is above 50"),
        ("a Bell pair", "two Bell pairs", "the prompt has changed"),
        ("model-1", "model-2", "the model has changed"),
        ("circuit: bell", "circuit: ccx.qasm", "it uses `ccx`"),
        ("shots: 100", "shots: 100, assert: {depth: 1}", "a check has failed"),
        ("shots: 100", "shots: 100, assert: {max_noise_distance: 0}", "a check has flagged it"),
    ]
    .into_iter()
    .enumerate()
    {
        lab.write("bell.yml", BELL.replace(old, new));
        let said = lab.shotbook(&format!("{RUN} --slug try-{k}")).exits(3).stdout;
        assert!(said.contains(reason), "{said}");
    }
}

#[test]
fn a_submission_that_is_refused_is_made_again_by_the_next_run() {
    let lab = office();
    approved(&lab, RUN);
    lab.write("closed", "");
    lab.shotbook(RUN).exits(1).says(&["closed for the night"]);
    std::fs::remove_file(lab.path("closed")).unwrap();
    lab.json(RUN);
    assert_eq!(shots_spent(&lab), 100);
}

#[test]
fn a_key_with_a_passphrase_signs_what_ssh_keygen_verifies() {
    let mut lab = office();
    lab.tool("ssh-keygen", &["-t", "ed25519", "-N", "two words", "-f", "locked"]).exits(0);
    let public = lab.read("locked.pub");
    lab.edit(
        "policy.yml",
        "people:\n",
        &format!("people:\n  chief: {{key: '{}', roles: reviewer}}\n", public.trim()),
    );
    let request = gated(&lab, RUN);
    approve(&lab, &request, "locked").exits(2).says(&["needs a passphrase"]);
    lab.variables.push(("SHOTBOOK_SSH_PASSPHRASE", "two words".into()));
    approve(&lab, &request, "locked").exits(0);

    lab.json(&format!("approvals show {request} --export signed"));
    lab.write("allowed", format!("chief {public}"));
    let verify = "ssh-keygen -Y verify -f allowed -I chief -n shotbook-decision \
                  -s signed/decision-1.json.sig < signed/decision-1.json";
    let verifies = || lab.program("sh").args(["-c", verify]).output().unwrap().status.success();
    assert!(verifies());
    lab.edit("signed/decision-1.json", "approve", "reject");
    assert!(!verifies());
}

#[test]
fn the_example_policy_is_sound() {
    let lab = office();
    lab.json(&format!("approvals list --policy {ROOT}/config/policy.yml"));
}

/// The feedback sets qubit 1, whatever was measured. Qubit 2 is |+i>.
#[test]
fn the_qiskit_adapter_runs_a_dynamic_circuit_with_twirled_readout() {
    let lab = office();
    lab.write(
        "feedback.qasm",
        "OPENQASM 3; include \"stdgates.inc\"; qubit[3] q; bit[2] c;
         h q[0]; cx q[0], q[1]; c[1] = measure q[0]; if (!c[1]) { x q[1]; } h q[2]; s q[2];",
    );
    lab.write(
        "dynamic.yml",
        "runs: [{circuit: feedback.qasm, backend: 'ibm:fake_manila', shots: 1200, shots_per_setting: 100,
                 scheme: tailored, observables: [Z1, Y2], mitigation: twirled, mem_shots: 512, reference_slug: d}]",
    );
    let command = "run dynamic.yml --ssh-key author";
    approved(&lab, command);
    let values = column(&lab.json(command)["runs"][0]["estimates"], "value");
    assert!(values[0].as_f64() < Some(-0.8) && values[1].as_f64() > Some(0.9), "{values}");
    let counts = lab.json("counts d")["counts"].take();
    assert!(counts["10"].as_u64() > Some(500) && counts["00"].as_u64() > Some(500), "{counts}");
}
