//! Results as a table in a file.

use std::path::{Path, PathBuf};

use shotbook_dataset::Manifest;
use shotbook_exchange::{Column, Table};
use shotbook_experiment::Diagnostic;
use shotbook_shadows::{Entropy, Estimate, Estimator};

use crate::failure::Failure;
use crate::output;

/// A file whose name says whether it is to be CSV or Parquet.
pub(crate) struct TableFile {
    path: PathBuf,
    is_csv: bool,
}

impl TableFile {
    pub(crate) fn new(path: &Path) -> Result<Self, Diagnostic> {
        match path.extension().unwrap_or_default().to_ascii_lowercase().to_str() {
            Some(end @ ("csv" | "parquet")) => Ok(Self { path: path.into(), is_csv: end == "csv" }),
            _ => Err(Diagnostic::new(format!(
                "the name `{}` does not tell a format",
                path.display()
            ))
            .with_help("end it in .csv or .parquet")),
        }
    }

    pub(crate) fn save(&self, table: &Table) -> Result<(), Failure> {
        output::save(
            &self.path,
            if self.is_csv { table.to_csv() } else { table.to_parquet() },
            Some("ci_high"),
        )
    }
}

pub(crate) struct Results<'a> {
    pub(crate) manifest: &'a Manifest,
    pub(crate) estimator: Estimator,
    pub(crate) mitigated: bool,
    pub(crate) estimates: &'a [Estimate],
    pub(crate) entropies: &'a [Entropy],
}

#[derive(Default)]
struct Row {
    observable: String,
    method: String,
    /// The coefficient, the value, its standard error, and the ends of its interval.
    numbers: [Option<f64>; 5],
    shots: Option<u64>,
}

impl Results<'_> {
    /// A row for each estimate, and two for each subsystem.
    pub(crate) fn table(&self) -> Table {
        let method =
            format!("{}{}", self.estimator, if self.mitigated { ", mitigated" } else { "" });
        let estimates = self.estimates.iter().map(|e| Row {
            observable: e.observable.clone(),
            method: method.clone(),
            numbers: [Some(e.coefficient), e.value, e.stderr, Some(e.ci[0]), Some(e.ci[1])],
            shots: Some(e.shots),
        });
        let entropies = self.entropies.iter().flat_map(|e| {
            let qubits = Vec::from_iter(e.qubits.iter().map(usize::to_string)).join(" ");
            [("entropy", e.value, e.ci), ("purity", e.purity, e.purity_ci)].map(
                |(name, value, ci)| Row {
                    observable: format!("{name} {qubits}"),
                    numbers: [None, value, None, Some(ci[0]), Some(ci[1])],
                    ..Row::default()
                },
            )
        });
        let rows: Vec<_> = estimates.chain(entropies).collect();
        let text = |cell: &dyn Fn(&Row) -> String| Column::Text(rows.iter().map(cell).collect());
        let mut table = Table::default().with("observable", text(&|row| row.observable.clone()));
        for (k, name) in ["coefficient", "value", "stderr", "ci_low", "ci_high"].iter().enumerate()
        {
            table = table.with(name, Column::Real(rows.iter().map(|row| row.numbers[k]).collect()));
        }
        table
            .with("shots", Column::Count(rows.iter().map(|row| row.shots).collect()))
            .with("method", text(&|row| row.method.clone()))
            .with("dataset", text(&|_| self.manifest.name().to_string()))
            .with("digest", text(&|_| self.manifest.shot_data.digest.to_string()))
    }
}
