//! The gates of each built-in circuit.
//!
//! Stored datasets name these circuits, so a family's gates, their order and its defaults are
//! frozen: a different construction is a new family.

use std::f64::consts::{FRAC_PI_4, FRAC_PI_8, PI, TAU};

use rand_core::{RngCore, SeedableRng};
use rand_pcg::Pcg32;

use super::parameter::{Arguments, Parameter, ParameterKind};
use crate::{Circuit, CircuitError, Gate, Instruction, Qubit};

pub(super) struct Family {
    pub name: &'static str,
    pub description: &'static str,
    pub fixed_qubits: Option<usize>,
    pub parameters: &'static [Parameter],
    /// A bound, from the width, on the gates in one repetition of the body and in what precedes it.
    pub gates_per_round: fn(u64) -> u64,
    pub build: fn(&mut Circuit, &Arguments) -> Built,
}

type Built = Result<(), CircuitError>;

pub(super) const GHZ: Family = Family {
    name: "ghz",
    description: "(|0...0> + |1...1>)/sqrt(2), from `h` and a ladder of `cx`.",
    fixed_qubits: None,
    parameters: &[],
    gates_per_round: |n| n,
    build: ghz,
};

pub(super) const BELL: Family = Family {
    name: "bell",
    description: "The Bell pair (|00> + |11>)/sqrt(2).",
    fixed_qubits: Some(2),
    ..GHZ
};

fn ghz(circuit: &mut Circuit, _: &Arguments) -> Built {
    add(circuit, Gate::H, [0], [])?;
    for qubit in 1..width(circuit) {
        add(circuit, Gate::Cx, [qubit - 1, qubit], [])?;
    }
    Ok(())
}

pub(super) const W: Family = Family {
    name: "w",
    description: "The equal superposition of the states in which exactly one qubit is 1.",
    fixed_qubits: None,
    parameters: &[],
    gates_per_round: |n| 2 * n - 1,
    build: w,
};

/// One excitation is handed down the line. Each qubit keeps the share 1/m of what reaches it, where
/// m counts that qubit and the later ones.
fn w(circuit: &mut Circuit, _: &Arguments) -> Built {
    let n = width(circuit);
    add(circuit, Gate::X, [0], [])?;
    for qubit in 0..n - 1 {
        let theta = 2.0 * libm::acos(libm::sqrt(1.0 / f64::from(n - qubit)));
        add(circuit, Gate::Cry, [qubit, qubit + 1], [theta])?;
        add(circuit, Gate::Cx, [qubit + 1, qubit], [])?;
    }
    Ok(())
}

pub(super) const QFT: Family = Family {
    name: "qft",
    description: "The quantum Fourier transform of a basis state, final swaps included.",
    fixed_qubits: None,
    parameters: &[INPUT],
    gates_per_round: |n| n + n * (n + 1) / 2 + n / 2,
    build: qft,
};

const INPUT: Parameter = Parameter {
    name: "input",
    default: 1.0,
    description: "The basis state that is transformed; bit k is qubit k.",
    kind: ParameterKind::BasisState,
};

/// |x> becomes the sum over y of exp(2 pi i x y / 2^n) |y>, normalised.
fn qft(circuit: &mut Circuit, arguments: &Arguments) -> Built {
    let n = width(circuit);
    let input = arguments.whole(&INPUT);
    for qubit in (0..n.min(u64::BITS)).filter(|qubit| input >> qubit & 1 == 1) {
        add(circuit, Gate::X, [qubit], [])?;
    }
    for target in (0..n).rev() {
        add(circuit, Gate::H, [target], [])?;
        let mut angle = PI;
        for control in (0..target).rev() {
            angle /= 2.0;
            add(circuit, Gate::Cp, [control, target], [angle])?;
        }
    }
    for qubit in 0..n / 2 {
        add(circuit, Gate::Swap, [qubit, n - 1 - qubit], [])?;
    }
    Ok(())
}

pub(super) const ISING: Family = Family {
    name: "ising",
    description: "|0...0> evolved under H = -J sum ZZ - h sum X on an open chain, in Trotter steps.",
    fixed_qubits: None,
    parameters: &[COUPLING, FIELD, TIME, STEPS],
    gates_per_round: |n| 2 * n - 1,
    build: ising,
};

const COUPLING: Parameter = Parameter {
    name: "coupling",
    default: 1.0,
    description: "The coupling J between neighbours.",
    kind: ParameterKind::Real,
};

const FIELD: Parameter = Parameter {
    name: "field",
    default: 1.0,
    description: "The transverse field h.",
    kind: ParameterKind::Real,
};

const TIME: Parameter = Parameter {
    name: "time",
    default: 1.0,
    description: "The total evolution time.",
    kind: ParameterKind::Real,
};

const STEPS: Parameter = Parameter {
    name: "steps",
    default: 4.0,
    description: "The number of first-order Trotter steps, each `rzz` and then `rx`.",
    kind: ParameterKind::Repetitions,
};

fn ising(circuit: &mut Circuit, arguments: &Arguments) -> Built {
    let n = width(circuit);
    let step = arguments.real(&TIME) / arguments.real(&STEPS);
    let bond_angle = -2.0 * arguments.real(&COUPLING) * step;
    let field_angle = -2.0 * arguments.real(&FIELD) * step;
    for _ in 0..arguments.whole(&STEPS) {
        for pair in neighbours(n, 0).chain(neighbours(n, 1)) {
            add(circuit, Gate::Rzz, pair, [bond_angle])?;
        }
        for qubit in 0..n {
            add(circuit, Gate::Rx, [qubit], [field_angle])?;
        }
    }
    Ok(())
}

pub(super) const QAOA: Family = Family {
    name: "qaoa",
    description: "QAOA for the maximum cut of a ring, with the same angles in every layer.",
    fixed_qubits: None,
    parameters: &[QAOA_LAYERS, GAMMA, BETA],
    gates_per_round: |n| 3 * n,
    build: qaoa,
};

const QAOA_LAYERS: Parameter = Parameter {
    name: "layers",
    default: 1.0,
    description: "The number of cost and mixer layers.",
    kind: ParameterKind::Repetitions,
};

// One layer cuts an edge of a ring of four or more with probability
// 1/2 + sin(4 beta) sin(2 gamma) / 4, so these defaults are its optimum.
const GAMMA: Parameter = Parameter {
    name: "gamma",
    default: FRAC_PI_4,
    description: "The cost angle: a layer applies exp(-i gamma C), with C = sum (1 - ZZ)/2.",
    kind: ParameterKind::Real,
};

const BETA: Parameter = Parameter {
    name: "beta",
    default: FRAC_PI_8,
    description: "The mixer angle: a layer applies exp(-i beta sum X).",
    kind: ParameterKind::Real,
};

fn qaoa(circuit: &mut Circuit, arguments: &Arguments) -> Built {
    let n = width(circuit);
    let closing_edge = (n > 2).then_some([n - 1, 0]);
    for qubit in 0..n {
        add(circuit, Gate::H, [qubit], [])?;
    }
    for _ in 0..arguments.whole(&QAOA_LAYERS) {
        for edge in neighbours(n, 0).chain(neighbours(n, 1)).chain(closing_edge) {
            add(circuit, Gate::Rzz, edge, [-arguments.real(&GAMMA)])?;
        }
        for qubit in 0..n {
            add(circuit, Gate::Rx, [qubit], [2.0 * arguments.real(&BETA)])?;
        }
    }
    Ok(())
}

pub(super) const HARDWARE_EFFICIENT: Family = Family {
    name: "hardware_efficient",
    description: "Layers of random `ry` and `rz` on every qubit, then `cx` on alternating neighbours.",
    fixed_qubits: None,
    parameters: &[ANSATZ_LAYERS, SEED],
    gates_per_round: |n| 2 * n + n / 2,
    build: hardware_efficient,
};

const ANSATZ_LAYERS: Parameter = Parameter {
    name: "layers",
    default: 2.0,
    description: "The number of layers; they pair qubits 0-1, 2-3, ... and 1-2, 3-4, ... in turn.",
    kind: ParameterKind::Repetitions,
};

const SEED: Parameter = Parameter {
    name: "seed",
    default: 0.0,
    description: "Decides the circuit's random choices; the run's seed decides only the shots.",
    kind: ParameterKind::Seed,
};

fn hardware_efficient(circuit: &mut Circuit, arguments: &Arguments) -> Built {
    let n = width(circuit);
    let mut choices = Choices::new(arguments.whole(&SEED));
    for layer in 0..arguments.whole(&ANSATZ_LAYERS) {
        for qubit in 0..n {
            add(circuit, Gate::Ry, [qubit], [choices.angle()])?;
            add(circuit, Gate::Rz, [qubit], [choices.angle()])?;
        }
        for pair in neighbours(n, u32::from(layer % 2 == 1)) {
            add(circuit, Gate::Cx, pair, [])?;
        }
    }
    Ok(())
}

pub(super) const RANDOM_CLIFFORD: Family = Family {
    name: "random_clifford",
    description: "Layers of a random Clifford gate on every qubit, then `cx` on random pairs.",
    fixed_qubits: None,
    parameters: &[CLIFFORD_LAYERS, SEED],
    gates_per_round: |n| 4 * n + n / 2,
    build: random_clifford,
};

const CLIFFORD_LAYERS: Parameter = Parameter {
    name: "layers",
    default: 10.0,
    description: "The number of layers.",
    kind: ParameterKind::Repetitions,
};

fn random_clifford(circuit: &mut Circuit, arguments: &Arguments) -> Built {
    use Gate::{H, S, X, Y, Z};
    // Each of the 24 one-qubit Cliffords is one permutation of the axes followed by one Pauli.
    const PERMUTATIONS: [&[Gate]; 6] = [&[], &[H], &[S], &[H, S], &[S, H], &[H, S, H]];
    const PAULIS: [&[Gate]; 4] = [&[], &[X], &[Y], &[Z]];

    let n = width(circuit);
    let mut choices = Choices::new(arguments.whole(&SEED));
    let mut order: Vec<u32> = (0..n).collect();
    for _ in 0..arguments.whole(&CLIFFORD_LAYERS) {
        for qubit in 0..n {
            let permutation = PERMUTATIONS[choices.below(PERMUTATIONS.len())];
            let pauli = PAULIS[choices.below(PAULIS.len())];
            for &gate in permutation.iter().chain(pauli) {
                add(circuit, gate, [qubit], [])?;
            }
        }
        choices.shuffle(&mut order);
        for &pair in order.as_chunks::<2>().0 {
            add(circuit, Gate::Cx, pair, [])?;
        }
    }
    Ok(())
}

/// Random choices from raw generator output, so that no library's distributions can change them.
struct Choices(Pcg32);

impl Choices {
    fn new(seed: u64) -> Self {
        Self(Pcg32::seed_from_u64(seed))
    }

    fn angle(&mut self) -> f64 {
        TAU * (f64::from(self.0.next_u32()) / (1u64 << 32) as f64)
    }

    fn below(&mut self, bound: usize) -> usize {
        ((u64::from(self.0.next_u32()) * bound as u64) >> 32) as usize
    }

    fn shuffle(&mut self, items: &mut [u32]) {
        for last in (1..items.len()).rev() {
            items.swap(last, self.below(last + 1));
        }
    }
}

/// The disjoint pairs (first, first + 1), (first + 2, first + 3), ... of a line of qubits.
fn neighbours(width: u32, first: u32) -> impl Iterator<Item = [u32; 2]> {
    (first..width - 1).step_by(2).map(|left| [left, left + 1])
}

fn width(circuit: &Circuit) -> u32 {
    circuit.num_qubits() as u32
}

fn add<const Q: usize, const A: usize>(
    circuit: &mut Circuit,
    gate: Gate,
    qubits: [u32; Q],
    angles: [f64; A],
) -> Built {
    circuit.push(Instruction::new(gate, qubits.map(Qubit), angles)?)
}
