//! Misread outcomes, and the shots from which a calibration learns how often they happen.

use std::convert::Infallible;
use std::ops::Range;

use shotbook_shadows::{Basis, ShotBlock};

use crate::batch::Batching;
use crate::stream::{Draw, Purpose, Streams};
use crate::{NoiseModel, ReadoutError, Seed};

/// Reads the basis state `prepared` in the Z basis, under the model's readout error.
///
/// The draws depend on the shot's index but not on `prepared`, so give each preparation its own
/// range of shots. They are unrelated to those of [`Prepared::shots`](crate::Prepared::shots).
///
/// # Panics
/// If `noise` fails [`NoiseModel::check`] for the length of `prepared`.
pub fn calibration_shots(
    noise: &NoiseModel,
    prepared: &[bool],
    twirled: bool,
    seed: Seed,
    shots: Range<u64>,
) -> ShotBlock {
    let width = prepared.len();
    noise.check(width).expect("the noise model fits the state");
    let purposes =
        [Purpose::Calibration, Purpose::CalibrationJointReadout, Purpose::CalibrationTwirl];
    let readout = Readout::new(noise, width, twirled, seed, purposes);
    let Ok(block) = Batching::small(width).collect::<Infallible>(width, shots, |batch| {
        let mut outcomes = prepared.repeat(batch.size_hint().0);
        readout.flip_jointly(batch.clone(), &mut outcomes);
        readout.misread(batch, &mut outcomes);
        let bases = vec![Basis::Z; outcomes.len()];
        Ok(ShotBlock::from_rows(width, &bases, &outcomes).expect("every row is whole"))
    });
    block
}

/// The final reading of every qubit. Its methods take true outcomes, one row for each shot.
pub(crate) struct Readout<'a> {
    noise: &'a NoiseModel,
    width: usize,
    pub for_flips: Streams,
    for_joint_flips: Streams,
    for_twirl: Option<Streams>,
}

impl<'a> Readout<'a> {
    /// The purposes are those of single flips, of joint ones and of the twirl.
    pub(crate) fn new(
        noise: &'a NoiseModel,
        width: usize,
        twirled: bool,
        seed: Seed,
        purposes: [Purpose; 3],
    ) -> Self {
        let [for_flips, for_joint_flips, twirl] = purposes.map(|name| Streams::new(seed, name));
        Self { noise, width, for_flips, for_joint_flips, for_twirl: twirled.then_some(twirl) }
    }

    /// The errors that strike several qubits at once. They come first.
    pub(crate) fn flip_jointly(&self, shots: impl Iterator<Item = u64>, outcomes: &mut [bool]) {
        let errors = self.noise.joint_flips();
        if errors.is_empty() {
            return;
        }
        for (shot, row) in shots.zip(outcomes.chunks_exact_mut(self.width)) {
            for (error, draw) in errors.iter().zip(self.for_joint_flips.of_shot(shot)) {
                if draw.uniform() < error.chance.get() {
                    error.qubits.iter().for_each(|&qubit| row[qubit] ^= true);
                }
            }
        }
    }

    /// Each qubit's own error.
    pub(crate) fn misread(&self, shots: impl Iterator<Item = u64>, outcomes: &mut [bool]) {
        let errors = self.noise.readout();
        if errors.is_empty() {
            return;
        }
        for (shot, row) in shots.zip(outcomes.chunks_exact_mut(self.width)) {
            let twirl = |row: &mut [bool]| {
                let Some(streams) = &self.for_twirl else { return };
                row.iter_mut().zip(streams.of_shot(shot)).for_each(|(bit, by)| *bit ^= by.coin());
            };
            twirl(row);
            let draws = self.for_flips.of_shot(shot);
            for ((outcome, error), draw) in row.iter_mut().zip(errors).zip(draws) {
                *outcome = error.read(*outcome, draw);
            }
            twirl(row);
        }
    }
}

impl ReadoutError {
    /// What is recorded for a true `outcome`.
    pub(crate) fn read(&self, outcome: bool, draw: Draw) -> bool {
        // An index, since a branch on a random outcome is mispredicted half the time.
        let chance = [self.flip_0_to_1, self.flip_1_to_0][usize::from(outcome)];
        outcome ^ (draw.uniform() < chance.get())
    }
}
