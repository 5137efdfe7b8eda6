//! Checking a stored dataset, from its manifest down to its numbers.

use shotbook_bus::{Fault, FaultKind};
use shotbook_manifest::{DatasetRef, Manifest};
use shotbook_proto::estimator::{Finding, Verify};
use shotbook_proto::planner::{Outcome, Task};

use crate::catalogue::version_of;
use crate::run::carry_out;
use crate::study::in_order;
use crate::transfer::with_amplitudes;
use crate::{Client, Described, Pending};

/// What checking a dataset has found.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Verification {
    /// The version that was checked; or the name that was given, if its manifest cannot be read.
    pub dataset: DatasetRef,
    /// One for each check.
    pub findings: Vec<Finding>,
}

impl Client {
    /// Checks a dataset's files, digest and estimates. With `regenerate`, its plan is also
    /// simulated again. Damage is a finding, and no error.
    pub fn verify(&self, dataset: DatasetRef, regenerate: bool) -> Pending<'_, Verification> {
        Box::pin(async move {
            // The name is resolved first, so that all checks are of one version.
            let view = match self.inspect(dataset.clone()).await {
                Err(error) if error.kind() != FaultKind::Damaged => return Err(error),
                view => view,
            };
            let dataset = view.as_deref().map_or(dataset, version_of);
            let mut findings = self.call(Verify { dataset: dataset.clone() }).await?;
            // Without its manifest there is no plan to draw.
            if regenerate && view.is_ok() {
                findings
                    .push(Finding::new("regenerate", self.regenerate_all(dataset.clone()).await));
            }
            Ok(Verification { dataset, findings })
        })
    }

    /// Fails unless every check of the dataset holds.
    pub(crate) async fn verified(&self, dataset: DatasetRef) -> Result<Vec<Finding>, Fault> {
        let findings = self.call(Verify { dataset: dataset.clone() }).await?;
        match findings.iter().find(|finding| !finding.ok) {
            Some(finding) => Err(FaultKind::Damaged
                .because(format!("{dataset} does not verify: {}", finding.detail))),
            None => Ok(findings),
        }
    }

    async fn regenerate_all(&self, dataset: DatasetRef) -> Result<String, Fault> {
        let study = match self.describe_any(dataset).await? {
            Described::Dataset(stored) => return self.regenerate(*stored.manifest).await,
            Described::Study(study) => study,
        };
        let regenerate = |manifest: Manifest| -> Pending<String> {
            Box::pin(async move {
                let name = manifest.name();
                let about = |mut fault: Fault| {
                    fault.message = format!("{name}: {}", fault.message);
                    fault
                };
                Ok(self.regenerate(manifest).await.map_err(about)?)
            })
        };
        let points =
            in_order(self.manifests(&study).await?.into_iter().map(regenerate).collect()).await?;
        Ok(format!("the plans of all {} points give the same shots", points.len()))
    }

    async fn regenerate(&self, manifest: Manifest) -> Result<String, Fault> {
        let plan = manifest.own_plan().filter(|plan| plan.device().is_none()).ok_or_else(|| {
            FaultKind::BadInput
                .because("Shotbook did not simulate these shots, and cannot draw them again")
                .with_help("verify this dataset without --regenerate")
        })?;
        let plan = Box::new(with_amplitudes(&self.bus, manifest.name(), plan.clone()).await?);
        let recorded = manifest.shot_data.digest;
        match carry_out(self, Task::Redraw { slug: manifest.slug, plan }).await?.outcome {
            Some(Outcome::Redrawn(digest)) if digest == recorded => {
                Ok("the plan gives the same shots".into())
            }
            Some(Outcome::Redrawn(digest)) => Err(FaultKind::Damaged
                .because(format!("the plan gives {digest}, but {recorded} is stored"))),
            Some(Outcome::Failed(fault)) => Err(fault),
            _ => Err(FaultKind::Failed.because("the planner drew no shots")),
        }
    }
}
