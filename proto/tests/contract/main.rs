//! `schemas/` and the subjects in `README.md` say what the types say.
//!
//! `UPDATE_SCHEMAS=1 cargo test --workspace --test contract` rewrites the schemas.

mod catalogue;
mod schemas;

use std::collections::BTreeSet;
use std::path::{Path, PathBuf};
use std::{env, fs};

use serde_json::Value;
use shotbook_proto::cluster::LAYOUT;

use catalogue::Catalogue;

#[test]
fn the_schemas_are_those_of_the_types() {
    for (name, text) in schemas::files(Catalogue::new()) {
        let path = beside_the_crate("schemas").join(name);
        if env::var_os("UPDATE_SCHEMAS").is_some() {
            fs::write(&path, &text).unwrap();
        }
        assert!(
            fs::read_to_string(&path).is_ok_and(|stored| stored.lines().eq(text.lines())),
            "{name} is stale; run `UPDATE_SCHEMAS=1 cargo test --workspace --test contract`"
        );
    }
}

#[test]
fn the_readme_has_a_row_for_each_subject_with_its_types() {
    let readme = fs::read_to_string(beside_the_crate("README.md")).unwrap();
    let is_subject = |row: &&str| row.starts_with("| `shotbook.") || row.starts_with("| `$KV.");
    let mut rows: BTreeSet<_> = readme.lines().filter(is_subject).collect();
    for subject in Catalogue::new().subjects {
        let types = [&subject.data].into_iter().chain(&subject.reply);
        let cells: String = types.map(|schema| format!(" `{}` |", name_of(schema))).collect();
        let start = format!("| `{}` |{cells}", subject.name);
        let row = rows.iter().copied().find(|row| row.starts_with(&start));
        rows.remove(row.unwrap_or_else(|| panic!("README.md needs a row that starts {start}")));
    }
    assert!(rows.is_empty(), "README.md has subjects that do not exist: {rows:#?}");
}

#[test]
fn the_catalogue_has_every_queue_table_and_log() {
    let subjects = Catalogue::new().subjects;
    let queues = LAYOUT.queues.iter().map(|queue| format!("shotbook.queue.{queue}"));
    let tables = LAYOUT.tables.iter().map(|(table, _)| format!("$KV.shotbook_{table}."));
    let logs = LAYOUT.logs.iter().map(|(log, _)| format!("shotbook.{log}."));
    for start in queues.chain(tables).chain(logs) {
        let is_listed = subjects.iter().any(|subject| subject.name.starts_with(&start));
        assert!(is_listed, "add {start} to catalogue.rs");
    }
}

fn beside_the_crate(name: &str) -> PathBuf {
    Path::new(env!("CARGO_MANIFEST_DIR")).join(name)
}

/// A type as the README writes it: `Run`, `[Estimate]`, `Found?`, `boolean`.
fn name_of(schema: &Value) -> String {
    if let Some(reference) = schema["$ref"].as_str() {
        reference.rsplit('/').next().unwrap().into()
    } else if let Some(items) = schema.get("items") {
        format!("[{}]", name_of(items))
    } else if let Some(or_null) = schema.get("anyOf") {
        format!("{}?", name_of(&or_null[0]))
    } else {
        schema["type"].as_str().unwrap().into()
    }
}
