//! A run's parameter file and its sweep.

use std::collections::BTreeMap;
use std::path::{Path, PathBuf};
use std::sync::Arc;

use shotbook_names::quoted;
use shotbook_plan::Versioned;
use shotbook_text::{Diagnostic, Origin};

use super::entry::Entry;
use crate::ParameterSet;
use crate::preparation::{Binding, Request};
use crate::sweep::Setting;

pub(super) struct Sets {
    /// The entry's, with the values of its parameter file and of its sweep's first point.
    pub request: Request,
    pub sweep: Option<ParameterSet>,
    pub releases: Vec<(PathBuf, Arc<Versioned>)>,
    /// What the parameter file's version adds to a slug.
    pub slug_part: String,
}

impl Sets {
    pub(super) fn read(
        entry: &Entry,
        folder: &Path,
        flags: &BTreeMap<String, f64>,
    ) -> Result<Self, Diagnostic> {
        let mut sets = Self {
            request: entry.preparation.clone(),
            sweep: None,
            releases: Vec::new(),
            slug_part: String::new(),
        };
        for (node, is_sweep) in [(&entry.parameter_file, false), (&entry.sweep, true)] {
            let Some(node) = node else { continue };
            let set = ParameterSet::of_run(node, folder)?;
            if !is_sweep && set.points.len() > 1 {
                let error = node.error(format!("this file has {} points", set.points.len()));
                return Err(error.with_help("name it under `sweep`"));
            }
            for (name, &value) in set.names.iter().zip(&set.points[0].values) {
                if is_sweep && flags.contains_key(&name.value) {
                    let error = name.node.error(format!(
                        "{} is swept, so `--param` cannot set it",
                        quoted(&name.value)
                    ));
                    return Err(error.with_help("leave the flag out"));
                }
                sets.request.parameters.retain(|fixed| fixed.name.value != name.value);
                let value = Origin::File(name.node.clone()).give(value);
                let binding = Binding { name: name.clone().into(), value };
                match is_sweep && Setting::named(&name.value).is_some() {
                    true => sets.request.offered.push(binding),
                    false => sets.request.parameters.push(binding),
                }
            }
            if let Some(release) = &set.release {
                sets.releases.push((folder.join(node.text()?), release.clone()));
            }
            match is_sweep {
                true => sets.sweep = Some(set),
                false => {
                    sets.slug_part = set
                        .release
                        .map(|it| format!("-{:.16}{}", it.id.name, series(&it)))
                        .unwrap_or_default()
                }
            }
        }
        Ok(sets)
    }
}

/// A patch changes no shots, so it keeps its dataset.
pub(super) fn series(release: &Versioned) -> String {
    format!("-{}.{}", release.id.version.major, release.id.version.minor)
}
