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

    /// This gate on each of two qubits: P ⊗ P.
    pub(crate) fn on_both(self) -> Self {
        let d = self.dimension;
        Self::from_fn(d * d, |row, column| {
            self[(row % d, column % d)] * self[(row / d, column / d)]
        })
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

fn cis(angle: f64) -> Complex64 {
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

fn exchange(factor: Complex64) -> Matrix {
    Matrix::from_rows([
        [ONE, ZERO, ZERO, ZERO],
        [ZERO, ZERO, factor, ZERO],
        [ZERO, factor, ZERO, ZERO],
        [ZERO, ZERO, ZERO, ONE],
    ])
}
