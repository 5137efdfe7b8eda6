//! Synthetic shots: a state with one known parity, read through a known readout error.

use rand_core::{RngCore, SeedableRng};
use rand_pcg::Pcg64Mcg;
use shotbook_shadows::*;

#[derive(Clone, Copy)]
pub(crate) struct Lab {
    pub(crate) num_qubits: usize,
    /// `truth` is the expectation of Z on this many leading qubits.
    pub(crate) weight: usize,
    pub(crate) truth: f64,
    /// Whether the bits are as alike as that parity allows, or as random.
    pub(crate) aligned: bool,
    /// Whether bases are uniformly random, or all Z.
    pub(crate) uniform: bool,
    /// The chances of 0 -> 1 and 1 -> 0, which each qubit scales by 0.8, 1 or 1.2.
    pub(crate) flips: [f64; 2],
    /// The chance that a 1 on the last qubit flips qubit 0.
    pub(crate) crosstalk: f64,
    pub(crate) twirled: bool,
    /// How many shots in a row share their bases.
    pub(crate) repeats: usize,
}

pub(crate) const LAB: Lab = Lab {
    num_qubits: 3,
    weight: 2,
    truth: 0.6,
    aligned: false,
    uniform: true,
    flips: [0.0, 0.0],
    crosstalk: 0.0,
    twirled: false,
    repeats: 1,
};

impl Lab {
    pub(crate) fn observable(&self) -> Observable {
        let factors = (0..self.weight).map(|qubit| (qubit, Basis::Z));
        let pauli = PauliString::from_factors(self.num_qubits, factors).unwrap();
        Observable::new("parity", pauli, 1.0)
    }

    pub(crate) fn shots(&self, count: usize, rng: &mut Pcg64Mcg) -> ShotBlock {
        let mut bases = vec![Basis::Z; count * self.num_qubits];
        if self.uniform {
            for setting in bases.chunks_mut(self.repeats * self.num_qubits) {
                let (first, rest) = setting.split_at_mut(self.num_qubits);
                first.fill_with(|| Basis::ALL[rng.next_u32() as usize % 3]);
                rest.chunks_mut(self.num_qubits).for_each(|row| row.copy_from_slice(first));
            }
        }
        let mut outcomes = vec![false; bases.len()];
        for bits in outcomes.chunks_mut(self.num_qubits) {
            if !self.aligned {
                bits.fill_with(|| chance(0.5, rng));
            }
            let others = bits[1..self.weight].iter().fold(false, |a, b| a ^ b);
            bits[0] = others ^ chance((1.0 - self.truth) / 2.0, rng);
            self.misread(bits, rng);
        }
        ShotBlock::from_rows(self.num_qubits, &bases, &outcomes).unwrap()
    }

    pub(crate) fn calibrate(&self, shots: usize, rng: &mut Pcg64Mcg) -> ReadoutCalibration {
        let mut measure = |state: Vec<bool>| {
            let mut bits = state.repeat(shots);
            bits.chunks_mut(self.num_qubits).for_each(|bits| self.misread(bits, rng));
            ShotBlock::from_rows(self.num_qubits, &vec![Basis::Z; bits.len()], &bits).unwrap()
        };
        if self.twirled {
            let block = measure(vec![false; self.num_qubits]);
            return ReadoutCalibration::from_twirled_shots(&block).unwrap();
        }
        let states = ReadoutCalibration::preparations(self.num_qubits);
        let blocks: Vec<ShotBlock> = states.into_iter().map(measure).collect();
        ReadoutCalibration::from_shots(self.num_qubits, &blocks).unwrap()
    }

    fn misread(&self, bits: &mut [bool], rng: &mut Pcg64Mcg) {
        let twirl = if self.twirled { rng.next_u64() } else { 0 };
        let flip = |bits: &mut [bool]| {
            (0..).zip(bits).for_each(|(q, bit)| *bit ^= twirl >> (q % 64) & 1 == 1)
        };
        flip(bits);
        bits[0] ^= bits[self.num_qubits - 1] & chance(self.crosstalk, rng);
        for (bit, scale) in bits.iter_mut().zip([1.0, 0.8, 1.2].iter().cycle()) {
            *bit ^= chance(scale * self.flips[usize::from(*bit)], rng);
        }
        flip(bits);
    }
}

pub(crate) fn rng(seed: u64) -> Pcg64Mcg {
    Pcg64Mcg::seed_from_u64(seed)
}

pub(crate) fn estimate(
    observable: &Observable,
    estimator: Estimator,
    mitigation: Option<&ReadoutCalibration>,
    shots: &ShotBlock,
) -> Estimate {
    let observables = std::slice::from_ref(observable);
    let mut tally = Tally::new(observables, estimator, mitigation, shots.len() as u64).unwrap();
    tally.add(shots);
    tally.finish().remove(0)
}

fn chance(probability: f64, rng: &mut Pcg64Mcg) -> bool {
    f64::from(rng.next_u32()) < probability * 4_294_967_296.0
}
