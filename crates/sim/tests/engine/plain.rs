//! The slowest correct simulator. Bit k of an index is qubit k, the reverse of the engine's order.

use num_complex::Complex64;
use shotbook_circuit::{Circuit, Gate, Instruction, Operation, Qubit};
use shotbook_shadows::{Basis, PauliString};

#[derive(Clone)]
pub(crate) struct State(pub(crate) Vec<Complex64>);

impl State {
    pub(crate) fn zero(width: usize) -> Self {
        Self((0..1 << width).map(|index| f64::from(index == 0).into()).collect())
    }

    pub(crate) fn of(circuit: &Circuit) -> Self {
        let mut state = Self::zero(circuit.num_qubits());
        for operation in circuit.operations() {
            let Operation::Gate(step) = operation else { panic!("{operation:?} is no gate") };
            state.apply(step);
        }
        state
    }

    /// Measures one qubit, and leaves the state unnormalised.
    pub(crate) fn collapse(&mut self, qubit: usize, uniform: f64) -> bool {
        let is_one = |index: usize| index >> qubit & 1 == 1;
        let mut weights = [0.0; 2];
        self.0
            .iter()
            .enumerate()
            .for_each(|(k, a)| weights[usize::from(is_one(k))] += a.norm_sqr());
        let outcome = uniform >= weights[0] / (weights[0] + weights[1]);
        self.0.iter_mut().enumerate().for_each(|(k, a)| *a *= f64::from(is_one(k) == outcome));
        outcome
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

    pub(crate) fn apply_to(&mut self, qubit: usize, gate: Gate) {
        self.apply(&Instruction::new(gate, [Qubit(qubit as u32)], []).unwrap());
    }

    /// The product with the gate's full 2^n by 2^n matrix, leaving out the zeroes of its padding.
    pub(crate) fn apply(&mut self, step: &Instruction) {
        let matrix = step.gate().matrix(step.params()).unwrap();
        let spread = |local: usize| -> usize {
            let qubits = step.gate_qubits().iter().enumerate();
            qubits.map(|(k, qubit)| (local >> k & 1) << qubit.index()).sum()
        };
        let offsets: Vec<_> = (0..matrix.dimension()).map(spread).collect();
        let gate_bits = spread(usize::MAX);
        let product = (0..self.0.len()).map(|index| {
            if step.controls().any(|c| (index >> c.qubit.index() & 1 == 1) != c.positive) {
                return self.0[index];
            }
            let row = offsets.iter().position(|&o| o == index & gate_bits).unwrap();
            let columns = offsets.iter().enumerate();
            columns.map(|(column, o)| matrix[(row, column)] * self.0[index & !gate_bits | o]).sum()
        });
        self.0 = product.collect();
    }
}
