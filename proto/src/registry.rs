//! Reading and writing the data folder.
//!
//! Subjects are grouped by who may use them: `read` by anyone, `stage` by simulators and planners,
//! `calibration` by calibrators and `write` by planners.

use derive_new::new;
use schemars::JsonSchema;
use serde::{Deserialize, Serialize};
use shotbook_bus::{Fault, FaultKind};
use shotbook_manifest::{
    Calibration, ContentDigest, DatasetRef, Design, Draft, Id, Manifest, ShotFile, Summary,
    VersionName,
};
use shotbook_names::{Digest, Slug};
use shotbook_plan::{Difference, Plan};
use shotbook_shadows::ShotBlock;

crate::calls! { "registry":
    List => Listing, "read.list";
    Describe => Stored, "read.describe";
    OpenShots => OpenedShots, "read.open";
    ReadShots => ShotBlock, "read.shots";
    StageShots => bool, "stage";
    FindCalibration => Option<Calibration>, "calibration.find";
    StoreCalibration => (), "calibration.store";
    Lookup => Option<Found>, "write.lookup";
    FindHolder => Option<Holder>, "write.holder";
    OpenStaging => Vec<u64>, "write.open";
    Seal => Sealed, "write.seal";
    SealFolded => Sealed, "write.seal_folded";
    Register => Registered, "write.register";
    Discard => (), "write.discard";
    Touch => Listed, "write.touch";
}

/// Asks for every version of every dataset.
#[derive(Clone, Debug, Serialize, Deserialize, JsonSchema, new)]
#[non_exhaustive]
pub struct List {}

/// What a data folder holds.
#[derive(Clone, Debug, Serialize, Deserialize, JsonSchema, new)]
#[non_exhaustive]
pub struct Listing {
    /// By slug, then version.
    pub datasets: Vec<Listed>,
    /// One for each manifest that cannot be read.
    pub unreadable: Vec<Fault>,
    /// Each version of each study. Their points are among the `datasets`.
    #[serde(default)]
    #[new(default)]
    pub studies: Vec<ListedStudy>,
}

/// A version of a study in brief.
#[derive(Clone, Debug, Serialize, Deserialize, JsonSchema, new)]
#[non_exhaustive]
pub struct ListedStudy {
    /// The version. Its `digest` is that of its last point while it is open.
    pub summary: Summary,
    /// The IDs of its points.
    pub points: Vec<Id>,
    /// Whether runs are still appended to it.
    pub is_open: bool,
}

/// A dataset in brief, and where it lies on the registry's machine.
#[derive(Clone, Debug, Serialize, Deserialize, JsonSchema, new)]
#[non_exhaustive]
pub struct Listed {
    /// The dataset.
    pub summary: Summary,
    /// The path of its manifest.
    pub manifest: String,
    /// The path of its shot file.
    pub shot_data: String,
}

/// Asks for a manifest.
#[derive(Clone, Debug, Serialize, Deserialize, JsonSchema)]
pub struct Describe {
    /// The dataset.
    pub dataset: DatasetRef,
}

/// A dataset in full. Its manifest has been checked.
#[derive(Clone, Debug, Serialize, Deserialize, JsonSchema)]
pub struct Stored {
    /// The dataset in brief, with its paths.
    pub listed: Listed,
    /// Its manifest.
    pub manifest: Box<Manifest>,
}

/// Names a shot file.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize, JsonSchema)]
#[serde(rename_all = "snake_case")]
pub enum ShotSource {
    /// That of a dataset.
    Dataset(DatasetRef),
    /// That which a run has sealed and not yet registered.
    Staged(Id),
}

/// Checks a shot file's hash, and asks what it holds.
#[derive(Clone, Debug, Serialize, Deserialize, JsonSchema)]
pub struct OpenShots {
    /// The file.
    pub source: ShotSource,
}

/// A shot file whose hash is right.
#[derive(Clone, Debug, Serialize, Deserialize, JsonSchema, new)]
#[non_exhaustive]
pub struct OpenedShots {
    /// Names this very file, even if a new version of the dataset comes.
    pub source: ShotSource,
    /// What was recorded about it.
    pub file: ShotFile,
    /// How the bases were chosen, if a manifest says so.
    pub design: Option<Design>,
    /// The number of groups to read.
    pub groups: usize,
    /// Whether another tool drew them, so that `design` is only what they look like.
    #[serde(default)]
    #[new(default)]
    pub imported: bool,
    /// How far truncation may have moved each Pauli string's expectation in them.
    #[serde(default)]
    #[new(default)]
    pub truncation: f64,
    /// Whether their noise factors amplify a noise that is not just depolarizing.
    #[serde(default, skip_serializing_if = "std::ops::Not::not")]
    #[new(default)]
    pub has_uneven_folds: bool,
    /// If their scheme is `optimized`, how they are scored for its Hamiltonian.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    #[new(default)]
    pub splitting: Option<shotbook_shadows::Splitting>,
}

impl OpenedShots {
    /// Fails unless the shots that were read have the recorded digest.
    pub fn check(&self, read: ContentDigest) -> Result<(), Fault> {
        let (found, ShotFile { path, digest, .. }) = (read.finish(), &self.file);
        if found == *digest {
            return Ok(());
        }
        let cause = format!("the shots in {path} have digest {found}, but {digest} was recorded");
        Err(FaultKind::Damaged.because(cause).with_help("restore the file from a backup"))
    }
}

/// Asks for one group of shots. The reader checks the digest of them all.
#[derive(Clone, Debug, Serialize, Deserialize, JsonSchema)]
pub struct ReadShots {
    /// The file, as [`OpenedShots`] names it.
    pub source: ShotSource,
    /// From 0.
    pub group: usize,
}

/// Hands over a shard's shots. The reply is false if the run no longer takes any.
#[derive(Clone, Debug, Serialize, Deserialize, JsonSchema)]
pub struct StageShots {
    /// The run.
    pub run_id: Id,
    /// The index of the first shot.
    pub first: u64,
    /// The shots.
    pub block: ShotBlock,
}

/// Asks for the newest stored calibration with a key.
#[derive(Clone, Debug, Serialize, Deserialize, JsonSchema)]
pub struct FindCalibration {
    /// See [`Calibration::key_for`].
    pub key: Digest,
}

/// Keeps a calibration for later runs.
#[derive(Clone, Debug, Serialize, Deserialize, JsonSchema)]
pub struct StoreCalibration {
    /// The calibration.
    pub calibration: Calibration,
}

/// Asks whether a run has to draw its shots. A slug that has only other plans is a conflict.
/// If its latest version was imported, that is found whatever its plan, for the planner to judge.
#[derive(Clone, Debug, Serialize, Deserialize, JsonSchema)]
pub struct Lookup {
    /// The run.
    pub run_id: Id,
    /// The dataset.
    pub slug: Slug,
    /// The plan.
    pub plan: Plan,
    /// Find only what this very run has stored.
    pub force: bool,
}

impl Lookup {
    /// The conflict with a `stored` version whose plan has these `differences`.
    pub fn taken(stored: &VersionName, differences: &[Difference]) -> Fault {
        let field = |d: &Difference| {
            format!("`{}` is {} here and {} in {stored}", d.field, d.ours, d.theirs)
        };
        let fields = Vec::from_iter(differences.iter().map(field)).join("; ");
        let cause = format!("the slug {} is taken by a different plan: {fields}", stored.slug);
        FaultKind::Conflict.because(cause).with_help(Self::REMEDY)
    }

    /// What to do about a slug that is taken.
    pub const REMEDY: &str = "give the run another `reference_slug` (--slug), or pass --force to store it as a new version";
}

/// Asks what has a slug, to explain a conflict.
#[derive(Clone, Debug, Serialize, Deserialize, JsonSchema, new)]
#[non_exhaustive]
pub struct FindHolder {
    /// The slug as it is stored.
    pub slug: Slug,
}

/// What the latest version under a slug is.
#[derive(Clone, Debug, Serialize, Deserialize, JsonSchema)]
#[serde(rename_all = "snake_case")]
#[non_exhaustive]
pub enum Holder {
    /// A dataset of shots.
    Shots(Box<Manifest>),
    /// Registered files.
    Files,
    /// A study.
    Study,
}

/// The stored version that answers a run.
#[derive(Clone, Debug, Serialize, Deserialize, JsonSchema)]
pub struct Found {
    /// The version.
    pub stored: Stored,
    /// The number of the slug's latest version.
    pub latest: u32,
}

/// Lets a run stage shots. The reply has the first shot of each shard that is staged already.
#[derive(Clone, Debug, Serialize, Deserialize, JsonSchema)]
pub struct OpenStaging {
    /// The run.
    pub run_id: Id,
    /// The shots will not be registered, so a data folder that is read-only is no obstacle.
    pub throwaway: bool,
}

/// Joins a run's staged shards into a shot file.
#[derive(Clone, Debug, Serialize, Deserialize, JsonSchema)]
pub struct Seal {
    /// The run.
    pub run_id: Id,
    /// The dataset, which gives the file its name.
    pub slug: Slug,
    /// The width of a shot.
    pub num_qubits: usize,
    /// The shots in all.
    pub shots: u64,
    /// The shots in each shard but the last.
    pub shard_size: u64,
}

/// The same for the shots of an extrapolation.
#[derive(Clone, Debug, Serialize, Deserialize, JsonSchema, new)]
#[non_exhaustive]
pub struct SealFolded {
    /// The shots of all noise factors.
    pub seal: Seal,
    /// The factors, each of which has an equal share of them.
    pub noise_factors: Vec<u32>,
}

/// The result of sealing.
#[derive(Clone, Debug, Serialize, Deserialize, JsonSchema)]
#[serde(rename_all = "snake_case")]
pub enum Sealed {
    /// The file is written.
    File(ShotFile),
    /// A shard was missing or damaged, and has to be drawn again.
    Incomplete,
}

/// Makes a dataset of a run's sealed shots.
#[derive(Clone, Debug, Serialize, Deserialize, JsonSchema, new)]
#[non_exhaustive]
pub struct Register {
    /// The run's ID.
    pub run_id: Id,
    /// What its manifest is to say.
    pub draft: Draft,
    /// Whose it is, if it is the first under its slug.
    #[serde(default)]
    pub owner: Option<shotbook_metadata::Identity>,
    /// Add a version even if the slug has one.
    pub force: bool,
}

/// The result of registering.
#[derive(Clone, Debug, Serialize, Deserialize, JsonSchema)]
#[serde(rename_all = "snake_case")]
pub enum Registered {
    /// The run has stored this version.
    Created(Listed),
    /// A forced run drew the very data of the latest version, or the data were imported before.
    Unchanged(Listed),
    /// Another run stored the same plan first.
    Overtaken(Found),
}

/// Deletes what a run has staged.
#[derive(Clone, Debug, Serialize, Deserialize, JsonSchema)]
pub struct Discard {
    /// The run.
    pub run_id: Id,
}

/// Moves a dataset's `last_used_at` to now.
#[derive(Clone, Debug, Serialize, Deserialize, JsonSchema)]
pub struct Touch {
    /// The dataset.
    pub dataset: DatasetRef,
}
