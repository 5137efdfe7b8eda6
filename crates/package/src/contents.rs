//! The files of a package that follow from its manifest and its metadata.

use std::io;

use serde_json::{Value, json};
use shotbook_exchange::{Column, Table};
use shotbook_manifest::{Holding, Manifest, View, prov_json};
use shotbook_metadata::CitationFormat;
use shotbook_shadows::Estimate;

use crate::{DATASET, METADATA, notebooks, readme};

pub(crate) const ESTIMATES: &str = "processed/estimates.csv";

pub(crate) type Files = Vec<(String, Vec<u8>)>;

pub(crate) fn pretty(json: &Value) -> Vec<u8> {
    format!("{json:#}\n").into()
}

pub(crate) fn stored_manifest(view: &View) -> io::Result<Vec<u8>> {
    // The time of its last use is no part of a dataset, and would change the package's bytes.
    Manifest::touch_json(view.manifest.as_bytes(), view.summary.registered_at)
        .map_err(io::Error::other)
}

pub(crate) fn all(view: &View, holding: &Holding) -> io::Result<Files> {
    let line = |text: String| (text + "\n").into_bytes();
    let mut files = Vec::from([
        ("README.md", readme::text(view, holding).into()),
        ("CITATION.cff", line(view.citation(CitationFormat::Cff))),
        (DATASET, stored_manifest(view)?),
        (
            METADATA,
            pretty(
                &json!({ "record": view.record, "given": view.given, "revisions": view.revisions }),
            ),
        ),
        (
            "provenance/qmeta.json",
            pretty(&view.record.to_qmeta(&view.summary.id.to_string()).into()),
        ),
        ("provenance/datacite.json", line(view.citation(CitationFormat::Datacite))),
        ("derived/citation.bib", line(view.citation(CitationFormat::Bibtex))),
        ("notebooks/1-verify.ipynb", pretty(&notebooks::verify())),
        ("notebooks/2-analyse.ipynb", pretty(&notebooks::analyse(holding))),
        ("notebooks/requirements.txt", b"pyarrow\n".into()),
    ]);
    if let Some(manifest) = holding.manifest() {
        files.push(("provenance/prov.json", pretty(&prov_json(std::slice::from_ref(manifest)))));
        if let Some(program) = manifest.plan.as_ref().map(|plan| &plan.circuit) {
            let version2 = program.circuit().ok().and_then(shotbook_qasm::print_version2);
            files.push(("raw/circuit.qasm", version2.as_deref().unwrap_or(program.qasm()).into()));
            files.push(("raw/circuit.qasm3", program.qasm().into()));
        }
        files.push(estimates(manifest)?);
    }
    Ok(files.into_iter().map(|(name, bytes)| (name.into(), bytes)).collect())
}

/// Packages are checked against these very bytes, so their form must not change.
pub(crate) fn estimates(manifest: &Manifest) -> io::Result<(&'static str, Vec<u8>)> {
    let all = without_warnings(manifest);
    let mut table = Table::default()
        .with("observable", Column::Text(all.iter().map(|it| it.observable.clone()).collect()));
    for (k, name) in ["coefficient", "value", "stderr", "ci_low", "ci_high"].into_iter().enumerate()
    {
        let cells = all.iter().map(|it| {
            [Some(it.coefficient), it.value, it.stderr, Some(it.ci[0]), Some(it.ci[1])][k]
        });
        table = table.with(name, Column::Real(cells.collect()));
    }
    let table = table.with("shots", Column::Count(all.iter().map(|it| Some(it.shots)).collect()));
    Ok((ESTIMATES, table.with_remarks(&Vec::from_iter(all.iter().map(Some))).to_csv()?))
}

/// A later release may word them otherwise, or find more.
pub(crate) fn without_warnings(manifest: &Manifest) -> Vec<Estimate> {
    let mut estimates = manifest.findings.estimates.clone();
    estimates.iter_mut().for_each(|it| it.warning = None);
    estimates
}
