//! The crate through its public interface, on synthetic shots with known answers.

mod calibration;
mod coverage;
mod energy;
mod entropy;
mod estimators;
mod lab;
mod paulis;
mod shot_blocks;
mod tailoring;
