//! `releases/<kind>/<name>/`: a file for each version, and a changelog for people.

use std::fs;
use std::path::PathBuf;

use shotbook_bus::{Fault, FaultKind};
use shotbook_dataset::{ChangelogEntry, Release};
use shotbook_experiment::{ReleaseKind, ReleaseRef, Slug};
use shotbook_gate::Fact;
use shotbook_proto::releases::taken;

use crate::Registry;
use crate::disk::names_in;
use crate::faults::{unreadable, unwritable};
use crate::folder::Folder;

pub(crate) fn list(folder: &Folder, name: Option<&Slug>) -> Result<Vec<ChangelogEntry>, Fault> {
    let mut entries = Vec::new();
    for kind in [ReleaseKind::Circuit, ReleaseKind::Parameters] {
        let names =
            name.map_or_else(|| names_in(&folder.releases(kind)), |name| Ok(vec![name.key()]))?;
        for home in
            names.iter().map(|name| folder.releases(kind).join(name)).filter(|home| home.is_dir())
        {
            for file in names_in(&home)?.iter().filter(|file| file.ends_with(".json")) {
                entries.push(load(home.join(file))?.entry);
            }
        }
    }
    entries.sort_by_key(|entry| (entry.id.kind, entry.id.name.key(), entry.id.version.clone()));
    Ok(entries)
}

/// Fails unless it is kept, with this very content.
pub(crate) fn read(folder: &Folder, id: &ReleaseRef) -> Result<Release, Fault> {
    if !path(folder, id).exists() {
        return Err(FaultKind::NotFound.because(format!("the {} {id} is not released", id.kind)));
    }
    Some(load(path(folder, id))?)
        .filter(|kept| kept.entry.id.sha256 == id.sha256)
        .ok_or_else(|| taken(id))
}

impl Registry {
    pub(crate) fn add_release(&self, release: Release) -> Result<(), Fault> {
        let id = &release.entry.id;
        if release.texts.sha256() != id.sha256 {
            return Err(
                FaultKind::BadInput.because(format!("the files of {id} do not have its hash"))
            );
        }
        let (lock, path) = (self.folder.lock()?, path(&self.folder, id));
        if path.exists() {
            return read(&self.folder, id).map(drop);
        }
        self.log.append(&lock, Fact::Released { id: id.clone() })?;
        lock.write(&path, &release.to_json().map_err(unwritable(&path))?)?;
        let entries = list(&self.folder, Some(&id.name))?;
        let sections = entries
            .iter()
            .rev()
            .filter(|entry| entry.id.kind == id.kind)
            .map(ChangelogEntry::to_markdown);
        lock.write(
            &path.with_file_name("CHANGELOG.md"),
            Vec::from_iter(sections).join("\n").as_bytes(),
        )
    }
}

fn load(path: PathBuf) -> Result<Release, Fault> {
    let read = || Release::from_json(&fs::read(&path)?);
    read()
        .map_err(unreadable(&path))
        .map_err(|fault| fault.with_help("restore the file from git, or from a backup"))
}

fn path(folder: &Folder, id: &ReleaseRef) -> PathBuf {
    folder.releases(id.kind).join(id.name.key()).join(format!("{}.json", id.version))
}
