//! What a search knows of one version, laid out so that a field is read without decoding the others.
//!
//! A frame is its length, its numbers (NaN for none), the end of each field, and then the fields.

use chrono::{DateTime, Utc};
use shotbook_manifest::{DatasetRef, VersionName};
use shotbook_metadata::{Caller, Right, Role, Rules, searchable};
use shotbook_proto::search::{FACETS, RANGES};

use crate::studies::OpenStudy;
use crate::version::Version;

const EXCERPT_CHARS: usize = 200;
/// The most of a version's free text that is searched.
const TEXT_CHARS: usize = 4000;
/// Between the values of one facet.
const SEPARATOR: char = '\n';
/// The places of `batch` in [`FACETS`], and of `shots` in [`RANGES`].
const BATCH: usize = 10;
const SHOTS: usize = 1;

/// The fields after the facets, in their order.
#[derive(Clone, Copy)]
pub(crate) enum Field {
    Rules,
    /// These three are what words are looked for in, the weightiest first.
    Names,
    Tags,
    Prose,
    Name,
    Id,
    DatasetId,
    Title,
    Excerpt,
    /// The lab that owns it.
    Lab,
    /// The bytes of its files, and the second at which their retention ends.
    Storage,
    /// The nanosecond at which it was stored.
    StoredAt,
    /// For a study, the key of its batch, and the ID of each point.
    Study,
    Points,
    /// The SHA-256 of its shots and of each file, one after the other.
    Hashes,
}

const FIELDS: usize = FACETS.len() + Field::Hashes as usize + 1;

#[derive(Clone, Copy)]
pub(crate) struct Card<'a> {
    numbers: &'a [[u8; 8]],
    ends: &'a [[u8; 4]],
    fields: &'a [u8],
}

impl<'a> Card<'a> {
    pub(crate) fn read(frame: &'a [u8]) -> Option<Self> {
        let (numbers, rest) = frame.get(4..)?.split_at_checked(8 * RANGES.len())?;
        let (ends, fields) = rest.split_at_checked(4 * FIELDS)?;
        Some(Self { numbers: numbers.as_chunks().0, ends: ends.as_chunks().0, fields })
    }

    /// By its place in [`RANGES`].
    pub(crate) fn number(self, place: usize) -> Option<f64> {
        Some(f64::from_le_bytes(self.numbers[place])).filter(|it| !it.is_nan())
    }

    /// By its place in [`FACETS`].
    pub(crate) fn facet(self, place: usize) -> &'a [u8] {
        let end = |place: usize| u32::from_le_bytes(self.ends[place]) as usize;
        self.fields.get(place.checked_sub(1).map_or(0, end)..end(place)).unwrap_or_default()
    }

    pub(crate) fn bytes(self, field: Field) -> &'a [u8] {
        self.facet(FACETS.len() + field as usize)
    }

    pub(crate) fn text(self, field: Field) -> &'a str {
        str::from_utf8(self.bytes(field)).unwrap_or_default()
    }

    /// What it adds to a lab's storage.
    pub(crate) fn bytes_of(self, lab: &str, now: DateTime<Utc>) -> u64 {
        match *self.bytes(Field::Storage).as_chunks().0 {
            [bytes, end]
                if self.text(Field::Lab) == lab && now.timestamp() < i64::from_le_bytes(end) =>
            {
                u64::from_le_bytes(bytes)
            }
            _ => 0,
        }
    }

    pub(crate) fn allows(self, caller: &Caller, right: Right, now: DateTime<Utc>) -> bool {
        let rules = || rmp_serde::from_slice::<Rules>(self.bytes(Field::Rules));
        caller.is(Role::Admin) || rules().is_ok_and(|it| it.allow(caller, right, now))
    }

    pub(crate) fn is_seen_by(self, caller: &Caller, now: DateTime<Utc>) -> bool {
        self.allows(caller, Right::View, now)
    }

    /// As it is stored.
    pub(crate) fn name(self) -> Option<VersionName> {
        if let Ok(DatasetRef::Version(name)) = self.text(Field::Name).parse() {
            Some(name)
        } else {
            None
        }
    }

    pub(crate) fn id(self) -> &'a str {
        self.text(Field::Id)
    }

    pub(crate) fn lab(self) -> &'a str {
        self.text(Field::Lab)
    }

    pub(crate) fn stored_at(self) -> i64 {
        self.bytes(Field::StoredAt).try_into().map_or(0, i64::from_le_bytes)
    }

    /// The study that its run has named, if any.
    pub(crate) fn batch(self) -> &'a str {
        str::from_utf8(self.facet(BATCH)).unwrap_or_default()
    }

    pub(crate) fn is_point(self) -> bool {
        !self.facet(BATCH).is_empty()
    }

    pub(crate) fn is_study(self) -> bool {
        !self.bytes(Field::Study).is_empty()
    }

    /// The IDs of a study's points.
    pub(crate) fn points(self) -> impl Iterator<Item = &'a str> {
        values(self.bytes(Field::Points))
    }
}

/// The card of an open study, which is that of its newest point under the study's own name.
pub(crate) fn frame_of_open(open: &OpenStudy) -> Vec<u8> {
    let newest = open.loose[open.loose.len() - 1];
    let mut numbers = Vec::from_iter((0..RANGES.len()).map(|place| newest.number(place)));
    numbers[SHOTS] = open.previous.iter().chain(&open.loose).map(|it| it.number(SHOTS)).sum();
    let mut fields = Vec::from_iter((0..FIELDS).map(|place| newest.facet(place).to_vec()));
    fields[BATCH].clear();
    let points = Vec::from_iter(open.point_ids()).join("\n");
    let names = searchable(&format!("{} {}", open.name.slug, newest.text(Field::Title)));
    for (field, text) in [
        (Field::Names, names),
        (Field::Name, open.name.to_string()),
        (Field::Id, open.id().to_string()),
        (Field::Study, open.batch.key()),
        (Field::Points, points),
        (Field::Hashes, String::new()),
    ] {
        fields[FACETS.len() + field as usize] = text.into_bytes();
    }
    assemble(&numbers, fields)
}

/// Each of a facet's values.
pub(crate) fn values(facet: &[u8]) -> impl Iterator<Item = &str> {
    str::from_utf8(facet).unwrap_or_default().split_terminator(SEPARATOR)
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
    let title = Some(record.title())
        .filter(|&title| title != summary.slug.short().as_str())
        .unwrap_or_default();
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
    let numbers: [_; RANGES.len()] = [
        it.qubit_count.map(|it| it as f64),
        it.shots.map(|it| it as f64),
        about.created_at.map(|it| it.0.timestamp() as f64),
        it.calibration_age_seconds.map(|it| it as f64),
        record.gate_fidelity(),
        record.readout_error(),
    ];
    let rules = rmp_serde::to_vec(&record.access.rules()).expect("rules can be encoded");
    let excerpt = format!("{:.EXCERPT_CHARS$}", about.description.as_deref().unwrap_or_default());
    let labels = [
        summary.name().to_string(),
        summary.id.to_string(),
        summary.dataset_id.to_string(),
        title.into(),
        excerpt,
        record.access.lab.clone().unwrap_or_default(),
    ];
    let bytes: u64 = holding.files().iter().filter_map(|file| file.bytes).sum();
    let end = record.expiry().map_or(i64::MAX, |end| end.timestamp());
    let storage = [bytes.to_le_bytes(), end.to_le_bytes()].concat();
    let stored_at =
        summary.registered_at.timestamp_nanos_opt().unwrap_or_default().to_le_bytes().into();
    let batch = holding.study().map(|study| study.batch.key()).unwrap_or_default();
    let points = holding
        .study()
        .iter()
        .flat_map(|it| &it.points)
        .map(|it| it.id.to_string())
        .collect::<Vec<_>>()
        .join("\n");
    let words = texts.into_iter().chain(labels).map(String::into_bytes);
    let fields = facets.map(String::into_bytes).into_iter().chain([rules]).chain(words).chain([
        storage,
        stored_at,
        batch.into_bytes(),
        points.into_bytes(),
        hashes,
    ]);
    assemble(&numbers, fields)
}

fn assemble(numbers: &[Option<f64>], fields: impl IntoIterator<Item = Vec<u8>>) -> Vec<u8> {
    let mut head =
        Vec::from_iter(numbers.iter().flat_map(|it| it.unwrap_or(f64::NAN).to_le_bytes()));
    let mut body = Vec::new();
    for field in fields {
        body.extend(field);
        head.extend((body.len() as u32).to_le_bytes());
    }
    [&((head.len() + body.len()) as u32).to_le_bytes()[..], &head, &body].concat()
}
