//! Shots whose settings begin with gates of their own.
//!
//! Each group's shots are those of the circuit followed by the group's gates, with their own indices.
//! So those gates meet the run's noise like any others, on every engine.

use std::collections::BTreeMap;
use std::ops::Range;

use rayon::prelude::*;
use shotbook_circuit::{Circuit, Gate, Instruction, Qubit};
use shotbook_shadows::{Entangler, ShotBlock, Splitting};

use crate::batch::Batching;
use crate::ending::Ending;
use crate::{Amplitudes, Engine, EngineOptions, NoiseModel, Prepared, SimError};

/// Up to this width, several groups are simulated side by side.
const SIDE_BY_SIDE_QUBITS: usize = 16;

/// What each group's gates are appended to.
pub(crate) struct Stem {
    pub circuit: Circuit,
    pub initial: Option<Amplitudes>,
    pub engine: Engine,
    pub options: EngineOptions,
}

/// The circuit followed by these gates. At a noise factor they are folded, with barriers between
/// the folds if a transpiler is to see them.
///
/// # Panics
/// If a gate is on a qubit that the circuit lacks.
pub fn with_entangler(
    circuit: &Circuit,
    entangler: &Entangler,
    factor: u32,
    barriers: bool,
) -> Circuit {
    let operations = entangler.gates.iter().map(|gate| {
        let qubits = Vec::from_iter(gate.qubits().into_iter().map(|it| Qubit(it as u32)));
        let known = Gate::from_name(gate.name()).expect("each has a name in the table of gates");
        Instruction::new(known, qubits, []).expect("it has as many qubits as its gate").into()
    });
    let gates = Circuit::from_parts(circuit.num_qubits(), Vec::new(), operations.collect());
    let folded = gates.expect("the splitting is as wide as the circuit").folded(factor, barriers);
    let mut whole = circuit.clone();
    for operation in folded.operations() {
        whole.push(operation.clone()).expect("they fit a circuit of this width");
    }
    whole
}

impl Stem {
    pub(crate) fn shots(
        &self,
        splitting: &Splitting,
        noise: &NoiseModel,
        ending: &Ending,
        shots: Range<u64>,
    ) -> Result<ShotBlock, SimError> {
        let (width, parts) = (self.circuit.num_qubits(), splitting.parts());
        let side_by_side = match self.engine {
            Engine::Statevector | Engine::Stabilizer if width <= SIDE_BY_SIDE_QUBITS => 16,
            _ => 1,
        };
        Batching::LARGE.with_bits(width + ending.num_bits()).collect(width, shots, |batch| {
            let mut by_group = BTreeMap::<usize, Vec<u32>>::new();
            for (place, group) in (0..).zip(ending.groups_of(batch.clone())) {
                by_group.entry(group).or_default().push(place);
            }
            let draw = |(group, places): &(usize, Vec<u32>)| {
                let factor = parts.noise_factor.unwrap_or(1);
                let circuit =
                    with_entangler(&self.circuit, &parts.groups[*group].entangler, factor, false);
                let initial = self.initial.as_ref();
                let state =
                    Prepared::with_options(&circuit, initial, noise, self.engine, &self.options)?;
                let listed = Vec::from_iter(places.iter().map(|&it| batch.start + u64::from(it)));
                state.simulation().rows(ending, &listed)
            };
            let count = batch.size_hint().0;
            let mut whole = ending.blank(count);
            for wave in Vec::from_iter(by_group).chunks(side_by_side) {
                let drawn: Vec<_> = wave.par_iter().map(draw).collect::<Result<_, _>>()?;
                for ((_, places), rows) in wave.iter().zip(&drawn) {
                    ending.place(rows, places, &mut whole);
                }
            }
            Ok(ending.pack(&whole, 0..count))
        })
    }
}
