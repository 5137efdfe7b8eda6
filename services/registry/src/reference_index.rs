//! `manifests/reference_index.json`: each slug's latest manifest, for scripts.

use std::collections::{BTreeMap, HashMap};

use memchr::memmem;
use shotbook_bus::Fault;
use shotbook_manifest::VersionName;
use shotbook_names::Slug;

use crate::folder::DataFolder;
use crate::location::Location;
use crate::manifests;
use crate::write_lock::WriteLock;

const NAME: &str = "reference_index.json";
/// A larger file is mended in place, since making it anew takes a listing of the folder.
const SMALL_BYTES: usize = 1 << 12;

/// Makes the file agree with one slug's manifests.
pub(crate) fn note(folder: &DataFolder, lock: &WriteLock, slug: &Slug) {
    match manifests::versions(folder, slug).unwrap_or_default().first() {
        Some(latest) => note_latest(
            folder,
            lock,
            &[VersionName { slug: slug.clone(), version: latest.version }],
        ),
        None => refresh(folder, Some(lock)),
    }
}

/// The same for versions that are each the latest of another slug.
pub(crate) fn note_latest(folder: &DataFolder, lock: &WriteLock, latest: &[VersionName]) {
    if mend(folder, lock, latest).is_none() {
        refresh(folder, Some(lock));
    }
}

fn mend(folder: &DataFolder, lock: &WriteLock, latest: &[VersionName]) -> Option<()> {
    const END: &str = "\n}\n";
    let file = folder.manifests().join(NAME);
    let mut bytes = file
        .read()
        .ok()
        .filter(|bytes| bytes.len() > SMALL_BYTES && bytes.ends_with(END.as_bytes()))?;
    let (mut added, mut is_changed) = (String::new(), false);
    for name in latest {
        let target = format!("\"manifests/{}\"", name.file_name());
        match memmem::find(&bytes, format!("\"manifests/{}@", name.slug.key()).as_bytes()) {
            None => added += &format!(",\n  \"{}\": {target}", name.slug),
            Some(start) if bytes[start..].starts_with(target.as_bytes()) => {}
            Some(start) => {
                let end = start + 2 + memchr::memchr(b'"', &bytes[start + 1..])?;
                bytes.splice(start..end, target.bytes());
                is_changed = true;
            }
        }
    }
    if is_changed {
        lock.write(&file, &bytes).ok()?;
    }
    if !added.is_empty() {
        // A write that is cut short spoils the end, and then the file is made anew.
        lock.write_at(&file, (bytes.len() - END.len()) as u64, (added + END).as_bytes()).ok()?;
    }
    Some(())
}

/// Makes the file agree with the manifests, taking the lock only if it does not.
///
/// The file can be made again at any time, so a failure here fails nothing else.
pub(crate) fn refresh(folder: &DataFolder, lock: Option<&WriteLock>) {
    let file = folder.manifests().join(NAME);
    let refreshed = correction(folder, &file).and_then(|correction| match (correction, lock) {
        (None, _) => Ok(()),
        (Some(bytes), Some(lock)) => lock.write(&file, &bytes),
        (Some(_), None) => folder.lock().map(|lock| refresh(folder, Some(&lock))),
    });
    if let Err(fault) = refreshed {
        tracing::warn!("the reference index is out of date: {fault}");
    }
}

/// What the file should hold, unless it does.
fn correction(folder: &DataFolder, file: &Location) -> Result<Option<Vec<u8>>, Fault> {
    let old: Option<BTreeMap<String, String>> =
        file.read().ok().and_then(|bytes| serde_json::from_slice(&bytes).ok());
    let entries = || old.iter().flatten();
    let is_ours = |target: &str| {
        target.strip_prefix("manifests/").and_then(VersionName::from_file_name).is_some()
    };
    // Another tool may keep manifests of its own. Only of those in the folder is it known when they are gone.
    let may_exist = |target: &str| folder.root().try_join(target).is_none_or(|it| it.exists());
    let mut new: BTreeMap<_, _> = entries()
        .filter(|(_, target)| !is_ours(target) && may_exist(target))
        .map(|(slug, target)| (slug.clone(), target.clone()))
        .collect();
    let spellings: HashMap<_, _> = entries().map(|(slug, target)| (target, slug)).collect();
    for versions in manifests::names(folder)?.chunk_by(|a, b| a.slug == b.slug) {
        let Some(latest) = versions.last() else { continue };
        let target = format!("manifests/{}", latest.file_name());
        // File names are in lower case, so the slug's own spelling comes from the manifest.
        let slug = match spellings.get(&target) {
            Some(&slug) if slug.eq_ignore_ascii_case(latest.slug.as_str()) => slug.clone(),
            _ => manifests::load_holding(folder, latest)
                .map_or(latest.slug.clone(), |it| it.summary().slug)
                .to_string(),
        };
        new.insert(slug, target);
    }
    let current = old.as_ref().map_or(new.is_empty(), |old| *old == new);
    Ok((!current).then(|| format!("{:#}\n", serde_json::json!(new)).into_bytes()))
}
