//! Misread outcomes, and the shots from which a calibration learns how often they happen.

use std::ops::Range;

use shotbook_shadows::{Basis, ShotBlock};

use crate::batch::Batching;
use crate::stream::{Purpose, Streams};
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
    Batching::small(width).collect(width, shots, |batch| {
        let mut outcomes = prepared.repeat(batch.size_hint().0);
        misread(noise.readout(), &streams, batch, &mut outcomes);
        ShotBlock::from_rows(width, &vec![Basis::Z; outcomes.len()], &outcomes)
            .expect("every row is whole")
    })
}

/// Flips the true `outcomes`, one row per shot, as the readout would.
pub(crate) fn misread(
    errors: &[ReadoutError],
    streams: &Streams,
    shots: Range<u64>,
    outcomes: &mut [bool],
) {
    if errors.is_empty() {
        return;
    }
    for (shot, row) in shots.zip(outcomes.chunks_exact_mut(errors.len())) {
        for ((outcome, error), draw) in row.iter_mut().zip(errors).zip(streams.of_shot(shot)) {
            // An index, since a branch on a random outcome is mispredicted half the time.
            let chance = [error.flip_0_to_1, error.flip_1_to_0][usize::from(*outcome)];
            *outcome ^= draw.uniform() < chance.get();
        }
    }
}
