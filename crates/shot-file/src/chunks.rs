//! A stored object, as Parquet wants to read it.

use std::io::{self, BufReader};
use std::sync::Arc;

use bytes::Bytes;
use parquet::errors::{ParquetError, Result};
use parquet::file::reader::{ChunkReader, Length};
use shotbook_storage::{Object, ObjectReader};

pub(crate) struct Chunks(pub Arc<dyn Object>);

impl Length for Chunks {
    fn len(&self) -> u64 {
        self.0.size()
    }
}

impl ChunkReader for Chunks {
    type T = BufReader<ObjectReader>;

    fn get_read(&self, start: u64) -> Result<Self::T> {
        Ok(BufReader::new(ObjectReader::new(self.0.clone(), start)))
    }

    fn get_bytes(&self, start: u64, length: usize) -> Result<Bytes> {
        let range = start..start.saturating_add(length as u64);
        let bytes = self.0.read_range(range).map_err(io::Error::from)?;
        if bytes.len() < length {
            let cause = format!("Expected to read {length} bytes, read only {}", bytes.len());
            return Err(ParquetError::EOF(cause));
        }
        Ok(bytes.into())
    }
}
