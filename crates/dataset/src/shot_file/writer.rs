//! Writes shots a row group at a time, so that memory does not grow with their number.

use std::io::{self, Write};
use std::sync::Arc;

use arrow_array::{ArrayRef, Int64Array, RecordBatch, StringArray};
use arrow_buffer::OffsetBuffer;
use arrow_schema::{DataType, Field, Schema, SchemaRef};
use parquet::arrow::ArrowWriter;
use parquet::arrow::arrow_writer::ArrowWriterOptions;
use parquet::basic::{Compression, Encoding, ZstdLevel};
use parquet::file::metadata::KeyValue;
use parquet::file::properties::{EnabledStatistics, WriterProperties};
use sha2::{Digest as _, Sha256};
use shotbook_experiment::Digest;
use shotbook_shadows::ShotBlock;

use super::{BASES, NUM_QUBITS, OUTCOMES, SHADOW_INDEX, ShotFile};
use crate::{ContentDigest, DatasetError, FORMAT_VERSION};

/// A row group holds at most this many shots, and this many letters in each text column.
const GROUP_SHOTS: usize = 1 << 17;
const GROUP_LETTERS: usize = 1 << 22;

/// Up to this width a row group repeats each string so often that a dictionary pays.
const DICTIONARY_QUBITS: usize = 8;

/// Turns blocks of shots into a Parquet file whose bytes do not depend on the sizes of the blocks.
pub struct ShotWriter<W: Write + Send> {
    parquet: ArrowWriter<Hashing<W>>,
    schema: SchemaRef,
    num_qubits: usize,
    group_letters: usize,
    bases: Vec<u8>,
    outcomes: Vec<u8>,
    shots: u64,
    content: ContentDigest,
}

struct Hashing<W> {
    output: W,
    hash: Sha256,
    bytes: u64,
}

impl<W: Write + Send> ShotWriter<W> {
    /// Starts a file of shots of the given width.
    pub fn new(output: W, num_qubits: usize) -> Result<Self, DatasetError> {
        if num_qubits == 0 {
            return Err(DatasetError::Malformed("a shot needs at least one qubit".into()));
        }
        let schema = Arc::new(Schema::new(vec![
            Field::new(SHADOW_INDEX, DataType::Int64, false),
            Field::new(NUM_QUBITS, DataType::Int64, false),
            Field::new(BASES, DataType::Utf8, false),
            Field::new(OUTCOMES, DataType::Utf8, false),
        ]));
        let version = KeyValue::new("shotbook.format_version".into(), FORMAT_VERSION.to_string());
        let properties = WriterProperties::builder()
            .set_compression(Compression::ZSTD(ZstdLevel::default()))
            .set_dictionary_enabled(num_qubits <= DICTIONARY_QUBITS)
            .set_column_dictionary_enabled(NUM_QUBITS.into(), true)
            .set_column_dictionary_enabled(SHADOW_INDEX.into(), false)
            .set_column_encoding(SHADOW_INDEX.into(), Encoding::DELTA_BINARY_PACKED)
            // Random strings have no useful minimum or maximum.
            .set_statistics_enabled(EnabledStatistics::None)
            .set_column_statistics_enabled(SHADOW_INDEX.into(), EnabledStatistics::Chunk)
            .set_offset_index_disabled(true)
            .set_key_value_metadata(Some(vec![version]))
            .build();
        let options =
            ArrowWriterOptions::new().with_properties(properties).with_skip_arrow_metadata(true);
        let output = Hashing { output, hash: Sha256::new(), bytes: 0 };
        Ok(Self {
            parquet: ArrowWriter::try_new_with_options(output, schema.clone(), options)?,
            schema,
            num_qubits,
            group_letters: (GROUP_LETTERS / num_qubits).clamp(1, GROUP_SHOTS) * num_qubits,
            bases: Vec::new(),
            outcomes: Vec::new(),
            shots: 0,
            content: ContentDigest::default(),
        })
    }

    /// Adds the next shots.
    pub fn write(&mut self, block: &ShotBlock) -> Result<(), DatasetError> {
        if block.num_qubits() != self.num_qubits {
            let (found, expected) = (block.num_qubits(), self.num_qubits);
            let cause = format!("shots of {found} qubits among shots of {expected}");
            return Err(DatasetError::Malformed(cause));
        }
        let (bases, outcomes) = block.to_text();
        self.content.add_text(self.num_qubits, &bases, &outcomes);
        let mut start = 0;
        while start < bases.len() {
            let end = bases.len().min(start + self.group_letters - self.bases.len());
            self.bases.extend_from_slice(&bases[start..end]);
            self.outcomes.extend_from_slice(&outcomes[start..end]);
            if self.bases.len() == self.group_letters {
                self.write_group()?;
            }
            start = end;
        }
        Ok(())
    }

    /// Ends the file. `path` makes its place in the data folder from its hash.
    pub fn finish(mut self, path: impl FnOnce(Digest) -> String) -> Result<ShotFile, DatasetError> {
        if !self.bases.is_empty() {
            self.write_group()?;
        }
        let mut file = self.parquet.into_inner()?;
        file.flush()?;
        let sha256 = Digest::from(<[u8; 32]>::from(file.hash.finalize()));
        Ok(ShotFile {
            path: path(sha256),
            sha256,
            bytes: file.bytes,
            digest: self.content.finish(),
            shots: self.shots,
            num_qubits: self.num_qubits,
        })
    }

    fn write_group(&mut self) -> Result<(), DatasetError> {
        let rows = self.bases.len() / self.num_qubits;
        let offsets = OffsetBuffer::from_repeated_length(self.num_qubits, rows);
        let strings = |letters: &mut Vec<u8>| {
            StringArray::try_new(offsets.clone(), std::mem::take(letters).into(), None)
        };
        let columns: Vec<ArrayRef> = vec![
            Arc::new(Int64Array::from_iter_values((self.shots as i64..).take(rows))),
            Arc::new(Int64Array::from_value(self.num_qubits as i64, rows)),
            Arc::new(strings(&mut self.bases)?),
            Arc::new(strings(&mut self.outcomes)?),
        ];
        self.parquet.write(&RecordBatch::try_new(self.schema.clone(), columns)?)?;
        self.parquet.flush()?;
        self.shots += rows as u64;
        Ok(())
    }
}

impl<W: Write> Write for Hashing<W> {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        let written = self.output.write(bytes)?;
        self.hash.update(&bytes[..written]);
        self.bytes += written as u64;
        Ok(written)
    }

    fn flush(&mut self) -> io::Result<()> {
        self.output.flush()
    }
}
