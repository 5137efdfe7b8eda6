//! Unitary folding, which makes a circuit noisier without changing what it does.

use crate::{Circuit, Operation};

impl Circuit {
    /// The circuit with each gate G, at any depth, as G (G† G) ... in `factor` gates. That is odd.
    ///
    /// With `barriers`, one stands between any two of them, so that no transpiler cancels them.
    #[must_use]
    pub fn folded(&self, factor: u32, barriers: bool) -> Self {
        let mut circuit = self.clone();
        fold(&mut circuit.operations, factor / 2, barriers);
        circuit
    }
}

fn fold(operations: &mut Vec<Operation>, pairs: u32, barriers: bool) {
    for mut operation in std::mem::take(operations) {
        operation.blocks_mut().for_each(|block| fold(block, pairs, barriers));
        if let Operation::Gate(gate) = &operation {
            for copy in (0..pairs).flat_map(|_| [gate.clone(), gate.inverse()]) {
                operations.push(copy.into());
                operations.extend(barriers.then(|| Operation::Barrier(gate.qubits().into())));
            }
        }
        operations.push(operation);
    }
}
