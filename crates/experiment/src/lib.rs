//! Reads experiment files into self-contained plans.
//!
//! A [`Plan`] holds what decides the shots and names no files, so it can be sent to a service and
//! stored in a manifest. A [`Run`] adds the names and the observables. Text comes in through
//! [`Source`] alone, and what is wrong with it goes out as a [`Diagnostic`].
//!
//! ```
//! use bytesize::ByteSize;
//! use shotbook_experiment::{Experiment, Limits, Overrides};
//!
//! let mut overrides = Overrides::default();
//! overrides.shadow_size = Some(100);
//! let experiment = Experiment::reference(&overrides, &Limits::new(ByteSize::gib(1)))?;
//! let slugs: Vec<_> = experiment.runs.iter().flatten().map(|run| run.slug.as_str()).collect();
//! assert_eq!(slugs, ["phase1-ghz-v0-n3-s100", "phase1-ghz-v1-n3-s100"]);
//! # Ok::<(), shotbook_experiment::Diagnostic>(())
//! ```

mod authorship;
mod checks;
mod diagnostic;
mod digest;
mod encoding;
mod file;
pub mod keyword;
pub mod limits;
mod noise;
mod number;
mod observables;
mod origin;
mod overrides;
mod plan;
mod precision;
mod preparation;
mod printable;
mod release;
mod run;
mod simulation;
mod slug;
mod source;
mod sweep;
pub mod yaml;

pub use authorship::{Authorship, Environment, FileHash, Git, Software};
pub use checks::{
    Bounds, Check, CheckStatus, Checks, Expectation, operation_names, read_operation_name,
};
pub use diagnostic::Diagnostic;
pub use digest::{Digest, DigestError};
pub use file::{Experiment, RejectedRun, experiment_schema, is_circuit_file, parse_tailoring};
pub use limits::Limits;
pub use noise::{
    DeviceFigures, DeviceSnapshot, NoiseSource, check_noise_file, read_noise, read_noise_for,
};
pub use number::parse_count;
pub use observables::{
    PauliOrder, parse_observable, read_hamiltonian, read_observables, read_subsystems,
};
pub use overrides::Overrides;
pub use plan::{
    Backend, Difference, InitialState, Mitigation, NpyArray, NpyError, Plan, PlanError, Program,
    Scheme, Variant,
};
pub use preparation::{BoundCircuit, CircuitFile, parse_parameter};
pub use printable::{escaped, quoted};
pub use release::{ReleaseKind, ReleaseRef, Texts, Versioned};
pub use run::{Labels, Run, check_questions};
pub use semver::Version;
pub use simulation::{Simulation, SimulationRequest, read_target};
pub use slug::{Slug, SlugError};
pub use source::{Source, lfs_pointer, read_bytes};
pub use sweep::{ParameterSet, Point, Sweep, SweepPoint};
