//! The end of a shot: every qubit is measured, and the output registers are read.

use std::convert::identity;
use std::ops::Range;

use shotbook_circuit::classical::Memory;
use shotbook_shadows::{Basis, RegisterRows, ShotBlock};

use crate::outputs::Outputs;
use crate::readout::Readout;
use crate::state::State;
use crate::stream::{Purpose, Streams};
use crate::{Bases, Measurement, NoiseModel, ReadoutError, Seed, SimError};

/// How the shots of one run end.
pub(crate) struct Ending<'a> {
    num_qubits: usize,
    measurement: Measurement<'a>,
    outputs: &'a Outputs,
    pub readout: &'a [ReadoutError],
    pub seed: Seed,
    for_bases: Streams,
    for_outcomes: Streams,
    reading: Readout<'a>,
}

/// Finished shots, a row each.
pub(crate) struct Rows {
    bases: Vec<Basis>,
    outcomes: Vec<bool>,
    bits: Vec<bool>,
}

impl<'a> Ending<'a> {
    pub(crate) fn new(
        num_qubits: usize,
        measurement: Measurement<'a>,
        outputs: &'a Outputs,
        noise: &'a NoiseModel,
        seed: Seed,
    ) -> Self {
        let purposes = [Purpose::Readout, Purpose::JointReadout, Purpose::Twirl];
        Self {
            num_qubits,
            measurement,
            outputs,
            readout: noise.readout(),
            seed,
            for_bases: Streams::new(seed, Purpose::Bases),
            for_outcomes: Streams::new(seed, Purpose::Outcomes),
            reading: Readout::new(noise, num_qubits, measurement.twirled, seed, purposes),
        }
    }

    /// The classical bits beside each shot.
    pub(crate) fn num_bits(&self) -> usize {
        self.outputs.len()
    }

    /// The group of each of these shots, if their settings are drawn from a splitting.
    pub(crate) fn groups_of(&self, shots: Range<u64>) -> Vec<usize> {
        self.measurement.groups_from(&self.for_bases, shots)
    }

    /// Ends shots that have all come to this state and this memory.
    pub(crate) fn measure(
        &self,
        state: &impl State,
        memory: &Memory,
        shots: impl Iterator<Item = u64> + Clone,
    ) -> Result<Rows, SimError> {
        let width = self.num_qubits;
        let bases = self.measurement.bases_from(&self.for_bases, width, shots.clone());
        let draws = self.for_outcomes.rows(shots.clone(), width, identity);
        let mut outcomes = state.measure(bases.as_deref(), &draws)?;
        let mut bits = self.outputs.read(memory).repeat(outcomes.len() / width);
        self.reading.flip_jointly(shots.clone(), &mut outcomes);
        if self.measurement.bases == Bases::AsWritten && !bits.is_empty() {
            self.record(shots.clone(), &outcomes, &mut bits);
        }
        self.reading.misread(shots, &mut outcomes);
        Ok(Rows { bases: bases.unwrap_or_else(|| vec![Basis::Z; outcomes.len()]), outcomes, bits })
    }

    /// Writes the bits of the final measurements, from the true outcomes.
    fn record(&self, shots: impl Iterator<Item = u64>, outcomes: &[bool], bits: &mut [bool]) {
        let rows = outcomes.chunks(self.num_qubits).zip(bits.chunks_mut(self.outputs.len()));
        let mut draws = Vec::new();
        for (shot, (outcomes, bits)) in shots.zip(rows) {
            if !self.readout.is_empty() {
                draws.clear();
                draws.extend(
                    self.reading.for_flips.of_shot(shot).take(self.outputs.readout_draws()),
                );
            }
            for last in self.outputs.final_measurements() {
                let outcome = outcomes[last.qubit];
                let error = self.readout.get(last.qubit);
                bits[last.column] = error.map_or(outcome, |e| e.read(outcome, draws[last.draw]));
            }
        }
    }

    /// Rows for [`Self::place`] to fill.
    pub(crate) fn blank(&self, shots: usize) -> Rows {
        Rows {
            bases: vec![Basis::Z; shots * self.num_qubits],
            outcomes: vec![false; shots * self.num_qubits],
            bits: vec![false; shots * self.outputs.len()],
        }
    }

    /// Copies row `k` of `part` to row `places[k]` of `whole`.
    pub(crate) fn place(&self, part: &Rows, places: &[u32], whole: &mut Rows) {
        fn scatter<T: Copy>(part: &[T], width: usize, places: &[u32], whole: &mut [T]) {
            for (row, &place) in part.chunks(width.max(1)).zip(places) {
                whole[place as usize * width..][..width].copy_from_slice(row);
            }
        }
        scatter(&part.bases, self.num_qubits, places, &mut whole.bases);
        scatter(&part.outcomes, self.num_qubits, places, &mut whole.outcomes);
        scatter(&part.bits, self.outputs.len(), places, &mut whole.bits);
    }

    pub(crate) fn pack(&self, rows: &Rows, range: Range<usize>) -> ShotBlock {
        let cells = |width: usize| range.start * width..range.end * width;
        let (width, num_bits) = (self.num_qubits, self.outputs.len());
        let mut registers = RegisterRows::new(self.outputs.widths().to_vec());
        for bits in rows.bits[cells(num_bits)].chunks(num_bits.max(1)) {
            registers.push(bits.iter().copied());
        }
        ShotBlock::from_rows(width, &rows.bases[cells(width)], &rows.outcomes[cells(width)])
            .and_then(|block| block.with_registers(registers))
            .expect("every row is whole")
    }
}
