//! Writing a version as a package that stands on its own.

use std::fs::{self, File};
use std::io::{self, Read, Write};
use std::path::{Path, PathBuf};

use shotbook_audit::PublicKey;
use shotbook_manifest::{Curve, DatasetRef, StoredFile, VersionName, View, hash_file};
use shotbook_names::Digest;
use shotbook_package::{ArchiveFormat, MAX_POINTS, complete_study, point_path, raw_path};
use shotbook_report::Report;
use shotbook_text::Diagnostic;
use tempfile::TempDir;

use crate::catalogue::version_of;
use crate::signing::Signer;
use crate::transfer::{Origin, Registry};
use crate::{Client, Error, Pending, StudyVersion};

/// A package that has been written.
#[non_exhaustive]
pub struct Packed {
    /// The version in it.
    pub dataset: VersionName,
    /// The hash of the archive, unless it is a folder.
    pub sha256: Option<Digest>,
    /// The key that has signed its checksums.
    pub signed_by: Option<PublicKey>,
    /// The paths of its files, sorted.
    pub files: Vec<String>,
}

/// A package as a zip file that is read once. It is in a temporary folder until it is dropped.
pub struct Download {
    /// Its size.
    pub bytes: u64,
    file: File,
    _folder: TempDir,
}

impl Read for Download {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        self.file.read(buffer)
    }
}

impl Client {
    /// Verifies a version, and writes it to `out`: a new folder, or a `.zip`, `.tar` or `.tar.gz`
    /// file. With `sign`, its checksums are signed with the user's SSH key.
    pub fn pack<'a>(
        &'a self,
        dataset: DatasetRef,
        out: &'a Path,
        sign: bool,
    ) -> Pending<'a, Packed> {
        Box::pin(async move {
            let signer = Signer::new(&self.settings, &*self.front_end);
            let key = sign.then(|| signer.key()).transpose()?;
            let mut view = self.inspect(dataset).await?;
            if view.is_open {
                view = self.close_study(version_of(&view)).await?;
            }
            let study = StudyVersion::of(&view)?;
            if let Some(points) =
                study.as_ref().map(|it| it.names.len()).filter(|&it| it > MAX_POINTS)
            {
                let error = Diagnostic::new(format!(
                    "a package holds at most {MAX_POINTS} points, and this study has {points}"
                ));
                return Err(error.with_help("send it with `shotbook push`").into());
            }

            // It is made beside its place and then renamed, so that it is there whole or not at all.
            let failed = |error| Error::cannot_write(out, error);
            let beside = Path::new(".").join(out.parent().unwrap_or(out));
            fs::create_dir_all(&beside).map_err(failed)?;
            let scratch = TempDir::with_prefix_in(".packing-", &beside).map_err(failed)?;
            let mut made = scratch.path().join("package");
            self.fetch_files(&view, &|file| made.join(raw_path(file))).await?;
            // A point goes without its sweep, which may grow, so that its package stays the same bytes.
            let (mut points, mut curve) = (Vec::new(), Curve::default());
            if let Some(study) = &study {
                for (point, name) in study.study.points.iter().zip(&study.names) {
                    let view = points.push_mut(*self.inspect(name.clone()).await?);
                    self.fetch_files(view, &|file| made.join(point_path(point, file))).await?;
                }
                curve = self.curve(&view).await?;
            }
            let figures = self.with_report(&view, &curve, figure_files).await?;
            let files = complete_study(&made, &view, &points, figures, key).map_err(failed)?;
            let mut sha256 = None;
            if let Some(format) = ArchiveFormat::of(out) {
                let archive = scratch.path().join("archive");
                format.write(&made, &files, &archive).map_err(failed)?;
                sha256 = Some(hash_file(&archive).map_err(failed)?);
                made = archive;
            }

            let is_free = !out.exists()
                || sha256.is_some() && hash_file(out).ok() == sha256
                || fs::read_dir(out).is_ok_and(|mut all| all.next().is_none());
            if !is_free {
                let error = Diagnostic::new(format!("`{}` exists", out.display()));
                return Err(error.with_help("choose another name, or delete it first").into());
            }
            fs::rename(made, out).map_err(failed)?;
            let signed_by = key.map(|key| key.public());
            Ok(Packed { dataset: view.summary.name(), sha256, signed_by, files })
        })
    }

    /// The same without a signature, for a front end that sends it on.
    pub fn pack_for_download(&self, dataset: DatasetRef) -> Pending<'_, Download> {
        Box::pin(async move {
            let failed = |error| Error::failed(format!("cannot make a package: {error}"));
            let folder = TempDir::new().map_err(failed)?;
            let path = folder.path().join("package.zip");
            self.pack(dataset, &path, false).await?;
            let file = File::open(path).map_err(failed)?;
            Ok(Download { bytes: file.metadata().map_err(failed)?.len(), file, _folder: folder })
        })
    }

    async fn fetch_files(
        &self,
        view: &View,
        place: &(dyn Fn(&StoredFile) -> PathBuf + Sync),
    ) -> Result<(), Error> {
        let origin = Origin::Registry(Registry::Ours(&self.bus), version_of(view));
        for file in &view.files {
            let path = place(file);
            let failed = |error| Error::cannot_write(&path, error);
            fs::create_dir_all(path.with_file_name("")).map_err(failed)?;
            let (mut out, mut offset) = (File::create_new(&path).map_err(failed)?, 0);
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
}

fn figure_files(report: Report) -> Vec<(String, Vec<u8>)> {
    report.figures().iter().map(|figure| (figure.file_name(), figure.svg().into())).collect()
}
