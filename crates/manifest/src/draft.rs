//! A manifest before the registry has given it its shot file and its version.

use schemars::JsonSchema;
use serde::{Deserialize, Serialize};
use shotbook_names::Slug;
use shotbook_plan::{Labels, Plan, Run};
use shotbook_shadows::{Estimator, MethodVersion, Observable};

use crate::{CalibrationUse, Design, Findings, Provenance};

/// All that is known of a dataset but its shots.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize, JsonSchema)]
#[non_exhaustive]
pub struct Draft {
    /// Names the dataset.
    pub slug: Slug,
    /// Describes it.
    pub labels: Labels,
    /// What was run. Another tool's files may not say.
    pub plan: Option<Plan>,
    /// The questions, and their answers once there are any.
    pub findings: Findings,
    /// The calibration behind the answers.
    pub calibration: Option<CalibrationUse>,
    /// Where it came from.
    pub provenance: Provenance,
}

impl Draft {
    /// A draft with no plan.
    pub fn new(slug: Slug, labels: Labels, observables: Vec<Observable>) -> Self {
        let (hamiltonian, estimates, provenance) = Default::default();
        let findings = Findings {
            estimator: Estimator::Matched,
            method: MethodVersion::earliest_for(Estimator::Matched),
            observables,
            hamiltonian,
            quantities: Vec::new(),
            fit: Default::default(),
            estimates,
        };
        Self { slug, labels, plan: None, findings, calibration: None, provenance }
    }

    /// How its bases were chosen, if that is known.
    pub fn design(&self) -> Option<Design> {
        self.provenance.design(self.plan.as_ref())
    }
}

impl From<Run> for Draft {
    fn from(run: Run) -> Self {
        let mut draft = Self::new(run.slug, run.labels, run.observables);
        draft.plan = Some(run.plan);
        draft.findings.hamiltonian = run.hamiltonian;
        draft.findings.quantities = run.quantities;
        draft.findings.fit = run.fit;
        draft.findings.estimator = run.estimator;
        draft.findings.method = MethodVersion::earliest_for(run.estimator);
        draft.provenance.parent = run.authorship.parent.as_ref().and_then(|id| id.parse().ok());
        draft.provenance.authorship = run.authorship;
        draft
    }
}
