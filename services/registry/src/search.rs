//! A search is one pass over all cards. What the caller may not see is dropped before anything is counted.

use std::collections::HashSet;

use chrono::Utc;

use memchr::memmem::Finder;
use rayon::prelude::*;
use shotbook_bus::Fault;
use shotbook_manifest::DatasetRef;
use shotbook_metadata::{Caller, Right, searchable};
use shotbook_names::Slug;
use shotbook_proto::search::{FACETS, FacetCount, Filter, Hit, RANGES, Results, Search};

use crate::card::{Card, Field, frame_of_open, values};
use crate::folder::DataFolder;
use crate::studies::Survey;
use crate::{cards, names};

type HashMap<K, V> = std::collections::HashMap<K, V, foldhash::fast::RandomState>;

const PAGE: usize = 20;
const VALUES_SHOWN: usize = 20;
/// What a word counts for in the name or title, in tags or authors, and elsewhere. A whole word counts twice.
const WEIGHTS: [(Field, u32); 3] = [(Field::Names, 4), (Field::Tags, 2), (Field::Prose, 1)];
const CHUNK: usize = 8192;
/// The place of `state` in [`FACETS`].
const STATE: usize = 9;

#[derive(Default)]
struct Tally<'a> {
    /// The score, the date and the card.
    hits: Vec<(u32, i64, &'a [u8])>,
    /// By all of a card's values of each facet together.
    counts: [Counts<'a>; FACETS.len()],
}

/// Neighbouring cards mostly agree, so runs are counted before anything is hashed.
#[derive(Default)]
struct Counts<'a> {
    run: (&'a [u8], usize),
    all: HashMap<&'a [u8], usize>,
}

pub(crate) fn search(
    folder: &DataFolder,
    caller: &Caller,
    asked: &Search,
) -> Result<Results, Fault> {
    asked.check()?;
    let mut results = cards::read(folder, |frames| {
        // Only who asks for a study's points, or for one file, gets them one by one.
        let wants_points =
            asked.hash.is_some() || asked.filters.iter().any(|it| it.facet == "batch");
        let has_points =
            || frames.iter().any(|frame| Card::read(frame).is_some_and(Card::is_point));
        if wants_points || !has_points() {
            return results(frames, caller, asked);
        }
        let (open, kept) = without_points(frames, caller);
        results(
            &Vec::from_iter(kept.into_iter().chain(open.iter().map(Vec::as_slice))),
            caller,
            asked,
        )
    })?;
    for hit in &mut results.datasets {
        if let Ok(DatasetRef::Version(name)) = hit.name.parse() {
            hit.name = format!("{}@{}", names::told(folder, caller, &name.slug), name.version);
        }
    }
    Ok(results)
}

/// The cards of the open studies, and all others but those of points that a study stands for.
fn without_points<'a>(frames: &[&'a [u8]], caller: &Caller) -> (Vec<Vec<u8>>, Vec<&'a [u8]>) {
    let (survey, now) = (Survey::of(frames), Utc::now());
    let seen = survey.stored.iter().filter(|study| study.is_seen_by(caller, now));
    let mut covered: HashSet<_> = seen.flat_map(|study| study.points()).collect();
    let mut open_frames = Vec::new();
    for open in &survey.open {
        // A point that was published by itself keeps its card until its study is stored.
        let is_draft = |card: &Card| {
            card.facet(STATE) == b"draft" && card.allows(caller, Right::Download, now)
        };
        if open.loose.iter().all(is_draft)
            && open.previous.is_none_or(|it| it.is_seen_by(caller, now))
        {
            covered.extend(open.loose.iter().map(|card| card.id()));
            open_frames.push(frame_of_open(open));
        }
    }
    let is_kept = |frame: &&[u8]| {
        Card::read(frame).is_some_and(|it| !it.is_point() || !covered.contains(it.id()))
    };
    (open_frames, frames.iter().copied().filter(is_kept).collect())
}

fn results(frames: &[&[u8]], caller: &Caller, asked: &Search) -> Results {
    let (text, now) = (searchable(&asked.text), Utc::now());
    let words = Vec::from_iter(text.split_whitespace().map(Finder::new));
    let place = |names: &[&str], name: &str| {
        names.iter().position(|known| *known == name).unwrap_or_default()
    };
    // `lab/sweep` is that sweep, and that lab.
    let qualified = |it: &Filter| {
        Slug::parse_qualified(&it.value)
            .ok()
            .filter(|slug| it.facet == "batch" && slug.lab().is_some())
    };
    let sweeps = Vec::from_iter(asked.filters.iter().filter_map(qualified));
    let value =
        |it: &Filter| searchable(&qualified(it).map_or(it.value.clone(), |it| it.short().into()));
    let filters =
        Vec::from_iter(asked.filters.iter().map(|it| (place(&FACETS, &it.facet), value(it))));
    let ranges =
        Vec::from_iter(asked.ranges.iter().map(|it| (place(&RANGES, &it.quantity), it.bounds)));
    let score = |card: &Card| {
        let is_wanted = ranges
            .iter()
            .all(|&(k, bounds)| card.number(k).is_some_and(|it| bounds.meets([it, it])))
            && filters
                .iter()
                .all(|(k, wanted)| values(card.facet(*k)).any(|it| is_same(it, wanted)))
            && sweeps.iter().all(|sweep| sweep.in_lab(card.text(Field::Lab)) == *sweep)
            && asked.hash.as_ref().is_none_or(|hex| {
                card.bytes(Field::Hashes).chunks(32).any(|hash| starts_with(hash, hex))
            });
        words
            .iter()
            .try_fold(is_wanted.then_some(0)?, |score, word| Some(score + weight(card, word)?))
            .filter(|_| card.is_seen_by(caller, now))
    };
    let tally = |chunk: &[_]| {
        let mut tally = Tally::default();
        for (frame, card) in chunk.iter().filter_map(|&frame| Some((frame, Card::read(frame)?))) {
            let Some(score) = score(&card) else { continue };
            tally.hits.push((score, card.number(2).unwrap_or_default() as i64, frame));
            tally.counts.iter_mut().enumerate().for_each(|(k, counts)| counts.add(card.facet(k)));
        }
        tally
    };
    let tallies: Vec<Tally> = frames.par_chunks(CHUNK).map(tally).collect();

    let mut hits = Vec::from_iter(tallies.iter().flat_map(|tally| &tally.hits).enumerate());
    let (total, end) = (hits.len(), asked.offset.saturating_add(asked.limit.unwrap_or(PAGE)));
    let rank = |&(place, &(score, date, _)): &(usize, &(u32, i64, _))| {
        std::cmp::Reverse((score, date, place))
    };
    if end < total {
        hits.select_nth_unstable_by_key(end, rank);
        hits.truncate(end);
    }
    hits.sort_unstable_by_key(rank);
    let datasets = hits
        .iter()
        .skip(asked.offset)
        .filter_map(|(_, (.., frame))| hit(&Card::read(frame)?))
        .collect();
    let facet = |(k, name): (usize, &&str)| {
        (name.to_string(), commonest(tallies.iter().map(|tally| &tally.counts[k])))
    };
    let mut results = Results::default();
    results.total = total;
    results.datasets = datasets;
    results.facets =
        FACETS.iter().enumerate().map(facet).filter(|(_, values)| !values.is_empty()).collect();
    results
}

impl<'a> Counts<'a> {
    fn add(&mut self, values: &'a [u8]) {
        // There is nothing to count, and glibc is slow to compare empty slices under AVX-512.
        if values.is_empty() {
            return;
        }
        if self.run.0 != values {
            let (before, count) = std::mem::replace(&mut self.run, (values, 0));
            *self.all.entry(before).or_default() += count;
        }
        self.run.1 += 1;
    }
}

fn commonest<'a>(parts: impl Iterator<Item = &'a Counts<'a>>) -> Vec<FacetCount> {
    let mut counts: HashMap<&str, usize> = HashMap::default();
    for (facet, count) in parts
        .flat_map(|part| part.all.iter().map(|(values, count)| (*values, *count)).chain([part.run]))
    {
        values(facet).for_each(|value| *counts.entry(value).or_default() += count);
    }
    let mut counts = Vec::from_iter(counts);
    counts.sort_unstable_by_key(|&(value, count)| (std::cmp::Reverse(count), value));
    counts
        .into_iter()
        .take(VALUES_SHOWN)
        .map(|(value, count)| FacetCount { value: value.into(), count })
        .collect()
}

/// Nothing if the word occurs nowhere.
fn weight(card: &Card, word: &Finder) -> Option<u32> {
    let in_text = |(field, weight): (Field, u32)| {
        let text = card.bytes(field);
        let is_edge = |at: usize| text.get(at).is_none_or(|byte| !byte.is_ascii_alphanumeric());
        let is_whole = |at: usize| is_edge(at.wrapping_sub(1)) && is_edge(at + word.needle().len());
        word.find_iter(text).map(|at| weight << u32::from(is_whole(at))).max()
    };
    WEIGHTS.into_iter().filter_map(in_text).reduce(|a, b| a + b)
}

fn is_same(value: &str, wanted: &str) -> bool {
    if value.is_ascii() { value.eq_ignore_ascii_case(wanted) } else { searchable(value) == wanted }
}

fn starts_with(hash: &[u8], hex: &str) -> bool {
    let digits = hash.iter().flat_map(|byte| [byte >> 4, byte & 15]);
    hex.chars().zip(digits).all(|(wanted, digit)| wanted.to_digit(16) == Some(digit.into()))
}

fn hit(card: &Card) -> Option<Hit> {
    let [name, title] = [Field::Name, Field::Title].map(|field| card.text(field));
    let title = if title.is_empty() { name.split('@').next()? } else { title };
    let facets = FACETS.iter().enumerate().map(|(k, name)| {
        (name.to_string(), Vec::from_iter(values(card.facet(k)).map(str::to_owned)))
    });
    let mut hit = Hit::new(name.into(), card.text(Field::Id).parse().ok()?, title.into());
    hit.excerpt = card.text(Field::Excerpt).into();
    hit.points = card.is_study().then(|| card.points().count());
    hit.facets = facets.filter(|(_, all)| !all.is_empty()).collect();
    hit.numbers = RANGES
        .iter()
        .enumerate()
        .filter_map(|(k, name)| Some((name.to_string(), card.number(k)?)))
        .collect();
    Some(hit)
}
