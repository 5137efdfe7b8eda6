//! Finding and reading manifests. None of this needs the lock: a manifest is there whole or not.

use shotbook_bus::{Fault, FaultKind};
use shotbook_manifest::{DatasetError, DatasetRef, Holding, Manifest, VersionName};
use shotbook_metadata::{Caller, Right};
use shotbook_names::{Digest, Slug};
use shotbook_proto::registry::{Found, Holder, Lookup, Stored};
use shotbook_storage::Put;

use crate::faults::unreadable;
use crate::folder::DataFolder;
use crate::version::Version;
use crate::write_lock::WriteLock;

/// Versions up to this are looked for by name, so that a large folder need not be listed.
const TRIED: u32 = 16;

/// Every manifest's name, by slug (in lower case) and then by version.
pub(crate) fn names(folder: &DataFolder) -> Result<Vec<VersionName>, Fault> {
    let files = folder.manifests().list()?;
    let mut names: Vec<_> =
        files.iter().filter_map(|name| VersionName::from_file_name(name)).collect();
    names.sort();
    Ok(names)
}

/// The versions under one slug, latest first.
pub(crate) fn versions(folder: &DataFolder, slug: &Slug) -> Result<Vec<VersionName>, Fault> {
    let slug = Slug::parse_qualified(&slug.as_str().to_lowercase());
    let slug = slug.expect("a slug in lower case is one");
    let candidates = (1..=TRIED).rev().map(|version| VersionName { slug: slug.clone(), version });
    let found = Vec::from_iter(candidates.filter(|name| folder.manifest(name).exists()));
    if found.first().is_some_and(|latest| latest.version == TRIED)
        || folder.many_versions(&slug).exists()
    {
        return Ok(names(folder)?.into_iter().rev().filter(|name| name.slug == slug).collect());
    }
    Ok(found)
}

pub(crate) fn write(
    folder: &DataFolder,
    lock: &WriteLock,
    name: &VersionName,
    json: &[u8],
) -> Result<(), Fault> {
    note_many(folder, lock, name)?;
    lock.put(&folder.manifest(name), json, Put::Create)
}

/// It comes before the manifest of a version that would not be found by trying.
pub(crate) fn note_many(
    folder: &DataFolder,
    lock: &WriteLock,
    name: &VersionName,
) -> Result<(), Fault> {
    if name.version > TRIED { lock.write(&folder.many_versions(&name.slug), b"") } else { Ok(()) }
}

/// Of a file that was just made or checked. Computing it again would take as long as that did.
pub(crate) fn stated_checksum(json: &[u8]) -> Digest {
    #[derive(serde::Deserialize)]
    struct Stated {
        checksum: Digest,
    }
    // A file that git has converted is no longer UTF-8 without a mark.
    let stated = serde_json::from_slice::<Stated>(json).map(|it| it.checksum);
    stated.or_else(|_| Manifest::checksum_of(json)).expect("the file has been checked")
}

pub(crate) fn load_holding(folder: &DataFolder, name: &VersionName) -> Result<Holding, Fault> {
    load_with_text(folder, name).map(|(holding, _)| holding)
}

pub(crate) fn load_with_text(
    folder: &DataFolder,
    name: &VersionName,
) -> Result<(Holding, Vec<u8>), Fault> {
    let file = folder.manifest(name);
    let read = || {
        let json = file.read()?;
        let mut holding = Holding::from_json(&json)?;
        if let Some(lab) = name.slug.lab() {
            let slug = holding.summary().slug.in_lab(lab);
            holding = holding.known_as(slug);
        }
        match holding.summary().name() {
            own if own.file_name() == name.file_name() => Ok((holding, json)),
            own => {
                Err(DatasetError::Malformed(format!("it describes {own}, so its file was renamed")))
            }
        }
    };
    read().map_err(unreadable(&file))
}

pub(crate) fn load(folder: &DataFolder, name: &VersionName) -> Result<Manifest, Fault> {
    of_shots(load_holding(folder, name)?)
}

fn of_shots(holding: Holding) -> Result<Manifest, Fault> {
    match holding {
        Holding::Shots(manifest) => Ok(*manifest),
        Holding::Files(it) if it.study.is_some() => Err(FaultKind::BadInput
            .because(format!(
                "{}@{} is a study, and its shots are those of its points",
                it.slug, it.version
            ))
            .with_help("`shotbook show` lists them")),
        Holding::Files(it) => Err(FaultKind::BadInput
            .because(format!("{}@{} holds files, and no shots", it.slug, it.version))
            .with_help("`shotbook metadata` describes it, and `shotbook pack` gives its files")),
    }
}

pub(crate) fn stored(folder: &DataFolder, manifest: Manifest) -> Stored {
    let listed = folder.listed(manifest.summary(), &manifest.shot_data.path);
    Stored { listed, manifest: Box::new(manifest) }
}

pub(crate) fn describe(
    folder: &DataFolder,
    caller: &Caller,
    dataset: &DatasetRef,
    right: Right,
) -> Result<Stored, Fault> {
    let mut it = stored(folder, of_shots(Version::find(folder, caller, dataset, right)?.holding)?);
    it.manifest.slug = crate::names::told(folder, caller, &it.manifest.slug);
    it.listed.summary.slug = it.manifest.slug.clone();
    Ok(it)
}

/// What has a slug. One that cannot be read is left for whatever comes next to report.
pub(crate) fn holder(folder: &DataFolder, slug: &Slug) -> Result<Option<Holder>, Fault> {
    let holding = versions(folder, slug)?.first().and_then(|name| load_holding(folder, name).ok());
    Ok(holding.map(|holding| match holding {
        Holding::Shots(manifest) => Holder::Shots(manifest),
        Holding::Files(it) if it.study.is_some() => Holder::Study,
        Holding::Files(_) => Holder::Files,
    }))
}

/// The latest version that this run stored or, unless it is forced, that has the run's plan.
pub(crate) fn lookup(folder: &DataFolder, run: &Lookup) -> Result<Option<Found>, Fault> {
    let versions = versions(folder, &run.slug)?;
    let Some(latest) = versions.first() else { return Ok(None) };
    let wanted = run.plan.digest();
    let mut otherwise = Ok(None);
    for name in &versions {
        let holding = load_holding(folder, name);
        if holding.as_ref().is_ok_and(|it| it.study().is_some()) {
            return Err(crate::studies::taken(name));
        }
        let manifest = match holding.and_then(of_shots) {
            Ok(manifest) => manifest,
            // It may be the very plan, and guessing otherwise would sample twice.
            Err(fault) if name == latest && !run.force => return Err(fault),
            Err(_) => continue,
        };
        let is_own = manifest.own_plan().is_some() && manifest.plan_digest == Some(wanted);
        if is_own && (!run.force || manifest.origin.run_id == run.run_id) {
            return Ok(Some(Found { stored: stored(folder, manifest), latest: latest.version }));
        }
        if name == latest && !run.force {
            otherwise = match manifest.own_plan() {
                Some(plan) => Err(Lookup::taken(&manifest.name(), &run.plan.differences(plan))),
                None => {
                    Ok(Some(Found { stored: stored(folder, manifest), latest: latest.version }))
                }
            };
        }
    }
    otherwise
}

pub(crate) fn not_found(folder: &DataFolder, dataset: &DatasetRef) -> Fault {
    let asked = dataset.to_string().to_lowercase();
    let slug = asked.split('@').next().unwrap_or_default();
    let nearest = names(folder)
        .unwrap_or_default()
        .into_iter()
        .map(|name| (strsim::levenshtein(slug, name.slug.as_str()), name))
        .rev()
        .min_by_key(|(distance, _)| *distance);
    let help = match nearest {
        Some((0, name)) => format!("its latest version is {name}"),
        Some((distance, name)) if distance <= 1 + slug.len() / 4 => {
            format!("did you mean {}?", name.slug)
        }
        _ => "`shotbook list` shows what is stored; --data-dir chooses another folder".into(),
    };
    let cause = format!("there is no dataset {dataset} in {}", folder.root());
    FaultKind::NotFound.because(cause).with_help(help)
}
