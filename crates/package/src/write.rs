//! From a folder with a dataset's raw files to a whole package.

use std::collections::BTreeMap;
use std::path::Path;
use std::{fs, io};

use serde_json::{Value, json};
use shotbook_audit::SigningKey;
use shotbook_manifest::{Holding, StoredFile, View};
use shotbook_names::Digest;

use crate::contents::{self, pretty};
use crate::{CHECKSUMS, KIND, MANIFEST, SIGNATURE, point_path, points};

const RO_CRATE: &str = "ro-crate-metadata.json";

type Hashes = BTreeMap<String, (Digest, u64)>;

/// Where one of a dataset's own files lies in its package.
pub fn raw_path(file: &StoredFile) -> String {
    format!("raw/{}", file.name)
}

/// Writes all else, `derived` files included, and gives every file's path, sorted.
pub fn complete(
    folder: &Path,
    view: &View,
    derived: Vec<(String, Vec<u8>)>,
    key: Option<&SigningKey>,
) -> io::Result<Vec<String>> {
    complete_study(folder, view, &[], derived, key)
}

/// The same for a study, with a view of each of its points. Their raw files are at [`point_path`].
pub fn complete_study(
    folder: &Path,
    view: &View,
    points: &[View],
    derived: Vec<(String, Vec<u8>)>,
    key: Option<&SigningKey>,
) -> io::Result<Vec<String>> {
    // The lab before a slug belongs to one registry.
    let mut view = view.clone();
    view.summary.slug = view.summary.slug.short();
    let view = &view;
    let holding = view.holding().map_err(io::Error::other)?;
    let mut hashes = Hashes::new();
    let mut raw = Vec::from_iter(view.files.iter().map(|file| (raw_path(file), file.sha256)));
    let mut contents = contents::all(view, &holding)?;
    if let Some(study) = holding.study() {
        for (point, view) in study.points.iter().zip(points) {
            raw.extend(view.files.iter().map(|file| (point_path(point, file), file.sha256)));
        }
        contents.extend(points::files(study, points)?);
    }
    for (path, sha256) in raw {
        let size = fs::metadata(folder.join(&path))?.len();
        hashes.insert(path, (sha256, size));
    }
    let write = |hashes: &mut Hashes, name: &str, bytes: &[u8]| {
        fs::create_dir_all(folder.join(name).with_file_name(""))?;
        hashes.insert(name.into(), (Digest::of(bytes), bytes.len() as u64));
        fs::write(folder.join(name), bytes)
    };
    fs::create_dir_all(folder.join("processed"))?;
    let derived = derived.into_iter().map(|(name, bytes)| (format!("derived/{name}"), bytes));
    for (name, bytes) in contents.into_iter().chain(derived) {
        write(&mut hashes, &name, &bytes)?;
    }
    let bytes = pretty(&ro_crate(view, &hashes));
    write(&mut hashes, RO_CRATE, &bytes)?;
    let format_version = match &holding {
        Holding::Shots(manifest) => manifest.format_version,
        Holding::Files(deposit) => deposit.format_version,
    };
    let bytes = pretty(&manifest(view, format_version, &hashes));
    write(&mut hashes, MANIFEST, &bytes)?;
    let checksums = String::from_iter(
        hashes.iter().map(|(name, (hash, _))| format!("{}  {name}\n", hash.hex())),
    );
    write(&mut hashes, CHECKSUMS, checksums.as_bytes())?;
    if let Some(key) = key {
        write(&mut hashes, SIGNATURE, key.sign_text(KIND, checksums).signature.as_bytes())?;
    }
    Ok(hashes.into_keys().collect())
}

fn manifest(view: &View, format_version: u32, hashes: &Hashes) -> Value {
    let mut metadata = view.record.fields();
    for name in ["backend", "sdk"] {
        metadata.entry(name).or_insert(Value::Null);
    }
    metadata.insert("schema_version".into(), view.record.schema_version.clone().into());
    let file = |(path, (hash, size)): (&String, &(Digest, u64))| json!({ "path": path, "sha256": hash.hex(), "size_bytes": size });
    json!({
        "kind": KIND,
        "format_version": format_version,
        "dataset": view.summary.name().to_string(),
        "id": view.summary.id,
        "dataset_id": view.summary.dataset_id,
        "metadata": metadata,
        "files": Value::from_iter(hashes.iter().map(file)),
    })
}

/// RO-Crate wants a flat graph, and paths as URIs.
fn ro_crate(view: &View, hashes: &Hashes) -> Value {
    let encode = |byte: u8| {
        if byte.is_ascii_alphanumeric() || b"/-_.".contains(&byte) {
            char::from(byte).into()
        } else {
            format!("%{byte:02X}")
        }
    };
    let uri = |path: &String| String::from_iter(path.bytes().map(encode));
    let mut root = view.schema_org();
    let mut people = root["creator"].take().as_array().cloned().unwrap_or_default();
    for (k, person) in people.iter_mut().enumerate().filter(|(_, person)| person["@id"].is_null()) {
        person["@id"] = format!("#author-{k}").into();
    }
    root["@id"] = "./".into();
    // RO-Crate requires one, and lets it be a description.
    if root["license"].is_null() {
        root["license"] =
            "No licence was chosen. Ask the authors before you reuse these data.".into();
    }
    root["creator"] = people.iter().map(|person| json!({ "@id": person["@id"] })).collect();
    root["hasPart"] = hashes.keys().map(|path| json!({ "@id": uri(path) })).collect();
    let descriptor = json!({
        "@id": RO_CRATE,
        "@type": "CreativeWork",
        "conformsTo": { "@id": "https://w3id.org/ro/crate/1.1" },
        "about": { "@id": "./" },
    });
    let files = hashes.iter().map(|(path, (_, size))| json!({ "@id": uri(path), "@type": "File", "name": path, "contentSize": size.to_string() }));
    let graph = [descriptor, root].into_iter().chain(people).chain(files);
    json!({ "@context": "https://w3id.org/ro/crate/1.1/context", "@graph": Value::from_iter(graph) })
}
