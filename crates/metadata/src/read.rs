//! Metadata as people write them: ours, flat or in layers; qmeta; and the nested form of other
//! catalogues. Every problem is reported, each with its place.

use std::collections::HashMap;

use serde_json::{Value, json};
use shotbook_names::quoted;
use shotbook_text::yaml::{self, Node};
use shotbook_text::{Diagnostic, Source, keyword};

use crate::record::{EXTENSIONS, FIELDS, Field, SCHEMA_VERSION};
use crate::{Doi, Patch, Record, qmeta};

/// Mappings whose keys are fields themselves.
const GROUPS: [&str; 7] = [
    "descriptive",
    "technical",
    "provenance",
    "governance",
    "access",
    "execution_environment",
    "citation",
];

const SYNONYMS: [(&str, &str); 22] = [
    ("abstract", "description"),
    ("author", "authors"),
    ("creator", "authors"),
    ("creators", "authors"),
    ("contact_email", "contact"),
    ("tags", "keywords"),
    ("execution_date", "created_at"),
    ("version", "dataset_version"),
    ("dataset_id", "external_id"),
    ("citation", "preferred_citation"),
    ("execution_environment", "backend"),
    ("calibration_snapshot_id", "calibration_id"),
    ("calibration_date", "calibration_timestamp"),
    ("noise_model", "noise_model_reference"),
    ("shot_count", "shots"),
    ("artifact_format", "format"),
    ("checksum_manifest", "checksums"),
    ("provenance_chain", "preprocessing_steps"),
    ("status", "state"),
    ("licence", "license"),
    ("changelog", "changes"),
    ("access_level", "visibility"),
];

/// Other catalogues' words in our vocabularies.
const WORDS: [(&str, &str); 6] = [
    ("restricted", "invited"),
    ("partner_only", "invited"),
    ("invite_only", "invited"),
    ("institution_only", "institution"),
    ("shared", "internal"),
    ("device", "hardware"),
];

/// What a text says, and what is wrong with it.
#[derive(Default)]
#[non_exhaustive]
pub struct Reading {
    /// The fields that are sound.
    pub patch: Patch,
    /// One for each field that is not.
    pub errors: Vec<Diagnostic>,
    /// One for each value that is hard to believe.
    pub warnings: Vec<Diagnostic>,
    places: HashMap<&'static str, Node>,
    /// Whether it is a whole record from elsewhere, whose unknown fields are kept.
    is_foreign: bool,
}

/// Reads a `metadata` block, or a whole file of metadata.
pub fn read(root: &Node) -> Reading {
    let entries = root.entries();
    let find = |name: &str| {
        entries.iter().find(|(key, _)| keyword::fold(&key.value) == name).map(|(_, node)| node)
    };
    let mut reading = Reading {
        is_foreign: find("schema_version").or(find("dataset_id")).is_some(),
        ..Reading::default()
    };
    reading.take(root, None);
    if let Some(node) = find("schema_version") {
        let version = node.text().unwrap_or_default().to_lowercase();
        if version.starts_with("qmeta/1.") {
            let missing = qmeta::REQUIRED
                .iter()
                .filter(|&&name| find(name).is_none_or(|it| it.to_json().is_null()));
            reading.errors.extend(missing.map(|name| {
                root.error(format!("`{name}` is missing")).with_help("qmeta requires it")
            }));
        } else if version != SCHEMA_VERSION {
            reading
                .errors
                .push(node.expected(&format!("`{}` or `{SCHEMA_VERSION}`", qmeta::VERSION)));
        }
    }
    if let Some(doi) =
        reading.patch.get("external_id").and_then(|id| Doi::try_from(id.as_str()?.to_owned()).ok())
    {
        reading.patch.entry("doi").or_insert(json!(doi));
    }
    for (name, why) in Record::from_fields(&reading.patch).unwrap_or_default().doubts() {
        reading.warnings.push(reading.places.get(name).unwrap_or(root).error(why));
    }
    reading
}

/// Reads `FIELD=VALUE`. A value that begins with `[` or `{` is YAML, and an empty one takes the field away.
pub fn read_assignment(text: &str) -> Result<Reading, Diagnostic> {
    let unclear = || {
        Diagnostic::new(format!("expected `FIELD=VALUE`, found {}", quoted(text)))
            .with_help("write it as in `license=CC-BY-4.0`")
    };
    let (name, value) = text.split_once('=').ok_or_else(unclear)?;
    let parse = |value: &str| {
        yaml::parse(Source::new("--set", &format!("{}: {value}", json!(name.trim()))))
    };
    let is_yaml = value.is_empty()
        || value.starts_with(['[', '{'])
        || serde_json::from_str(value).is_ok_and(|it: Value| it.is_number() || it.is_boolean());
    let as_yaml = is_yaml.then(|| parse(value)).map(|root| root.map(|root| read(&root)));
    // A title may begin with a brace too.
    match (as_yaml, read(&parse(&json!(value).to_string())?)) {
        (Some(Ok(reading)), _) if reading.errors.is_empty() => Ok(reading),
        (_, as_text)
            if as_text.errors.is_empty() && as_text.patch.values().all(Value::is_string) =>
        {
            Ok(as_text)
        }
        (as_yaml, as_text) => as_yaml.unwrap_or(Ok(as_text)),
    }
}

impl Reading {
    fn take(&mut self, mapping: &Node, group: Option<&str>) {
        let entries =
            mapping.names("a mapping of metadata").map_err(|error| self.errors.push(error));
        for (key, node) in entries.map_or(Vec::new(), |it| it.entries) {
            let (folded, value) = (keyword::fold(&key.value), node.to_json());
            let name = SYNONYMS
                .iter()
                .find(|(other, _)| *other == folded)
                .map_or(&*folded, |(_, ours)| ours);
            if let (Value::Object(own), EXTENSIONS) = (&value, name) {
                self.extensions().extend(own.clone());
            } else if value.is_object() && group.is_none() && GROUPS.contains(&&*folded) {
                self.take(&node, Some(&key.value));
            } else if let Some(field) = FIELDS.iter().find(|field| field.name == name) {
                self.field(field, &key.node, node);
            } else if name == "schema_version" {
            } else if !self.is_foreign && !name.starts_with("x_") {
                let known = Vec::from_iter(FIELDS.iter().map(|field| field.name));
                let help = keyword::closest(name, &known)
                    .map_or("begin a field of your own with `x-`".into(), |it| {
                        format!("did you mean `{it}`?")
                    });
                self.errors.push(
                    key.node.error(format!("unknown field {}", quoted(&key.value))).with_help(help),
                );
            } else if let Some(group) = group {
                let own = self.extensions().entry(group).or_insert(json!({}));
                own.as_object_mut().map(|own| own.insert(key.value, value));
            } else {
                self.extensions().insert(key.value, value);
            }
        }
    }

    fn extensions(&mut self) -> &mut Patch {
        self.patch
            .entry(EXTENSIONS)
            .or_insert(json!({}))
            .as_object_mut()
            .expect("it is made here alone")
    }

    fn field(&mut self, field: &'static Field, key: &Node, node: Node) {
        if self.places.insert(field.name, key.clone()).is_some() {
            return self.errors.push(
                key.error(format!("`{}` is given twice", field.name)).with_help("remove one"),
            );
        }
        let whole = match fit(field, &node, |it| it) {
            Ok(value) => return drop(self.patch.insert(field.name.into(), value)),
            Err(why) => why,
        };
        // The items of a list or a mapping are tried one by one, to find each that is wrong.
        let items = node
            .list("")
            .unwrap_or_default()
            .iter()
            .map(|item| (item.clone(), fit(field, item, |it| json!([it]))));
        let is_by_name = (field.check)(&json!({})).is_ok();
        let entries = node.entries().into_iter().filter(|_| is_by_name);
        let entries = entries
            .map(|(key, item)| (item.clone(), fit(field, &item, |it| json!({ &key.value: it }))));
        let mut faults = Vec::from_iter(
            items.chain(entries).filter_map(|(item, result)| Some((item, result.err()?))),
        );
        if faults.is_empty() || faults.iter().any(|(_, why)| why.contains("sequence")) {
            faults = vec![(node, whole)];
        }
        let word = |why: &str| {
            why.replace("unknown variant", "unknown value")
                .replace("invalid type: ", "found ")
                .replace("u64", "a whole number")
                .replace("i64", "a whole number")
                .replace("f64", "a number")
        };
        self.errors.extend(
            faults.iter().map(|(node, why)| node.error(format!("`{}`: {}", field.name, word(why)))),
        );
    }
}

/// The value as it was written, or else as it was most likely meant.
fn fit(field: &Field, node: &Node, wrap: impl Fn(Value) -> Value) -> Result<Value, String> {
    let written = wrap(node.to_json());
    let is_person =
        ["authors", "contributors", "principal_investigator", "sdk"].contains(&field.name);
    let named = |value: Value| match value {
        Value::String(name) if field.name == "sdk" && name.contains(' ') => {
            let (name, version) = name.rsplit_once(' ').unwrap_or_default();
            json!({ "name": name, "version": version })
        }
        Value::String(name) if is_person => json!({ "name": name }),
        other => other,
    };
    let word = |value: Value| match value.as_str().map(keyword::fold) {
        Some(word) if word == "internal" && field.name == "visibility" => "institution".into(),
        Some(word) => {
            WORDS.iter().find(|(other, _)| *other == word).map_or(&*word, |(_, ours)| ours).into()
        }
        None => value,
    };
    let each = |value: Value, change: &dyn Fn(Value) -> Value| match value {
        Value::Array(items) => items.into_iter().map(change).collect(),
        single => change(single),
    };
    if written.is_null() {
        return Ok(written);
    }
    let is_list = (field.check)(&json!([])).is_ok() && (field.check)(&json!(0)).is_err();
    let listed = |value: Value| if is_list && !value.is_array() { json!([value]) } else { value };
    let [first, others @ ..] = [
        each(written.clone(), &named),
        each(wrap(node.to_text_json()), &named),
        each(written.clone(), &word),
        whole(written),
    ]
    .map(listed);
    (field.check)(&first)
        .or_else(|why| others.iter().find_map(|it| (field.check)(it).ok()).ok_or(why))
}

/// Spreadsheets and pandas write 100 as 100.0, which JSON Schema takes for an integer too.
fn whole(value: Value) -> Value {
    const EXACT_BELOW: f64 = (1u64 << f64::MANTISSA_DIGITS) as f64;
    match (value.as_f64(), value) {
        (Some(number), _) if number.fract() == 0.0 && number.abs() < EXACT_BELOW => {
            json!(number as i64)
        }
        (_, Value::Array(items)) => items.into_iter().map(whole).collect(),
        (_, Value::Object(all)) => all.into_iter().map(|(key, it)| (key, whole(it))).collect(),
        (_, other) => other,
    }
}
