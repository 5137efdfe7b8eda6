//! `shotbook pack`, and the opening of packages for `import` and `verify`.

use std::fs::{self, File};
use std::io::Write;
use std::path::{Path, PathBuf};

use bytesize::ByteSize;
use serde_json::json;
use shotbook_bus::{Endpoint, Fault, FaultKind};
use shotbook_dataset::{DatasetRef, Holding, View, hash_file};
use shotbook_experiment::{Diagnostic, Slug};
use shotbook_package::{ArchiveFormat, Package, raw_path};
use shotbook_proto::catalogue::Inspect;
use shotbook_proto::estimator::{Finding, Verify};
use shotbook_proto::transfer::Offer;
use tempfile::TempDir;

use super::dataset::DatasetArg;
use crate::failure::{Failure, Status};
use crate::output::Format;
use crate::session::Session;
use crate::settings::Settings;
use crate::signing::Signer;
use crate::transfer::{self, Copied, Origin, Registry};

#[derive(clap::Args)]
pub(crate) struct Options {
    #[command(flatten)]
    pub(super) dataset: DatasetArg,
    /// A new folder, or a .zip, .tar or .tar.gz file
    #[arg(long, value_name = "PATH")]
    out: PathBuf,
    /// Sign its checksums with your SSH key
    #[arg(long)]
    sign: bool,
    #[command(flatten)]
    format: Format,
}

pub(super) async fn execute(
    bus: &Endpoint,
    options: Options,
    settings: &Settings,
) -> Result<Status, Failure> {
    let (out, signer) = (&options.out, Signer::new(settings));
    let key = options.sign.then(|| signer.key()).transpose()?;
    let view = bus.call(&Inspect { dataset: options.dataset.resolve()? }).await?;
    let failed = |error| Failure::new(format!("cannot write `{}`: {error}", out.display()));
    let beside = Path::new(".").join(out.parent().unwrap_or(out));
    let scratch = fs::create_dir_all(&beside)
        .and_then(|()| TempDir::with_prefix_in(".packing-", &beside))
        .map_err(failed)?;
    let (folder, archive) = (scratch.path().join("package"), scratch.path().join("archive"));
    fetch_files(bus, &view, &folder).await?;
    // Without its sweep, which may grow, a package stays the same bytes.
    let derived = super::report::render(bus, &view, false, |report| {
        Vec::from_iter(report.figures().iter().map(|it| (it.file_name(), it.svg().into())))
    });
    let names = shotbook_package::complete(&folder, &view, derived.await?, key).map_err(failed)?;
    let (made, sha256) = match ArchiveFormat::of(out) {
        Some(format) => (
            &archive,
            Some(
                format
                    .write(&folder, &names, &archive)
                    .and_then(|()| hash_file(&archive))
                    .map_err(failed)?,
            ),
        ),
        None => (&folder, None),
    };
    let is_free = !out.exists()
        || sha256.is_some() && hash_file(out).ok() == sha256
        || fs::read_dir(out).is_ok_and(|mut all| all.next().is_none());
    if !is_free {
        return Err(Diagnostic::new(format!("`{}` exists", out.display()))
            .with_help("choose another name, or delete it first")
            .into());
    }
    fs::rename(made, out).map_err(failed)?;
    let (name, signed_by) =
        (view.summary.name().to_string(), key.map(|key| key.public().to_string()));
    let json = json!({ "dataset": name, "out": out.to_string_lossy(), "sha256": sha256, "signed_by": signed_by, "files": names });
    options.format.print(&json, || {
        let more = sha256
            .map(|it| format!("\n  {it}"))
            .into_iter()
            .chain(signed_by.iter().map(|it| format!("\n  signed by {it}")));
        format!("{name}: {} files are in {}{}", names.len(), out.display(), String::from_iter(more))
    })?;
    Ok(Status::Done)
}

async fn fetch_files(bus: &Endpoint, view: &View, folder: &Path) -> Result<(), Fault> {
    let origin = Origin::Registry(Registry::Ours(bus), DatasetRef::Version(view.summary.name()));
    for file in &view.files {
        let path = folder.join(raw_path(file));
        let failed = |error| {
            FaultKind::Failed.because(format!("cannot write `{}`: {error}", path.display()))
        };
        let (mut out, mut offset) = (
            fs::create_dir_all(path.with_file_name(""))
                .and_then(|()| File::create_new(&path))
                .map_err(failed)?,
            0,
        );
        while offset == 0 || file.bytes.is_none_or(|size| offset < size) {
            let piece = origin.read(file.sha256, offset).await?;
            if piece.is_empty() {
                break;
            }
            out.write_all(&piece).map_err(failed)?;
            offset += piece.len() as u64;
        }
    }
    Ok(())
}

/// How far a package is trusted.
#[derive(clap::Args)]
pub(crate) struct PackageArgs {
    /// For a package, the fingerprint of the key that must have signed it: SHA256:...
    #[arg(long, value_name = "FINGERPRINT")]
    signer: Option<String>,
    /// The most that an archive may unpack to [default: 200 times its size, and at least 256MiB]
    #[arg(long, value_name = "SIZE")]
    max_unpacked: Option<ByteSize>,
}

/// A package, and what checking it has found.
pub(super) struct Checked {
    package: Package,
    pub(super) findings: Vec<Finding>,
    scratch: TempDir,
}

pub(super) fn is_package(path: &Path) -> bool {
    Package::is_at(path) || path.is_file() && ArchiveFormat::of(path).is_some()
}

impl PackageArgs {
    /// A demand for a signature must never pass unheeded.
    pub(super) fn refuse_for(&self, what: &Path) -> Result<(), Diagnostic> {
        match self.signer {
            Some(_) => Err(Diagnostic::new(format!(
                "`{}` is not a package, so it has no signer",
                what.display()
            ))
            .with_help("leave out --signer")),
            None => Ok(()),
        }
    }

    /// The estimates are recomputed in a data folder that is thrown away.
    pub(super) async fn check(&self, path: &Path, settings: &Settings) -> Result<Checked, Failure> {
        let scratch = TempDir::new()
            .map_err(|error| Failure::new(format!("cannot make a temporary folder: {error}")))?;
        let mut folder = path.to_owned();
        if let Some(format) = ArchiveFormat::of(path).filter(|_| path.is_file()) {
            let usual =
                fs::metadata(path).map_or(0, |it| it.len()).saturating_mul(200).max(256 << 20);
            folder = scratch.path().join("package");
            format.unpack(path, &folder, self.max_unpacked.map_or(usual, |it| it.as_u64()))?;
        }
        let package = Package::open(&folder)?;
        let finding = |(check, result): (&str, Result<String, String>)| {
            Finding::new(check, result.map_err(|why| FaultKind::Damaged.because(why)))
        };
        let findings =
            Vec::from_iter(package.check(self.signer.as_deref()).into_iter().map(finding));
        let mut checked = Checked { package, findings, scratch };
        if checked.findings.iter().all(|finding| finding.ok) {
            let own = Settings {
                data_dir: checked.scratch.path().join("data"),
                cluster: None,
                log_key: None,
                ..settings.clone()
            };
            let session = Session::open(&own).await?;
            let verify = async {
                session
                    .bus
                    .call(&Verify {
                        dataset: DatasetRef::Version(
                            checked.store(&session.bus, path, None, false).await?.summary.name(),
                        ),
                    })
                    .await
            };
            let more = shotbook_bus::with_token(None, verify).await;
            checked
                .findings
                .extend(more.unwrap_or_else(|fault| vec![Finding::new("dataset", Err(fault))]));
            session.close().await;
        }
        Ok(checked)
    }
}

impl Checked {
    pub(super) async fn store(
        &self,
        bus: &Endpoint,
        path: &Path,
        slug: Option<Slug>,
        force: bool,
    ) -> Result<Copied, Fault> {
        let damaged = |why: String| FaultKind::Damaged.because(why);
        let (manifest, given) = self.package.dataset().map_err(damaged)?;
        let holding =
            Holding::from_json(manifest.as_bytes()).map_err(|error| damaged(error.to_string()))?;
        let paths = holding
            .files()
            .into_iter()
            .map(|file| (file.sha256, self.package.path(&raw_path(&file))));
        let sizes = paths
            .clone()
            .map(|(sha256, path)| (sha256, fs::metadata(path).map_or(0, |it| it.len())))
            .collect();
        let own = holding.summary().slug;
        let rename = slug.filter(|it| *it != own).or(force.then_some(own));
        let path = path.canonicalize().unwrap_or(path.into());
        let origin = format!("the package {}", path.file_name().unwrap_or_default().display());
        let mut offer = Offer::new(manifest, given);
        (offer.origin, offer.rename, offer.force) = (origin, rename, force);
        transfer::copy(
            &Origin::Files(paths.collect()),
            Registry::Ours(bus),
            &offer.abroad(),
            &sizes,
        )
        .await
    }
}
