//! A shot file as pandas wrote it. Its two text columns read as Shotbook's do.

use arrow_array::cast::AsArray;
use parquet::arrow::ProjectionMask;
use parquet::arrow::arrow_reader::{ArrowReaderOptions, ParquetRecordBatchReaderBuilder};
use shotbook_shadows::{Basis, ShotBlock};
use shotbook_text::Diagnostic;

use crate::File;
use crate::collect::Collector;

const COLUMNS: [&str; 2] = ["measurement_bases", "measurement_outcomes"];

pub(super) fn read(
    file: &File,
    width: usize,
    mut shots: Collector,
) -> Result<Vec<ShotBlock>, Diagnostic> {
    let damaged = |cause: &dyn std::fmt::Display| {
        file.error(format_args!("is not a file of QuartumSE's shots: {cause}"))
            .with_help("restore the file from a backup")
    };
    // Without pandas' own schema, text has one type whichever release wrote it.
    let options = ArrowReaderOptions::new().with_skip_arrow_metadata(true);
    let reader = ParquetRecordBatchReaderBuilder::try_new_with_options(file.bytes.clone(), options)
        .map_err(|error| damaged(&error))?;
    shots.make_room(reader.metadata().file_metadata().num_rows() as u64)?;
    let columns = ProjectionMask::columns(reader.parquet_schema(), COLUMNS);
    let mut row = 0;
    for batch in reader.with_projection(columns).build().map_err(|error| damaged(&error))? {
        let batch = batch.map_err(|error| damaged(&error))?;
        let [Some(bases), Some(outcomes)] =
            COLUMNS.map(|name| batch.column_by_name(name)?.as_string_opt::<i32>())
        else {
            return Err(damaged(&format_args!(
                "it needs the text columns {}",
                COLUMNS.join(" and ")
            )));
        };
        for (bases, outcomes) in bases.iter().zip(outcomes) {
            let (bases, ones) = cells(bases, width, Basis::from_letter)
                .zip(cells(outcomes, width, |digit| Some(digit.to_digit(2)? == 1)))
                .ok_or_else(|| {
                    damaged(&format_args!("row {row} is not a shot of {width} qubits"))
                })?;
            shots.push(&bases, &ones, 1)?;
            row += 1;
        }
    }
    shots.finish().ok_or_else(|| file.error("holds no shots"))
}

fn cells<T>(text: Option<&str>, width: usize, read: impl Fn(char) -> Option<T>) -> Option<Vec<T>> {
    text.filter(|text| text.len() == width)?.chars().map(read).collect()
}
