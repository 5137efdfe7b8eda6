//! The slowest correct simulator. Bit k of an index is qubit k, the reverse of the engine's order.

use num_complex::Complex64;
use shotbook_circuit::{Circuit, Gate, Instruction, Qubit};
use shotbook_shadows::{Basis, PauliString};

#[derive(Clone)]
pub(crate) struct State(pub(crate) Vec<Complex64>);

impl State {
    pub(crate) fn of(circuit: &Circuit) -> Self {
        let mut state = Self(vec![Complex64::ZERO; 1 << circuit.num_qubits()]);
        state.0[0] = Complex64::ONE;
        circuit.instructions().iter().for_each(|step| state.apply(step));
        state
    }

    pub(crate) fn expectation(&self, pauli: &PauliString) -> f64 {
        let mut image = self.clone();
        for &(qubit, basis) in pauli.factors() {
            image.apply_to(qubit, [Gate::X, Gate::Y, Gate::Z][basis as usize]);
        }
        self.0.iter().zip(&image.0).map(|(a, b)| (a.conj() * b).re).sum()
    }

    /// Rotates a copy into the bases, then measures its qubits in order.
    pub(crate) fn shot(&self, bases: &[Basis], uniforms: impl Iterator<Item = f64>) -> Vec<bool> {
        let mut copy = self.clone();
        for (qubit, &basis) in bases.iter().enumerate() {
            let turn = [&[Gate::H][..], &[Gate::Sdg, Gate::H], &[]][basis as usize];
            turn.iter().for_each(|&gate| copy.apply_to(qubit, gate));
        }
        let mut weights: Vec<f64> = copy.0.iter().map(Complex64::norm_sqr).collect();
        let outcomes = uniforms.take(bases.len()).map(|uniform| {
            let zero: f64 = weights.iter().step_by(2).sum();
            let outcome = uniform >= zero / weights.iter().sum::<f64>();
            weights = weights[usize::from(outcome)..].iter().step_by(2).copied().collect();
            outcome
        });
        outcomes.collect()
    }

    fn apply_to(&mut self, qubit: usize, gate: Gate) {
        self.apply(&Instruction::new(gate, [Qubit(qubit as u32)], []).unwrap());
    }

    /// The product with the gate's full 2^n by 2^n matrix, leaving out the zeroes of its padding.
    fn apply(&mut self, step: &Instruction) {
        let matrix = step.matrix();
        let spread = |local: usize| -> usize {
            let qubits = step.qubits().iter().enumerate();
            qubits.map(|(k, qubit)| (local >> k & 1) << qubit.index()).sum()
        };
        let offsets: Vec<_> = (0..matrix.dimension()).map(spread).collect();
        let gate_bits = spread(usize::MAX);
        let product = (0..self.0.len()).map(|index| {
            let row = offsets.iter().position(|&o| o == index & gate_bits).unwrap();
            let columns = offsets.iter().enumerate();
            columns.map(|(column, o)| matrix[(row, column)] * self.0[index & !gate_bits | o]).sum()
        });
        self.0 = product.collect();
    }
}
