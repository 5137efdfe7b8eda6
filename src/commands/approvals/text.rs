//! Requests as an approver reads them.

use shotbook_gate::{Dossier, Judgement, Standing, Verdict, Vote};
use shotbook_names::escaped;

use crate::tables;

const CIRCUIT_LINES: usize = 200;

pub(super) fn list(requests: &[Judgement]) -> String {
    if requests.is_empty() {
        return "No request is open. --all shows the others.".into();
    }
    let row = |it: &Judgement| {
        [
            it.request.id.to_string(),
            it.status.to_string(),
            format!("{}/{}", it.approvals.len(), it.required),
            it.request.slug.to_string(),
            it.request.device.clone(),
            it.requested.by.clone(),
            it.cost.map(|cost| format!("{cost:.2}")).unwrap_or_default(),
        ]
    };
    tables::columns(
        ["request", "status", ">approvals", "dataset", "device", "by", ">cost"],
        requests.iter().map(row),
    )
}

pub(super) fn request(judgement: &Judgement, Dossier { run, checks, .. }: &Dossier) -> String {
    let Judgement { request, requested, scope, .. } = judgement;
    let mut fields = vec![
        ("status", standing(judgement)),
        ("by", format!("{}, {}", requested.by, tables::time(requested.time))),
        ("experiment", request.experiment.clone()),
        ("dataset", request.slug.to_string()),
        ("device", request.device.clone()),
        (
            "size",
            format!(
                "{} shots of {} qubits, and {} for calibration; circuits: {}",
                run.plan.stored_shots(),
                run.plan.num_qubits(),
                scope.shots.saturating_sub(run.plan.stored_shots()),
                scope.circuits
            ),
        ),
        ("scheme", format!("{}, variant {}", run.plan.scheme.describe(), run.plan.variant())),
        (
            "cost",
            judgement.cost.map_or("the policy has no prices".into(), |cost| format!("{cost:.2}")),
        ),
        ("plan", request.plan.to_string()),
    ];
    fields.extend(shotbook_report::words::zne(&run.plan));
    if !run.plan.layout.is_empty() {
        fields.push(("on qubits", format!("{:?}", run.plan.layout)));
    }
    fields.extend(shotbook_report::words::authorship(&run.authorship));
    fields.extend(tables::listed("gated because", judgement.reasons.clone()));
    fields.extend(tables::listed("decisions", judgement.votes.iter().map(vote)));
    fields.extend(judgement.stall.iter().map(|stall| ("stalled because", stall.reason.clone())));

    let lines = Vec::from_iter(run.plan.circuit.qasm().lines());
    let mut circuit = String::from_iter(
        lines.iter().take(CIRCUIT_LINES).map(|line| format!("\n  {}", escaped(line))),
    );
    if let Some(more @ 1..) = lines.len().checked_sub(CIRCUIT_LINES) {
        circuit += &format!("\n  ... and {more} more lines, which `approvals show --json` has");
    }
    format!(
        "request {}\n{}\n\n{}\n{circuit}",
        request.id,
        tables::fields(fields),
        tables::checks(checks)
    )
}

pub(super) fn standing(judgement: &Judgement) -> String {
    let Judgement { status, approvals, required, .. } = judgement;
    match (status, &judgement.refusal) {
        (Standing::Pending | Standing::Approved, _) => {
            format!("{status}, with {} of {required} approvals", approvals.len())
        }
        (Standing::Rejected | Standing::Invalid, Some(why)) => format!("{status}: {why}"),
        _ => status.to_string(),
    }
}

pub(crate) fn verdict(verdict: &Verdict) -> String {
    match verdict {
        Verdict::Approve => "approved".into(),
        Verdict::Reject => "rejected".into(),
        Verdict::Resolve { job_id: Some(id), .. } => format!("found as job {}", escaped(id)),
        Verdict::Resolve { job_id: None, .. } => "to be submitted again".into(),
    }
}

fn vote(Vote { decision, by, void, .. }: &Vote) -> String {
    let comment = decision.comment.as_ref().map(|text| format!(": {text}")).unwrap_or_default();
    let void = void.as_ref().map(|why| format!(" (void: {why})")).unwrap_or_default();
    let (by, time) = (by.as_deref().unwrap_or("an unknown key"), tables::time(decision.time));
    format!("{}, by {by}, {time}{comment}{void}", verdict(&decision.verdict))
}
