//! The fidelity from uniformly random bases that reach only some of the target's strings.
//!
//! Strings of one weight are all equally likely to match a shot, so those that did are a fair
//! sample of them. With c a string's expectation in the target and s a shot's score, each weight
//! adds its share of the sum of c^2, times the ratio of the sums of c s and of c^2 over the matches.

use super::repeats::{self, Repeats};
use super::{Group, Target, labelled};
use crate::interval::{Level, SummedError};
use crate::{Basis, Estimate, EstimateError, ShotBlock, have_even_shots};

/// Settings are dealt out to this many groups, whose spread gives the error.
const GROUPS: usize = 256;
/// With so many shots of a setting, the strings' own spread can be told from that of the shots.
const ENOUGH_REPEATS: f64 = 8.0;

/// Estimates a fidelity from shots that arrive block by block, in constant memory.
#[derive(Debug)]
pub struct FidelityTally {
    strings: Strings,
    /// By weight.
    strata: Vec<Stratum>,
    /// The bases of the last shot. Shots in a row that share theirs count as one draw.
    bases: Vec<Basis>,
    settings: usize,
    shots: u64,
    /// The shots of the last setting, and the sum of the squares of every setting's.
    repeats: f64,
    squared_repeats: f64,
    /// The strings that the last setting matches, in the order in which each of its shots visits them.
    matched: Vec<Matched>,
}

#[derive(Clone, Copy, Debug)]
struct Matched {
    weight: usize,
    /// c^2, and the sum of c s over the setting's shots.
    square: f64,
    sum: f64,
}

#[derive(Debug)]
enum Strings {
    /// The expectations, by an index whose digits in base 4 are 0 for I and 1 + the basis.
    Table(Vec<f64>),
    Group(Group),
}

#[derive(Clone, Debug)]
struct Stratum {
    /// The sums of c^2 and of |c| over its strings, over 2^n.
    share: f64,
    bound: f64,
    /// By group, the sums of c s and of c^2 over the matches.
    sums: Vec<[f64; 2]>,
    /// How many settings had a match, and the last of them.
    settings: f64,
    last: usize,
    repeats: Repeats,
}

impl FidelityTally {
    /// `None` for a stabilizer state of more than 24 qubits.
    pub fn new(target: &Target) -> Option<Self> {
        let width = target.strings().first()?.pauli.num_qubits();
        if width > Group::MAX_QUBITS {
            return None;
        }
        let sums = vec![[0.0; 2]; GROUPS];
        let blank = Stratum {
            share: 0.0,
            bound: 0.0,
            sums,
            settings: 0.0,
            last: 0,
            repeats: Repeats::default(),
        };
        let (mut strata, size) = (vec![blank; width + 1], f64::from(1 << width));
        let strings = match target {
            Target::Stabilizers(generators) => {
                let group = Group::new(generators)?;
                for (stratum, count) in strata.iter_mut().zip(group.weights()) {
                    (stratum.share, stratum.bound) = (count / size, count / size);
                }
                Strings::Group(group)
            }
            Target::Expectations(strings) => {
                let mut table = vec![0.0; 1 << (2 * width)];
                for string in strings {
                    let index: usize =
                        string.pauli.factors().iter().map(|&(q, b)| digit(q, b)).sum();
                    table[index] = string.coefficient;
                    let stratum = &mut strata[string.pauli.weight()];
                    stratum.share += string.coefficient * string.coefficient / size;
                    stratum.bound += string.coefficient.abs() / size;
                }
                Strings::Table(table)
            }
        };
        Some(Self {
            strings,
            strata,
            bases: Vec::new(),
            settings: 0,
            shots: 0,
            repeats: 0.0,
            squared_repeats: 0.0,
            matched: Vec::new(),
        })
    }

    /// Counts the next shots, unless the block is not as wide as the target.
    pub fn try_add(&mut self, block: &ShotBlock) -> Result<(), EstimateError> {
        let (found, width) = (block.num_qubits(), self.strata.len() - 1);
        if found != width {
            return Err(EstimateError::ShotWidth { found, expected: width });
        }
        for shot in 0..block.len() {
            let bases = (0..width).map(|qubit| block.basis(shot, qubit));
            if !bases.clone().eq(self.bases.iter().copied()) {
                self.end_setting();
                (self.bases, self.settings) = (bases.collect(), self.settings + 1);
                self.repeats = 0.0;
            }
            self.squared_repeats += 2.0 * self.repeats + 1.0;
            self.repeats += 1.0;
            let ones = (0..width).map(|qubit| u32::from(block.outcome(shot, qubit)) << qubit).sum();
            let mut place = 0;
            let mut record = |weight: usize, score: f64| {
                self.strata[weight].add(self.settings, score);
                match self.matched.get_mut(place) {
                    Some(matched) => matched.sum += score,
                    None => {
                        self.matched.push(Matched { weight, square: score * score, sum: score })
                    }
                }
                place += 1;
            };
            match &self.strings {
                Strings::Group(group) => group.matches(&self.bases, ones, record),
                Strings::Table(table) => {
                    let mut index = 0;
                    for step in 1_u32..1 << width {
                        let qubit = step.trailing_zeros() as usize;
                        index ^= digit(qubit, self.bases[qubit]);
                        let subset = step ^ step >> 1;
                        let sign = [1.0, -1.0][(subset & ones).count_ones() as usize % 2];
                        record(subset.count_ones() as usize, table[index] * sign);
                    }
                }
            }
        }
        self.shots += block.len() as u64;
        Ok(())
    }

    /// Whether the settings have about equally many shots. If not, the strings of the longer ones
    /// count for too much, and the matches are no fair sample.
    pub fn is_fair(&self) -> bool {
        have_even_shots(self.settings as f64, self.shots as f64, self.squared_repeats)
    }

    /// The fidelity. A weight without a match is guessed from the others, and may be anything.
    pub fn finish(mut self) -> Estimate {
        self.end_setting();
        let mut samples = Vec::new();
        let (mut measured, mut measured_share, mut unknown) = (0.0, 0.0, 0.0);
        let (mut error, mut parts) = (SummedError::default(), [0.0; GROUPS]);
        for stratum in &self.strata[1..] {
            let [scores, squares] = [0, 1].map(|k| stratum.sums.iter().map(|s| s[k]).sum::<f64>());
            if squares == 0.0 {
                unknown += stratum.bound;
                continue;
            }
            let (ratio, draws) = (scores / squares, stratum.settings);
            let (value, per_score) = (stratum.share * ratio, stratum.share / squares);
            (measured, measured_share) = (measured + value, measured_share + stratum.share);
            let mut variance = 0.0;
            for (part, [scores, squares]) in parts.iter_mut().zip(&stratum.sums) {
                let own = per_score * (scores - ratio * squares);
                (*part, variance) = (*part + own, variance + own * own);
            }
            let (share, repeats) = (stratum.share, stratum.repeats);
            samples.push(repeats::Sample { share, ratio, draws, variance, repeats });
            // One more setting, with the most extreme scores, matches strings of every weight.
            for (pull, side) in error.pull.iter_mut().zip([1.0, -1.0]) {
                *pull += (stratum.bound + side * value).max(0.0) / (draws + 1.0);
            }
        }
        error.variance = parts.iter().map(|part| part * part).sum();
        error.third_cumulant = parts.iter().map(|part| 2.0 * part * part * part).sum();
        let identity = self.strata[0].share;
        let reach = match self.shots as f64 >= ENOUGH_REPEATS * self.settings as f64 {
            true => [repeats::reach(&samples, error.variance); 2],
            false => error.reach(Level::SINGLE),
        };
        let [down, up] = reach.map(|reach| reach + unknown);
        let mut ci = [identity + measured - down, identity + measured + up];
        if matches!(self.strings, Strings::Group(_)) && 0.0 < unknown && unknown < 0.5 {
            // Each stabilizer has an expectation of at least 2 F - 1, and so have those without a match.
            let least_without_them = identity + measured - reach[0];
            ci[0] = ci[0].max((least_without_them - unknown) / (1.0 - 2.0 * unknown)).min(ci[1]);
        }
        // The measured weights stand in for the others only while they are the greater part.
        let scale = Some((1.0 - identity) / measured_share).filter(|&scale| scale < 2.0);
        let value = scale.map(|scale| identity + scale * measured);
        labelled(value, scale.map(|scale| scale * error.variance.sqrt()), ci, self.shots)
    }

    fn end_setting(&mut self) {
        for Matched { weight, square, sum } in self.matched.drain(..) {
            self.strata[weight].repeats.add(self.repeats, square, sum);
        }
    }
}

impl Stratum {
    /// `score` is c s, whose square is c^2.
    fn add(&mut self, setting: usize, score: f64) {
        let sums = &mut self.sums[setting % GROUPS];
        *sums = [sums[0] + score, sums[1] + score * score];
        if score != 0.0 && self.last != setting {
            (self.last, self.settings) = (setting, self.settings + 1.0);
        }
    }
}

fn digit(qubit: usize, basis: Basis) -> usize {
    (1 + basis as usize) << (2 * qubit)
}
