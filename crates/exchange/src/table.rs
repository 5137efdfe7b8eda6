//! Results as CSV or Parquet.

use std::io;
use std::sync::Arc;

use arrow_array::{ArrayRef, Float64Array, RecordBatch, StringArray, UInt64Array};
use parquet::arrow::ArrowWriter;

/// Named columns of one length.
#[derive(Clone, Debug, Default)]
pub struct Table(Vec<(String, Column)>);

/// The cells of a column. `None` is empty in CSV and null in Parquet.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub enum Column {
    /// Text.
    Text(Vec<String>),
    /// Real numbers.
    Real(Vec<Option<f64>>),
    /// Counts.
    Count(Vec<Option<u64>>),
}

impl Table {
    /// Adds a column on the right.
    #[must_use]
    pub fn with(mut self, name: &str, column: Column) -> Self {
        self.0.push((name.into(), column));
        self
    }

    /// Puts users' own columns on the left. One with the name of another gets a `_` after it.
    pub(crate) fn after(self, own: Vec<(String, Column)>) -> Self {
        let mut table = Self::default();
        for (mut name, column) in own {
            while self.0.iter().chain(&table.0).any(|(taken, _)| *taken == name) {
                name.push('_');
            }
            table.0.push((name, column));
        }
        table.0.extend(self.0);
        table
    }

    /// Numbers have the fewest digits that read back exactly.
    pub fn to_csv(&self) -> io::Result<Vec<u8>> {
        let columns: Vec<_> = self.0.iter().map(|(_, column)| column.cells()).collect();
        let mut csv = csv::Writer::from_writer(Vec::new());
        csv.write_record(self.0.iter().map(|(name, _)| as_text(name)))?;
        for row in 0..columns.iter().map(Vec::len).min().unwrap_or(0) {
            csv.write_record(columns.iter().map(|cells| &cells[row]))?;
        }
        csv.into_inner().map_err(io::Error::other)
    }

    /// One row group, not compressed.
    pub fn to_parquet(&self) -> io::Result<Vec<u8>> {
        let array = |column: &Column| -> ArrayRef {
            match column {
                Column::Text(cells) => Arc::new(StringArray::from_iter_values(cells)),
                Column::Real(cells) => Arc::new(Float64Array::from_iter(cells)),
                Column::Count(cells) => Arc::new(UInt64Array::from_iter(cells)),
            }
        };
        let columns = self.0.iter().map(|(name, column)| (name, array(column), true));
        let batch = RecordBatch::try_from_iter_with_nullable(columns).map_err(io::Error::other)?;
        let mut writer = ArrowWriter::try_new(Vec::new(), batch.schema(), None)?;
        writer.write(&batch)?;
        Ok(writer.into_inner()?)
    }
}

impl Column {
    fn cells(&self) -> Vec<String> {
        fn numbers(cells: &[Option<impl std::fmt::Debug>]) -> Vec<String> {
            cells.iter().map(|cell| cell.iter().map(|x| format!("{x:?}")).collect()).collect()
        }
        match self {
            Self::Text(cells) => cells.iter().map(|cell| as_text(cell)).collect(),
            Self::Real(cells) => numbers(cells),
            Self::Count(cells) => numbers(cells),
        }
    }
}

/// A spreadsheet would run text that begins like a formula.
fn as_text(text: &str) -> String {
    let is_formula = text.trim_start().starts_with(['=', '+', '-', '@']);
    format!("{}{text}", if is_formula { "'" } else { "" })
}
