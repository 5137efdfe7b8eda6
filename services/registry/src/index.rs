//! The sled index: a summary of each manifest, so that listing need not read them all.
//!
//! It is only a cache. An entry counts while its manifest has the size and time that the entry
//! remembers. sled lets in one process at a time, so it is open only for the length of one listing.
//! It can also panic on damaged files, so it is only ever given the very files that it last closed:
//! any others, such as those of a killed process, are deleted and the index is built again.
//!
//! It is a local folder, and not in the storage, because sled opens its own files.

use std::collections::{HashMap, HashSet};
use std::fs;
use std::io::{self, ErrorKind};
use std::path::{Path, PathBuf};
use std::time::{Duration, SystemTime};

use chrono::{DateTime, Utc};
use rayon::iter::Either;
use rayon::prelude::*;
use serde::{Deserialize, Serialize};
use shotbook_bus::Fault;
use shotbook_manifest::{Study, Summary, VersionName};
use shotbook_metadata::{Caller, Right, Role};
use shotbook_names::Digest;
use shotbook_proto::registry::{ListedStudy, Listing};
use shotbook_storage::{Folder, Key, Lock, Storage};

use crate::card::{self, Card, Field};
use crate::cards::FORM;
use crate::folder::DataFolder;
use crate::location::Location;
use crate::studies::Survey;
use crate::version::Version;
use crate::{manifests, reference_index};

/// The file that holds the hash of all the others.
const FINGERPRINT: &str = "fingerprint";

/// What the caller may see of the folder. Both indexes are brought up to date on the way.
pub(crate) fn list(folder: &DataFolder, caller: &Caller) -> Result<Listing, Fault> {
    let ((entries, mut unreadable), now) = (entries(folder)?, Utc::now());
    if folder.manifests().exists() {
        reference_index::refresh(folder, None);
    }
    unreadable.retain(|_| caller.is(Role::Admin));
    let is_seen =
        |entry: &Entry| Card::read(&entry.card).is_some_and(|card| card.is_seen_by(caller, now));
    let qualified = entries.iter().map(|it| &it.summary.slug).filter(|it| it.lab().is_some());
    let contested: HashSet<_> = qualified.map(|slug| slug.short().key()).collect();
    let mut studies = studies(&entries, caller);
    for study in &mut studies {
        study.summary.slug = crate::names::told(folder, caller, &study.summary.slug);
    }
    let entries = Vec::from_iter(
        entries.into_iter().filter(|it| is_seen(it) && it.summary.engine != Study::KIND),
    );
    let lab =
        |entry: &Entry| Card::read(&entry.card).map_or("", |card| card.text(Field::Lab)).to_owned();
    let mut labs_of_sweeps = HashMap::<_, HashSet<_>>::new();
    for (batch, entry) in entries.iter().filter_map(|it| Some((it.summary.batch.as_ref()?, it))) {
        labs_of_sweeps.entry(batch.key()).or_default().insert(lab(entry));
    }
    let listed = |mut entry: Entry| {
        if let Some(batch) =
            entry.summary.batch.as_ref().filter(|it| labs_of_sweeps[&it.key()].len() > 1)
        {
            entry.summary.batch = Some(batch.in_lab(&lab(&entry)));
        }
        let mut it = folder.listed(entry.summary, entry.files.first().map_or("", String::as_str));
        if contested.contains(&it.summary.slug.key()) {
            it.summary.slug = crate::names::told(folder, caller, &it.summary.slug);
        }
        it
    };
    let mut listing = Listing::new(entries.into_iter().map(listed).collect(), unreadable);
    listing.studies = studies;
    Ok(listing)
}

/// The stored versions that the caller may see, and the open ones.
fn studies(entries: &[Entry], caller: &Caller) -> Vec<ListedStudy> {
    let frames = Vec::from_iter(entries.iter().map(|entry| &entry.card[..]));
    let (survey, now) = (Survey::of(&frames), Utc::now());
    if survey.stored.is_empty() && survey.open.is_empty() {
        return Vec::new();
    }
    let summaries: HashMap<_, _> =
        entries.iter().map(|it| (it.summary.id.to_string(), &it.summary)).collect();
    let ids = |all: &mut dyn Iterator<Item = &str>| all.filter_map(|id| id.parse().ok()).collect();

    let seen = survey.stored.iter().filter(|card| card.is_seen_by(caller, now));
    let mut studies = Vec::from_iter(seen.map(|card| {
        ListedStudy::new(summaries[card.id()].clone(), ids(&mut card.points()), false)
    }));
    for open in &survey.open {
        if open.loose.iter().all(|card| card.allows(caller, Right::Download, now))
            && open.previous.is_none_or(|card| card.is_seen_by(caller, now))
        {
            let mut summary = summaries[open.loose[open.loose.len() - 1].id()].clone();
            (summary.slug, summary.version) = (open.name.slug.clone(), open.name.version);
            (summary.id, summary.dataset_id) = (open.id(), open.dataset_id());
            (summary.engine, summary.batch) = (Study::KIND.into(), None);
            summary.shots =
                open.point_ids().filter_map(|id| summaries.get(id)).map(|it| it.shots).sum();
            studies.push(ListedStudy::new(summary, ids(&mut open.point_ids()), true));
        }
    }
    studies.sort_by_key(|it| (it.summary.slug.key(), it.summary.version));
    studies
}

/// Every version, and a fault for each that cannot be read.
pub(crate) fn entries(folder: &DataFolder) -> Result<(Vec<Entry>, Vec<Fault>), Fault> {
    if !folder.manifests().exists() {
        return Ok(Default::default());
    }
    let index = Index::open(folder.caches())
        .inspect_err(|error| tracing::debug!(%error, "listing without the index"))
        .ok();
    let names = manifests::names(folder)?;
    let found = names.par_iter().partition_map(|name| {
        entry(folder, index.as_ref(), name).map_or_else(Either::Right, Either::Left)
    });
    if let Some(Err(error)) = index.map(|index| index.close(&names)) {
        tracing::debug!(%error, "the index will be built again");
    }
    Ok(found)
}

#[derive(Serialize, Deserialize)]
pub(crate) struct Entry {
    form: u64,
    /// The size and the time of its manifest, and of its revisions.
    stamps: [Option<(u64, SystemTime)>; 2],
    pub summary: Summary,
    pub files: Vec<String>,
    #[serde(with = "serde_bytes")]
    pub card: Vec<u8>,
    pub review: Review,
}

/// What `health` and `gc` need of a version's metadata.
#[derive(Serialize, Deserialize)]
pub(crate) struct Review {
    pub completeness: f64,
    pub lacking: Vec<String>,
    pub doubts: Vec<String>,
    pub other_ids: Vec<String>,
    pub expiry: Option<DateTime<Utc>>,
}

fn entry(folder: &DataFolder, index: Option<&Index>, name: &VersionName) -> Result<Entry, Fault> {
    let stamp = |file: Location| file.stat().ok().map(|it| (it.bytes, it.modified));
    let stamps = [folder.manifest(name), folder.revisions(name)].map(stamp);
    if let Some(entry) = index
        .and_then(|index| index.get(name))
        .filter(|entry| entry.form == FORM && entry.stamps == stamps)
    {
        return Ok(entry);
    }
    let version = Version::load(folder, name)?;
    let (record, needs) = (&version.record, version.record.requirements());
    let lacking = Vec::from_iter(
        needs
            .iter()
            .filter(|(_, is_met)| !is_met)
            .map(|(need, _)| need.split(" (").take(1).collect()),
    );
    let doi = record.descriptive.doi.as_ref().map(|doi| format!("doi:{doi}"));
    let other_ids =
        [Some(version.summary.dataset_id.to_string()), doi, record.descriptive.external_id.clone()];
    let review = Review {
        completeness: 1.0 - lacking.len() as f64 / needs.len() as f64,
        lacking,
        doubts: record.doubts().into_iter().map(|(_, why)| why).collect(),
        other_ids: other_ids.into_iter().flatten().collect(),
        expiry: record.expiry(),
    };
    let files = version.holding.files().into_iter().map(|file| file.path).collect();
    let entry = Entry {
        form: FORM,
        stamps,
        card: card::frame(&version),
        summary: version.summary,
        files,
        review,
    };
    index.iter().for_each(|index| index.put(name, &entry));
    Ok(entry)
}

struct Index {
    db: sled::Db,
    path: PathBuf,
    _lock: Lock,
}

impl Index {
    fn open(root: &Path) -> io::Result<Self> {
        let lock = Folder::new(root.join(".index.lock")).lock(&Key::ROOT)?;
        let path = root.join("index");
        let recorded = fs::read_to_string(path.join(FINGERPRINT)).ok();
        if recorded.is_none() || recorded != fingerprint(&path).ok() {
            match fs::remove_dir_all(&path).or_else(|_| fs::remove_file(&path)) {
                Err(error) if error.kind() != ErrorKind::NotFound => return Err(error),
                _ => {}
            }
        }
        let config = sled::Config::new()
            .path(&path)
            .cache_capacity(16 << 20)
            .segment_size(1 << 16)
            .flush_every_ms(None);
        // sled's own threads may hold its lock for a moment after it was closed.
        let mut opened = config.open();
        for _ in 0..20 {
            if opened.is_err() {
                std::thread::sleep(Duration::from_millis(5));
                opened = config.open();
            }
        }
        Ok(Self { db: opened?, path, _lock: lock })
    }

    fn get(&self, name: &VersionName) -> Option<Entry> {
        rmp_serde::from_slice(&self.db.get(name.file_name()).ok()??).ok()
    }

    /// An entry that is not written is made again next time.
    fn put(&self, name: &VersionName, entry: &Entry) {
        if let Ok(bytes) = rmp_serde::to_vec_named(entry) {
            self.db.insert(name.file_name(), bytes).ok();
        }
    }

    /// Drops the entries of manifests that are gone, and vouches for the files.
    fn close(self, present: &[VersionName]) -> io::Result<()> {
        let present: HashSet<_> =
            present.iter().map(|name| name.file_name().into_bytes()).collect();
        for key in self.db.iter().keys() {
            let key = key?;
            if !present.contains(&*key) {
                self.db.remove(key)?;
            }
        }
        self.db.flush()?;
        drop(self.db);
        fs::write(self.path.join(FINGERPRINT), fingerprint(&self.path)?)
    }
}

fn fingerprint(folder: &Path) -> io::Result<String> {
    let mut lines = Vec::new();
    for entry in fs::read_dir(folder)? {
        let entry = entry?;
        let content = match entry.file_type()?.is_dir() {
            true => fingerprint(&entry.path())?,
            false if entry.file_name() == FINGERPRINT => continue,
            false => Digest::of(&fs::read(entry.path())?).to_string(),
        };
        lines.push(format!("{content} {}\n", entry.file_name().display()));
    }
    lines.sort();
    Ok(Digest::of(lines.concat().as_bytes()).to_string())
}
