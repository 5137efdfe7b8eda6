//! How the shots of a run are measured. None of it depends on the state, so a device can be told
//! the very settings that a simulation would use.

use std::num::NonZeroU64;
use std::ops::Range;

use shotbook_shadows::{Basis, BasisCycle, Lottery, Splitting};

use crate::Seed;
use crate::stream::{Draw, Purpose, Streams};

/// The bases of each shot, and whether its readout is twirled.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct Measurement<'a> {
    /// Where the bases come from.
    pub bases: Bases<'a>,
    /// How many shots in a row share their bases.
    pub shots_per_setting: NonZeroU64,
    /// Whether each qubit is flipped at random before it is read, and the flip undone afterwards.
    pub twirled: bool,
}

/// Where the bases come from.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub enum Bases<'a> {
    /// Random ones, in place of the circuit's final measurements.
    Uniform,
    /// Given ones, in their place likewise.
    Cycle(&'a BasisCycle),
    /// Those of a splitting's groups, drawn for a run of so many settings.
    Drawn {
        /// The groups and their shares.
        splitting: &'a Splitting,
        /// The settings of the whole run.
        settings: u64,
    },
    /// Z, from which the circuit's final measurements take their bits.
    AsWritten,
}

impl<'a> Measurement<'a> {
    /// A new setting for every shot, and no twirling.
    pub fn new(bases: Bases<'a>) -> Self {
        Self { bases, shots_per_setting: NonZeroU64::MIN, twirled: false }
    }

    /// The bases of these shots, a row of `width` each. `None` is Z throughout.
    ///
    /// # Panics
    /// If a cycle or a splitting is empty.
    pub fn bases_of(
        &self,
        seed: Seed,
        width: usize,
        shots: impl Iterator<Item = u64>,
    ) -> Option<Vec<Basis>> {
        self.bases_from(&Streams::new(seed, Purpose::Bases), width, shots)
    }

    /// Which qubits of these shots are flipped while they are read, a row of `width` each.
    pub fn flips_of(&self, seed: Seed, width: usize, shots: Range<u64>) -> Vec<bool> {
        self.flips(Streams::new(seed, Purpose::Twirl), width, shots)
    }

    /// The same for calibration shots.
    pub fn calibration_flips_of(&self, seed: Seed, width: usize, shots: Range<u64>) -> Vec<bool> {
        self.flips(Streams::new(seed, Purpose::CalibrationTwirl), width, shots)
    }

    fn flips(&self, streams: Streams, width: usize, shots: Range<u64>) -> Vec<bool> {
        streams.rows(shots, width, |draw| self.twirled && draw.coin())
    }

    pub(crate) fn bases_from(
        &self,
        streams: &Streams,
        width: usize,
        shots: impl Iterator<Item = u64>,
    ) -> Option<Vec<Basis>> {
        let setting_of = |shot: u64| shot / self.shots_per_setting;
        match self.bases {
            Bases::Uniform => Some(streams.rows(shots.map(setting_of), width, Draw::basis)),
            Bases::Cycle(cycle) => {
                Some(shots.flat_map(|shot| cycle.setting(setting_of(shot))).copied().collect())
            }
            Bases::Drawn { splitting, .. } => {
                let groups = self.groups_from(streams, shots).into_iter();
                Some(groups.flat_map(|it| &splitting.parts().groups[it].bases).copied().collect())
            }
            Bases::AsWritten => None,
        }
    }

    /// There are none unless the bases are drawn from a splitting.
    pub(crate) fn groups_from(
        &self,
        streams: &Streams,
        shots: impl Iterator<Item = u64>,
    ) -> Vec<usize> {
        let Bases::Drawn { splitting, settings } = self.bases else { return Vec::new() };
        let (lottery, draw_of) = (Lottery::new(splitting, settings), streams.column(0));
        let settings = shots.map(|shot| shot / self.shots_per_setting);
        settings.map(|setting| lottery.group(setting, draw_of(setting).uniform())).collect()
    }
}
