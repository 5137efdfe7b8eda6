//! `catalogue/cards`: one small card for each version, in a file that a search reads in one go.
//!
//! It is only a cache. Its header has the times of the folders `manifests` and `revisions`, and every
//! writer renews that under the lock. If the folders have changed in any other way, it is made anew.

use std::fs::{self, File};
use std::io::{Read, Seek, SeekFrom, Write};
use std::path::{Path, PathBuf};
use std::time::UNIX_EPOCH;

use rayon::prelude::*;
use serde::{Deserialize, Serialize};
use shotbook_bus::Fault;
use shotbook_dataset::{DatasetRef, Id, VersionName};
use shotbook_metadata::{Rules, searchable};
use shotbook_proto::search::{FACETS, RANGES};

use crate::folder::Folder;
use crate::index;
use crate::version::Version;

/// Changes whenever a card's form does.
const FORM: u64 = 1;
const EXCERPT_CHARS: usize = 200;
/// The most of a version's free text that is searched.
const TEXT_CHARS: usize = 4000;
/// Between the values of one facet.
pub(crate) const SEPARATOR: char = '\n';

type Header = [u8; 32];

#[derive(Serialize, Deserialize)]
pub(crate) struct Card<'a> {
    pub name: &'a str,
    pub id: &'a str,
    pub dataset_id: &'a str,
    #[serde(borrow)]
    pub rules: Rules<'a>,
    pub facets: [&'a str; FACETS.len()],
    pub numbers: [Option<f64>; RANGES.len()],
    /// The SHA-256 of its shots and of each file, one after the other.
    #[serde(with = "serde_bytes")]
    pub hashes: &'a [u8],
    pub title: &'a str,
    pub excerpt: &'a str,
    /// What words are looked for in, the weightiest first.
    pub texts: [&'a str; 3],
}

/// The card's bytes, after their length.
pub(crate) fn frame(Version { summary, record, holding, .. }: &Version) -> Vec<u8> {
    let (about, it) = (&record.descriptive, &record.technical);
    let join = |values: Vec<String>| {
        let distinct = std::collections::BTreeSet::from_iter(
            values.iter().map(|it| it.replace(SEPARATOR, " ")),
        );
        Vec::from_iter(distinct).join("\n")
    };
    let one = |value: Option<&dyn ToString>| join(Vec::from_iter(value.map(ToString::to_string)));
    let text = |value: &Option<String>| join(Vec::from_iter(value.clone()));
    let facets = [
        text(&it.provider),
        text(&it.backend),
        text(&it.hardware_model),
        one(it.mode.as_ref().map(|it| it as _)),
        one(about.experiment_type.as_ref().map(|it| it as _)),
        join(about.authors.iter().flatten().map(|it| it.name.clone()).collect()),
        join(about.keywords.clone().unwrap_or_default()),
        text(&record.governance.license),
        one(Some(&record.access.rules().visibility)),
        one(Some(&record.state())),
        one(summary.batch.as_ref().map(|it| it as _)),
    ];
    let others = [
        &about.description,
        &about.usage,
        &about.institution,
        &about.algorithm,
        &about.external_id,
        &record.provenance.experiment_id,
    ];
    let others = others
        .into_iter()
        .flatten()
        .cloned()
        .chain(about.doi.iter().map(ToString::to_string))
        .chain(facets[..5].iter().cloned());
    let title =
        Some(record.title()).filter(|&title| title != summary.slug.as_str()).unwrap_or_default();
    let texts = [
        format!("{} {title}", summary.slug),
        facets[5..7].join(" "),
        Vec::from_iter(others).join(" "),
    ];
    let texts = texts.map(|text| searchable(&format!("{text:.TEXT_CHARS$}")));
    let hashes = Vec::from_iter(
        [summary.digest]
            .into_iter()
            .chain(holding.files().iter().map(|file| file.sha256))
            .flat_map(|it| *it.bytes()),
    );
    let card = Card {
        name: &summary.name().to_string(),
        id: &summary.id.to_string(),
        dataset_id: &summary.dataset_id.to_string(),
        rules: record.access.rules(),
        facets: facets.each_ref().map(String::as_str),
        numbers: [
            it.qubit_count.map(|it| it as f64),
            it.shots.map(|it| it as f64),
            about.created_at.map(|it| it.0.timestamp() as f64),
            it.calibration_age_seconds.map(|it| it as f64),
            record.gate_fidelity(),
            record.readout_error(),
        ],
        hashes: &hashes,
        title,
        excerpt: &format!("{:.EXCERPT_CHARS$}", about.description.as_deref().unwrap_or_default()),
        texts: texts.each_ref().map(String::as_str),
    };
    let bytes = rmp_serde::to_vec(&card).expect("a card can be encoded");
    [&(bytes.len() as u32).to_le_bytes(), &bytes[..]].concat()
}

impl<'a> Card<'a> {
    pub(crate) fn read(frame: &'a [u8]) -> Option<Self> {
        rmp_serde::from_slice(frame.get(4..)?).ok()
    }
}

/// The cards, and whether their file was current when the lock was taken.
pub(crate) struct Cards {
    root: PathBuf,
    is_current: std::cell::Cell<bool>,
}

impl Cards {
    pub(crate) fn under_lock(root: &Path) -> Self {
        let (cards, mut header) =
            (Self { root: root.into(), is_current: false.into() }, Header::default());
        let read = File::open(cards.path()).and_then(|mut file| file.read_exact(&mut header));
        let is_empty = !root.join("manifests").exists() && !cards.path().exists();
        cards.is_current.set(is_empty || read.is_ok() && header == cards.header());
        cards
    }

    /// Adds a version's card, or replaces it.
    pub(crate) fn put(&self, version: &Version, is_new: bool) {
        let (frame, name) = (frame(version), version.summary.name().to_string());
        let put = || {
            if is_new && self.path().exists() {
                return File::options().append(true).open(self.path())?.write_all(&frame);
            }
            let old = fs::read(self.path()).unwrap_or_default();
            let others = frames(&old)
                .into_iter()
                .filter(|frame| Card::read(frame).is_some_and(|card| card.name != name));
            self.replace(&Vec::from_iter(others.chain([&frame[..]])).concat())
        };
        self.is_current.set(self.is_current.get() && put().is_ok());
    }

    fn replace(&self, frames: &[u8]) -> std::io::Result<()> {
        let unfinished = self.path().with_extension("unfinished");
        fs::create_dir_all(self.root.join("catalogue"))?;
        let mut file = File::create(&unfinished)?;
        file.write_all(&Header::default())?;
        file.write_all(frames)?;
        fs::rename(unfinished, self.path())
    }

    fn path(&self) -> PathBuf {
        self.root.join("catalogue").join("cards")
    }

    fn header(&self) -> Header {
        let time = |name| {
            fs::metadata(self.root.join(name))
                .ok()?
                .modified()
                .ok()?
                .duration_since(UNIX_EPOCH)
                .ok()
        };
        let [manifests, revisions] =
            ["manifests", "revisions"].map(|name| time(name).map_or(0, |it| it.as_nanos() as u64));
        let words =
            [FORM, fs::metadata(self.path()).map_or(0, |it| it.len()), manifests, revisions]
                .map(u64::to_le_bytes);
        words.as_flattened().try_into().expect("four words")
    }
}

impl Drop for Cards {
    fn drop(&mut self) {
        if let Some(mut file) = self
            .is_current
            .get()
            .then(|| File::options().write(true).open(self.path()).ok())
            .flatten()
        {
            file.seek(SeekFrom::Start(0)).and_then(|_| file.write_all(&self.header())).ok();
        }
    }
}

/// The bytes of a current file. Cards are decoded by whoever needs them.
pub(crate) fn load(folder: &Folder) -> Result<Vec<u8>, Fault> {
    if !folder.manifests().exists() {
        return Ok(Vec::new());
    }
    let probe = Cards { root: folder.root().into(), is_current: false.into() };
    let current = || {
        let header = probe.header();
        fs::read(probe.path()).ok().filter(|bytes| bytes.starts_with(&header) && is_whole(bytes))
    };
    if let Some(bytes) = current() {
        return Ok(bytes);
    }
    // A folder that is read-only can still be searched.
    let lock = folder.lock().ok();
    if let Some(bytes) = current() {
        return Ok(bytes);
    }
    let frames = Vec::from_iter(index::entries(folder)?.0.into_iter().flat_map(|entry| entry.card));
    lock.iter().for_each(|lock| lock.cards.is_current.set(lock.cards.replace(&frames).is_ok()));
    Ok([&Header::default(), &frames[..]].concat())
}

pub(crate) fn frames(file: &[u8]) -> Vec<&[u8]> {
    let (mut rest, mut frames) = (file.get(size_of::<Header>()..).unwrap_or_default(), Vec::new());
    while let Some(frame) = rest
        .first_chunk()
        .and_then(|length| rest.split_off(..4 + u32::from_le_bytes(*length) as usize))
    {
        frames.push(frame);
    }
    frames
}

fn is_whole(file: &[u8]) -> bool {
    size_of::<Header>() + frames(file).iter().map(|frame| frame.len()).sum::<usize>() == file.len()
}

/// The version with this ID, or else the versions of the dataset with it, the latest first.
pub(crate) fn with_id(folder: &Folder, id: Id) -> Result<Vec<VersionName>, Fault> {
    let (file, id) = (load(folder)?, id.to_string());
    let finder = memchr::memmem::Finder::new(&id);
    let cards = frames(&file)
        .into_par_iter()
        .filter(|frame| finder.find(frame).is_some())
        .filter_map(Card::read);
    let name = |card: Card| match card.name.parse() {
        Ok(DatasetRef::Version(name)) if [card.id, card.dataset_id].contains(&&*id) => {
            Some((card.id == id, name))
        }
        _ => None,
    };
    let mut found: Vec<_> = cards.filter_map(name).collect();
    found.sort();
    let is_exact = found.last().is_some_and(|(is_exact, _)| *is_exact);
    Ok(found.into_iter().rev().filter(|found| found.0 == is_exact).map(|(_, name)| name).collect())
}
