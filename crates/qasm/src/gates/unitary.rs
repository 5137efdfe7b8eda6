//! Dense unitaries on a few qubits: to compare two gates, and to take the root of one.
//!
//! All that is not plain arithmetic comes from `libm`, since the angles found here are hashed.

use std::ops::{Index, IndexMut};

use num_complex::Complex64;
use shotbook_circuit::{CircuitError, Control, Gate, Instruction, Operation, Qubit};

use super::modifier::{NEGLIGIBLE, control, principal};

/// Entries that differ by less are equal but for rounding.
const TOLERANCE: f64 = 1e-12;

/// A square matrix, indexed by `(row, column)`. Bit `k` of an index is its `k`-th qubit.
#[derive(Clone)]
pub(crate) struct Unitary {
    size: usize,
    entries: Vec<Complex64>,
}

type Block = [[Complex64; 2]; 2];

impl Unitary {
    /// exp(i `phase`) times the product of the gates, which act on no qubits but `qubits`.
    pub(crate) fn of(operations: &[Operation], phase: f64, qubits: &[Qubit]) -> Self {
        let mut product = Self::diagonal(1 << qubits.len(), |_| cis(phase));
        let mask = |qubit| qubits.iter().position(|&own| own == qubit).map_or(0, |at| 1 << at);
        for operation in operations {
            let Operation::Gate(instruction) = operation else { continue };
            let base = instruction.base();
            let spread = |small: usize| -> usize {
                base.targets.iter().enumerate().map(|(k, &q)| (small >> k & 1) * mask(q)).sum()
            };
            let places: Vec<usize> = (0..base.matrix.dimension()).map(spread).collect();
            let targets = places[places.len() - 1];
            let acts =
                |row: usize| base.controls.iter().all(|c| (row & mask(c.qubit) != 0) == c.positive);
            let before = product.clone();
            for rest in (0..product.size).filter(|&row| row & targets == 0 && acts(row)) {
                for (i, to) in places.iter().enumerate() {
                    for column in 0..product.size {
                        let terms = places.iter().enumerate();
                        product[(rest | to, column)] = terms
                            .map(|(j, from)| base.matrix[(i, j)] * before[(rest | from, column)])
                            .sum();
                    }
                }
            }
        }
        product
    }

    /// Whether the two are the same gate, if their global phases are ignored.
    pub(crate) fn is_like(&self, other: &Self) -> bool {
        let pairs = self.entries.iter().zip(&other.entries);
        let overlap: Complex64 = pairs.map(|(own, other)| own * other.conj()).sum();
        self.is_multiple(other, cis(argument(overlap)))
    }

    pub(crate) fn is(&self, other: &Self) -> bool {
        self.is_multiple(other, Complex64::ONE)
    }

    fn is_multiple(&self, other: &Self, factor: Complex64) -> bool {
        self.entries.iter().zip(&other.entries).all(|(a, b)| modulus(a - factor * b) < TOLERANCE)
    }

    /// The principal power. A unitary U shares its eigenvectors with the Hermitian matrix
    /// w U + (w U)*, unless that choice of w makes two eigenvalues meet: then another is tried.
    pub(super) fn power(&self, exponent: f64) -> Option<Self> {
        (1..=8).find_map(|attempt| {
            let w = cis(0.37 * f64::from(attempt));
            let hermitian =
                Self::from_fn(self.size, |r, c| w * self[(r, c)] + (w * self[(c, r)]).conj());
            let basis = hermitian.eigenbasis();
            let inner = basis.times(self).times(&basis.adjoint());
            let raised = |at| cis(principal(argument(inner[(at, at)])) * exponent);
            let is_diagonal = inner.is(&Self::diagonal(self.size, |at| inner[(at, at)]));
            is_diagonal
                .then(|| basis.adjoint().times(&Self::diagonal(self.size, raised)).times(&basis))
        })
    }

    /// Appends gates that make this unitary, and returns their global phase.
    ///
    /// Givens rotations clear it column by column. In the order of a Gray code, neighbouring rows
    /// differ in one qubit, so each rotation is a one-qubit gate controlled by all the others.
    pub(super) fn synthesise(
        mut self,
        qubits: &[Qubit],
        out: &mut Vec<Operation>,
    ) -> Result<f64, CircuitError> {
        let gray = |at: usize| at ^ at >> 1;
        let mut factors = Vec::new();
        for done in 0..self.size - 2 {
            for at in (done + 1..self.size).rev() {
                let rows = [gray(at - 1), gray(at)];
                let [a, b] = rows.map(|row| self[(row, gray(done))]);
                let is_settled = at > done + 1 || modulus(a - 1.0) < NEGLIGIBLE;
                if modulus(b) < NEGLIGIBLE && is_settled {
                    continue;
                }
                let length = libm::hypot(modulus(a), modulus(b));
                let (a, b) = (a / length, b / length);
                self.mix_rows(rows, [[a.conj(), b.conj()], [-b, a]]);
                factors.push((rows, [[a, -b.conj()], [b, a.conj()]]));
            }
        }
        let last = [gray(self.size - 2), gray(self.size - 1)];
        factors.push((last, last.map(|row| last.map(|column| self[(row, column)]))));

        let mut phase = 0.0;
        for ([first, second], [[a, b], [c, d]]) in factors.into_iter().rev() {
            let block = if first < second { [[a, b], [c, d]] } else { [[d, c], [b, a]] };
            let target = (first ^ second).trailing_zeros() as usize;
            let others = (0..qubits.len()).filter(|&k| k != target);
            let controls: Vec<_> = others
                .map(|k| Control { qubit: qubits[k], positive: first >> k & 1 == 1 })
                .collect();
            let (angles, gamma) = euler_angles(block);
            let mut gates = vec![Instruction::new(Gate::U, [qubits[target]], angles)?.into()];
            phase += control(&mut gates, gamma, &controls)?;
            out.append(&mut gates);
        }
        Ok(phase)
    }

    /// For a Hermitian H, the B that makes B H B* diagonal, by Jacobi's sweeps.
    fn eigenbasis(mut self) -> Self {
        const SWEEPS: usize = 30;
        let size = self.size;
        let mut basis = Self::diagonal(size, |_| Complex64::ONE);
        for (p, q) in (0..SWEEPS * size * size).map(|at| (at / size % size, at % size)) {
            let coupling = self[(p, q)];
            if p >= q || modulus(coupling) < NEGLIGIBLE / 10.0 {
                continue;
            }
            let gap = self[(p, p)].re - self[(q, q)].re;
            let (sin, cos) = libm::sincos(libm::atan(2.0 * modulus(coupling) / gap) / 2.0);
            let turn = coupling / modulus(coupling) * sin;
            let rotation = [[cos.into(), turn], [-turn.conj(), cos.into()]];
            basis.mix_rows([p, q], rotation);
            self.mix_rows([p, q], rotation);
            self = self.adjoint();
            self.mix_rows([p, q], rotation);
        }
        basis
    }

    fn mix_rows(&mut self, rows: [usize; 2], block: Block) {
        for column in 0..self.size {
            let [a, b] = rows.map(|row| self[(row, column)]);
            for (row, [left, right]) in rows.into_iter().zip(block) {
                self[(row, column)] = left * a + right * b;
            }
        }
    }

    fn from_fn(size: usize, entry: impl Fn(usize, usize) -> Complex64) -> Self {
        Self { size, entries: (0..size * size).map(|at| entry(at / size, at % size)).collect() }
    }

    fn diagonal(size: usize, entry: impl Fn(usize) -> Complex64) -> Self {
        Self::from_fn(size, |row, column| if row == column { entry(row) } else { Complex64::ZERO })
    }

    fn adjoint(&self) -> Self {
        Self::from_fn(self.size, |row, column| self[(column, row)].conj())
    }

    fn times(&self, right: &Self) -> Self {
        Self::from_fn(self.size, |r, c| (0..self.size).map(|k| self[(r, k)] * right[(k, c)]).sum())
    }
}

impl Index<(usize, usize)> for Unitary {
    type Output = Complex64;

    fn index(&self, (row, column): (usize, usize)) -> &Complex64 {
        &self.entries[row * self.size + column]
    }
}

impl IndexMut<(usize, usize)> for Unitary {
    fn index_mut(&mut self, (row, column): (usize, usize)) -> &mut Complex64 {
        &mut self.entries[row * self.size + column]
    }
}

/// The angles of `u`, and the phase, that make this block. The argument of a tiny entry is noise,
/// so lambda is taken from the larger of the two that hold it.
fn euler_angles([[a, b], [c, d]]: Block) -> ([f64; 3], f64) {
    let theta = 2.0 * libm::atan2(modulus(c), modulus(a));
    let gamma = argument(a);
    let phi = argument(c) - gamma;
    let lambda =
        if modulus(d) > modulus(b) { argument(d) - argument(c) } else { argument(-b) - gamma };
    ([theta, phi, lambda], gamma)
}

fn cis(angle: f64) -> Complex64 {
    let (sin, cos) = libm::sincos(angle);
    Complex64::new(cos, sin)
}

fn modulus(z: Complex64) -> f64 {
    libm::hypot(z.re, z.im)
}

fn argument(z: Complex64) -> f64 {
    libm::atan2(z.im, z.re)
}
