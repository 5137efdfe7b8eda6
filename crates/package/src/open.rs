//! Reading a package that may have come from anywhere.

use std::collections::{BTreeMap, BTreeSet};
use std::fs;
use std::path::{Path, PathBuf};

use serde_json::Value;
use shotbook_audit::{PublicKey, Signed};
use shotbook_manifest::{
    Holding, LATEST_FORMAT_VERSION, Manifest, Study, StudyPoint, hash_file, is_plain_path,
};
use shotbook_metadata::Patch;
use shotbook_names::{Digest, quoted};
use shotbook_plan::limits::MAX_CIRCUIT_BYTES;
use shotbook_text::{Diagnostic, read_bytes};

use crate::archive::MAX_ENTRIES;
use crate::{
    CHECKSUMS, DATASET, KIND, MANIFEST, METADATA, SIGNATURE, contents, failed, point_path, points,
    raw_path,
};

/// What file managers and Jupyter leave in folders.
const LITTER: [&str; 4] = [".DS_Store", "__MACOSX", "Thumbs.db", ".ipynb_checkpoints"];

/// A package's folder, which holds nothing but plain files.
pub struct Package {
    folder: PathBuf,
    files: BTreeSet<String>,
}

/// One point of the study in a package.
#[non_exhaustive]
pub struct PackedPoint {
    /// The text of its manifest.
    pub text: String,
    /// That manifest.
    pub manifest: Manifest,
    /// The metadata that people have given it.
    pub given: Patch,
}

impl Package {
    /// Whether a folder looks like a package, intact or not.
    pub fn is_at(folder: &Path) -> bool {
        folder.join(CHECKSUMS).exists() || folder.join(DATASET).exists()
    }

    /// Opens a folder, or the one folder in it that is a package.
    pub fn open(folder: &Path) -> Result<Self, Diagnostic> {
        let inner = fs::read_dir(folder).into_iter().flatten().flatten().map(|entry| entry.path());
        let folder = std::iter::once(folder.into()).chain(inner).find(|it| Self::is_at(it));
        let folder = folder.ok_or_else(|| {
            Diagnostic::new(format!("there is no {CHECKSUMS} in it"))
                .with_help("`shotbook pack` writes packages")
        })?;
        let (mut files, mut waiting) = (BTreeSet::new(), vec![String::new()]);
        while let Some(prefix) = waiting.pop() {
            for entry in fs::read_dir(folder.join(&prefix))
                .map_err(|error| failed(&folder, error))?
                .flatten()
            {
                let (name, kind) =
                    (entry.file_name().to_string_lossy().into_owned(), entry.file_type());
                match kind.map_err(|error| failed(&entry.path(), error))? {
                    _ if files.len() + waiting.len() > MAX_ENTRIES => {
                        return Err(failed(
                            &folder,
                            format_args!("it has more than {MAX_ENTRIES} files"),
                        ));
                    }
                    kind if kind.is_dir() => waiting.push(format!("{prefix}{name}/")),
                    kind if kind.is_file() => drop(files.insert(format!("{prefix}{name}"))),
                    _ => {
                        return Err(failed(&entry.path(), "it is a link or a special file")
                            .with_help("a package holds only plain files"));
                    }
                }
            }
        }
        Ok(Self { folder, files })
    }

    /// Where one of its files lies.
    pub fn path(&self, name: &str) -> PathBuf {
        self.folder.join(name)
    }

    /// The text of the dataset's manifest, and the metadata that people have given it.
    pub fn dataset(&self) -> Result<(String, Patch), String> {
        Ok((
            self.text(DATASET)?,
            self.json(METADATA)?["given"].as_object().cloned().unwrap_or_default(),
        ))
    }

    /// The points of its study, each of which is the very one that the study names.
    pub fn points(&self, study: &Study) -> Result<Vec<PackedPoint>, String> {
        let metadata = self.json(points::METADATA)?;
        let read = |point: &StudyPoint| {
            let path = points::manifest_path(point);
            let (text, damaged) =
                (self.text(&path)?, |error| format!("{path} is damaged: {error}"));
            let manifest = Manifest::from_json(text.as_bytes()).map_err(damaged)?;
            if Manifest::checksum_of(text.as_bytes()).map_err(damaged)? != point.checksum {
                return Err(format!("{path} is not the point that the study names"));
            }
            let given = metadata[point.name().to_string()].as_object().cloned().unwrap_or_default();
            Ok(PackedPoint { text, manifest, given })
        };
        study.points.iter().map(read).collect()
    }

    /// Each check by its name, with what it confirms or what is wrong. Estimates are not recomputed.
    pub fn check(&self, signer: Option<&str>) -> Vec<(&'static str, Result<String, String>)> {
        let listed = match self.checksums() {
            Ok(listed) => listed,
            Err(why) => return vec![("checksums", Err(why))],
        };
        let is_intact = |(name, hash): &(&String, &Digest)| {
            hash_file(&self.path(name)).is_ok_and(|found| found == **hash)
        };
        let changed = listed.iter().filter(|file| !is_intact(file)).map(|(name, _)| name);
        let is_known = |name: &&String| {
            listed.contains_key(*name)
                || [CHECKSUMS, SIGNATURE].contains(&name.as_str())
                || name.split('/').any(|part| LITTER.contains(&part))
        };
        vec![
            (
                "checksums",
                none_of(
                    changed,
                    "missing or changed",
                    format!("all {} files have their hashes", listed.len()),
                ),
            ),
            (
                "extra_files",
                none_of(
                    self.files.iter().filter(|name| !is_known(name)),
                    "not listed",
                    "there are none".into(),
                ),
            ),
            ("signature", self.signature(signer)),
            ("contents", self.agreement(&listed)),
        ]
    }

    fn checksums(&self) -> Result<BTreeMap<String, Digest>, String> {
        let line = |(number, line): (usize, &str)| {
            let (hash, name) =
                line.split_once("  ").filter(|(_, name)| is_plain_path(name)).unzip();
            let hash = hash.and_then(|hex| format!("sha256:{hex}").parse().ok());
            name.map(str::to_owned).zip(hash).ok_or(format!(
                "line {} of {CHECKSUMS} is not a hash and a path inside the package",
                number + 1
            ))
        };
        self.text(CHECKSUMS)?.lines().enumerate().map(line).collect()
    }

    fn signature(&self, wanted: Option<&str>) -> Result<String, String> {
        let signer = |signature| {
            Signed { statement: self.text(CHECKSUMS)?, signature }
                .signer(KIND)
                .map_err(|error| error.to_string())
        };
        let key: Option<PublicKey> =
            self.files.contains(SIGNATURE).then(|| signer(self.text(SIGNATURE)?)).transpose()?;
        match (key, wanted) {
            (None, None) => Ok("it is not signed".into()),
            (None, Some(_)) => Err("it is not signed".into()),
            (Some(key), Some(wanted)) if key.to_string() != wanted.trim() => {
                Err(format!("it is signed by {key}, not by {wanted}"))
            }
            (Some(key), _) => Ok(format!("it is signed by {key}")),
        }
    }

    /// Whoever changes a file can write new checksums, so the files must also agree with each other.
    fn agreement(&self, listed: &BTreeMap<String, Digest>) -> Result<String, String> {
        let manifest = self.json(MANIFEST)?;
        if manifest["format_version"].as_u64() > Some(LATEST_FORMAT_VERSION.into()) {
            return Err("it is from a later release; upgrade shotbook".into());
        }
        let holding = Holding::from_json(self.text(DATASET)?.as_bytes())
            .map_err(|error| format!("{DATASET} is damaged: {error}"))?;
        let mut expected =
            Vec::from_iter(holding.files().iter().map(|file| (raw_path(file), file.sha256.hex())));
        if let Some(shots) = holding.manifest() {
            let (name, bytes) = contents::estimates(shots).map_err(|error| error.to_string())?;
            expected.push((name.into(), Digest::of(&bytes).hex()));
            expected.extend(
                shots
                    .plan
                    .iter()
                    .map(|plan| ("raw/circuit.qasm3".into(), plan.circuit.sha256().hex())),
            );
        }
        if let Some(study) = holding.study() {
            let manifests = Vec::from_iter(self.points(study)?.into_iter().map(|it| it.manifest));
            let table = points::estimates(study, &manifests).map_err(|error| error.to_string())?;
            expected.push((contents::ESTIMATES.into(), Digest::of(&table).hex()));
            for (point, manifest) in study.points.iter().zip(manifests) {
                let files = Holding::Shots(Box::new(manifest)).files();
                expected
                    .extend(files.iter().map(|file| (point_path(point, file), file.sha256.hex())));
            }
        }
        let text = |value: &Value| value.as_str().unwrap_or_default().to_owned();
        expected.extend(
            manifest["files"]
                .as_array()
                .into_iter()
                .flatten()
                .map(|file| (text(&file["path"]), text(&file["sha256"]))),
        );
        expected.sort();
        expected.dedup();
        let differs = |(name, hex): &&(String, String)| {
            listed.get(name).is_none_or(|hash| hash.hex() != *hex)
        };
        let name = holding.summary().name();
        none_of(
            expected.iter().filter(differs).map(|(name, _)| name),
            "not as the manifests say",
            format!("the checksums are those of {name}"),
        )
    }

    fn text(&self, name: &str) -> Result<String, String> {
        let bytes = read_bytes(&self.path(name), MAX_CIRCUIT_BYTES)
            .map_err(|_| format!("{name} is missing, or cannot be read"))?;
        String::from_utf8(bytes).map_err(|_| format!("{name} is not UTF-8"))
    }

    fn json(&self, name: &str) -> Result<Value, String> {
        serde_json::from_str(&self.text(name)?)
            .map_err(|error| format!("{name} is not JSON: {error}"))
    }
}

fn none_of<'a>(
    names: impl Iterator<Item = &'a String>,
    fault: &str,
    otherwise: String,
) -> Result<String, String> {
    let names = Vec::from_iter(names.take(10).map(|name| quoted(name)));
    if names.is_empty() { Ok(otherwise) } else { Err(format!("{fault}: {}", names.join(", "))) }
}
