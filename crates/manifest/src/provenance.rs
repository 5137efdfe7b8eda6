//! Where a dataset came from.

use chrono::{DateTime, Utc};
use derive_new::new;
use schemars::JsonSchema;
use serde::{Deserialize, Serialize};
use shotbook_audit::Signed;
use shotbook_names::Digest;
use shotbook_plan::{Authorship, Check, DeviceFigures, FileHash, Plan, Scheme, Software};

use crate::{Id, Transform};

/// Where a dataset came from, beyond what its plan says.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize, JsonSchema)]
#[serde(default)]
#[non_exhaustive]
pub struct Provenance {
    /// The dataset that the run names, or else the slug's version before this one.
    pub parent: Option<Id>,
    /// Who wrote the run, and where.
    pub authorship: Authorship,
    /// Each step from the users' files to the estimates.
    pub transforms: Vec<Transform>,
    /// Set if a device drew the shots.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub device: Option<DeviceRun>,
    /// Set if another tool drew the shots.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub imported: Option<Imported>,
}

/// Another tool's data.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize, JsonSchema, new)]
#[non_exhaustive]
pub struct Imported {
    /// `quartumse`, `huang`, `pennylane` or `counts`.
    pub format: String,
    /// The files that were read.
    pub files: Vec<FileHash>,
    /// How the bases look to have been chosen.
    pub design: Design,
    /// The programs that the files name.
    #[new(default)]
    pub software: Vec<Software>,
    /// The tool's own manifest, as it was written.
    #[new(default)]
    pub manifest: Option<String>,
}

/// How shots were got from a device. A record is the file `records/<hex of its digest>.json`.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize, JsonSchema, new)]
#[non_exhaustive]
pub struct DeviceRun {
    /// The request that let it through.
    pub request: Id,
    /// That request.
    pub requested: Endorsement,
    /// The approvals that it needed.
    pub approvals: Vec<Endorsement>,
    /// The checks that were made before it.
    #[new(default)]
    pub checks: Vec<Check>,
    /// The record of the run as it was reviewed.
    pub dossier: Digest,
    /// The record of the transpiled circuit, and of the device's calibration at that time.
    pub preparation: Digest,
    /// The transpiler's settings, in the adapter's own terms.
    #[new(default)]
    pub transpiler: serde_json::Value,
    /// The programs that the adapter names.
    #[new(default)]
    pub software: Vec<Software>,
    /// The device's calibration at that time, if the adapter gave one.
    #[serde(default)]
    #[new(default)]
    pub calibration: Option<DeviceFigures>,
    /// Its jobs.
    #[new(default)]
    pub jobs: Vec<DeviceJob>,
}

/// A signature, and whose it is.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize, JsonSchema)]
pub struct Endorsement {
    /// The signer's name in the policy.
    pub by: String,
    /// When it was signed.
    pub time: DateTime<Utc>,
    /// What was signed.
    pub signed: Signed,
}

/// One job on a device.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize, JsonSchema, new)]
#[non_exhaustive]
pub struct DeviceJob {
    /// The provider's name for it.
    pub id: String,
    /// Its shots, over all its circuits.
    pub shots: u64,
    /// The record of the adapter's reply.
    pub reply: Digest,
}

impl DeviceRun {
    /// Every record that it names.
    pub(crate) fn records(&self) -> impl Iterator<Item = Digest> {
        [self.dossier, self.preparation].into_iter().chain(self.jobs.iter().map(|job| job.reply))
    }
}

/// How the bases of a dataset's shots were chosen.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize, JsonSchema)]
pub struct Design {
    /// Whether each setting was drawn uniformly, as the estimators that scale by 3^weight assume.
    pub uniform: bool,
    /// How many shots in a row share a shot's setting, itself included, on average.
    pub shots_per_setting: f64,
}

impl Provenance {
    pub(crate) fn design(&self, plan: Option<&Plan>) -> Option<Design> {
        self.imported.as_ref().map(|imported| imported.design).or(plan.map(Design::of))
    }
}

impl Design {
    /// That of a plan's shots.
    pub fn of(plan: &Plan) -> Self {
        Self {
            uniform: plan.scheme == Scheme::Uniform,
            shots_per_setting: plan.shots_per_setting.get() as f64,
        }
    }
}
