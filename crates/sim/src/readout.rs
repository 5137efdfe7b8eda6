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
/// range of shots. They are unrelated to those of [`Prepared::shadows`](crate::Prepared::shadows).
///
/// # Panics
/// If `noise` fails [`NoiseModel::check`] for the length of `prepared`.
pub fn calibration_shots(
    noise: &NoiseModel,
    prepared: &[bool],
    seed: Seed,
    shots: Range<u64>,
) -> ShotBlock {
    let width = prepared.len();
    noise.check(width).expect("the noise model fits the state");
    let streams = Streams::new(seed, Purpose::Calibration);
    let Ok(block) = Batching::small(width).collect::<Infallible>(width, shots, |batch| {
        let mut outcomes = prepared.repeat(batch.size_hint().0);
        misread(noise.readout(), &streams, batch, &mut outcomes);
        let bases = vec![Basis::Z; outcomes.len()];
        Ok(ShotBlock::from_rows(width, &bases, &outcomes).expect("every row is whole"))
    });
    block
}

/// Flips the true `outcomes`, one row per shot, as the readout would.
pub(crate) fn misread(
    errors: &[ReadoutError],
    streams: &Streams,
    shots: impl Iterator<Item = u64>,
    outcomes: &mut [bool],
) {
    if errors.is_empty() {
        return;
    }
    for (shot, row) in shots.zip(outcomes.chunks_exact_mut(errors.len())) {
        for ((outcome, error), draw) in row.iter_mut().zip(errors).zip(streams.of_shot(shot)) {
            *outcome = error.read(*outcome, draw);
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
