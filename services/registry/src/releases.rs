//! `releases/<kind>/<name>/`: a file for each version, and a changelog for people.

use shotbook_bus::{Fault, FaultKind};
use shotbook_gate::Fact;
use shotbook_manifest::{ChangelogEntry, Release};
use shotbook_names::Slug;
use shotbook_plan::{ReleaseKind, ReleaseRef};
use shotbook_proto::releases::taken;
use shotbook_storage::Put;

use crate::Registry;
use crate::faults::{unreadable, unwritable};
use crate::folder::DataFolder;
use crate::location::Location;

pub(crate) fn list(folder: &DataFolder, name: Option<&Slug>) -> Result<Vec<ChangelogEntry>, Fault> {
    let mut entries = Vec::new();
    for kind in [ReleaseKind::Circuit, ReleaseKind::Parameters] {
        let names =
            name.map_or_else(|| folder.releases(kind).list(), |name| Ok(vec![name.key()]))?;
        for home in
            names.iter().map(|name| folder.releases(kind).join(name)).filter(Location::is_prefix)
        {
            for name in home.list()?.iter().filter(|name| name.ends_with(".json")) {
                entries.push(load(&home.join(name))?.entry);
            }
        }
    }
    entries.sort_by_key(|entry| (entry.id.kind, entry.id.name.key(), entry.id.version.clone()));
    Ok(entries)
}

/// Fails unless it is kept, with this very content.
pub(crate) fn read(folder: &DataFolder, id: &ReleaseRef) -> Result<Release, Fault> {
    if !file(folder, id).exists() {
        return Err(FaultKind::NotFound.because(format!("the {} {id} is not released", id.kind)));
    }
    Some(load(&file(folder, id))?)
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
        let (lock, file) = (self.folder.lock()?, file(&self.folder, id));
        if file.exists() {
            return read(&self.folder, id).map(drop);
        }
        self.log.append(&lock, Fact::Released { id: id.clone() })?;
        lock.put(&file, &release.to_json().map_err(unwritable(&file))?, Put::Create)?;
        let entries = list(&self.folder, Some(&id.name))?;
        let sections = entries
            .iter()
            .rev()
            .filter(|entry| entry.id.kind == id.kind)
            .map(ChangelogEntry::to_markdown);
        lock.write(
            &home(&self.folder, id).join("CHANGELOG.md"),
            Vec::from_iter(sections).join("\n").as_bytes(),
        )
    }
}

fn load(file: &Location) -> Result<Release, Fault> {
    let read = || Release::from_json(&file.read()?);
    read()
        .map_err(unreadable(file))
        .map_err(|fault| fault.with_help("restore the file from git, or from a backup"))
}

fn home(folder: &DataFolder, id: &ReleaseRef) -> Location {
    folder.releases(id.kind).join(&id.name.key())
}

fn file(folder: &DataFolder, id: &ReleaseRef) -> Location {
    home(folder, id).join(&format!("{}.json", id.version))
}
