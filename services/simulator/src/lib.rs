//! Turns a shard into shots.
