//! `shotbook register`

use std::fs;
use std::path::{Path, PathBuf};

use shotbook_bus::Endpoint;
use shotbook_dataset::{Deposit, Holding, MAX_FILES, hash_file, is_plain_path};
use shotbook_experiment::{Diagnostic, FileHash, Slug, quoted};
use shotbook_metadata::Record;
use shotbook_proto::transfer::Offer;

use crate::description::DescriptionArgs;
use crate::failure::{Failure, Status};
use crate::output::Format;
use crate::transfer::{self, Origin, Registry};

#[derive(clap::Args)]
pub(crate) struct Options {
    /// A file, or a folder of files. Hidden ones are left out
    path: PathBuf,
    /// The dataset's name [default: the file's or the folder's]
    #[arg(long)]
    slug: Option<Slug>,
    #[command(flatten)]
    description: DescriptionArgs,
    /// If the slug has other data, store these as its next version
    #[arg(long)]
    force: bool,
    #[command(flatten)]
    format: Format,
}

pub(super) async fn execute(bus: &Endpoint, options: Options) -> Result<Status, Failure> {
    let given = options.description.read()?;
    let root = options.path.canonicalize().map_err(|error| unreadable(&options.path, &error))?;
    let own_name = root.file_name().unwrap_or_default().to_string_lossy().into_owned();
    let mut files = Vec::new();
    gather(&root, if root.is_dir() { String::new() } else { own_name.clone() }, &mut files)?;
    if files.is_empty() {
        return Err(unreadable(&options.path, &"it has no files, or only hidden ones").into());
    }
    files.sort_by(|a, b| a.0.name.cmp(&b.0.name));
    check_declared(&Record::from_fields(&given).map_err(Diagnostic::new)?, &files)?;

    let slug = options.slug.map_or_else(
        || Slug::prefix_from(own_name.split('.').next().unwrap_or_default()).parse(),
        Ok,
    );
    let slug: Slug = slug.map_err(|error| {
        Diagnostic::new(error.to_string()).with_help("name the dataset with --slug")
    })?;
    let deposit = Holding::Files(Deposit::new(
        slug.clone(),
        files.iter().map(|(file, _)| file.clone()).collect(),
    ));
    let manifest = String::from_utf8_lossy(
        &deposit.to_json().map_err(|error| Failure::new(error.to_string()))?,
    )
    .into();
    let mut offer = Offer::new(manifest, given);
    offer.origin = own_name;
    offer.rename = Some(slug);
    offer.force = options.force;
    let sizes = files.iter().map(|(file, _)| (file.sha256, file.bytes)).collect();
    let origin = Origin::Files(files.into_iter().map(|(file, path)| (file.sha256, path)).collect());
    transfer::copy(&origin, Registry::Ours(bus), &offer, &sizes)
        .await?
        .print(options.format)
        .map(|()| Status::Done)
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
