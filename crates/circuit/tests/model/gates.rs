//! Matrices, inverses and controls.

use std::f64::consts::{FRAC_PI_2, FRAC_PI_4, PI};

use num_complex::Complex64;
use serde_json::json;
use shotbook_circuit::{CircuitError, Control, Gate, Instruction, Matrix, Operation, Qubit};

const ANGLES: [f64; 4] = [0.3, -1.1, 2.5, 0.7];

fn on(gate: Gate, qubits: &[u32], angles: &[f64]) -> Instruction {
    Instruction::new(gate, qubits.iter().copied().map(Qubit).collect::<Vec<_>>(), angles).unwrap()
}

fn example(gate: Gate) -> Instruction {
    on(gate, &[2, 0, 1][..gate.num_qubits()], &ANGLES[..gate.parameters().len()])
}

/// Five qubits with amplitudes that differ in size and phase, so that no gate leaves them alone.
fn generic_state() -> Vec<Complex64> {
    (0..32).map(f64::from).map(|k| Complex64::from_polar(1.0 + k / 32.0, k * k)).collect()
}

fn multiply(
    state: &[Complex64],
    controls: &[Control],
    qubits: &[Qubit],
    matrix: &Matrix,
) -> Vec<Complex64> {
    let mut image = vec![Complex64::ZERO; state.len()];
    for (from, amplitude) in state.iter().enumerate() {
        let bit = |qubit: Qubit| from >> qubit.0 & 1;
        if controls.iter().any(|control| (bit(control.qubit) == 1) != control.positive) {
            image[from] += amplitude;
            continue;
        }
        let column: usize = qubits.iter().enumerate().map(|(k, &qubit)| bit(qubit) << k).sum();
        for row in 0..matrix.dimension() {
            let flips = qubits.iter().enumerate().map(|(k, q)| ((row ^ column) >> k & 1) << q.0);
            image[from ^ flips.sum::<usize>()] += matrix[(row, column)] * amplitude;
        }
    }
    image
}

fn run(instructions: &[Instruction]) -> Vec<Complex64> {
    instructions.iter().map(Instruction::base).fold(generic_state(), |state, base| {
        multiply(&state, &base.controls, base.targets, &base.matrix)
    })
}

fn agree(left: &[Complex64], right: &[Complex64]) -> bool {
    left.iter().zip(right).all(|(left, right)| (left - right).norm() < 1e-14)
}

fn control_sets() -> [Vec<Control>; 6] {
    let (on, off) = (|q| Control::positive(Qubit(q)), |q| Control::negative(Qubit(q)));
    [
        vec![],
        vec![on(3)],
        vec![off(3)],
        vec![on(4), on(3)],
        vec![on(3), off(4)],
        vec![off(4), off(3)],
    ]
}

#[test]
fn every_gate_is_unitary_on_its_qubits() {
    for &gate in Gate::ALL {
        assert_eq!(Gate::from_name(gate.name()), Some(gate));
        assert_eq!(json!(gate), gate.name());
        assert_eq!(gate.matrix(&[0.0; 5]), None);
        assert!(example(gate).base().targets.len() <= 2);
        for angles in [ANGLES, [f64::MAX; 4]] {
            let matrix = gate.matrix(&angles[..gate.parameters().len()]).unwrap();
            let side = matrix.dimension();
            assert_eq!(side, 1 << gate.num_qubits());
            for (a, b) in (0..side * side).map(|at| (at / side, at % side)) {
                let dot: Complex64 =
                    (0..side).map(|k| matrix[(a, k)] * matrix[(b, k)].conj()).sum();
                assert!((dot - f64::from(a == b)).norm() < 1e-15, "{gate}");
            }
        }
    }
}

#[test]
fn the_normal_form_acts_as_the_gate_under_its_controls() {
    for plain in Gate::ALL.iter().copied().map(example) {
        let matrix = plain.gate().matrix(plain.params()).unwrap();
        for controls in control_sets() {
            let expected = multiply(&generic_state(), &controls, plain.qubits(), &matrix);
            let at_once = plain.clone().controlled(controls.clone()).unwrap();
            let one_by_one = (controls.iter().rev())
                .try_fold(plain.clone(), |inner, &control| inner.controlled([control]));
            assert_eq!(one_by_one.as_ref(), Ok(&at_once));
            assert!(agree(&run(&[at_once]), &expected), "{plain:?} under {controls:?}");
        }
    }
}

#[test]
fn inverses_are_exact_under_any_controls() {
    for plain in Gate::ALL.iter().copied().map(example) {
        for controls in control_sets() {
            let forward = plain.clone().controlled(controls.clone()).unwrap();
            let back = forward.inverse();
            assert_eq!(plain.inverse().controlled(controls).as_ref(), Ok(&back));
            assert!(agree(&run(&[forward, back]), &generic_state()), "{plain:?}");
        }
    }
}

#[test]
fn controls_join_the_gate_as_far_as_the_table_goes() {
    let under = |gate, positive: &[bool]| {
        let controls =
            (3..).zip(positive).map(|(q, &positive)| Control { qubit: Qubit(q), positive });
        example(gate).controlled(controls).unwrap()
    };
    assert_eq!(under(Gate::X, &[true]), on(Gate::Cx, &[3, 2], &[]));
    assert_eq!(under(Gate::U, &[true]), on(Gate::Cu, &[3, 2], &[0.3, -1.1, 2.5, 0.0]));
    assert_eq!(under(Gate::X, &[false]).label(), "negctrl @ x");
    assert_eq!(under(Gate::T, &[true, true]).label(), "ctrl(2) @ t");

    let mixed = under(Gate::X, &[true, false, true, true]);
    assert_eq!(mixed.label(), "negctrl @ ctrl @ ccx");
    assert_eq!(mixed.qubits(), [4, 3, 5, 6, 2].map(Qubit));
    assert_eq!(mixed.gate_qubits(), [5, 6, 2].map(Qubit));
    assert!(mixed.controls().eq([Control::negative(Qubit(4)), Control::positive(Qubit(3))]));

    for gate in Gate::ALL {
        assert_eq!(gate.controlled(), Gate::from_name(&format!("c{gate}")));
    }
}

#[test]
fn gates_equal_their_decompositions_phase_included() {
    use Gate::*;
    #[track_caller]
    fn check(gate: Gate, angles: &[f64], steps: &[Instruction]) {
        assert!(agree(&run(&[on(gate, &[0, 1][..gate.num_qubits()], angles)]), &run(steps)));
    }
    let [a, b, c, d] = ANGLES;
    let one = |gate, qubit| on(gate, &[qubit], &[]);
    let turn = |gate, qubit, angle| on(gate, &[qubit], &[angle]);
    let pair = |gate, angle| on(gate, &[0, 1], &[angle]);
    check(R, &[a, b], &[turn(Rz, 0, -b), turn(Rx, 0, a), turn(Rz, 0, b)]);
    check(U, &[a, b, c], &[turn(P, 0, c), turn(Ry, 0, a), turn(P, 0, b)]);
    check(Cu, &ANGLES, &[turn(P, 0, d), pair(Cp, c), pair(Cry, a), pair(Cp, b)]);
    check(Dcx, &[], &[on(Cx, &[0, 1], &[]), on(Cx, &[1, 0], &[])]);
    check(Rzx, &[a], &[one(H, 1), pair(Rzz, a), one(H, 1)]);
    check(Ecr, &[], &[pair(Rzx, FRAC_PI_4), one(X, 0), pair(Rzx, -FRAC_PI_4)]);
    check(Iswap, &[], &[pair(Pswap, FRAC_PI_2)]);
    check(Iswap, &[], &[on(XxPlusYy, &[0, 1], &[-PI, 0.0])]);
    check(Cphaseshift00, &[a], &[one(X, 0), one(X, 1), pair(Cp, a), one(X, 0), one(X, 1)]);
    let (xx, yy) = (pair(Rxx, a / 2.0), pair(Ryy, a / 2.0));
    check(XxPlusYy, &[a, b], &[turn(Rz, 0, b), xx.clone(), yy.clone(), turn(Rz, 0, -b)]);
    check(XxMinusYy, &[a, b], &[turn(Rz, 1, -b), xx, yy.inverse(), turn(Rz, 1, b)]);
    let ms = [turn(Rz, 0, -a), turn(Rz, 1, -b), pair(Rxx, c), turn(Rz, 0, a), turn(Rz, 1, b)];
    check(Ms, &[a, b, c], &ms);
}

#[test]
fn malformed_instructions_are_refused_with_their_cause() {
    #[track_caller]
    fn check(result: Result<Instruction, CircuitError>, cause: &str) {
        let error = result.unwrap_err();
        assert!(error.to_string().contains(cause), "{error}");
    }
    let q = Qubit(2);
    check(Instruction::new(Gate::Cx, [q], []), "acts on 2 qubits, but was given 1");
    check(Instruction::new(Gate::Cx, [q, q], []), "names qubit 2 twice");
    check(Instruction::new(Gate::Rz, [q], []), "takes 1 angle, but was given 0");
    check(Instruction::new(Gate::Rz, [q], [f64::NAN]), "not a finite number");
    check(example(Gate::H).controlled([Control::negative(q)]), "names qubit 2 twice");
}

#[test]
fn no_angle_is_a_negative_zero() {
    assert!(on(Gate::Rz, &[0], &[-0.0]).params()[0].is_sign_positive());
    assert!(on(Gate::Rz, &[0], &[0.0]).inverse().params()[0].is_sign_positive());
}

#[test]
fn an_operation_stays_small() {
    assert!(size_of::<Operation>() <= 72, "{} bytes", size_of::<Operation>());
}
