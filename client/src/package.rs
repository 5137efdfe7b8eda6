//! Opening a package from elsewhere: checking it, and storing its dataset.

use std::collections::HashMap;
use std::fs;
use std::path::{Path, PathBuf};
use std::sync::Arc;

use bytesize::ByteSize;
use shotbook_bus::{Fault, FaultKind};
use shotbook_manifest::{DatasetRef, Holding, StoredFile};
use shotbook_names::Slug;
use shotbook_package::{ArchiveFormat, Package, point_path, raw_path};
use shotbook_proto::estimator::{Finding, Verify};
use shotbook_proto::transfer::Offer;
use shotbook_text::Diagnostic;
use tempfile::TempDir;

use crate::transfer::{Origin, Parcel, Registry};
use crate::{Client, Copied, Error, FrontEnd, Pending, Session, Settings};

/// How far a package is trusted.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct PackageTrust {
    /// The fingerprint of the key that must have signed it: `SHA256:...`.
    pub signer: Option<String>,
    /// The most that an archive may unpack to. If unset, 200 times its size, and at least 256 MiB.
    pub max_unpacked: Option<ByteSize>,
}

/// Whether there is a package at this path, or an archive that may hold one.
pub fn is_package(path: &Path) -> bool {
    Package::is_at(path) || path.is_file() && ArchiveFormat::of(path).is_some()
}

/// Checks a package's files and signature, and recomputes its estimates. Nothing is stored.
pub fn verify_package<'a>(
    path: &'a Path,
    trust: &'a PackageTrust,
    settings: &'a Settings,
    front_end: Arc<dyn FrontEnd>,
) -> Pending<'a, Vec<Finding>> {
    Box::pin(
        async move { OpenedPackage::open(path, trust)?.check(trust, settings, front_end).await },
    )
}

impl PackageTrust {
    /// For something that is no package: a demand for a signature must never pass unheeded.
    pub fn refuse_for(&self, what: &Path) -> Result<(), Diagnostic> {
        if self.signer.is_none() {
            return Ok(());
        }
        let cause = format!("`{}` is not a package, so it has no signer", what.display());
        Err(Diagnostic::new(cause).with_help("leave out --signer"))
    }
}

/// A package whose files can be read. An archive is unpacked into `scratch`.
pub(crate) struct OpenedPackage {
    path: PathBuf,
    package: Package,
    scratch: TempDir,
}

impl OpenedPackage {
    pub(crate) fn open(path: &Path, trust: &PackageTrust) -> Result<Self, Error> {
        let scratch = TempDir::new()
            .map_err(|error| Error::failed(format!("cannot make a temporary folder: {error}")))?;
        let mut folder = path.to_owned();
        if let Some(format) = ArchiveFormat::of(path).filter(|_| path.is_file()) {
            let usual =
                fs::metadata(path).map_or(0, |it| it.len()).saturating_mul(200).max(256 << 20);
            folder = scratch.path().join("package");
            format.unpack(path, &folder, trust.max_unpacked.map_or(usual, |it| it.as_u64()))?;
        }
        Ok(Self { path: path.into(), package: Package::open(&folder)?, scratch })
    }

    /// The estimates are recomputed in a data folder that is thrown away.
    pub(crate) async fn check(
        &self,
        trust: &PackageTrust,
        settings: &Settings,
        front_end: Arc<dyn FrontEnd>,
    ) -> Result<Vec<Finding>, Error> {
        let mut findings = Vec::new();
        for (check, result) in self.package.check(trust.signer.as_deref()) {
            findings
                .push(Finding::new(check, result.map_err(|why| FaultKind::Damaged.because(why))));
        }
        if findings.iter().all(|finding| finding.ok) {
            let data_dir = self.scratch.path().join("data");
            let settings = Settings { data_dir, cluster: None, log_key: None, ..settings.clone() };
            let session = Session::open(settings, front_end).await?;
            match self.verify_in(session.client()).await {
                Ok(more) => findings.extend(more),
                Err(fault) => findings.push(Finding::new("dataset", Err(fault))),
            }
            session.close().await;
        }
        Ok(findings)
    }

    async fn verify_in(&self, scratch: &Client) -> Result<Vec<Finding>, Fault> {
        let stored = self.store(scratch, None, false).await?;
        scratch.bus.call(&Verify { dataset: DatasetRef::Version(stored.summary.name()) }).await
    }

    pub(crate) async fn store(
        &self,
        client: &Client,
        slug: Option<Slug>,
        force: bool,
    ) -> Result<Copied, Fault> {
        let (manifest, given) =
            self.package.dataset().map_err(|why| FaultKind::Damaged.because(why))?;
        let holding = Holding::from_json(manifest.as_bytes())
            .map_err(|error| FaultKind::Damaged.because(error))?;
        let path = self.path.canonicalize().unwrap_or_else(|_| self.path.clone());
        let sender = format!("the package {}", path.file_name().unwrap_or_default().display());
        let parcel = |mut offer: Offer,
                      files: Vec<StoredFile>,
                      place: &dyn Fn(&StoredFile) -> String| {
            let paths: HashMap<_, _> =
                files.iter().map(|file| (file.sha256, self.package.path(&place(file)))).collect();
            let sizes = paths
                .iter()
                .map(|(&hash, path)| (hash, fs::metadata(path).map_or(0, |it| it.len())))
                .collect();
            offer.origin.clone_from(&sender);
            Parcel { offer, origin: Origin::Files(paths), sizes }
        };
        let mut points = Vec::new();
        if let Some(study) = holding.study() {
            let packed =
                self.package.points(study).map_err(|why| FaultKind::Damaged.because(why))?;
            for (point, it) in study.points.iter().zip(packed) {
                let files = Holding::Shots(Box::new(it.manifest)).files();
                points.push(parcel(Offer::new(it.text, it.given), files, &|file| {
                    point_path(point, file)
                }));
            }
        }
        let (own, mut version) = (
            holding.summary().slug,
            parcel(Offer::new(manifest, given), holding.files(), &raw_path),
        );
        version.offer.rename = slug.filter(|it| *it != own).or(force.then_some(own));
        version.offer.force = force;
        version.deliver(points, Registry::Ours(&client.bus), &*client.front_end).await
    }
}
