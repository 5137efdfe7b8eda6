//! Finding datasets.

use std::collections::BTreeMap;

use derive_new::new;
use schemars::JsonSchema;
use serde::{Deserialize, Serialize};
use shotbook_bus::{Fault, FaultKind};
use shotbook_manifest::Id;
use shotbook_metadata::Time;
use shotbook_names::quoted;
use shotbook_plan::Bounds;
use shotbook_text::keyword;

/// What is counted, and can be asked for by its value.
pub const FACETS: [&str; 11] = [
    "provider",
    "backend",
    "hardware_model",
    "mode",
    "experiment_type",
    "author",
    "tag",
    "license",
    "visibility",
    "state",
    "batch",
];
/// What can be asked for by a range. Times are in seconds.
pub const RANGES: [&str; 6] =
    ["qubits", "shots", "date", "calibration_age", "gate_fidelity", "readout_error"];
/// The most hits on a page.
pub const MAX_PAGE: usize = 100;
const MAX_TERMS: usize = 32;

/// Asks for the versions that meet every condition, the best first.
#[derive(Clone, Debug, Default, Serialize, Deserialize, JsonSchema)]
#[serde(default)]
#[non_exhaustive]
pub struct Search {
    /// Words that must all occur.
    pub text: String,
    /// Facets, each with a value that it must have.
    pub filters: Vec<Filter>,
    /// Quantities, each with its range.
    pub ranges: Vec<Range>,
    /// The start of a file's SHA-256, or of the shots' digest, in hex.
    pub hash: Option<String>,
    /// How many hits to pass over.
    pub offset: usize,
    /// How many to give: 20, unless this says otherwise.
    pub limit: Option<usize>,
}

/// A value that a facet must have.
#[derive(Clone, Debug, Serialize, Deserialize, JsonSchema)]
pub struct Filter {
    /// One of the facets, such as `tag`.
    pub facet: String,
    /// The value, in any case.
    pub value: String,
}

/// A range that a quantity must lie in.
#[derive(Clone, Debug, Serialize, Deserialize, JsonSchema)]
pub struct Range {
    /// One of the quantities, such as `qubits`.
    pub quantity: String,
    /// Its least and greatest value.
    pub bounds: Bounds,
}

/// One page of hits.
#[derive(Clone, Debug, Default, Serialize, Deserialize, JsonSchema)]
#[non_exhaustive]
pub struct Results {
    /// How many there are on all pages.
    pub total: usize,
    /// Those on this one.
    pub datasets: Vec<Hit>,
    /// For each facet, its commonest values among all hits, with their counts.
    pub facets: BTreeMap<String, Vec<FacetCount>>,
}

/// How common one value of a facet is.
#[derive(Clone, Debug, Serialize, Deserialize, JsonSchema)]
pub struct FacetCount {
    /// The value.
    pub value: String,
    /// How many hits have it.
    pub count: usize,
}

/// A version at a glance.
#[derive(Clone, Debug, Serialize, Deserialize, JsonSchema, new)]
#[non_exhaustive]
pub struct Hit {
    /// `slug@version`.
    pub name: String,
    /// Its ID.
    pub id: Id,
    /// Its title.
    pub title: String,
    /// The start of its abstract.
    #[new(default)]
    pub excerpt: String,
    /// Its values of each facet.
    #[new(default)]
    pub facets: BTreeMap<String, Vec<String>>,
    /// Its value of each quantity that it has.
    #[new(default)]
    pub numbers: BTreeMap<String, f64>,
    /// For a study, how many points it has.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    #[new(default)]
    pub points: Option<usize>,
}

impl Search {
    /// Reads a query string's pairs: `q`, `hash`, `offset`, `limit`, a facet, or a quantity as `MIN..MAX`.
    pub fn from_pairs<'a>(
        pairs: impl IntoIterator<Item = (&'a str, &'a str)>,
    ) -> Result<Self, Fault> {
        let mut search = Self::default();
        for (key, value) in pairs
            .into_iter()
            .map(|(key, value)| (key, value.trim()))
            .filter(|(_, value)| !value.is_empty())
        {
            let unclear = |help: &str| {
                FaultKind::BadInput
                    .because(format!("{} cannot be {}", quoted(key), quoted(value)))
                    .with_help(help)
            };
            let count = || value.parse().map_err(|_| unclear("write a whole number"));
            match key {
                "q" => search.text = value.into(),
                "hash" => search.hash = Some(value.trim_start_matches("sha256:").to_lowercase()),
                "offset" => search.offset = count()?,
                "limit" => search.limit = Some(count()?),
                "mode" if keyword::fold(value) == "device" => {
                    search.filters.push(Filter { facet: key.into(), value: "hardware".into() })
                }
                _ if RANGES.contains(&key) => {
                    let bounds = range(key, value).ok_or_else(|| unclear("write a value or a range, such as 5, 2..8, ..0.02, ..12h or 2026-01-31.."))?;
                    if bounds.min.zip(bounds.max).is_some_and(|(min, max)| min > max) {
                        return Err(unclear("write the lower end first"));
                    }
                    search.ranges.push(Range { quantity: key.into(), bounds });
                }
                _ => search.filters.push(Filter { facet: key.into(), value: value.into() }),
            }
        }
        search.check().map(|()| search)
    }

    /// Fails unless it is within the limits, and names only what exists.
    pub fn check(&self) -> Result<(), Fault> {
        let facets = self
            .filters
            .iter()
            .map(|filter| &filter.facet)
            .filter(|name| !FACETS.contains(&name.as_str()));
        let stray = facets
            .chain(
                self.ranges
                    .iter()
                    .map(|range| &range.quantity)
                    .filter(|name| !RANGES.contains(&name.as_str())),
            )
            .next();
        let cause = match stray {
            Some(name) => format!(
                "{} cannot be searched by; these can: q, hash, {}, {}",
                quoted(name),
                FACETS.join(", "),
                RANGES.join(", ")
            ),
            None if self.limit > Some(MAX_PAGE) => format!("a page has at most {MAX_PAGE} hits"),
            None if self.text.split_whitespace().count()
                + self.filters.len()
                + self.ranges.len()
                > MAX_TERMS =>
            {
                format!("a search has at most {MAX_TERMS} terms")
            }
            None if self.hash.as_ref().is_some_and(|hex| {
                !(8..=64).contains(&hex.len()) || !hex.bytes().all(|b| b.is_ascii_hexdigit())
            }) =>
            {
                "a hash has 8 to 64 hexadecimal digits".into()
            }
            None => return Ok(()),
        };
        Err(FaultKind::BadInput.because(cause))
    }
}

fn range(key: &str, text: &str) -> Option<Bounds> {
    let number = |text: &str, is_end: bool| {
        if key == "date" {
            let rest_of_day = if is_end && text.len() == 10 { 86_399 } else { 0 };
            return Some(
                (Time::try_from(text.to_owned()).ok()?.0.timestamp() + rest_of_day) as f64,
            );
        }
        let unit = [('s', 1.0), ('m', 60.0), ('h', 3600.0), ('d', 86_400.0)]
            .into_iter()
            .find(|(unit, _)| key == "calibration_age" && text.ends_with(*unit));
        let (digits, scale) =
            unit.map_or((text, 1.0), |(_, scale)| (&text[..text.len() - 1], scale));
        digits.parse::<f64>().ok().filter(|it| it.is_finite()).map(|it| it * scale)
    };
    let end = |text: &str, is_end| {
        if text.is_empty() { Some(None) } else { number(text, is_end).map(Some) }
    };
    let (low, high) = text.split_once("..").unwrap_or((text, text));
    Some(Bounds { min: end(low.trim(), false)?, max: end(high.trim(), true)? })
}
