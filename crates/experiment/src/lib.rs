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

mod declaration;
mod file;
pub mod limits;
mod noise;
mod observables;
mod overrides;
mod preparation;
mod simulation;
mod sweep;
mod template;

pub use file::{
    Experiment, RejectedRun, check_sum_name, experiment_schema, is_circuit_file, parse_fit,
    parse_tailoring,
};
pub use noise::read_noise;
pub use observables::{
    Hamiltonian, PauliOrder, parse_observable, read_hamiltonian, read_observables, read_subsystems,
};
pub use overrides::Overrides;
pub use preparation::{BoundCircuit, CircuitFile, decode_file, parse_parameter, read_qpy_with};
pub use simulation::{Simulation, SimulationRequest, read_target};
pub use sweep::{ParameterSet, Point, Sweep};
pub use template::RunTemplate;

// These paths are stable. Code that reads no experiments takes the items from their own crates,
// and so does not wait for this one.
pub use shotbook_names::{Digest, DigestError, Slug, SlugError, Version, escaped, quoted};
pub use shotbook_noise::{check_noise_file, read_noise_for};
pub use shotbook_plan::{
    Authorship, Backend, Bounds, Check, CheckStatus, Checks, DeviceFigures, DeviceSnapshot,
    Difference, Environment, Expectation, FileHash, Git, InitialState, Labels, Limits, Mitigation,
    NoiseSource, NpyArray, NpyError, Plan, PlanError, Program, ReleaseKind, ReleaseRef, Run,
    Scheme, Software, SweepPoint, Texts, Variant, Versioned, check_questions, operation_names,
    read_operation_name,
};
pub use shotbook_text::{Diagnostic, Source, keyword, lfs_pointer, parse_count, read_bytes, yaml};
