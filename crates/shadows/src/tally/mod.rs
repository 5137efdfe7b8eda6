//! Streaming estimation: blocks of shots in, one estimate per observable out.
//!
//! Each block is cut into tiles, and every observable counts one tile before the next is loaded.
//! Threads share out the observables and never the shots, so no sum depends on their number.

mod counter;
mod energy;
mod readings;
mod split;
mod term;
mod tile;

use rayon::prelude::*;

use crate::interval::{Level, SummedError};
use crate::method::Formulas;
use crate::readout::{Correction, SharedError};
use crate::{
    CalibrationError, Estimate, Estimator, MethodVersion, Observable, ReadoutCalibration,
    ShotBlock, Splitting,
};
pub use energy::EnergyTally;
use readings::{GroupShot, Readings};
pub use split::SplitTally;
use term::Term;
use tile::{Selection, Tile};

/// Words times observables in one parallel task: some 50 microseconds, well above its overhead.
const WORDS_PER_TASK: usize = 1 << 15;
/// Intervals in one parallel task, likewise.
const INTERVALS_PER_TASK: usize = 128;

/// Estimates observables from shots that arrive block by block, in constant memory.
///
/// The result has the same bits however the shots are cut into blocks, on any number of threads.
#[derive(Debug)]
pub struct Tally {
    method: Method,
    /// `None` if there is neither an observable nor a calibration to say.
    num_qubits: Option<usize>,
    terms: Vec<Term>,
    tile: Tile,
    /// Takes the place of the tile, for shots that are counted by their groups.
    readings: Option<Readings>,
    shots: u64,
    /// The shot counts at which a group of the median of means is yet to end, the next one last.
    group_ends: Vec<u64>,
}

/// How counts become an estimate.
#[derive(Clone, Copy, Debug)]
struct Method {
    formulas: Formulas,
    estimator: Estimator,
    level: Level,
    /// How many shots share a shot's setting, itself included, on average.
    repeats: f64,
}

/// Why observables cannot be estimated as asked.
#[derive(Clone, Debug, PartialEq, thiserror::Error)]
#[non_exhaustive]
pub enum EstimateError {
    /// An observable is not as wide as the calibration, or as the first observable.
    #[error(
        "observable `{label}` is on {found} qubits, but the others or the calibration are on {expected}"
    )]
    ObservableWidth {
        /// The observable as the user wrote it.
        label: String,
        /// Its width.
        found: usize,
        /// The width that was due.
        expected: usize,
    },
    /// A block is not as wide as the observables.
    #[error("the shots have {found} qubits, but the observables are on {expected}")]
    ShotWidth {
        /// The width of the block.
        found: usize,
        /// The width of the observables.
        expected: usize,
    },
    /// The coefficient of the observable with this label is infinite or NaN.
    #[error("the coefficient of observable `{0}` is not a finite number")]
    Coefficient(String),
    /// The statistical method is that of a later release.
    #[error("this release does not have version {0} of the statistical method")]
    Method(MethodVersion),
    /// The estimator counts on uniformly random bases, and for this observable they are not.
    #[error("the {estimator} estimator would give {gain:.2} times the value of `{label}`: {}", uneven(*.estimator))]
    UnevenBases {
        /// The estimator.
        estimator: Estimator,
        /// The observable as the user wrote it.
        label: String,
        /// What it would give if every matching shot scored 1.
        gain: f64,
    },
    /// A shot is in bases that the plan of its run does not have there.
    #[error("the shots are not in the bases that were planned for them")]
    UnplannedBases,
    /// The calibration cannot be inverted.
    #[error(transparent)]
    Calibration(#[from] CalibrationError),
}

impl Tally {
    /// The number of groups in the median of means.
    pub const GROUPS: u64 = 10;

    /// Starts with no shots. `total_shots` is how many will be added, which places the groups of
    /// the median of means; everything else goes by the shots that did arrive.
    pub fn new(
        observables: &[Observable],
        estimator: Estimator,
        mitigation: Option<&ReadoutCalibration>,
        total_shots: u64,
    ) -> Result<Self, EstimateError> {
        let num_qubits = mitigation
            .map(ReadoutCalibration::num_qubits)
            .or_else(|| Some(observables.first()?.pauli.num_qubits()));
        for observable in observables {
            check_observable(observable, num_qubits)?;
        }
        let correction = mitigation.map(Correction::new).transpose()?;
        let qubits = match mitigation {
            Some(calibration) if calibration.is_full() => (0..calibration.num_qubits()).collect(),
            _ => {
                let factors = observables.iter().flat_map(|o| o.pauli.factors());
                factors.map(|&(qubit, _)| qubit).collect()
            }
        };
        let group_ends = match estimator {
            Estimator::MedianOfMeans => inner_group_ends(total_shots),
            Estimator::Matched | Estimator::Inverse => Vec::new(),
        };
        Ok(Self {
            method: Method {
                formulas: formulas_of(MethodVersion::LATEST)?,
                estimator,
                level: Level::SINGLE,
                repeats: 1.0,
            },
            num_qubits,
            terms: observables.iter().map(|o| Term::new(o, correction.as_ref())).collect(),
            tile: Tile::new(qubits),
            readings: None,
            shots: 0,
            group_ends,
        })
    }

    /// The matched estimator for the shots of a splitting. It is the only one for settings that
    /// [entangle](Splitting::entangles).
    pub fn of_splitting(
        observables: &[Observable],
        splitting: &Splitting,
        mitigation: Option<&ReadoutCalibration>,
    ) -> Result<Self, EstimateError> {
        let mut tally = Self::new(observables, Estimator::Matched, mitigation, 0)?;
        let found = splitting.num_qubits();
        if let Some(expected) = tally.num_qubits.filter(|&expected| expected != found) {
            return Err(EstimateError::ShotWidth { found, expected });
        }
        let correction = mitigation.map(Correction::new).transpose()?;
        tally.readings = Some(Readings::new(splitting, &mut tally.terms, correction.as_ref()));
        Ok(tally)
    }

    /// Computes by this version of the statistical method, and not by the latest.
    pub fn by_method(mut self, version: MethodVersion) -> Result<Self, EstimateError> {
        self.method.formulas = formulas_of(version)?;
        Ok(self)
    }

    /// Lets each interval miss with this probability, between 10^-15 and the usual 5%.
    #[must_use]
    pub fn missing_with(mut self, probability: f64) -> Self {
        self.method.level = Level::missing(probability.clamp(1e-15, Estimate::MISS_RATE));
        self
    }

    /// Says that each random setting was measured so many times in a row, on average over the
    /// shots. That adds to the error of the estimators that count on the bases being random.
    #[must_use]
    pub fn repeating(mut self, shots_per_setting: f64) -> Self {
        self.method.repeats = shots_per_setting.max(1.0);
        self
    }

    /// Counts the next shots.
    ///
    /// # Panics
    /// If the block is not as wide as the observables. Use [`try_add`](Self::try_add) unless that
    /// has been checked.
    pub fn add(&mut self, block: &ShotBlock) {
        if let Err(error) = self.try_add(block) {
            panic!("{error}");
        }
    }

    /// Counts the next shots, unless the block is not as wide as the observables.
    pub fn try_add(&mut self, block: &ShotBlock) -> Result<(), EstimateError> {
        check_block(block, self.num_qubits)?;
        if let Some(readings) = &self.readings {
            for shot in 0..block.len() {
                let GroupShot { group, ones } = readings.shot(block, shot)?;
                for reading in &readings.of_group[group] {
                    self.terms[reading.term].add_to_image(reading.image, ones);
                }
            }
            self.shots += block.len() as u64;
            return Ok(());
        }
        let mut start = 0;
        while start < block.len() {
            let to_group_end = self.group_ends.last().map_or(u64::MAX, |end| end - self.shots);
            let room = (tile::MAX_SHOTS - start % 64).min(block.len() - start);
            let length = to_group_end.min(room as u64);
            let end = start + length as usize;
            self.tile.load(block, start..end);
            self.count_tile();
            self.shots += length;
            if let Some(shots) = self.group_ends.pop_if(|end| *end == self.shots) {
                self.terms.iter_mut().for_each(|term| term.end_group(shots));
            }
            start = end;
        }
        Ok(())
    }

    /// Fails if the shots so far match an observable so much more or less often than uniformly
    /// random bases would that this estimator's value is wrong. It looks at no outcome. Call it
    /// for bases that only seem random.
    pub fn check_bases(&mut self) -> Result<(), EstimateError> {
        self.terms.iter_mut().try_for_each(|term| term.check_gain(self.method, self.shots))
    }

    /// The estimates, in the order of the observables.
    pub fn finish(self) -> Vec<Estimate> {
        let finish = |mut term: Term| term.estimate(self.method, self.shots);
        if self.terms.len() <= INTERVALS_PER_TASK {
            return self.terms.into_iter().map(finish).collect();
        }
        let terms = self.terms.into_par_iter().with_min_len(INTERVALS_PER_TASK);
        terms.map(finish).collect()
    }

    /// The calibration's error in a function of the strings' means, given its slope at each mean.
    pub(crate) fn calibration_error(&self, slope_at: impl Fn(f64) -> f64) -> SummedError {
        let mut error = SharedError::default();
        for term in &self.terms {
            let moments = term.counter.moments();
            if moments.count > 0.0 {
                term.counter.share_calibration_error(slope_at(moments.mean()), &mut error);
            }
        }
        error.sum()
    }

    fn count_tile(&mut self) {
        let tile = &self.tile;
        let count = |terms: &mut [Term]| {
            let mut selection = Selection::new(tile);
            pulp::Arch::new().dispatch(
                #[inline(always)]
                || {
                    for term in terms {
                        term.add(tile, &mut selection);
                    }
                },
            );
        };
        let terms_per_task = WORDS_PER_TASK / tile.words();
        if self.terms.len() <= terms_per_task {
            count(&mut self.terms);
        } else {
            self.terms.par_chunks_mut(terms_per_task).for_each(count);
        }
    }
}

impl EstimateError {
    /// What the user can do about it.
    pub fn help(&self) -> String {
        match self {
            Self::ObservableWidth { .. } | Self::ShotWidth { .. } => {
                "write one letter per qubit of the dataset, or name the qubits: `Z0 Z1`".to_owned()
            }
            Self::Coefficient(_) => "give a number such as `0.5` or `-1.2e-3`".to_owned(),
            Self::Method(_) => "upgrade shotbook; the shots themselves are not in doubt".to_owned(),
            Self::UnevenBases { .. } => {
                "use the matched estimator, which holds for any bases".to_owned()
            }
            Self::UnplannedBases => "verify the dataset".to_owned(),
            Self::Calibration(error) => error.help(),
        }
    }
}

fn uneven(estimator: Estimator) -> &'static str {
    match estimator {
        Estimator::MedianOfMeans => {
            "it takes groups of consecutive shots, and these are sorted by setting or spread unevenly over the settings"
        }
        _ => {
            "the shots are spread unevenly over the settings, or over too few for these bases to count as random"
        }
    }
}

fn formulas_of(version: MethodVersion) -> Result<Formulas, EstimateError> {
    version.formulas().ok_or(EstimateError::Method(version))
}

fn check_block(block: &ShotBlock, width: Option<usize>) -> Result<(), EstimateError> {
    let found = block.num_qubits();
    match width {
        Some(expected) if expected != found => Err(EstimateError::ShotWidth { found, expected }),
        _ => Ok(()),
    }
}

fn check_observable(observable: &Observable, width: Option<usize>) -> Result<(), EstimateError> {
    let (label, found) = (|| observable.label.clone(), observable.pauli.num_qubits());
    match width {
        Some(expected) if expected != found => {
            Err(EstimateError::ObservableWidth { label: label(), found, expected })
        }
        _ if !observable.coefficient.is_finite() => Err(EstimateError::Coefficient(label())),
        _ => Ok(()),
    }
}

/// Where every group but the last ends, in descending order. No group is empty.
fn inner_group_ends(shots: u64) -> Vec<u64> {
    let groups = Tally::GROUPS.min(shots);
    let end = |group| (u128::from(shots) * u128::from(group) / u128::from(groups)) as u64;
    (1..groups).rev().map(end).collect()
}
