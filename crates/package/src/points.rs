//! Where the points of a study lie in its package.

use std::io;

use serde_json::{Map, json};
use shotbook_exchange::Table;
use shotbook_manifest::{Manifest, StoredFile, Study, StudyPoint, View};

use crate::contents::{self, Files, pretty};

/// The metadata that people have given each point, by its name.
pub(crate) const METADATA: &str = "provenance/points.json";

/// Where one of a point's own files lies in the package of its study.
pub fn point_path(point: &StudyPoint, file: &StoredFile) -> String {
    format!("raw/{}/{}", point.name(), file.name)
}

pub(crate) fn manifest_path(point: &StudyPoint) -> String {
    format!("provenance/points/{}.json", point.name())
}

/// The files that follow from the points. There is a view for each of them.
pub(crate) fn files(study: &Study, views: &[View]) -> io::Result<Files> {
    let (mut files, mut manifests, mut given) = (Files::new(), Vec::new(), Map::new());
    for (point, view) in study.points.iter().zip(views) {
        files.push((manifest_path(point), contents::stored_manifest(view)?));
        manifests.push(Manifest::from_json(view.manifest.as_bytes()).map_err(io::Error::other)?);
        given.insert(point.name().to_string(), json!(view.given));
    }
    files.push((METADATA.into(), pretty(&given.into())));
    files.push((contents::ESTIMATES.into(), estimates(study, &manifests)?));
    Ok(files)
}

/// Packages are checked against these very bytes, so their form must not change.
pub(crate) fn estimates(study: &Study, manifests: &[Manifest]) -> io::Result<Vec<u8>> {
    Table::of_study(study, manifests.iter().map(contents::without_warnings).collect()).to_csv()
}
