//! The strings of a subsystem under readout correction.

use super::{GROUPS, SubsystemError};
use crate::interval::{Level, Moments};
use crate::readout::{Corrected, CorrectedPauli, Correction};
use crate::{
    Basis, EstimateError, Estimator, Observable, PauliString, ReadoutCalibration, ShotBlock, Tally,
};

#[derive(Debug)]
pub(super) struct CorrectedStrings {
    /// For each subset of the subsystem's qubits. A score does not depend on the letters.
    scores: Vec<Score>,
    /// By group and then by string: the sum of the scores, and that of their squares.
    sums: Vec<[f64; 2]>,
    /// All strings once more, for what the calibration's own error does to each.
    strings: Tally,
    num_qubits: usize,
}

#[derive(Debug)]
enum Score {
    SignTimes(f64),
    ByReading(CorrectedPauli),
    /// The readout is too poor, so its strings count as not measured.
    Unreadable,
}

impl CorrectedStrings {
    pub(super) fn new(
        qubits: &[usize],
        calibration: &ReadoutCalibration,
        correction: &Correction,
    ) -> Result<Self, EstimateError> {
        let num_qubits = calibration.num_qubits();
        let string = |letter: &dyn Fn(usize) -> Option<Basis>| {
            let factors =
                qubits.iter().enumerate().filter_map(|(place, &it)| Some((it, letter(place)?)));
            let found = qubits.iter().max().map_or(0, |last| last + 1);
            PauliString::from_factors(num_qubits, factors)
                .map_err(|_| EstimateError::ShotWidth { found, expected: num_qubits })
        };
        let mut scores = vec![Score::SignTimes(1.0)];
        for subset in 1_usize..1 << qubits.len() {
            scores.push(
                match correction
                    .of(&string(&|place| (subset >> place & 1 == 1).then_some(Basis::Z))?)
                {
                    Corrected::Rescaled(pauli) if pauli.is_readable() => {
                        Score::SignTimes(pauli.scale())
                    }
                    Corrected::ByReading(pauli) if pauli.is_representable() => {
                        Score::ByReading(pauli)
                    }
                    _ => Score::Unreadable,
                },
            );
        }
        let (count, mut strings) = (1_usize << (2 * qubits.len()), Vec::new());
        for index in 1..count {
            let pauli =
                string(&|place| Some(Basis::ALL[(index >> (2 * place) & 3).checked_sub(1)?]))?;
            strings.push(Observable::new("", pauli, 1.0));
        }
        let strings = Tally::new(&strings, Estimator::Matched, Some(calibration), 0)?;
        Ok(Self { scores, sums: vec![[0.0; 2]; GROUPS * count], strings, num_qubits })
    }

    /// Call it for a block before any of its shots is [added](Self::add).
    pub(super) fn count(&mut self, block: &ShotBlock) -> Result<(), SubsystemError> {
        let first_not_in_both = block.num_qubits().min(self.num_qubits);
        self.strings.try_add(block).map_err(|_| SubsystemError::NoSuchQubit(first_not_in_both))
    }

    /// Scores a shot for the string at this `place`, which is on a `subset` of the qubits. False if
    /// that cannot be read.
    pub(super) fn add(
        &mut self,
        place: usize,
        subset: usize,
        is_minus: bool,
        block: &ShotBlock,
        shot: usize,
    ) -> bool {
        let score = match &self.scores[subset] {
            Score::SignTimes(scale) if is_minus => -scale,
            Score::SignTimes(scale) => *scale,
            Score::ByReading(pauli) => pauli.score(|i| block.outcome(shot, pauli.qubits()[i])),
            Score::Unreadable => return false,
        };
        let [sum, squares] = &mut self.sums[place];
        (*sum, *squares) = (*sum + score, *squares + score * score);
        true
    }

    pub(super) fn scores(&self, place: usize, count: f64) -> Moments {
        let [sum, sum_of_squares] = self.sums[place];
        Moments { count, sum, sum_of_squares }
    }

    /// How far down and up the calibration's error may move the purity of so many qubits.
    pub(super) fn calibration_reach(&self, width: usize) -> [f64; 2] {
        let slope_at = |mean: f64| 2.0 * mean / f64::from(1 << width);
        self.strings.calibration_error(slope_at).reach(Level::SINGLE)
    }
}
