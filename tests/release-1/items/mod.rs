//! One file for each crate. Frozen.

mod approver;
mod audit;
mod bus;
mod calibrator;
mod circuit;
mod dataset;
mod diff;
mod dispatcher;
mod estimator;
mod exchange;
mod experiment;
mod gate;
mod gateway;
mod metadata;
mod package;
mod planner;
mod proto;
mod qasm;
mod registry;
mod rehearsal;
mod report;
mod shadows;
mod sim;
mod simulator;
