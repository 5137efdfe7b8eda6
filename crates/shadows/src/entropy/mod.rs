//! The purity and the Renyi-2 entropy of subsystems.
//!
//! The purity of k qubits is the sum of the squared expectations of their 4^k Pauli strings, over
//! 2^k. Each shot matches 2^k of those strings. The error of the measured strings takes the bases as
//! given, so it holds however they were chosen or repeated.

mod corrected;
mod purity;

use rayon::prelude::*;
use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

use crate::interval::Moments;
use crate::readout::Correction;
use crate::{Estimate, EstimateError, ReadoutCalibration, ShotBlock};
use corrected::CorrectedStrings;
use purity::Purity;

/// Shots are dealt out to this many groups for the jackknife.
const GROUPS: usize = 32;
/// The 97.5% quantile of Student's t with `GROUPS - 1` degrees of freedom.
const T: f64 = 2.039_513_446;

/// How mixed a subsystem is.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize, JsonSchema)]
#[non_exhaustive]
pub struct Entropy {
    /// The subsystem.
    pub qubits: Vec<usize>,
    /// The Renyi-2 entropy in bits, from 0 to the number of qubits; null where there is no data.
    pub value: Option<f64>,
    /// Its 95% interval, low end first.
    pub ci: [f64; 2],
    /// The purity, never clipped; null where there is no data.
    pub purity: Option<f64>,
    /// Its 95% interval, inside the physical range.
    pub purity_ci: [f64; 2],
}

impl Entropy {
    /// The name of a subsystem's entropy among other estimates, such as `entropy 0 1`.
    pub fn label(qubits: &[usize]) -> String {
        qubits.iter().fold("entropy".into(), |label, qubit| format!("{label} {qubit}"))
    }

    /// It among other estimates. It has no standard error, since its interval is lopsided.
    pub fn to_estimate(&self, shots: u64) -> Estimate {
        let blank = Estimate::no_data(Self::label(&self.qubits), 1.0, shots);
        Estimate { value: self.value, ci: self.ci, ..blank }
    }

    /// With intervals that also hold if each Pauli string is off by `bias`. The state is then within a
    /// trace distance of half of that, and so its purity within `bias`.
    #[must_use]
    pub fn widened(mut self, bias: f64) -> Self {
        if bias > 0.0 {
            let ([low, high], least) = (self.purity_ci, 0.5f64.powi(self.qubits.len() as i32));
            self.purity_ci = [(low - bias).max(low.min(least)), (high + bias).min(high.max(1.0))];
            self.ci =
                [high + bias, low - bias].map(|purity| 0.0 - libm::log2(purity.clamp(least, 1.0)));
        }
        self
    }
}

/// Why a list of qubits cannot be estimated as a subsystem.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
pub enum SubsystemError {
    /// It has no qubits, or more than [`EntropyTally::MAX_QUBITS`].
    #[error("a subsystem has from 1 to {max} qubits, not {0}", max = EntropyTally::MAX_QUBITS)]
    Size(usize),
    /// The shots do not have this qubit.
    #[error("the shots have no qubit {0}")]
    NoSuchQubit(usize),
    /// This qubit is listed twice.
    #[error("the subsystem names qubit {0} twice")]
    Repeated(usize),
    /// All subsystems together have more than [`EntropyTally::MAX_STRINGS`] Pauli strings.
    #[error("the subsystems have more than {} Pauli strings in all", EntropyTally::MAX_STRINGS)]
    TooMany,
}

/// Estimates entropies from shots that arrive block by block, in constant memory.
#[derive(Debug)]
pub struct EntropyTally {
    subsystems: Vec<Subsystem>,
    shots: usize,
}

#[derive(Debug)]
struct Subsystem {
    qubits: Vec<usize>,
    /// By group and then by Pauli string, whose digits in base 4 are 0 for I and 1 + the basis:
    /// how many shots had the sign +1 and -1.
    signs: Vec<[u32; 2]>,
    corrected: Option<CorrectedStrings>,
}

impl EntropyTally {
    /// The widest subsystem.
    pub const MAX_QUBITS: usize = 8;
    /// The most Pauli strings of all subsystems, 4^k for each. They take 256 bytes apiece.
    pub const MAX_STRINGS: usize = 1 << 20;

    /// Starts with no shots, of `num_qubits` each.
    pub fn new(subsystems: &[Vec<usize>], num_qubits: usize) -> Result<Self, SubsystemError> {
        subsystems.iter().try_for_each(|qubits| Self::check(qubits, num_qubits))?;
        let strings = |qubits: &Vec<usize>| 1_usize << (2 * qubits.len());
        if subsystems.iter().map(strings).sum::<usize>() > Self::MAX_STRINGS {
            return Err(SubsystemError::TooMany);
        }
        let blank = |qubits: &Vec<usize>| Subsystem {
            qubits: qubits.clone(),
            signs: vec![[0; 2]; GROUPS * strings(qubits)],
            corrected: None,
        };
        Ok(Self { subsystems: subsystems.iter().map(blank).collect(), shots: 0 })
    }

    /// Corrects for this readout error. Call it before any shot is added. Each string then takes
    /// about 2 KB.
    pub fn correcting(mut self, calibration: &ReadoutCalibration) -> Result<Self, EstimateError> {
        let correction = Correction::new(calibration)?;
        for subsystem in &mut self.subsystems {
            subsystem.corrected =
                Some(CorrectedStrings::new(&subsystem.qubits, calibration, &correction)?);
        }
        Ok(self)
    }

    /// Whether these qubits make a subsystem of `num_qubits`.
    pub fn check(qubits: &[usize], num_qubits: usize) -> Result<(), SubsystemError> {
        if !(1..=Self::MAX_QUBITS).contains(&qubits.len()) {
            return Err(SubsystemError::Size(qubits.len()));
        }
        qubits.iter().enumerate().try_for_each(|(place, &qubit)| match qubit {
            _ if qubit >= num_qubits => Err(SubsystemError::NoSuchQubit(qubit)),
            _ if qubits[..place].contains(&qubit) => Err(SubsystemError::Repeated(qubit)),
            _ => Ok(()),
        })
    }

    /// Counts the next shots, unless they lack a subsystem's qubit.
    pub fn try_add(&mut self, block: &ShotBlock) -> Result<(), SubsystemError> {
        self.subsystems
            .iter()
            .try_for_each(|part| Self::check(&part.qubits, block.num_qubits()))?;
        let mut corrected = self.subsystems.iter_mut().filter_map(|it| it.corrected.as_mut());
        corrected.try_for_each(|it| it.count(block))?;
        let first = self.shots;
        self.subsystems.par_iter_mut().for_each(|subsystem| subsystem.add(block, first));
        self.shots = first.wrapping_add(block.len());
        Ok(())
    }

    /// The entropies, in the order of the subsystems. Only if the bases were `uniform` can the
    /// measured strings speak for the others, and otherwise a subsystem with others has no value.
    pub fn finish(self, uniform: bool) -> Vec<Entropy> {
        self.subsystems.into_par_iter().map(|subsystem| subsystem.finish(uniform)).collect()
    }
}

impl Subsystem {
    fn add(&mut self, block: &ShotBlock, first: usize) {
        let strings = self.signs.len() / GROUPS;
        // Each matching string's index, doubled, plus 1 if its sign is -1.
        let mut matching = vec![0_usize; 1 << self.qubits.len()];
        for shot in 0..block.len() {
            for (place, &qubit) in self.qubits.iter().enumerate() {
                let digit = (1 + block.basis(shot, qubit) as usize) << (2 * place + 1);
                let factor = digit | usize::from(block.outcome(shot, qubit));
                let (without, with) = matching.split_at_mut(1 << place);
                without.iter().zip(with).for_each(|(without, with)| *with = without ^ factor);
            }
            let start = group_of(first.wrapping_add(shot)) * strings;
            for (subset, string) in matching.iter().enumerate() {
                let (place, is_minus) = (start + string / 2, string % 2 == 1);
                if self
                    .corrected
                    .as_mut()
                    .is_none_or(|it| it.add(place, subset, is_minus, block, shot))
                {
                    self.signs[place][usize::from(is_minus)] += 1;
                }
            }
        }
    }

    /// The scores of a string in one group of shots.
    fn scores(&self, group: usize, string: usize) -> Moments {
        let place = group * (self.signs.len() / GROUPS) + string;
        let [plus, minus] = self.signs[place].map(f64::from);
        let signs =
            Moments { count: plus + minus, sum: plus - minus, sum_of_squares: plus + minus };
        self.corrected.as_ref().map_or(signs, |corrected| corrected.scores(place, signs.count))
    }

    fn finish(self, uniform: bool) -> Entropy {
        let (width, strings) = (self.qubits.len(), self.signs.len() / GROUPS);
        let total = |string| {
            (0..GROUPS)
                .fold(Moments::default(), |all, group| all.plus(1.0, self.scores(group, string)))
        };
        let totals = Vec::from_iter((0..strings).map(total));
        let without = |group: usize| {
            let rest =
                totals.iter().enumerate().map(|(it, all)| all.plus(-1.0, self.scores(group, it)));
            Purity::of(width, rest).value()
        };
        let others: Vec<f64> = (0..GROUPS).map(without).collect();
        let mean = others.iter().sum::<f64>() / GROUPS as f64;
        let spread: f64 = others.iter().map(|other| (other - mean) * (other - mean)).sum();
        let purity = Purity::of(width, totals.iter().copied());
        let variance = (spread * (GROUPS - 1) as f64 / GROUPS as f64).max(purity.mixed_variance);

        let physical = |purity: f64| purity.clamp(1.0 / f64::from(1 << width), 1.0);
        let bits = |purity: f64| 0.0 - libm::log2(physical(purity));
        let of_calibration =
            self.corrected.as_ref().map_or([0.0; 2], |it| it.calibration_reach(width));
        let reach = of_calibration.map(|it| libm::hypot(T * variance.sqrt(), it));
        let [low, high] = purity.interval(reach, uniform);
        let has_value = purity.mixed_variance > 0.0 && (uniform || purity.unknown == 0.0);
        let value = has_value.then(|| purity.value());
        let [least, most] = [low, high].map(physical);
        Entropy {
            qubits: self.qubits,
            value: value.map(bits),
            ci: [high, low].map(bits),
            purity: value,
            purity_ci: value.map_or([least, most], |it| [least.min(it), most.max(it)]),
        }
    }
}

/// As if at random. Taking turns would spread shots that are sorted by outcome too evenly.
fn group_of(shot: usize) -> usize {
    let stir = |word: u64| (word ^ word >> 32).wrapping_mul(0xd6e8_feb8_6659_fd93);
    (stir(stir(stir(shot as u64))) >> 32) as usize % GROUPS
}

impl SubsystemError {
    /// What the user can do about it.
    pub fn help(&self) -> String {
        match self {
            Self::Size(_) => "in a pure state, the other qubits have the same entropy",
            Self::NoSuchQubit(_) | Self::Repeated(_) => "name different qubits, counted from 0",
            Self::TooMany => "ask for them in parts; k qubits have 4^k strings",
        }
        .into()
    }
}
