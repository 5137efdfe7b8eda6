//! Twirled readout, after van den Berg, Minev and Temme (arXiv 2012.09738).
//!
//! Each qubit is flipped at random before it is read, and the flip is undone in the record. Any
//! readout error, however uneven or correlated, then shrinks a parity by one factor whatever the
//! state. The calibration reads all zeros in that way, and so measures the factor of every parity.

use std::collections::BTreeMap;
use std::sync::Arc;

use crate::interval::{self, Level, SummedError};

/// How often each set of qubits, in ascending order, was misread together.
pub(super) type Patterns = BTreeMap<Vec<usize>, u64>;

#[derive(Debug)]
pub(super) struct Twirl {
    /// For each qubit, a bit for each pattern.
    planes: Vec<Vec<u64>>,
    counts: Vec<u64>,
    shots: u64,
}

/// What the calibration says about one parity.
#[derive(Debug)]
pub(crate) struct TwirledPauli {
    twirl: Arc<Twirl>,
    support: Vec<usize>,
    /// The calibration shots in which it was misread.
    odd: u64,
    /// The inverse of the factor, less the bias that inverting a measured number has.
    scale: f64,
}

/// The calibration's error in a sum of estimates.
#[derive(Default)]
pub(crate) struct TwirledError {
    twirl: Option<Arc<Twirl>>,
    /// The effect of one calibration shot: with no misreading, and what each pattern adds to that.
    clean: f64,
    by_pattern: Vec<f64>,
    /// How far down and up a pattern that was never seen could move the sum.
    pull: [f64; 2],
}

impl Twirl {
    pub(super) fn new(num_qubits: usize, patterns: &Patterns) -> Self {
        let mut planes = vec![vec![0; patterns.len().div_ceil(64)]; num_qubits];
        for (index, qubits) in patterns.keys().enumerate() {
            qubits.iter().for_each(|&qubit| planes[qubit][index / 64] |= 1 << (index % 64));
        }
        Self {
            planes,
            counts: patterns.values().copied().collect(),
            shots: patterns.values().sum(),
        }
    }

    pub(super) fn of(self: &Arc<Self>, support: Vec<usize>) -> TwirledPauli {
        let odd = self.odd_patterns(&support).map(|pattern| self.counts[pattern]).sum();
        let mut pauli = TwirledPauli { twirl: self.clone(), support, odd, scale: 1.0 };
        pauli.scale = pauli.factor() / (pauli.factor() * pauli.factor() + pauli.variance());
        pauli
    }

    fn odd_patterns(&self, support: &[usize]) -> impl Iterator<Item = usize> {
        (0..self.counts.len().div_ceil(64)).flat_map(move |word| {
            let odd = support.iter().fold(0, |odd, &qubit| odd ^ self.planes[qubit][word]);
            let rests = std::iter::successors(Some(odd), |rest| Some(rest & rest.wrapping_sub(1)));
            let rests = rests.take_while(|&rest| rest != 0);
            rests.map(move |rest| 64 * word + rest.trailing_zeros() as usize)
        })
    }
}

impl TwirledPauli {
    /// Whether the factor is known to be above 0.
    pub(crate) fn is_readable(&self) -> bool {
        let variance = self.variance().max(1.0 / libm::pow(self.twirl.shots as f64, 2.0));
        self.factor() >= super::MIN_CONTRAST_SIGMAS * variance.sqrt()
    }

    /// The size of each corrected score.
    pub(crate) fn scale(&self) -> f64 {
        self.scale
    }

    /// The interval of the corrected mean, not yet cut to [-1, 1], and the variance that the
    /// calibration adds. It joins the exact intervals of a ratio's two parts, as Fieller's does.
    pub(crate) fn uncertainty(&self, plus: u64, minus: u64, level: Level) -> ([f64; 2], f64) {
        let factor = self.factor();
        let mean = (plus as f64 - minus as f64) / (plus + minus) as f64 / factor;
        let [low, high] = interval::clopper_pearson(plus, minus, level).map(|end| end / factor);
        let [least, most] = interval::clopper_pearson(self.twirl.shots - self.odd, self.odd, level);
        let upwards = |mean: f64, end: f64| {
            // A smaller factor moves the ratio away from 0, and a larger one towards it.
            let relative = if end > 0.0 { 1.0 - least / factor } else { most / factor - 1.0 };
            mean + interval::fieller(mean, libm::hypot(end - mean, relative * mean), relative)
        };
        let variance = mean * mean * self.variance() / (factor * factor);
        ([-upwards(-mean, -low), upwards(mean, high)], variance)
    }

    fn factor(&self) -> f64 {
        1.0 - 2.0 * self.odd as f64 / self.twirl.shots as f64
    }

    fn variance(&self) -> f64 {
        (1.0 - self.factor() * self.factor()) / self.twirl.shots as f64
    }
}

impl TwirledError {
    /// Adds a term whose corrected estimate, coefficient included, is `value`.
    pub(crate) fn add(&mut self, pauli: &TwirledPauli, value: f64) {
        let twirl = self.twirl.get_or_insert_with(|| pauli.twirl.clone());
        self.by_pattern.resize(twirl.counts.len(), 0.0);
        let per_sign = -value / pauli.factor() / twirl.shots as f64;
        let [even, odd] = [1.0, -1.0].map(|sign| per_sign * (sign - pauli.factor()));
        self.clean += even;
        twirl.odd_patterns(&pauli.support).for_each(|k| self.by_pattern[k] += odd - even);
        self.pull = [self.pull[0] - even.min(odd), self.pull[1] + even.max(odd)];
    }

    pub(super) fn sum(&self) -> SummedError {
        let mut error = SummedError { pull: self.pull, ..SummedError::default() };
        let counts = self.twirl.iter().flat_map(|twirl| &twirl.counts);
        for (&count, extra) in counts.zip(&self.by_pattern) {
            let effect = self.clean + extra;
            error.variance += count as f64 * effect * effect;
            error.third_cumulant += 2.0 * count as f64 * effect * effect * effect;
        }
        error
    }
}
