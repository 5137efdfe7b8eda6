//! Pauli strings, shot blocks, estimators and intervals for classical shadows.
//!
//! Shots arrive as [`ShotBlock`]s. A [`Tally`] reduces any number of them to an [`Estimate`] per
//! [`Observable`], undoing readout error if it is given a [`ReadoutCalibration`]. The formulas and
//! their limits are in `docs/statistics.md`.
//!
//! ```
//! use shotbook_shadows::{Estimator, Observable, PauliString, ShotBlock, Tally};
//!
//! let shots = ShotBlock::from_text(2, b"ZZXZZZ", b"001011")?;
//! let zz = Observable::new("Z0 Z1", PauliString::parse("Z0 Z1", 2)?, 1.0);
//! let mut tally = Tally::new(&[zz], Estimator::Matched, None, 3)?;
//! tally.add(&shots);
//! let estimates = tally.finish();
//! assert_eq!((estimates[0].value, estimates[0].shots), (Some(1.0), 2));
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```

mod basis;
mod entropy;
mod estimate;
mod estimator;
mod extrapolation;
mod fidelity;
mod interval;
mod method;
mod observable;
mod pauli;
mod readout;
mod shots;
mod splitting;
mod tailoring;
mod tally;

pub use basis::Basis;
pub use entropy::{Entropy, EntropyTally, SubsystemError};
pub use estimate::{Estimate, TermCount};
pub use estimator::{Estimator, UnknownEstimator, have_even_shots};
pub use extrapolation::{Extrapolation, Fit, Physical, RawEstimate};
pub use fidelity::{FidelityTally, Target, TargetError};
pub use method::MethodVersion;
pub use observable::Observable;
pub use pauli::{PauliError, PauliString};
pub use readout::{CalibrationError, ReadoutCalibration};
pub use shots::{Counts, RegisterRows, ShotBlock, ShotError};
pub use splitting::{
    CliffordGate, Connectivity, Entangler, Entangling, Group, Lottery, MergedTerms, PauliMasks,
    Prior, Splitting, SplittingParts, Weights,
};
pub use tailoring::{BasisCycle, Budget, Demand, Tailoring, Wanted};
pub use tally::{EnergyTally, EstimateError, SplitTally, Tally};
