//! Manifests and Parquet shot files: the stored form of a Shotbook dataset.
