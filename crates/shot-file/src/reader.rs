//! Reads a shot file, after checking its hash.

use std::path::{Path, PathBuf};
use std::sync::Arc;

use arrow_array::RecordBatch;
use arrow_array::cast::AsArray;
use parquet::arrow::ProjectionMask;
use parquet::arrow::arrow_reader::{
    ArrowReaderMetadata, ArrowReaderOptions, ParquetRecordBatchReaderBuilder,
};
use shotbook_manifest::{DatasetError, ShotFile, check_object};
use shotbook_shadows::{RegisterRows, ShotBlock};
use shotbook_storage::{Folder, Key, Storage};

use crate::chunks::Chunks;
use crate::error::{from_arrow, from_parquet};
use crate::{BASES, OUTCOMES, REGISTERS};

/// Rows decoded at a time: few enough to stay in the cache, and a multiple of a plane's word.
const BATCH_SHOTS: usize = 8192;

/// A shot file whose hash was right when it was opened.
///
/// It can change after that, so whoever makes numbers from the shots also feeds them to a
/// [`ContentDigest`](shotbook_manifest::ContentDigest).
pub struct ShotReader {
    /// The file is opened anew for each group, so that an idle reader holds on to nothing.
    storage: Arc<dyn Storage>,
    key: Key,
    path: PathBuf,
    metadata: ArrowReaderMetadata,
    num_qubits: usize,
    /// The registers' shape, with no shots.
    registers: RegisterRows,
}

impl ShotReader {
    /// Opens the file at `path`, which must be the one that `recorded` describes.
    pub fn open(path: &Path, recorded: &ShotFile) -> Result<Self, DatasetError> {
        let reader = Self::open_in(Arc::new(Folder::new(path.into())), Key::ROOT, recorded)?;
        Ok(Self { path: path.into(), ..reader })
    }

    /// The same for a file in a storage.
    pub fn open_in(
        storage: Arc<dyn Storage>,
        key: Key,
        recorded: &ShotFile,
    ) -> Result<Self, DatasetError> {
        let object = storage.open(&key)?;
        check_object(&object, recorded.sha256)?;
        let metadata = ArrowReaderMetadata::load(&Chunks(object), ArrowReaderOptions::new())
            .map_err(from_parquet)?;
        let registers = RegisterRows::new(recorded.register_widths.clone());
        let path = storage.locate(&key).into();
        Ok(Self { storage, key, path, metadata, num_qubits: recorded.num_qubits, registers })
    }

    /// The path that was opened, or where its storage locates the file.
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
        let file = Chunks(self.storage.open(&self.key)?);
        let batches =
            ParquetRecordBatchReaderBuilder::new_with_metadata(file, self.metadata.clone())
                .with_row_groups(vec![group])
                .with_projection(columns)
                .with_batch_size(BATCH_SHOTS)
                .build()
                .map_err(from_parquet)?;
        let mut block = ShotBlock::new(self.num_qubits);
        for batch in batches {
            let batch = batch.map_err(from_arrow)?;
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
