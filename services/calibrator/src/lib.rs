//! Measures readout error and reuses the result until it expires.
