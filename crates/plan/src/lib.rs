//! What decides a run's shots, and its digest.
//!
//! A [`Plan`] holds all that decides the shots and names no files, so it can be sent to a service
//! and stored in a manifest. A [`Run`] adds the names, the observables and the claims. Either may
//! come from anywhere, and is settled before it is used.

mod authorship;
mod backend;
mod calibration;
mod checks;
mod corrections;
mod error;
mod identity;
mod initial_state;
pub mod limits;
mod measurements;
mod mitigation;
mod npy;
mod optimized;
mod plan;
mod precision;
mod program;
mod quantity;
mod release;
mod run;
mod settle;
mod stages;
mod target;
mod variant;
mod zne;

pub use authorship::{Authorship, Environment, FileHash, Git, Software};
pub use backend::Backend;
pub use checks::{
    Bounds, Check, CheckStatus, Checks, Expectation, operation_names, read_operation_name,
};
pub use corrections::Uncorrected;
pub use error::PlanError;
pub use identity::Difference;
pub use initial_state::InitialState;
pub use limits::Limits;
pub use mitigation::{Mitigation, MitigationMethod};
pub use npy::{NpyArray, NpyError};
pub use plan::{Plan, Scheme};
pub use precision::check_precision;
pub use program::Program;
pub use quantity::{Quantity, TargetState};
pub use release::{ReleaseKind, ReleaseRef, Texts, Versioned};
pub use run::{Labels, Run, SweepPoint, check_questions, check_weight};
pub use settle::{check_mem_shots, check_shots};
pub use shotbook_noise::{DeviceFigures, DeviceSnapshot, NoiseSource};
pub use variant::Variant;
pub use zne::Zne;
