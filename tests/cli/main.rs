//! End-to-end tests, through the real binary. They share one test program to spare the linker.

mod audit_log;
mod calibration;
mod checks;
mod circuits;
mod cluster;
mod crashes;
mod damage;
mod determinism;
mod devices;
mod diffs;
mod estimates;
mod exchange;
mod fidelity;
mod golden;
mod hamiltonians;
mod lab;
mod noise;
mod provenance;
mod reference;
mod refusals;
mod releases;
mod repository;
mod schemes;
mod settings;
mod sweeps;
mod versions;
