//! The random numbers of each shot.
//!
//! Every stored dataset depends on every constant in this file. `docs/sampling.md` is the
//! specification, and `tests/python/sampling_rule.py` a second implementation.

use std::iter;
use std::num::Wrapping;

use rand_core::RngCore;
use rand_pcg::Pcg32;
use schemars::JsonSchema;
use serde::{Deserialize, Serialize};
use sha2::{Digest, Sha256};
use shotbook_shadows::Basis;

/// The name of the sampling rule, for manifests. A change to any shot needs a new name.
pub const GENERATOR: &str = "shotbook-pcg32-v1";

/// Everything random about a run: the user's seed, and the run's place in a sweep.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, Serialize, Deserialize, JsonSchema)]
#[serde(deny_unknown_fields)]
pub struct Seed {
    value: u64,
    #[serde(default)]
    point: u64,
}

impl Seed {
    /// The seed of a run outside a sweep, which counts as point 0.
    pub fn new(value: u64) -> Self {
        Self { value, point: 0 }
    }

    /// The same seed at another point of a sweep, with unrelated shots.
    #[must_use]
    pub fn at_point(self, point: u64) -> Self {
        Self { point, ..self }
    }
}

/// What a stream is used for. Each use has its own, so that adding noise or choosing bases in
/// another way leaves the other draws as they were.
#[derive(Clone, Copy)]
pub(crate) enum Purpose {
    Bases,
    Outcomes,
    Readout,
    Calibration,
    MidCircuit,
    MidCircuitReadout,
    GateNoise,
    JointReadout,
    Twirl,
    CalibrationJointReadout,
    CalibrationTwirl,
}

impl Purpose {
    fn name(self) -> &'static str {
        match self {
            Self::Bases => "bases",
            Self::Outcomes => "outcomes",
            Self::Readout => "readout",
            Self::Calibration => "calibration",
            Self::MidCircuit => "midcircuit",
            Self::MidCircuitReadout => "midcircuit-readout",
            Self::GateNoise => "gate-noise",
            Self::JointReadout => "joint-readout",
            Self::Twirl => "twirl",
            Self::CalibrationJointReadout => "calibration-joint-readout",
            Self::CalibrationTwirl => "calibration-twirl",
        }
    }
}

/// The streams of all shots, for one seed and one purpose.
pub(crate) struct Streams {
    key: [u64; 2],
}

impl Streams {
    pub(crate) fn new(seed: Seed, purpose: Purpose) -> Self {
        let label = format!("{GENERATOR} {} {} {}", purpose.name(), seed.value, seed.point);
        let hash = Sha256::digest(label);
        let (words, _) = hash.as_chunks();
        Self { key: [words[0], words[1]].map(u64::from_le_bytes) }
    }

    /// The draws of one shot, without end.
    pub(crate) fn of_shot(&self, shot: u64) -> impl Iterator<Item = Draw> {
        let [start, stream] = self.origin(shot);
        let mut generator = Pcg32::new(start, stream);
        iter::repeat_with(move || Draw(generator.next_u32()))
    }

    /// Draw number `position` of any shot, without the draws before it.
    ///
    /// A step of the generator is `state -> M state + increment`, so k steps are
    /// `state -> A state + C increment` with the same A and C for every shot.
    pub(crate) fn column(&self, position: u64) -> impl Fn(u64) -> Draw {
        const M: Wrapping<u64> = Wrapping(6_364_136_223_846_793_005);
        const ONE: Wrapping<u64> = Wrapping(1);
        let (mut a, mut c) = (ONE, Wrapping(0));
        for bit in (0..u64::BITS - position.leading_zeros()).rev() {
            (a, c) = (a * a, a * c + c);
            if position >> bit & 1 == 1 {
                (a, c) = (M * a, M * c + ONE);
            }
        }
        move |shot| {
            let [start, stream] = self.origin(shot);
            let increment = Wrapping(stream << 1 | 1);
            // `Pcg32::new` adds the increment to its start, so it is taken off again here.
            let later = a * (Wrapping(start) + increment) + (c - ONE) * increment;
            Draw(Pcg32::new(later.0, stream).next_u32())
        }
    }

    /// The arguments of a shot's generator.
    fn origin(&self, shot: u64) -> [u64; 2] {
        let offset = shot.wrapping_mul(0x9e37_79b9_7f4a_7c15);
        self.key.map(|word| mix(word.wrapping_add(offset)))
    }

    /// The first `width` draws of each shot, row by row, each turned into a `T`.
    pub(crate) fn rows<T>(
        &self,
        shots: impl Iterator<Item = u64>,
        width: usize,
        map: impl Fn(Draw) -> T,
    ) -> Vec<T> {
        let mut rows = Vec::with_capacity(shots.size_hint().0 * width);
        for shot in shots {
            rows.extend(self.of_shot(shot).take(width).map(&map));
        }
        rows
    }
}

/// The output function of SplitMix64: a bijection in which every input bit moves every output bit.
pub(crate) fn mix(mut word: u64) -> u64 {
    word = (word ^ (word >> 30)).wrapping_mul(0xbf58_476d_1ce4_e5b9);
    word = (word ^ (word >> 27)).wrapping_mul(0x94d0_49bb_1331_11eb);
    word ^ (word >> 31)
}

/// 32 random bits.
#[derive(Clone, Copy)]
pub(crate) struct Draw(u32);

impl Draw {
    /// The lowest and the highest draw.
    pub(crate) const EXTREMES: [Self; 2] = [Self(0), Self(u32::MAX)];

    /// The midpoint of one of 2^32 equal cells of the unit interval: never 0, 1/2 or 1, so the
    /// probabilities of a stabilizer state cannot tie with it.
    pub(crate) fn uniform(self) -> f64 {
        (f64::from(self.0) + 0.5) / (1u64 << 32) as f64
    }

    pub(crate) fn coin(self) -> bool {
        self.0 >> 31 == 1
    }

    pub(crate) fn basis(self) -> Basis {
        Basis::ALL[((3 * u64::from(self.0)) >> 32) as usize]
    }
}
