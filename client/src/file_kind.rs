//! Telling users' files apart by their names and their top-level keys.

use std::path::Path;

use shotbook_experiment::is_circuit_file;
use shotbook_text::{Source, keyword, yaml};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum FileKind {
    Circuit,
    Experiment,
    Manifest,
    Policy,
    Metadata,
    Noise,
    Parameters,
    Unknown,
}

impl FileKind {
    pub(crate) fn of(path: &Path, source: &Source) -> Self {
        let text = source.text();
        if is_circuit_file(path, text) {
            return Self::Circuit;
        } else if text.contains("\"format_version\"")
            && (text.contains("\"shot_data\"") || text.contains("\"registered_at\""))
        {
            return Self::Manifest;
        }
        // A file that does not parse is still told by how its lines begin.
        let keys: Vec<String> = match yaml::parse(source.clone()) {
            Ok(root) => {
                root.entries().into_iter().map(|(key, _)| keyword::fold(&key.value)).collect()
            }
            Err(_) => text
                .lines()
                .filter_map(|line| {
                    Some(keyword::fold(line.split_once(':')?.0.trim_matches(['"', ' ', '{'])))
                })
                .collect(),
        };
        let has = |names: &[&str]| keys.iter().any(|key| names.contains(&key.as_str()));
        match () {
            _ if has(&["runs", "experiment_name"]) && !path.ends_with("action.yml") => {
                Self::Experiment
            }
            _ if has(&["approvers", "people"]) => Self::Policy,
            _ if has(&[
                "schema_version",
                "dataset_id",
                "title",
                "authors",
                "license",
                "descriptive",
            ]) && !has(&["cff_version", "$schema"]) =>
            {
                Self::Metadata
            }
            _ if has(&[
                "readout",
                "depolarizing",
                "thermal",
                "amplitude_damping",
                "phase_damping",
                "backend_name",
            ]) =>
            {
                Self::Noise
            }
            _ if has(&["grid", "zip", "random", "points", "values"])
                || path.parent().is_some_and(|it| it.ends_with("params")) =>
            {
                Self::Parameters
            }
            _ => Self::Unknown,
        }
    }
}
