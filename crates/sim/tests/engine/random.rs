//! Random dynamic circuits: against the naive interpreter, and sampled against exact.

use rand_core::{RngCore, SeedableRng};
use rand_pcg::Pcg32;
use shotbook_circuit::classical::{Expr, Type};
use shotbook_circuit::{Builtin, Case, Circuit, Operation, Register};
use shotbook_shadows::{Basis, PauliString, ShotBlock};
use shotbook_sim::{NoiseModel, Seed};

use crate::script::{C, bit, circuit, fewer_than, not, repeat, run, when};
use crate::{assert_rate, build, lines, naive, prepare, prepare_noisy, readout};

struct Writer {
    generator: Pcg32,
    width: u32,
}

impl Writer {
    fn circuit(seed: u64, width: u32, statements: usize) -> Circuit {
        let mut writer = Self { generator: Pcg32::seed_from_u64(seed), width };
        let start = build(Builtin::HardwareEfficient, width as usize, &[("layers", 1.0)]);
        let body = (0..statements).flat_map(|_| writer.statement(3, false)).collect();
        let last = run(&format!("count; measure 0 0; measure {} 1; measure 0 2", width - 1));
        circuit(width as usize, [start.operations().to_vec(), body, last])
    }

    fn below(&mut self, bound: u32) -> u32 {
        self.generator.next_u32() % bound
    }

    fn block(&mut self, depth: u32, in_loop: bool) -> Vec<Operation> {
        (0..self.below(5)).flat_map(|_| self.statement(depth - 1, in_loop)).collect()
    }

    fn statement(&mut self, depth: u32, in_loop: bool) -> Vec<Operation> {
        let (q, b, angle) = (self.below(self.width), self.below(4), self.below(7));
        let other = (q + 1 + self.below(self.width - 1)) % self.width;
        match self.below(if depth == 0 { 7 } else { 11 }) {
            0 | 1 => run(&format!("u {q} {angle} 1 2; cx {q} {other}")),
            2..=4 => run(&format!("measure {q} {b}; rx {q} {angle}")),
            5 => run(&format!("reset {q}")),
            6 if in_loop => when(bit(b), run(["break", "continue"][angle as usize % 2])),
            6 => run("count"),
            7 | 8 => {
                let [then, otherwise] = [(); 2].map(|()| self.block(depth, in_loop));
                vec![Operation::If { condition: bit(b).into(), then, otherwise }]
            }
            9 => {
                let condition = Expr::logic_and(not(b), fewer_than(5)).unwrap();
                repeat(condition, [run("count"), self.block(depth, true)].concat())
            }
            _ => {
                let cases = [vec![0u64, 3], vec![1]].map(|values| Case {
                    values: values.into_iter().map(Into::into).collect(),
                    body: self.block(depth, in_loop),
                });
                let (target, default) = (Expr::bit_and(C, 3).unwrap(), self.block(depth, in_loop));
                vec![Operation::Switch { target, cases: cases.into(), default }]
            }
        }
    }
}

#[test]
fn shared_branches_give_the_shots_of_running_each_alone() {
    for seed in 0..60 {
        let width = 2 + seed as usize % 4;
        let circuit = Writer::circuit(seed, width as u32, 10);
        let noise = [NoiseModel::default(), readout(&vec![(0.1, 0.25); width])];
        let noise = &noise[usize::from(seed % 3 == 0)];
        let (state, shots) = (prepare_noisy(&circuit, noise), u64::MAX - 100..u64::MAX);
        let expected = |counts| -> Vec<_> {
            shots.clone().map(|shot| naive::shot(&circuit, noise, counts, seed, shot)).collect()
        };
        assert_eq!(lines(&state.shadows(Seed::new(seed), shots.clone()).unwrap()), expected(false));
        assert_eq!(lines(&state.counts(Seed::new(seed), shots.clone()).unwrap()), expected(true));
    }
}

#[test]
fn shadows_agree_with_the_exact_mixture() {
    for seed in 100..130 {
        let state = prepare(&Writer::circuit(seed, 3, 7));
        let block = state.shadows(Seed::new(seed), 0..20_000).unwrap();
        let (bases, _) = block.to_text();
        for (qubit, (basis, letter)) in Basis::ALL.into_iter().zip(*b"XYZ").enumerate() {
            let pauli = PauliString::from_factors(3, [(qubit, basis)]).unwrap();
            let exact = state.expectations(&[pauli]).unwrap()[0];
            let shots = (0..block.len()).filter(|shot| bases[3 * shot + qubit] == letter);
            assert_rate(shots.map(|shot| block.outcome(shot, qubit)), (1.0 - exact) / 2.0);
        }
    }
}

#[test]
fn threads_and_shards_change_no_shot_and_no_exact_value() {
    let _kernels = crate::same_kernels_throughout();
    for (width, statements, total) in [(3, 3, 270_000), (4, 10, 5000), (15, 3, 60)] {
        let circuit = Writer::circuit(width.into(), width, statements);
        assert!(circuit.is_dynamic());
        let noise = readout(&vec![(0.05, 0.1); width as usize]);
        let pauli = [PauliString::parse("X0 Z1", width as usize).unwrap()];
        let [one, many] = [(1, vec![0, total]), (7, vec![0, 1, 1, 37, total])].map(|(n, ends)| {
            let pool = rayon::ThreadPoolBuilder::new().num_threads(n).build().unwrap();
            pool.install(|| {
                let state = prepare_noisy(&circuit, &noise);
                let mut blocks = [(); 2].map(|()| ShotBlock::new(width as usize));
                for ends in ends.windows(2) {
                    blocks[0].append(&state.shadows(Seed::new(4), ends[0]..ends[1]).unwrap());
                    blocks[1].append(&state.counts(Seed::new(4), ends[0]..ends[1]).unwrap());
                }
                (blocks, state.expectations(&pauli).unwrap()[0].to_bits())
            })
        });
        assert!(one == many);
    }
}

/// The registers of one branch take so much memory here that there is room for only a few.
#[test]
fn branches_without_room_are_computed_again_with_the_same_result() {
    for seed in 200..208 {
        let roomy = Writer::circuit(seed, 3, 4);
        let mut cramped = roomy.clone();
        for k in 0..15 {
            let ty = Type::Uint(1 << 16);
            cramped.add_register(Register::variable(format!("w{k}"), ty)).unwrap();
        }
        let paulis = ["XII", "IZZ", "YXZ"].map(|pauli| PauliString::parse(pauli, 3).unwrap());
        let [(a, exact_a), (b, exact_b)] = [roomy, cramped].map(|circuit| {
            let state = prepare_noisy(&circuit, &readout(&[(0.2, 0.2); 3]));
            (state.counts(Seed::new(1), 0..2000).unwrap(), state.expectations(&paulis).unwrap())
        });
        assert!(a == b);
        assert!(exact_a.iter().zip(exact_b).all(|(a, b)| (a - b).abs() < 1e-12));
    }
}
