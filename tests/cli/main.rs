//! End-to-end tests, through the real binary. They share one test program to spare the linker.

mod calibration;
mod circuits;
mod cluster;
mod crashes;
mod damage;
mod determinism;
mod estimates;
mod exchange;
mod fidelity;
mod golden;
mod hamiltonians;
mod lab;
mod noise;
mod reference;
mod refusals;
mod schemes;
mod settings;
mod versions;
