//! Storing any files as a dataset.

use std::fs;
use std::path::{Path, PathBuf};

use derive_new::new;
use shotbook_manifest::{Deposit, Holding, MAX_FILES, hash_file, is_plain_path};
use shotbook_metadata::{Patch, Record};
use shotbook_names::{Slug, quoted};
use shotbook_plan::FileHash;
use shotbook_proto::transfer::Offer;
use shotbook_text::Diagnostic;

use crate::transfer::{self, Origin, Registry};
use crate::{Client, Copied, Error, Pending};

/// Which files to store, and as what.
#[derive(Clone, Debug, new)]
#[non_exhaustive]
pub struct RegisterRequest {
    /// A file, or a folder of files. Hidden ones are left out.
    pub path: PathBuf,
    /// The dataset's name, in place of the file's or the folder's.
    #[new(default)]
    pub slug: Option<Slug>,
    /// Its metadata.
    #[new(default)]
    pub metadata: Patch,
    /// If the slug has other data, store these as its next version.
    #[new(default)]
    pub force: bool,
}

impl Client {
    /// Stores any files as a dataset.
    pub fn register(&self, request: RegisterRequest) -> Pending<'_, Copied> {
        Box::pin(async move {
            let RegisterRequest { path, slug, metadata, force } = request;
            let root = path.canonicalize().map_err(|error| unreadable(&path, &error))?;
            let own_name = root.file_name().unwrap_or_default().to_string_lossy().into_owned();
            let mut files = Vec::new();
            gather(
                &root,
                if root.is_dir() { String::new() } else { own_name.clone() },
                &mut files,
            )?;
            if files.is_empty() {
                return Err(unreadable(&path, &"it has no files, or only hidden ones").into());
            }
            files.sort_by(|(a, _), (b, _)| a.name.cmp(&b.name));
            check_declared(&Record::from_fields(&metadata).map_err(Diagnostic::new)?, &files)?;

            let slug = slug.map_or_else(|| slug_for(&own_name), Ok)?;
            let hashes = files.iter().map(|(file, _)| file.clone()).collect();
            let manifest = Holding::Files(Deposit::new(slug.clone(), hashes)).to_json();
            let manifest = String::from_utf8_lossy(&manifest.map_err(Error::failed)?).into();
            let mut offer = Offer::new(manifest, metadata);
            offer.origin = own_name;
            offer.rename = Some(slug);
            offer.force = force;
            let sizes = files.iter().map(|(file, _)| (file.sha256, file.bytes)).collect();
            let paths = files.into_iter().map(|(file, path)| (file.sha256, path)).collect();
            let (from, to) = (Origin::Files(paths), Registry::Ours(&self.bus));
            Ok(transfer::copy(&from, to, &offer, &sizes, &*self.front_end).await?)
        })
    }
}

fn slug_for(file_name: &str) -> Result<Slug, Diagnostic> {
    let slug = Slug::prefix_from(file_name.split('.').next().unwrap_or_default()).parse::<Slug>();
    slug.map_err(|error| {
        Diagnostic::new(error.to_string()).with_help("name the dataset with --slug")
    })
}

fn gather(
    path: &Path,
    name: String,
    files: &mut Vec<(FileHash, PathBuf)>,
) -> Result<(), Diagnostic> {
    let about = fs::symlink_metadata(path).map_err(|error| unreadable(path, &error))?;
    if about.is_dir() {
        for entry in fs::read_dir(path).map_err(|error| unreadable(path, &error))?.flatten() {
            let own = entry.file_name().to_string_lossy().into_owned();
            if !own.starts_with('.') {
                gather(
                    &entry.path(),
                    if name.is_empty() { own } else { format!("{name}/{own}") },
                    files,
                )?;
            }
        }
    } else if !about.is_file() || !is_plain_path(&name) {
        return Err(unreadable(
            path,
            &"it is a link, or has `:`, `\\` or a control character in its name",
        )
        .with_help("copy or rename it"));
    } else if files.len() == MAX_FILES {
        return Err(Diagnostic::new(format!("a dataset has at most {MAX_FILES} files"))
            .with_help("put them in an archive"));
    } else {
        files.push((
            FileHash {
                name,
                sha256: hash_file(path).map_err(|error| unreadable(path, &error))?,
                bytes: about.len(),
            },
            path.into(),
        ));
    }
    Ok(())
}

/// Hashes that the metadata give must be those of the files.
fn check_declared(record: &Record, files: &[(FileHash, PathBuf)]) -> Result<(), Diagnostic> {
    let listed = record.technical.files.iter().flatten().map(|file| (&file.path, &file.sha256));
    for (name, hash) in record.technical.checksums.iter().flatten().chain(listed) {
        let hex = hash.trim_start_matches("sha256:").to_lowercase();
        if hex.len() == 64
            && !files.iter().any(|(file, _)| file.name == *name && file.sha256.hex() == hex)
        {
            let error = Diagnostic::new(format!(
                "{} is missing, or does not have the hash that its metadata give",
                quoted(name)
            ));
            return Err(error.with_help("copy it again, or mend the metadata"));
        }
    }
    Ok(())
}

fn unreadable(path: &Path, why: &dyn std::fmt::Display) -> Diagnostic {
    Diagnostic::new(format!("cannot take `{}`: {why}", path.display()))
}
