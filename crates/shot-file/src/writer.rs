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

use super::{BASES, NUM_QUBITS, OUTCOMES, REGISTERS, SHADOW_INDEX, ShotFile};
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
    register_widths: Vec<u32>,
    group_shots: usize,
    /// For each text column, the length of a cell and the cells of the next row group.
    texts: Vec<(usize, Vec<u8>)>,
    pending: usize,
    shots: u64,
    content: ContentDigest,
}

struct Hashing<W> {
    output: W,
    hash: Sha256,
    bytes: u64,
}

impl<W: Write + Send> ShotWriter<W> {
    /// Starts a file of shots that have the width and the registers of those in `like`.
    pub fn new(output: W, like: &ShotBlock) -> Result<Self, DatasetError> {
        let (num_qubits, key_len) = (like.num_qubits(), like.registers().key_len());
        if num_qubits == 0 {
            return Err(DatasetError::Malformed("a shot needs at least one qubit".into()));
        }
        let texts = [(BASES, num_qubits), (OUTCOMES, num_qubits), (REGISTERS, key_len)];
        let texts = texts.into_iter().filter(|(_, length)| *length > 0);
        let numbers =
            [SHADOW_INDEX, NUM_QUBITS].map(|name| Field::new(name, DataType::Int64, false));
        let strings = texts.clone().map(|(name, _)| Field::new(name, DataType::Utf8, false));
        let schema = Arc::new(Schema::new(Vec::from_iter(numbers.into_iter().chain(strings))));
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
            register_widths: like.registers().widths().into(),
            group_shots: (GROUP_LETTERS / num_qubits.max(key_len)).clamp(1, GROUP_SHOTS),
            texts: texts.map(|(_, length)| (length, Vec::new())).collect(),
            pending: 0,
            shots: 0,
            content: ContentDigest::default(),
        })
    }

    /// Adds the next shots.
    pub fn write(&mut self, block: &ShotBlock) -> Result<(), DatasetError> {
        if (block.num_qubits(), block.registers().widths())
            != (self.num_qubits, &self.register_widths)
        {
            return Err(DatasetError::Malformed("the shots are not all of one shape".into()));
        }
        let (bases, outcomes) = block.to_text();
        let columns = [&bases, &outcomes, block.registers().text()];
        self.content.add_columns(block.len(), &columns);
        let mut start = 0;
        while start < block.len() {
            let end = block.len().min(start + self.group_shots - self.pending);
            for ((length, cells), column) in self.texts.iter_mut().zip(columns) {
                cells.extend_from_slice(&column[start * *length..end * *length]);
            }
            self.pending += end - start;
            if self.pending == self.group_shots {
                self.write_group()?;
            }
            start = end;
        }
        Ok(())
    }

    /// Ends the file. `path` makes its place in the data folder from its hash.
    pub fn finish(mut self, path: impl FnOnce(Digest) -> String) -> Result<ShotFile, DatasetError> {
        if self.pending > 0 {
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
            register_widths: self.register_widths,
        })
    }

    fn write_group(&mut self) -> Result<(), DatasetError> {
        let rows = std::mem::take(&mut self.pending);
        let mut columns: Vec<ArrayRef> = vec![
            Arc::new(Int64Array::from_iter_values((self.shots as i64..).take(rows))),
            Arc::new(Int64Array::from_value(self.num_qubits as i64, rows)),
        ];
        for (length, cells) in &mut self.texts {
            let offsets = OffsetBuffer::from_repeated_length(*length, rows);
            columns.push(Arc::new(StringArray::try_new(
                offsets,
                std::mem::take(cells).into(),
                None,
            )?));
        }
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
