//! Results as a table in a file.

use std::path::{Path, PathBuf};

use shotbook_exchange::{Column, Table, TidyPoint};
use shotbook_shadows::Estimate;
use shotbook_text::Diagnostic;

use crate::{Error, Estimation, save_file};

/// A file whose name says whether it is to be CSV or Parquet.
#[derive(Clone, Debug)]
pub struct TableFile {
    path: PathBuf,
    is_csv: bool,
}

impl TableFile {
    /// Fails unless the name ends in `.csv` or `.parquet`. Nothing is written yet.
    pub fn new(path: &Path) -> Result<Self, Diagnostic> {
        match path.extension().unwrap_or_default().to_ascii_lowercase().to_str() {
            Some(end @ ("csv" | "parquet")) => Ok(Self { path: path.into(), is_csv: end == "csv" }),
            _ => Err(Diagnostic::new(format!(
                "the name `{}` does not tell a format",
                path.display()
            ))
            .with_help("end it in .csv or .parquet")),
        }
    }

    /// Writes a table of estimates. It replaces an earlier such table, and no other file.
    pub fn save(&self, table: &Table) -> Result<(), Error> {
        let bytes = if self.is_csv { table.to_csv() } else { table.to_parquet() };
        save_file(&self.path, bytes, Some("ci_high"))
    }
}

#[derive(Default)]
struct Row<'a> {
    observable: String,
    method: String,
    /// The coefficient, the value, its standard error, and the ends of its interval.
    numbers: [Option<f64>; 5],
    shots: Option<u64>,
    estimate: Option<&'a Estimate>,
}

impl Estimation {
    /// A row for each estimate and the fidelity, and two for each subsystem. That of a study is in
    /// the form of its summary.
    pub fn table(&self) -> Table {
        if self.points.is_empty() {
            return self.table_of_a_dataset();
        }
        let points = self.points.iter().map(|point| {
            let mut row = TidyPoint::default();
            (row.values, row.cells) = (point.parameters.clone(), point.cells.clone());
            row.estimates = point.found.all();
            (row.dataset, row.digest) =
                (Some(point.found.dataset.to_string()), Some(point.found.digest));
            row
        });
        Table::tidy(&self.parameters, &Vec::from_iter(points))
    }

    fn table_of_a_dataset(&self) -> Table {
        let method =
            format!("{}{}", self.estimator, if self.mitigated { ", mitigated" } else { "" });
        let estimates = self.estimates.iter().chain(&self.fidelity).map(|e| Row {
            observable: e.observable.clone(),
            method: method.clone(),
            numbers: [Some(e.coefficient), e.value, e.stderr, Some(e.ci[0]), Some(e.ci[1])],
            shots: Some(e.shots),
            estimate: Some(e),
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
        let table = table
            .with("shots", Column::Count(rows.iter().map(|row| row.shots).collect()))
            .with("method", text(&|row| row.method.clone()))
            .with("dataset", text(&|_| self.dataset.to_string()))
            .with("digest", text(&|_| self.digest.to_string()));
        table.with_remarks(&Vec::from_iter(rows.iter().map(|row| row.estimate)))
    }
}
