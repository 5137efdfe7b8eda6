//! A small matrix on some bits of the amplitude index, and the cheapest way to apply it.

use std::array;

use num_complex::Complex64;
use shotbook_circuit::Base;

use super::mask_of;

const ZERO: Complex64 = Complex64::ZERO;
const ONE: Complex64 = Complex64::ONE;

/// A matrix on no, one or two bits. Measurement and damping use ones that are not unitary.
#[derive(Clone, Copy)]
pub(crate) struct Unitary {
    /// Bit `k` of a row or column number stands for the index bit `targets[k]`; 0 if there is none.
    pub(super) targets: [usize; 2],
    pub(super) controls: Controls,
    /// Only the first [`Self::side`] rows and columns count.
    pub(super) entries: [[Complex64; 4]; 4],
}

/// The matrix acts on the amplitudes with `index & mask == value`.
#[derive(Clone, Copy, Default)]
pub(super) struct Controls {
    pub mask: usize,
    pub value: usize,
}

impl Controls {
    fn and(self, mask: usize, set: bool) -> Self {
        Self { mask: self.mask | mask, value: self.value | if set { mask } else { 0 } }
    }

    /// Whether `index` meets those of the controls that lie in `bits`.
    pub(super) fn are_met(self, index: usize, bits: usize) -> bool {
        (index ^ self.value) & self.mask & bits == 0
    }
}

impl Unitary {
    /// A gate on two qubits becomes a plain matrix on both, with the lower bit first.
    pub(super) fn of(Base { controls, targets, matrix }: &Base, num_qubits: usize) -> Self {
        let bit = |qubit: shotbook_circuit::Qubit| mask_of(qubit.index(), num_qubits);
        let gate = match (&controls[..], targets) {
            ([control], [target]) => {
                let active = usize::from(control.positive);
                Self::plain([bit(control.qubit), bit(*target)], |row, column| {
                    match [row % 2, column % 2] == [active; 2] {
                        true => matrix[(row / 2, column / 2)],
                        false => delta(row, column),
                    }
                })
            }
            _ => Self {
                controls: (controls.iter())
                    .fold(Controls::default(), |all, c| all.and(bit(c.qubit), c.positive)),
                ..Self::plain([0, 1].map(|k| targets.get(k).map_or(0, |&q| bit(q))), |r, c| {
                    matrix[(r, c)]
                })
            },
        };
        match gate.targets {
            [first, second] if second != 0 && second < first => {
                let entry = |row: usize, column: usize| {
                    gate.entries[[0, 2, 1, 3][row]][[0, 2, 1, 3][column]]
                };
                Self { controls: gate.controls, ..Self::plain([second, first], entry) }
            }
            _ => gate,
        }
    }

    /// A matrix without controls.
    pub(super) fn plain(targets: [usize; 2], entry: impl Fn(usize, usize) -> Complex64) -> Self {
        let mut unitary = Self { targets, controls: Controls::default(), entries: [[ZERO; 4]; 4] };
        for (row, column) in unitary.places() {
            unitary.entries[row][column] = entry(row, column);
        }
        unitary
    }

    pub(super) fn target_bits(&self) -> usize {
        self.targets[0] | self.targets[1]
    }

    pub(super) fn side(&self) -> usize {
        1 << self.target_bits().count_ones()
    }

    /// The index bits that row or column `k` stands for.
    pub(super) fn offset(&self, k: usize) -> usize {
        (k & 1) * self.targets[0] + (k >> 1) * self.targets[1]
    }

    /// `later` after this, both without controls. Either may act on just one of the other's bits.
    pub(super) fn then(&self, later: &Self) -> Self {
        let targets = if later.side() > self.side() { later.targets } else { self.targets };
        let (a, b) = (later.widened(targets), self.widened(targets));
        Self::plain(targets, |row, column| {
            (0..a.side()).map(|k| a.entries[row][k] * b.entries[k][column]).sum()
        })
    }

    /// The two rows that the matrix exchanges, if that is all that it does.
    pub(super) fn exchange(&self) -> Option<[usize; 2]> {
        let (pair, order) = match self.side() {
            2 => ([0, 1], [1, 0, 2, 3]),
            4 => ([1, 2], [0, 2, 1, 3]),
            _ => return None,
        };
        self.places()
            .all(|(row, column)| self.entries[row][column] == delta(order[row], column))
            .then_some(pair)
    }

    /// Emits matrices that do the same, up to a global phase, and touch as few amplitudes as can be.
    pub(super) fn specialise(&self, emit: &mut impl FnMut(Self)) {
        if self.places().all(|(row, column)| row == column || self.entries[row][column] == ZERO) {
            return self.phases(emit);
        }
        for (control, active) in [(0, 1), (1, 1), (0, 0), (1, 0)] {
            let is_active = |k: usize| k >> control & 1 == active;
            let is_idle = |(row, column)| {
                is_active(row) && is_active(column)
                    || self.entries[row][column] == delta(row, column)
            };
            if self.side() == 4 && self.places().all(is_idle) {
                let place = |k: usize| k << (1 - control) | active << control;
                let entry = |row, column| self.entries[place(row)][place(column)];
                let controls = self.controls.and(self.targets[control], active == 1);
                return emit(Self {
                    controls,
                    ..Self::plain([self.targets[1 - control], 0], entry)
                });
            }
        }
        emit(*self);
    }

    /// The time to apply it, in reads and writes of a whole tile.
    pub(super) fn cost(&self) -> f64 {
        let mut cost = 0.0;
        self.specialise(&mut |part| {
            let whole = match (part.side(), part.exchange()) {
                (4, None) => 2.0,
                (4, Some(_)) => 0.5,
                (2, None) => 1.2,
                _ => 1.0,
            };
            cost += whole * 0.5f64.powi(part.controls.mask.count_ones() as i32);
        });
        cost
    }

    /// A diagonal matrix is a factor under controls for each entry that is not 1.
    fn phases(&self, emit: &mut impl FnMut(Self)) {
        let first = self.entries[0][0];
        let is_global = self.controls.mask == 0 && (first.norm_sqr() - 1.0).abs() < 1e-14;
        let common = if is_global { first } else { ONE };
        for k in (0..self.side()).filter(|&k| self.entries[k][k] != common) {
            let controls =
                self.controls.and(self.targets[0], k & 1 == 1).and(self.targets[1], k & 2 == 2);
            emit(Self { controls, ..Self::plain([0, 0], |_, _| self.entries[k][k] / common) });
        }
    }

    fn widened(&self, targets: [usize; 2]) -> Self {
        if targets == self.targets {
            return *self;
        }
        let ours = usize::from(targets[1] == self.targets[0]);
        let entry = |row: usize, column: usize| match (row ^ column) >> (1 - ours) & 1 {
            0 => self.entries[row >> ours & 1][column >> ours & 1],
            _ => ZERO,
        };
        Self {
            targets,
            controls: self.controls,
            entries: array::from_fn(|r| array::from_fn(|c| entry(r, c))),
        }
    }

    fn places(&self) -> impl Iterator<Item = (usize, usize)> + use<> {
        let bits = self.target_bits().count_ones();
        (0..1 << (2 * bits)).map(move |at| (at >> bits, at & ((1 << bits) - 1)))
    }
}

pub(super) fn delta(row: usize, column: usize) -> Complex64 {
    if row == column { ONE } else { ZERO }
}

/// The numbers that have no bit outside `mask`, in ascending order.
#[inline(always)]
pub(super) fn subsets(mask: usize) -> impl Iterator<Item = usize> {
    // Subtracting the mask adds 1 with the carry passing through the bits outside it.
    std::iter::successors(Some(0), move |&subset: &usize| {
        (subset != mask).then_some(subset.wrapping_sub(mask) & mask)
    })
}

/// The bits of `mask`, lowest first, each as a mask.
pub(super) fn bits_of(mask: usize) -> impl Iterator<Item = usize> {
    let rests = std::iter::successors(Some(mask), |&rest| Some(rest & rest.wrapping_sub(1)));
    rests.take_while(|&rest| rest != 0).map(|rest| rest & rest.wrapping_neg())
}
