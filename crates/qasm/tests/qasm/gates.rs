//! Gates and modifiers against plain matrices, in which bit `k` of an index is qubit `k`.

use std::f64::consts::{FRAC_1_SQRT_2, PI};

use num_complex::Complex64 as C;
use shotbook_circuit::{Gate, Operation};

use crate::circuit;

type Matrix = Vec<Vec<C>>;

const O: C = C::ZERO;
const L: C = C::ONE;
const I: C = C::I;

fn matrix(size: usize, entry: impl Fn(usize, usize) -> C) -> Matrix {
    (0..size).map(|row| (0..size).map(|column| entry(row, column)).collect()).collect()
}

fn diagonal(entries: &[C]) -> Matrix {
    matrix(entries.len(), |r, c| if r == c { entries[r] } else { O })
}

fn product(a: &Matrix, b: &Matrix) -> Matrix {
    matrix(a.len(), |r, c| (0..a.len()).map(|k| a[r][k] * b[k][c]).sum())
}

fn adjoint(a: &Matrix) -> Matrix {
    matrix(a.len(), |r, c| a[c][r].conj())
}

/// The matrix of a whole circuit.
fn unitary(text: &str) -> Matrix {
    let circuit = circuit(text);
    let size = 1 << circuit.num_qubits();
    circuit.operations().iter().fold(diagonal(&vec![L; size]), |before, operation| {
        let Operation::Gate(gate) = operation else { panic!("not a gate: {operation:?}") };
        let base = gate.base();
        let mask: usize = base.targets.iter().map(|qubit| 1 << qubit.0).sum();
        let own = |at: usize| base.targets.iter().rev().fold(0, |low, q| low << 1 | at >> q.0 & 1);
        let acts =
            |at: usize| base.controls.iter().all(|c| (at >> c.qubit.0 & 1 == 1) == c.positive);
        let step = matrix(size, |r, c| match r & !mask == c & !mask && acts(c) {
            true => base.matrix[(own(r), own(c))],
            false => C::from(f64::from(r == c)),
        });
        product(&step, &before)
    })
}

/// The matrix of a gate on `qubits` qubits, with its global phase, which a control reveals.
fn exact(gate: &str, qubits: usize) -> Matrix {
    let targets: String = (0..qubits).map(|at| format!(", q[{at}]")).collect();
    let own = "gate own(t) a, b { h a; gphase(t); cx a, b; ry(t) b; U(t, 1, 2) a; }
               gate cycle a, b, c { swap a, b; swap b, c; }";
    let size = 1 << qubits;
    let [positive, negative] = [("ctrl", size), ("negctrl", 0)].map(|(control, offset)| {
        let whole =
            unitary(&format!("{own} qubit[{qubits}] q; qubit k; {control} @ {gate} k{targets};"));
        let idle = matrix(size, |r, c| whole[r + size - offset][c + size - offset]);
        assert_close(&idle, &diagonal(&vec![L; size]), gate);
        matrix(size, |r, c| whole[r + offset][c + offset])
    });
    assert_close(&positive, &negative, gate);
    positive
}

#[track_caller]
fn assert_close(a: &Matrix, b: &Matrix, what: &str) {
    let close = a.iter().flatten().zip(b.iter().flatten()).all(|(a, b)| (a - b).norm() < 1e-10);
    assert!(close && a.len() == b.len(), "{what}:\n{a:.3?}\nis not\n{b:.3?}");
}

fn every_gate() -> Vec<(String, usize)> {
    let table = Gate::ALL.iter().map(|gate| {
        let angles = ["7.1", "-0.4", "2.9", "1.3"][..gate.parameters().len()].join(", ");
        (format!("{gate}({angles})"), gate.num_qubits())
    });
    let others =
        [("U(1, 2, 3)", 1), ("u2(5, 1)", 1), ("gphase(4)", 0), ("gpi(1)", 1), ("rx(1)", 1)];
    let longer = [("rz(2 * pi)", 1), ("own(0.7)", 2), ("cycle", 3), ("rccx", 3)];
    table.chain(others.into_iter().chain(longer).map(|(gate, n)| (gate.to_owned(), n))).collect()
}

#[test]
fn names_from_other_tools_have_their_matrices() {
    let e = |angle: f64| C::cis(angle);
    let (sin, cos) = 0.5f64.sin_cos();
    let u = |phase: f64| {
        let rows = [[L * cos, -e(3.0) * sin], [e(2.0) * sin, e(5.0) * cos]];
        matrix(2, |r, c| rows[r][c] * e(phase))
    };
    let changed = |size: usize, entries: &[(usize, usize, C)]| {
        let mut changed = diagonal(&vec![L; size]);
        entries.iter().for_each(|&(r, _, _)| changed[r][r] = O);
        entries.iter().for_each(|&(r, c, entry)| changed[r][c] = entry);
        changed
    };
    let r = L * FRAC_1_SQRT_2;
    let (plus, minus) = ((L + I) / 2.0, (L - I) / 2.0);
    for (gate, expected) in [
        ("U(1, 2, 3)", u(0.5)),
        ("u3(1, 2, 3)", u(-2.5)),
        ("u(1, 2, 3)", u(0.0)),
        ("u1(1)", diagonal(&[L, e(1.0)])),
        ("gphase(1)", diagonal(&[e(1.0)])),
        ("v", vec![vec![plus, minus], vec![minus, plus]]),
        ("gpi(1)", vec![vec![O, e(-1.0)], vec![e(1.0), O]]),
        ("gpi2(1)", vec![vec![r, -I * e(-1.0) * r], vec![-I * e(1.0) * r, r]]),
        ("cphaseshift01(1)", diagonal(&[L, L, e(1.0), L])),
        ("cphaseshift10(1)", diagonal(&[L, e(1.0), L, L])),
        ("ZZ", diagonal(&[-1.0, 1.0, 1.0, -1.0].map(|sign| e(sign * PI / 4.0)))),
        (
            "xy(1)",
            changed(4, &[(1, 1, L * cos), (1, 2, I * sin), (2, 1, I * sin), (2, 2, L * cos)]),
        ),
        ("rccx", changed(8, &[(3, 7, -I), (7, 3, I), (5, 5, -L)])),
        ("rc3x", changed(16, &[(3, 3, I), (11, 11, -I), (7, 15, L), (15, 7, -L)])),
        ("c3x", changed(16, &[(7, 15, L), (15, 7, L)])),
        ("pow(0.5) @ inv @ z", diagonal(&[L, I])),
        ("inv @ pow(0.5) @ z", diagonal(&[L, -I])),
        ("pow(0.5) @ p(1.5 * pi)", diagonal(&[L, e(-PI / 4.0)])),
        ("pow(0.5) @ rz(3 * pi)", diagonal(&[e(PI / 4.0), e(-PI / 4.0)])),
        ("pow(0.5) @ rx(2 * pi)", diagonal(&[I, I])),
        (
            "pow(0.5) @ swap",
            changed(4, &[(1, 1, plus), (1, 2, minus), (2, 1, minus), (2, 2, plus)]),
        ),
    ] {
        assert_close(&exact(gate, expected.len().ilog2() as usize), &expected, gate);
    }
}

#[test]
fn whole_powers_are_products() {
    for (gate, qubits) in every_gate() {
        let once = exact(&gate, qubits);
        let twice = product(&once, &once);
        for (modifier, expected) in [
            ("inv", adjoint(&once)),
            ("pow(0)", diagonal(&vec![L; once.len()])),
            ("pow(2)", twice.clone()),
            ("pow(-3)", adjoint(&product(&twice, &once))),
        ] {
            let modified = format!("{modifier} @ {gate}");
            assert_close(&exact(&modified, qubits), &expected, &modified);
        }
    }
}

#[test]
fn a_root_multiplies_back_and_is_the_principal_one() {
    for (gate, qubits) in every_gate() {
        let third = exact(&format!("pow(1.0 / 3) @ {gate}"), qubits);
        assert_close(&product(&product(&third, &third), &third), &exact(&gate, qubits), &gate);
        assert_close(&exact(&format!("pow(-1.0 / 3) @ {gate}"), qubits), &adjoint(&third), &gate);
        // The principal cube root has eigenvalues within pi / 3 of 1, and no other root has.
        let size = third.len();
        assert!((0..size).all(|at| third[at][at].re > 0.5 - 1e-10), "{gate}");
    }
}
