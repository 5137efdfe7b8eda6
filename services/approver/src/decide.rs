//! From a signed decision to an entry in the log.

use chrono::Utc;
use shotbook_bus::{Fault, FaultKind};
use shotbook_gate::{Decision, Fact, Judgement, Standing, Verdict};
use shotbook_proto::approver::Decide;
use shotbook_proto::audit::LogApproval;
use shotbook_proto::events::{APPROVAL_DECIDED, Event};
use shotbook_proto::gate;
use shotbook_text::limits::MAX_LABEL_CHARS;

use crate::Approver;

/// With room for a comment.
const MAX_DECISION_BYTES: usize = 20 * MAX_LABEL_CHARS;

impl Approver {
    pub(crate) async fn decide(
        self,
        Decide { decision: signed }: Decide,
    ) -> Result<Judgement, Fault> {
        let refused =
            |why: String| FaultKind::Failed.because(format!("the decision is refused: {why}"));
        if signed.statement.len() > MAX_DECISION_BYTES {
            return Err(refused(format!("it is longer than {MAX_DECISION_BYTES} bytes")));
        }
        let request =
            signed.unverified::<Decision>().map_err(|error| refused(error.to_string()))?.request;
        let (policy, cases) = self.situation().await?;
        let case = gate::find(&cases, request)?;
        let vote = policy.vote(case, &signed, Utc::now()).map_err(refused)?;
        if let Some(why) = vote.void {
            return Err(refused(why));
        }

        let before = policy.judge(case, &cases, Utc::now());
        let is_timely = match vote.decision.verdict {
            Verdict::Approve => matches!(before.status, Standing::Pending | Standing::Approved),
            Verdict::Reject => !matches!(before.status, Standing::Used | Standing::Rejected),
            Verdict::Resolve { stall, .. } => before.stall.is_some_and(|it| it.index == stall),
        };
        // A call whose answer was lost comes again, and finds its own effect.
        let is_repeat =
            before.status != Standing::Used && case.decisions().any(|old| *old == signed);
        if !is_timely && !is_repeat {
            return Err(refused(format!("the request is {}", before.status)));
        }
        if let Some(earlier) = before.approvals.iter().find(|it| Some(&it.by) == vote.by.as_ref())
            && vote.decision.verdict == Verdict::Approve
            && !is_repeat
        {
            return Err(refused(format!("{} has approved it already", earlier.by)));
        }
        if let Verdict::Resolve { stall, job_id: Some(_) } = vote.decision.verdict
            && case.jobs().values().any(|job| {
                job.job_id.is_some() && job.stall.as_ref().is_some_and(|it| it.index == stall)
            })
        {
            return Err(
                refused("that job has an ID, and has failed".into()).with_help("pass --resubmit")
            );
        }
        let fact = Fact::Decided { request, by: vote.by.unwrap_or_default(), signed };
        let entry = self.bus.call(&LogApproval { fact, record: None }).await?;
        let after = self.judge(request).await?;
        Event::approval(APPROVAL_DECIDED, case.run_id, entry.index, &after).tell(&self.bus).await?;
        Ok(after)
    }
}
