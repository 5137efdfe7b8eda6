//! `docs/sampling.md` followed to the letter: one shot at a time, straight from the operations.

use shotbook_circuit::classical::Memory;
use shotbook_circuit::{Circuit, Gate, Operation};
use shotbook_shadows::Basis;
use shotbook_sim::NoiseModel;

use crate::plain::State;
use crate::sampling::draws;

/// The line of one shot of a dynamic circuit, or of any circuit's counts.
pub(crate) fn shot(
    circuit: &Circuit,
    noise: &NoiseModel,
    counts: bool,
    seed: u64,
    index: u64,
) -> String {
    let width = circuit.num_qubits();
    let uniforms =
        |purpose| draws(seed, purpose, index).map(|d| (f64::from(d) + 0.5) / 2f64.powi(32));
    let (body, final_measurements) = circuit.split_final_measurements();
    let mut shot = Shot {
        state: State::zero(width),
        memory: circuit.memory(),
        noise,
        uniforms: &mut uniforms("midcircuit").zip(uniforms("midcircuit-readout")),
    };
    shot.run(body.operations());

    let basis = |draw: u32| if counts { Basis::Z } else { Basis::ALL[(3 * draw as usize) >> 32] };
    let bases: Vec<_> = draws(seed, "bases", index).map(basis).take(width).collect();
    let truth = shot.state.shot(&bases, uniforms("outcomes"));
    let mut for_readout = uniforms("readout");
    let mut read = |qubit: usize| misread(noise, qubit, truth[qubit], for_readout.next().unwrap());
    let stored: Vec<_> = (0..width).map(&mut read).collect();
    let mut unused: Vec<_> = stored.iter().copied().map(Some).collect();
    for (qubit, bit) in final_measurements.into_iter().filter(|_| counts) {
        let value = unused[qubit.index()].take().unwrap_or_else(|| read(qubit.index()));
        bit.into_iter().for_each(|bit| shot.memory.set_bit(bit, value).unwrap());
    }
    let bases: String = bases.iter().map(|&basis| ["X", "Y", "Z"][basis as usize]).collect();
    let stored: String = stored.iter().map(|&one| if one { '1' } else { '0' }).collect();
    format!("{bases} {stored} {}", shot.memory.counts_key())
}

fn misread(noise: &NoiseModel, qubit: usize, truth: bool, uniform: f64) -> bool {
    let error = noise.readout().get(qubit).copied().unwrap_or_default();
    truth ^ (uniform < if truth { error.flip_1_to_0 } else { error.flip_0_to_1 }.get())
}

struct Shot<'a> {
    state: State,
    memory: Memory,
    noise: &'a NoiseModel,
    uniforms: &'a mut dyn Iterator<Item = (f64, f64)>,
}

impl Shot<'_> {
    /// Gives the `break` or `continue` that ended the block early.
    fn run<'o>(&mut self, block: &'o [Operation]) -> Option<&'o Operation> {
        block.iter().find_map(|operation| self.step(operation))
    }

    fn step<'o>(&mut self, operation: &'o Operation) -> Option<&'o Operation> {
        match operation {
            Operation::Gate(instruction) => self.state.apply(instruction),
            Operation::Measure { qubit, bit } => {
                let (u, v) = self.uniforms.next().unwrap();
                let truth = self.state.collapse(qubit.index(), u);
                let value = misread(self.noise, qubit.index(), truth, v);
                bit.iter().for_each(|&bit| self.memory.set_bit(bit, value).unwrap());
            }
            Operation::Reset(qubit) => {
                if self.state.collapse(qubit.index(), self.uniforms.next().unwrap().0) {
                    self.state.apply_to(qubit.index(), Gate::X);
                }
            }
            Operation::Barrier(_) | Operation::Delay { .. } => {}
            Operation::Store { target, value } => self.memory.store(*target, value).unwrap(),
            Operation::If { condition, then, otherwise } => {
                let holds = self.memory.evaluate(condition).unwrap().is_true();
                return self.run(if holds { then } else { otherwise });
            }
            Operation::While { condition, body } => {
                while self.memory.evaluate(condition).unwrap().is_true()
                    && self.run(body) != Some(&Operation::Break)
                {}
            }
            Operation::Switch { target, cases, default } => {
                let value = self.memory.evaluate(target).unwrap();
                let case = cases.iter().find(|case| case.values.contains(&value));
                return self.run(case.map_or(default, |case| &case.body));
            }
            Operation::Break | Operation::Continue => return Some(operation),
        }
        None
    }
}
