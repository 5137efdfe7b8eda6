//! A dataset's shots or estimates, in a file for other tools.

use std::path::Path;

use shotbook_exchange::{Table, points_to_npz, to_npz};
use shotbook_manifest::{ContentDigest, DatasetRef, Manifest, VersionName};
use shotbook_plan::limits::MAX_IMPORT_CELLS;
use shotbook_proto::registry::{OpenShots, ReadShots, ShotSource};
use shotbook_shadows::ShotBlock;
use shotbook_text::Diagnostic;

use crate::{Client, Described, Error, Estimation, Pending, TableFile, save_file};

/// What was written.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Exported {
    /// The version that it came from.
    pub dataset: VersionName,
    /// What a row is.
    pub kind: ExportKind,
    /// How many there are.
    pub rows: u64,
}

/// What the rows of an export are.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum ExportKind {
    /// Shots, as PennyLane's bits and recipes.
    Shots,
    /// The stored estimates.
    Estimates,
}

impl ExportKind {
    /// `shots` or `estimates`.
    pub fn name(self) -> &'static str {
        match self {
            Self::Shots => "shots",
            Self::Estimates => "estimates",
        }
    }
}

impl Client {
    /// Writes the shots if `out` ends in `.npz`, and the stored estimates for `.csv` or `.parquet`. A
    /// study gives those of all its points.
    pub fn export<'a>(&'a self, dataset: DatasetRef, out: &'a Path) -> Pending<'a, Exported> {
        Box::pin(async move {
            let (dataset, study, manifests) = match self.describe_any(dataset).await? {
                Described::Dataset(stored) => {
                    (stored.manifest.name(), None, vec![*stored.manifest])
                }
                Described::Study(study) => {
                    let manifests = self.manifests(&study).await?;
                    (study.view.summary.name(), Some(study), manifests)
                }
            };
            if out.extension().is_some_and(|end| end.eq_ignore_ascii_case("npz")) {
                let shots = self.shots_for_arrays(&manifests).await?;
                let archive =
                    if study.is_some() { points_to_npz(&shots) } else { to_npz(&shots[0]) };
                save_file(out, archive, None)?;
                let rows = shots.iter().flatten().map(|block| block.len() as u64).sum();
                return Ok(Exported { dataset, kind: ExportKind::Shots, rows });
            }
            let file = TableFile::new(out).map_err(|error| {
                error.with_help(
                    "end it in .npz for the shots, or in .csv or .parquet for the estimates",
                )
            })?;
            let rows = manifests.iter().map(|it| it.findings.estimates.len() as u64).sum();
            if rows == 0 {
                let error = Diagnostic::new(format!("{dataset} was stored with no estimates"));
                return Err(error.with_help("use `shotbook estimate` with --out").into());
            }
            file.save(
                &study.map_or_else(|| stored_estimates(&manifests[0]), |it| it.table(&manifests)),
            )?;
            Ok(Exported { dataset, kind: ExportKind::Estimates, rows })
        })
    }

    /// A dataset's shots in memory, checked against its digest. The lowest noise factor comes first.
    pub fn all_shots(&self, dataset: DatasetRef) -> Pending<'_, ShotBlock> {
        Box::pin(async move { joined(self.read_shots(dataset, usize::MAX).await?) })
    }

    /// The shots that [`export`](Self::export) would write as arrays, with the same notes.
    pub fn shots_as_exported(&self, dataset: DatasetRef) -> Pending<'_, ShotBlock> {
        Box::pin(async move {
            let Described::Dataset(stored) = self.describe_any(dataset).await? else {
                let error = Diagnostic::new("a study has no shots but those of its points");
                return Err(error.with_help("name one of them").into());
            };
            joined(self.shots_for_arrays(&[*stored.manifest]).await?.concat())
        })
    }

    /// Those of each dataset, with a note on whatever the arrays cannot say.
    async fn shots_for_arrays(&self, manifests: &[Manifest]) -> Result<Vec<Vec<ShotBlock>>, Error> {
        if manifests.iter().any(|it| it.plan.as_ref().is_some_and(|plan| plan.entangles())) {
            let error = Diagnostic::new(
                "these settings are `entangling`, and the arrays have no place for their gates",
            );
            return Err(error
                .with_help("ask with `shotbook estimate`, or share them with `shotbook pack`")
                .into());
        }
        let cells = manifests
            .iter()
            .map(|it| it.shot_data.shots.saturating_mul(it.shot_data.num_qubits as u64));
        if cells.fold(0, u64::saturating_add) > MAX_IMPORT_CELLS {
            let error = Diagnostic::new(format!(
                "the arrays would have more than {MAX_IMPORT_CELLS} entries"
            ));
            return Err(error
                .with_help(format!("read {} with pandas or DuckDB", manifests[0].shot_data.path))
                .into());
        }
        let mut shots = Vec::new();
        for manifest in manifests {
            let lowest_factor = manifest.shot_data.parts()[0].end as usize;
            shots.push(self.read_shots(DatasetRef::Version(manifest.name()), lowest_factor).await?);
        }
        if manifests.iter().any(|it| !it.design().is_some_and(|design| design.uniform)) {
            self.note("these bases are not uniformly random, so PennyLane's estimates from them will be biased");
        }
        if manifests.iter().any(|it| it.calibration.is_some()) {
            self.note(
                "the arrays hold the shots as they were read, without the readout correction",
            );
        }
        if manifests.iter().any(|it| !it.shot_data.noise_factors.is_empty()) {
            self.note("the arrays hold the shots of the lowest noise factor; `shotbook pack` gives them all");
        }
        Ok(shots)
    }

    /// The first so many. The rest are read too, since the digest is of all.
    async fn read_shots(
        &self,
        dataset: DatasetRef,
        mut wanted: usize,
    ) -> Result<Vec<ShotBlock>, Error> {
        let opened = self.call(OpenShots { source: ShotSource::Dataset(dataset) }).await?;
        let (mut blocks, mut content) = (Vec::new(), ContentDigest::default());
        for group in 0..opened.groups {
            let block = self.call(ReadShots { source: opened.source.clone(), group }).await?;
            content.add(&block);
            let kept = wanted.min(block.len());
            wanted -= kept;
            blocks.extend((kept > 0).then(|| block.slice(0..kept)));
        }
        opened.check(content)?;
        Ok(blocks)
    }
}

fn joined(blocks: Vec<ShotBlock>) -> Result<ShotBlock, Error> {
    let mut all = ShotBlock::new(blocks.first().map_or(0, ShotBlock::num_qubits));
    blocks.into_iter().try_for_each(|block| all.try_append(&block)).map_err(Error::failed)?;
    Ok(all)
}

fn stored_estimates(manifest: &Manifest) -> Table {
    let mut stored = Estimation::unanswered(manifest);
    stored.estimates = manifest.estimates();
    stored.table()
}
