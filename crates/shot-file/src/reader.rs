//! Reads a shot file, after checking its hash.

use std::fs::File;
use std::path::{Path, PathBuf};

use arrow_array::RecordBatch;
use arrow_array::cast::AsArray;
use parquet::arrow::ProjectionMask;
use parquet::arrow::arrow_reader::{
    ArrowReaderMetadata, ArrowReaderOptions, ParquetRecordBatchReaderBuilder,
};
use shotbook_shadows::{RegisterRows, ShotBlock};

use super::{BASES, OUTCOMES, REGISTERS, ShotFile};
use crate::DatasetError;

/// Rows decoded at a time: few enough to stay in the cache, and a multiple of a plane's word.
const BATCH_SHOTS: usize = 8192;

/// A shot file whose hash was right when it was opened.
///
/// It can change after that, so whoever makes numbers from the shots also feeds them to a
/// [`ContentDigest`](crate::ContentDigest).
pub struct ShotReader {
    path: PathBuf,
    metadata: ArrowReaderMetadata,
    num_qubits: usize,
    /// The registers' shape, with no shots.
    registers: RegisterRows,
}

impl ShotReader {
    /// Opens the file at `path`, which must be the one that `recorded` describes.
    pub fn open(path: &Path, recorded: &ShotFile) -> Result<Self, DatasetError> {
        let file = File::open(path)?;
        let found = crate::hash_file(path)?;
        if file.metadata()?.len() < 1024
            && shotbook_experiment::lfs_pointer(&std::fs::read(path)?).is_some()
        {
            return Err(DatasetError::LfsPointer);
        }
        DatasetError::compare("SHA-256", found, recorded.sha256)?;
        let metadata = ArrowReaderMetadata::load(&file, ArrowReaderOptions::new())?;
        let registers = RegisterRows::new(recorded.register_widths.clone());
        Ok(Self { path: path.into(), metadata, num_qubits: recorded.num_qubits, registers })
    }

    /// The path that was opened.
    pub fn path(&self) -> &Path {
        &self.path
    }

    /// The number of row groups.
    pub fn groups(&self) -> usize {
        self.metadata.metadata().num_row_groups()
    }

    /// Reads one row group. Several threads may do so at once.
    pub fn read(&self, group: usize) -> Result<ShotBlock, DatasetError> {
        if group >= self.groups() {
            return Err(DatasetError::Malformed(format!("it has no row group {group}")));
        }
        let columns =
            ProjectionMask::columns(self.metadata.parquet_schema(), [BASES, OUTCOMES, REGISTERS]);
        let file = File::open(&self.path)?;
        let batches =
            ParquetRecordBatchReaderBuilder::new_with_metadata(file, self.metadata.clone())
                .with_row_groups(vec![group])
                .with_projection(columns)
                .with_batch_size(BATCH_SHOTS)
                .build()?;
        let mut block = ShotBlock::new(self.num_qubits);
        for batch in batches {
            let batch = batch?;
            let (width, key_len) = (self.num_qubits, self.registers.key_len());
            let (bases, outcomes) = (cells(&batch, BASES, width)?, cells(&batch, OUTCOMES, width)?);
            let keys = if key_len > 0 { cells(&batch, REGISTERS, key_len)? } else { &[] };
            let shots = RegisterRows::from_text(self.registers.widths().into(), keys.into())
                .and_then(|rows| ShotBlock::from_text(width, bases, outcomes)?.with_registers(rows))
                .map_err(|error| DatasetError::Malformed(error.to_string()))?;
            block.append(&shots);
        }
        Ok(block)
    }
}

/// A text column whose cells all have one length, as one run of letters.
fn cells<'a>(batch: &'a RecordBatch, name: &str, length: usize) -> Result<&'a [u8], DatasetError> {
    match batch.column_by_name(name).and_then(|column| column.as_string_opt::<i32>()) {
        Some(text) if text.offsets().lengths().all(|found| found == length) => {
            let start = text.value_offsets()[0] as usize;
            Ok(&text.value_data()[start..start + batch.num_rows() * length])
        }
        _ => Err(DatasetError::Malformed(format!(
            "`{name}` is not a column of strings of length {length}"
        ))),
    }
}
