//! Turns a request into shards and follows the run to its end.
