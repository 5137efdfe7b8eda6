//! Small dense matrices, and the formulas from which the gate table is written.
//!
//! Sines and cosines come from `libm`, not from the platform, so a gate's matrix has the same bits
//! everywhere.

use std::f64::consts::FRAC_1_SQRT_2;
use std::ops::Index;

use num_complex::Complex64;

/// The unitary of a gate, indexed by `(row, column)`.
///
/// Bit `k` of an index is the gate's `k`-th qubit, so the control of `cx` is the lowest bit.
#[derive(Clone, Debug, PartialEq)]
pub struct Matrix {
    dimension: usize,
    entries: Vec<Complex64>,
}

impl Matrix {
    /// The number of rows, which is also the number of columns.
    pub fn dimension(&self) -> usize {
        self.dimension
    }

    fn from_fn(dimension: usize, entry: impl Fn(usize, usize) -> Complex64) -> Self {
        let entries =
            (0..dimension * dimension).map(|at| entry(at / dimension, at % dimension)).collect();
        Self { dimension, entries }
    }

    fn from_rows<const N: usize>(rows: [[Complex64; N]; N]) -> Self {
        Self::from_fn(N, |row, column| rows[row][column])
    }

    /// This gate under one more control, which becomes the first qubit.
    pub(crate) fn controlled(self) -> Self {
        Self::from_fn(2 * self.dimension, |row, column| {
            if row & column & 1 == 1 { self[(row >> 1, column >> 1)] } else { delta(row, column) }
        })
    }

    /// The conjugate transpose.
    pub(crate) fn adjoint(self) -> Self {
        Self::from_fn(self.dimension, |row, column| self[(column, row)].conj())
    }

    /// This gate on the first qubits, and `second` on the others.
    pub(crate) fn beside(self, second: Self) -> Self {
        let d = self.dimension;
        Self::from_fn(d * second.dimension, |row, column| {
            self[(row % d, column % d)] * second[(row / d, column / d)]
        })
    }

    /// Every entry multiplied by `factor`.
    pub(crate) fn times(mut self, factor: Complex64) -> Self {
        self.entries.iter_mut().for_each(|entry| *entry *= factor);
        self
    }

    /// exp(-i θ P / 2) = cos(θ/2) I - i sin(θ/2) P, for a matrix P that squares to I.
    pub(crate) fn rotation(self, theta: f64) -> Self {
        let (sin, cos) = libm::sincos(theta / 2.0);
        Self::from_fn(self.dimension, |row, column| {
            cos * delta(row, column) - I * sin * self[(row, column)]
        })
    }
}

impl Index<(usize, usize)> for Matrix {
    type Output = Complex64;

    fn index(&self, (row, column): (usize, usize)) -> &Complex64 {
        &self.entries[row * self.dimension..][..self.dimension][column]
    }
}

const ZERO: Complex64 = Complex64::ZERO;
const ONE: Complex64 = Complex64::ONE;
const I: Complex64 = Complex64::I;

fn delta(row: usize, column: usize) -> Complex64 {
    if row == column { ONE } else { ZERO }
}

pub(crate) fn cis(angle: f64) -> Complex64 {
    let (sin, cos) = libm::sincos(angle);
    Complex64::new(cos, sin)
}

fn phase_on_one(factor: Complex64) -> Matrix {
    Matrix::from_rows([[ONE, ZERO], [ZERO, factor]])
}

pub(crate) fn id() -> Matrix {
    phase_on_one(ONE)
}

pub(crate) fn x() -> Matrix {
    Matrix::from_rows([[ZERO, ONE], [ONE, ZERO]])
}

pub(crate) fn y() -> Matrix {
    Matrix::from_rows([[ZERO, -I], [I, ZERO]])
}

pub(crate) fn z() -> Matrix {
    phase_on_one(-ONE)
}

pub(crate) fn h() -> Matrix {
    let r = ONE * FRAC_1_SQRT_2;
    Matrix::from_rows([[r, r], [r, -r]])
}

pub(crate) fn s() -> Matrix {
    phase_on_one(I)
}

pub(crate) fn t() -> Matrix {
    phase_on_one((ONE + I) * FRAC_1_SQRT_2)
}

pub(crate) fn sx() -> Matrix {
    let (plus, minus) = ((ONE + I) / 2.0, (ONE - I) / 2.0);
    Matrix::from_rows([[plus, minus], [minus, plus]])
}

pub(crate) fn p(lambda: f64) -> Matrix {
    phase_on_one(cis(lambda))
}

pub(crate) fn u(theta: f64, phi: f64, lambda: f64) -> Matrix {
    let (sin, cos) = libm::sincos(theta / 2.0);
    // The phases are multiplied, since the sum of two finite angles can overflow.
    let (phi, lambda) = (cis(phi), cis(lambda));
    Matrix::from_rows([[ONE * cos, -lambda * sin], [phi * sin, phi * lambda * cos]])
}

pub(crate) fn swap() -> Matrix {
    exchange(ONE)
}

pub(crate) fn iswap() -> Matrix {
    exchange(I)
}

pub(crate) fn exchange(factor: Complex64) -> Matrix {
    Matrix::from_rows([
        [ONE, ZERO, ZERO, ZERO],
        [ZERO, ZERO, factor, ZERO],
        [ZERO, factor, ZERO, ZERO],
        [ZERO, ZERO, ZERO, ONE],
    ])
}

/// cos(φ) X + sin(φ) Y.
pub(crate) fn axis(phi: f64) -> Matrix {
    Matrix::from_rows([[ZERO, cis(phi).conj()], [cis(phi), ZERO]])
}

pub(crate) fn dcx() -> Matrix {
    Matrix::from_fn(4, |row, column| delta(row, [0, 2, 3, 1][column]))
}

pub(crate) fn ecr() -> Matrix {
    let (xi, yx) = (x().beside(id()), y().beside(x()));
    Matrix::from_fn(4, |row, column| (xi[(row, column)] - yx[(row, column)]) * FRAC_1_SQRT_2)
}

pub(crate) fn phase_on_zeros(lambda: f64) -> Matrix {
    Matrix::from_fn(
        4,
        |row, column| if row + column == 0 { cis(lambda) } else { delta(row, column) },
    )
}

/// The gate r(θ, β) between two basis states of a pair of qubits; the other two stay as they are.
pub(crate) fn mix(states: [usize; 2], theta: f64, beta: f64) -> Matrix {
    let rotation = axis(beta).rotation(theta);
    let place = |state| states.iter().position(|&mixed| mixed == state);
    Matrix::from_fn(4, |row, column| match place(row).zip(place(column)) {
        Some(entry) => rotation[entry],
        None => delta(row, column),
    })
}
