//! What the cards alone say of studies: which points each holds, and which are open.

use std::collections::{BTreeMap, HashMap, HashSet};

use shotbook_manifest::{Id, VersionName};
use shotbook_names::{Digest, Slug};

use crate::card::{Card, Field};

/// What follows a study's name if a dataset of the same lab has that.
const SUFFIX: &str = "study";

pub(crate) struct Survey<'a> {
    cards: Vec<Card<'a>>,
    /// Each stored version of each study.
    pub stored: Vec<Card<'a>>,
    /// The earliest first.
    pub open: Vec<OpenStudy<'a>>,
}

/// The open version of a study.
pub(crate) struct OpenStudy<'a> {
    /// As it would be stored.
    pub name: VersionName,
    pub batch: Slug,
    /// Empty for one that was made without a token.
    pub lab: &'a str,
    /// The latest stored version, whose points it has too.
    pub previous: Option<Card<'a>>,
    /// The points that came after that one, the earliest first. There is at least one.
    pub loose: Vec<Card<'a>>,
}

impl<'a> Survey<'a> {
    pub(crate) fn of(frames: &[&'a [u8]]) -> Self {
        let cards = Vec::from_iter(frames.iter().filter_map(|frame| Card::read(frame)));
        let stored = Vec::from_iter(cards.iter().copied().filter(|card| card.is_study()));
        let held: HashSet<_> = stored.iter().flat_map(|study| study.points()).collect();

        let mut groups = BTreeMap::<_, Vec<Card>>::new();
        for &card in cards.iter().filter(|it| it.is_point() && !held.contains(it.text(Field::Id))) {
            groups
                .entry((card.batch().to_ascii_lowercase(), card.text(Field::Lab)))
                .or_default()
                .push(card);
        }
        let mut groups = Vec::from_iter(groups.into_values());
        groups
            .iter_mut()
            .for_each(|it| it.sort_by_key(|card| (card.stored_at(), card.text(Field::Id))));
        groups.sort_by_key(|it| it[0].stored_at());

        let mut survey = Self { cards, stored, open: Vec::new() };
        let mut labs = if groups.is_empty() { HashMap::new() } else { survey.labs_by_slug() };
        for mut loose in groups {
            let (Ok(batch), lab) = (loose[0].batch().parse(), loose[0].text(Field::Lab)) else {
                continue;
            };
            // Points that a later version has left out stay out.
            let previous = survey.latest(&batch, lab);
            loose.retain(|card| previous.is_none_or(|it| card.stored_at() > it.stored_at()));
            if !loose.is_empty() {
                let name = next_name(&batch, lab, previous, &labs);
                labs.insert(name.slug.key(), lab);
                survey.open.push(OpenStudy { name, batch, lab, previous, loose });
            }
        }
        survey
    }

    /// The latest stored version of a lab's study.
    pub(super) fn latest(&self, batch: &Slug, lab: &str) -> Option<Card<'a>> {
        let is_it =
            |card: &Card| card.text(Field::Study) == batch.key() && card.text(Field::Lab) == lab;
        self.stored
            .iter()
            .copied()
            .filter(is_it)
            .max_by_key(|card| card.name().map(|it| it.version))
    }

    pub(super) fn open_of(&self, batch: &Slug, lab: &str) -> Option<&OpenStudy<'a>> {
        self.open.iter().find(|it| it.batch.key() == batch.key() && it.lab == lab)
    }

    /// Where the next version of a lab's study goes.
    pub(super) fn next_name(&self, batch: &Slug, lab: &str) -> VersionName {
        match self.open_of(batch, lab) {
            Some(open) => open.name.clone(),
            None => {
                let mut labs = self.labs_by_slug();
                labs.extend(self.open.iter().map(|it| (it.name.slug.key(), it.lab)));
                next_name(batch, lab, self.latest(batch, lab), &labs)
            }
        }
    }

    fn labs_by_slug(&self) -> HashMap<String, &'a str> {
        self.cards
            .iter()
            .filter_map(|card| Some((card.name()?.slug.key(), card.text(Field::Lab))))
            .collect()
    }
}

/// `labs` has the owner of each slug that is taken.
fn next_name(
    batch: &Slug,
    lab: &str,
    previous: Option<Card>,
    labs: &HashMap<String, &str>,
) -> VersionName {
    if let Some(VersionName { slug, version }) = previous.and_then(Card::name) {
        return VersionName { slug, version: version.saturating_add(1) };
    }
    let free = |slug: Slug| match labs.get(&slug.key()) {
        None => Some(slug),
        Some(&other) if other == lab || lab.is_empty() => None,
        Some(_) => Some(slug.in_lab(lab)).filter(|it| !labs.contains_key(&it.key())),
    };
    let numbered = (2..).map(|number: u32| format!("{SUFFIX}{number}"));
    let suffixed = [SUFFIX.to_owned()].into_iter().chain(numbered).map(|it| batch.with_suffix(&it));
    let slug = [batch.clone()].into_iter().chain(suffixed).find_map(free);
    VersionName { slug: slug.expect("not every name is taken"), version: 1 }
}

impl<'a> OpenStudy<'a> {
    /// Whatever is appended changes it.
    pub(crate) fn id(&self) -> Id {
        let ids = self.previous.iter().chain(&self.loose).map(|card| card.text(Field::Id));
        Id::derived(Digest::of(String::from_iter(ids).as_bytes()))
    }

    /// That of all its versions.
    pub(crate) fn dataset_id(&self) -> Id {
        let stored = self.previous.and_then(|card| card.text(Field::DatasetId).parse().ok());
        stored.unwrap_or_else(|| {
            Id::derived(Digest::of(format!("study {}", self.loose[0].text(Field::Id)).as_bytes()))
        })
    }

    /// The IDs of the points that it has from the version before, and of the loose ones.
    pub(crate) fn point_ids(&self) -> impl Iterator<Item = &'a str> {
        let loose = self.loose.iter().map(|card| card.text(Field::Id));
        self.previous.into_iter().flat_map(Card::points).chain(loose)
    }
}
