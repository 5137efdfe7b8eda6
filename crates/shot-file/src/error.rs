//! Parquet's and Arrow's errors as ours. Using `From` would make the manifests wait for Parquet.

use arrow_schema::ArrowError;
use parquet::errors::ParquetError;
use shotbook_manifest::DatasetError;

pub(crate) fn from_parquet(error: ParquetError) -> DatasetError {
    match error {
        // A storage's refusal arrives wrapped like this.
        ParquetError::External(cause) => match cause.downcast() {
            Ok(io) => DatasetError::Io(*io),
            Err(other) => DatasetError::Malformed(other.to_string()),
        },
        other => DatasetError::Malformed(other.to_string()),
    }
}

pub(crate) fn from_arrow(error: ArrowError) -> DatasetError {
    DatasetError::Malformed(error.to_string())
}
