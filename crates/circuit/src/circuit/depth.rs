//! The depth of a circuit, found by starting every operation as early as it can.
//!
//! Each qubit and bit has a clock. The branches of a choice all start from the same clocks, and
//! afterwards each clock shows its latest time in any branch. A log of changes makes that cost as
//! much as the branches are long, however wide the circuit is.

use crate::classical::Target;
use crate::{Circuit, Operation};

impl Circuit {
    /// The number of time steps needed when operations on disjoint qubits run side by side.
    ///
    /// A gate, a measurement, a reset or a delay takes one step, and a barrier only aligns its
    /// qubits. Classical work takes no time, but a block waits for the bits that its condition
    /// reads. Of several branches the longest counts, and a loop counts as one turn.
    pub fn depth(&self) -> usize {
        let mut end = self.num_qubits;
        let starts = self.registers.iter().map(|register| {
            let start = end;
            end += FIRST_BIT + register.width as usize;
            start
        });
        let registers = starts.collect();
        let mut clocks = Clocks { times: vec![0; end], registers, log: Vec::new() };
        for operation in &self.operations {
            clocks.schedule(operation, 0);
            clocks.log.clear();
        }
        clocks.times.into_iter().max().unwrap_or(0)
    }
}

/// A register's clocks: the last write to any part of it, the last to all of it, then one a bit.
const ANY: usize = 0;
const WHOLE: usize = 1;
const FIRST_BIT: usize = 2;

struct Clocks {
    /// Those of the qubits, then those of the registers.
    times: Vec<usize>,
    /// Where each register's clocks begin.
    registers: Vec<usize>,
    /// Clocks that were changed, with their earlier times.
    log: Vec<(usize, usize)>,
}

impl Clocks {
    fn schedule(&mut self, operation: &Operation, earliest: usize) {
        let qubits = || operation.qubits().iter().map(|qubit| qubit.index());
        let inputs = operation.reads().map(|place| self.ready(place));
        let start =
            qubits().map(|qubit| self.times[qubit]).chain(inputs).fold(earliest, usize::max);
        let takes_a_step = qubits().len() > 0 && !matches!(operation, Operation::Barrier(_));
        let end = start + usize::from(takes_a_step);
        qubits().for_each(|qubit| self.advance(qubit, end));
        if let Some(place) = operation.writes() {
            let (first, own) = self.clocks_of(place);
            self.advance(first + ANY, end);
            self.advance(own, end);
        }

        let mut reached = Vec::new();
        for block in operation.blocks() {
            let mark = self.log.len();
            block.iter().for_each(|inner| self.schedule(inner, start));
            for (clock, before) in self.log.drain(mark..).rev() {
                reached.push((clock, std::mem::replace(&mut self.times[clock], before)));
            }
        }
        reached.into_iter().for_each(|(clock, time)| self.advance(clock, time));
    }

    fn ready(&self, place: Target) -> usize {
        let (first, own) = self.clocks_of(place);
        match place {
            Target::Register(_) => self.times[first + ANY],
            Target::Bit(_) => self.times[first + WHOLE].max(self.times[own]),
        }
    }

    /// The first clock of the place's register, and the place's own.
    fn clocks_of(&self, place: Target) -> (usize, usize) {
        let first = self.registers[place.register().index()];
        match place {
            Target::Register(_) => (first, first + WHOLE),
            Target::Bit(bit) => (first, first + FIRST_BIT + bit.index as usize),
        }
    }

    fn advance(&mut self, clock: usize, time: usize) {
        if time > self.times[clock] {
            self.log.push((clock, std::mem::replace(&mut self.times[clock], time)));
        }
    }
}
