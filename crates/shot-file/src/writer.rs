//! Writes shots a row group at a time, so that memory does not grow with their number.

use std::io::Write;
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
use shotbook_manifest::{ContentDigest, DatasetError, FORMAT_VERSION, ShotFile};
use shotbook_names::Digest;
use shotbook_shadows::ShotBlock;

use crate::error::{from_arrow, from_parquet};
use crate::{BASES, NOISE_FACTOR, NUM_QUBITS, OUTCOMES, REGISTERS, SHADOW_INDEX};

/// A row group holds at most this many shots, and this many letters in each text column.
const GROUP_SHOTS: usize = 1 << 17;
const GROUP_LETTERS: usize = 1 << 22;

/// Up to this width a row group repeats each string so often that a dictionary pays.
const DICTIONARY_QUBITS: usize = 8;

/// Turns blocks of shots into a Parquet file whose bytes do not depend on the sizes of the blocks.
pub struct ShotWriter<W: Write + Send> {
    output: W,
    encoder: Encoder,
}

/// The part that does not know the output's type, so that Parquet's writer is compiled only here.
struct Encoder {
    /// It writes into a buffer, which is emptied after each row group.
    parquet: ArrowWriter<Vec<u8>>,
    schema: SchemaRef,
    num_qubits: usize,
    register_widths: Vec<u32>,
    noise_factors: Vec<u32>,
    shots_per_factor: u64,
    group_shots: usize,
    /// For each text column, the length of a cell and the cells of the next row group.
    texts: Vec<(usize, Vec<u8>)>,
    pending: usize,
    shots: u64,
    content: ContentDigest,
    hash: Sha256,
    bytes: u64,
}

impl<W: Write + Send> ShotWriter<W> {
    /// Starts a file of shots that have the width and the registers of those in `like`.
    pub fn new(output: W, like: &ShotBlock) -> Result<Self, DatasetError> {
        Self::with_noise_factors(output, like, &[], 1)
    }

    /// The same with a column that gives the first `shots_each` rows the first factor, and so on.
    pub fn with_noise_factors(
        output: W,
        like: &ShotBlock,
        factors: &[u32],
        shots_each: u64,
    ) -> Result<Self, DatasetError> {
        Ok(Self { output, encoder: Encoder::new(like, factors, shots_each)? })
    }

    /// Adds the next shots.
    pub fn write(&mut self, block: &ShotBlock) -> Result<(), DatasetError> {
        self.encoder.write(block, &mut self.output)
    }

    /// Ends the file. `path` makes its place in the data folder from its hash.
    pub fn finish(mut self, path: impl FnOnce(Digest) -> String) -> Result<ShotFile, DatasetError> {
        let mut file = self.encoder.finish(&mut self.output)?;
        file.path = path(file.sha256);
        Ok(file)
    }
}

impl Encoder {
    fn new(like: &ShotBlock, factors: &[u32], shots_each: u64) -> Result<Self, DatasetError> {
        let (num_qubits, key_len) = (like.num_qubits(), like.registers().key_len());
        if num_qubits == 0 {
            return Err(DatasetError::Malformed("a shot needs at least one qubit".into()));
        }
        let texts = [(BASES, num_qubits), (OUTCOMES, num_qubits), (REGISTERS, key_len)];
        let texts = texts.into_iter().filter(|(_, length)| *length > 0);
        let numbers =
            [SHADOW_INDEX, NUM_QUBITS].map(|name| Field::new(name, DataType::Int64, false));
        let strings = texts.clone().map(|(name, _)| Field::new(name, DataType::Utf8, false));
        let factor = factors.first().map(|_| Field::new(NOISE_FACTOR, DataType::Int64, false));
        let fields = Vec::from_iter(numbers.into_iter().chain(strings).chain(factor));
        let schema = Arc::new(Schema::new(fields));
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
        Ok(Self {
            parquet: ArrowWriter::try_new_with_options(Vec::new(), schema.clone(), options)
                .map_err(from_parquet)?,
            schema,
            num_qubits,
            register_widths: like.registers().widths().into(),
            noise_factors: factors.into(),
            shots_per_factor: shots_each.max(1),
            group_shots: (GROUP_LETTERS / num_qubits.max(key_len)).clamp(1, GROUP_SHOTS),
            texts: texts.map(|(_, length)| (length, Vec::new())).collect(),
            pending: 0,
            shots: 0,
            content: ContentDigest::default(),
            hash: Sha256::new(),
            bytes: 0,
        })
    }

    fn write(&mut self, block: &ShotBlock, output: &mut dyn Write) -> Result<(), DatasetError> {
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
                self.drain(output)?;
            }
            start = end;
        }
        Ok(())
    }

    /// The record has no path yet.
    fn finish(mut self, output: &mut dyn Write) -> Result<ShotFile, DatasetError> {
        if self.pending > 0 {
            self.write_group()?;
        }
        self.parquet.finish().map_err(from_parquet)?;
        self.drain(output)?;
        output.flush()?;
        let sha256 = Digest::from(<[u8; 32]>::from(self.hash.finalize()));
        let mut file = ShotFile::new(String::new(), sha256, self.content.finish());
        file.bytes = self.bytes;
        file.shots = self.shots;
        file.num_qubits = self.num_qubits;
        file.register_widths = self.register_widths;
        file.noise_factors = self.noise_factors;
        Ok(file)
    }

    fn write_group(&mut self) -> Result<(), DatasetError> {
        let rows = std::mem::take(&mut self.pending);
        let mut columns: Vec<ArrayRef> = vec![
            Arc::new(Int64Array::from_iter_values((self.shots as i64..).take(rows))),
            Arc::new(Int64Array::from_value(self.num_qubits as i64, rows)),
        ];
        for (length, cells) in &mut self.texts {
            let offsets = OffsetBuffer::from_repeated_length(*length, rows);
            let text = StringArray::try_new(offsets, std::mem::take(cells).into(), None);
            columns.push(Arc::new(text.map_err(from_arrow)?));
        }
        if let Some(last) = self.noise_factors.last() {
            let factor = |shot: u64| {
                self.noise_factors.get((shot / self.shots_per_factor) as usize).unwrap_or(last)
            };
            let factors = (self.shots..).take(rows).map(|shot| i64::from(*factor(shot)));
            columns.push(Arc::new(Int64Array::from_iter_values(factors)));
        }
        let batch = RecordBatch::try_new(self.schema.clone(), columns).map_err(from_arrow)?;
        self.parquet.write(&batch).and_then(|()| self.parquet.flush()).map_err(from_parquet)?;
        self.shots += rows as u64;
        Ok(())
    }

    /// Parquet counts its offsets itself, so the bytes that it has written may be taken away.
    fn drain(&mut self, output: &mut dyn Write) -> Result<(), DatasetError> {
        let encoded = self.parquet.inner_mut();
        output.write_all(encoded)?;
        self.hash.update(&encoded);
        self.bytes += encoded.len() as u64;
        encoded.clear();
        Ok(())
    }
}
