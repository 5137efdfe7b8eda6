//! From a signed run to a request in the log.

use chrono::Utc;
use shotbook_bus::{Fault, FaultKind, blocking};
use shotbook_gate::{Case, Dossier, Fact, Judgement, Policy, Request, Standing};
use shotbook_names::Digest;
use shotbook_plan::{CheckStatus, Limits, Run};
use shotbook_proto::approver::Review;
use shotbook_proto::audit::LogApproval;
use shotbook_proto::events::{APPROVAL_REQUESTED, Event};
use shotbook_rehearsal::{FALSE_ALARM_RATE, MAX_NOISE_DISTANCE, Rehearsal};

use crate::Approver;

impl Approver {
    pub(crate) async fn review(self, call: Review) -> Result<Judgement, Fault> {
        let Review { run_id, run, request: signed } = call;
        let (policy, cases) = self.situation().await?;
        let (request, by) = policy.admit(&signed).map_err(refused)?;
        if policy.has_lapsed(&request, Utc::now()) {
            return Err(refused("it has expired, or is dated in the future"));
        }
        if !request.is_for(&run) {
            return Err(refused("the run is not the one that was signed"));
        }
        // A repeat of this very call goes on below, in case its event was never told.
        let is_repeat = |case: &Case| case.request == request && case.run_id == run_id;
        if let Some(open) =
            open_request(&policy, &cases, &request, &by).filter(|_| !cases.iter().any(is_repeat))
        {
            return Ok(open);
        }

        let (id, limits) = (request.id, self.limits);
        let entry = blocking(move || {
            let dossier = check(run, &policy, limits)?;
            let scope = dossier.scope().map_err(refused)?;
            let record = dossier.to_record();
            let (dossier, reasons) =
                (Digest::of(record.as_bytes()), policy.reasons(&request, &scope, &cases));
            let fact = Fact::Requested { request: id, run_id, by, signed, dossier, scope, reasons };
            Ok(LogApproval { fact, record: Some(record) })
        });
        let entry = self.bus.call(&entry.await?).await?;
        let judgement = self.judge(id).await?;
        if judgement.status == Standing::Pending {
            Event::approval(APPROVAL_REQUESTED, run_id, entry.index, &judgement)
                .tell(&self.bus)
                .await?;
        }
        Ok(judgement)
    }
}

/// An earlier request that this one repeats. Jobs that are under way are never begun again, whoever asks.
fn open_request(policy: &Policy, cases: &[Case], request: &Request, by: &str) -> Option<Judgement> {
    let same = cases.iter().filter(|case| {
        case.request.plan == request.plan && case.request.slug.key() == request.slug.key()
    });
    let is_open = |old: &Judgement| match old.status {
        Standing::Dispatched | Standing::Stalled => true,
        Standing::Pending | Standing::Approved => {
            let signer = |it: &Request| (it.experiment.clone(), it.model.clone(), it.prompt);
            old.requested.by == by && signer(&old.request) == signer(request)
        }
        _ => false,
    };
    let judged = same.map(|case| policy.judge(case, cases, Utc::now()));
    judged
        .filter(is_open)
        .max_by_key(|old| matches!(old.status, Standing::Dispatched | Standing::Stalled))
}

fn check(run: Run, policy: &Policy, limits: Limits) -> Result<Dossier, Fault> {
    if run.clone().settle(&Limits::none()).map_err(refused)? != run {
        return Err(refused("the run was signed before it was settled"));
    }
    let strict = policy.tighten(run.clone(), MAX_NOISE_DISTANCE).map_err(refused)?;
    let checks = Rehearsal::new(limits, FALSE_ALARM_RATE).check(&strict).map_err(refused)?;
    match checks.iter().find(|check| check.status == CheckStatus::Failed) {
        Some(failed) if !policy.reviews_checks() => {
            Err(refused(format!("the check `{}` has failed: {}", failed.name, failed.detail)))
        }
        _ => Ok(Dossier::new(run, checks)),
    }
}

fn refused(why: impl std::fmt::Display) -> Fault {
    FaultKind::Failed.because(format!("the request is refused: {why}"))
}
