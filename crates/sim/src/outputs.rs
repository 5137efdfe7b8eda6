//! Where the classical bits that are stored beside a shot come from.

use std::mem;

use shotbook_circuit::classical::Memory;
use shotbook_circuit::{Circuit, Clbit, Qubit, RegisterId};

/// The output registers as one row of bits: in the order of declaration, and bit 0 first.
#[derive(Default)]
pub(crate) struct Outputs {
    ids: Vec<RegisterId>,
    widths: Vec<u32>,
    len: usize,
    final_measurements: Vec<FinalMeasurement>,
    readout_draws: usize,
}

/// A final measurement that writes to an output register.
pub(crate) struct FinalMeasurement {
    pub qubit: usize,
    /// The place of its bit in the row.
    pub column: usize,
    /// Its draw from the readout stream: the qubit's own at first, and a fresh one for a repeat.
    pub draw: usize,
}

impl Outputs {
    pub(crate) fn new(circuit: &Circuit, final_measurements: &[(Qubit, Option<Clbit>)]) -> Self {
        let mut outputs = Self { readout_draws: circuit.num_qubits(), ..Self::default() };
        let mut first_columns = Vec::new();
        for (id, register) in (0..).map(RegisterId).zip(circuit.registers()) {
            first_columns.push(register.is_output().then_some(outputs.len));
            if register.is_output() {
                outputs.ids.push(id);
                outputs.widths.push(register.width);
                outputs.len += register.width as usize;
            }
        }
        let mut measured = vec![false; circuit.num_qubits()];
        for &(qubit, bit) in final_measurements {
            let qubit = qubit.index();
            let is_repeat = mem::replace(&mut measured[qubit], true);
            let draw = if is_repeat { outputs.readout_draws } else { qubit };
            outputs.readout_draws += usize::from(is_repeat);
            if let Some(bit) = bit
                && let Some(first) = first_columns[bit.register.index()]
            {
                let column = first + bit.index as usize;
                outputs.final_measurements.push(FinalMeasurement { qubit, column, draw });
            }
        }
        outputs
    }

    pub(crate) fn widths(&self) -> &[u32] {
        &self.widths
    }

    /// The number of bits in a row.
    pub(crate) fn len(&self) -> usize {
        self.len
    }

    /// In the circuit's order, so that the last one to write a bit decides it.
    pub(crate) fn final_measurements(&self) -> &[FinalMeasurement] {
        &self.final_measurements
    }

    /// How many draws of a shot's readout stream the final measurements reach.
    pub(crate) fn readout_draws(&self) -> usize {
        self.readout_draws
    }

    /// The row before the final measurements.
    pub(crate) fn read(&self, memory: &Memory) -> Vec<bool> {
        let registers = self.ids.iter().zip(&self.widths);
        let bits = registers.flat_map(|(id, &width)| (0..width).map(|index| id.bit(index)));
        bits.map(|bit| memory.bit(bit) == Ok(true)).collect()
    }
}
