//! Requests for device time, and decisions on them.

use derive_new::new;
use schemars::JsonSchema;
use serde::{Deserialize, Serialize};
use shotbook_audit::Signed;
use shotbook_bus::{Fault, FaultKind};
use shotbook_gate::{Dossier, Judgement};
use shotbook_manifest::Id;
use shotbook_plan::Run;

crate::calls! { "approver":
    Review => Judgement, "review";
    ListRequests => Vec<Judgement>, "list";
    ShowRequest => Shown, "show";
    Decide => Judgement, "decide";
}

/// Checks a run for a device, and opens a request for it unless one is open.
#[derive(Clone, Debug, Serialize, Deserialize, JsonSchema)]
pub struct Review {
    /// The run's ID.
    pub run_id: Id,
    /// The run.
    pub run: Run,
    /// Its signed `Request`.
    pub request: Signed,
}

/// Asks for every request, oldest first.
#[derive(Clone, Debug, Serialize, Deserialize, JsonSchema, new)]
#[non_exhaustive]
pub struct ListRequests {}

/// Asks for one request in full.
#[derive(Clone, Debug, Serialize, Deserialize, JsonSchema)]
pub struct ShowRequest {
    /// The request.
    pub id: Id,
}

/// A request in full.
#[derive(Clone, Debug, Serialize, Deserialize, JsonSchema)]
pub struct Shown {
    /// Where it stands.
    pub judgement: Judgement,
    /// The JSON of its `Dossier`, whose hash a decision names.
    pub dossier: String,
}

impl Shown {
    /// Reads the dossier, which must be the one that the request names.
    pub fn open(self) -> Result<(Judgement, Dossier), Fault> {
        let Self { judgement, dossier } = self;
        let dossier = Dossier::read(&dossier, judgement.dossier, &judgement.request);
        Ok((judgement, dossier.map_err(|why| FaultKind::Damaged.because(why))?))
    }
}

/// Puts a decision forward. One that would not count is refused.
#[derive(Clone, Debug, Serialize, Deserialize, JsonSchema)]
pub struct Decide {
    /// A signed `Decision`.
    pub decision: Signed,
}
