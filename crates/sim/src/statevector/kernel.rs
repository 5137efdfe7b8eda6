//! The arithmetic of one gate on one tile.
//!
//! A tile is a list of cells of four amplitudes, with real and imaginary parts apart. Gates only
//! combine whole cells, lane by lane, so the kernels are multiply-adds and nothing else. A control
//! on a lane bit just gives the lanes different matrices.
//!
//! The kernels use plain loops, because a closure that is not inlined would lose the CPU's features.

use super::schedule::Pass;
use super::simd::{Lanes, Quad};
use super::unitary::{Controls, Unitary, bits_of, delta, subsets};

/// Four amplitudes, on a cache line of their own.
#[derive(Clone, Copy, Default)]
#[repr(C, align(64))]
pub(super) struct Cell {
    pub re: Quad,
    pub im: Quad,
}

/// A gate, in the terms of one pass's tiles.
#[repr(C, align(32))]
pub(super) struct Step {
    /// For each entry c + id, lane by lane: (c, d, -d), or (c, -c - d, d - c) for a 4 x 4 matrix.
    factors: [[[Quad; 3]; 4]; 4],
    pub controls: Controls,
    kind: Kind,
    /// The bits of a cell's number that are neither target nor control.
    free: usize,
    /// What each row of the matrix adds to that, controls included.
    rows: [usize; 4],
}

#[derive(Clone, Copy)]
enum Kind {
    Phase,
    OneQubit,
    TwoQubits,
    Exchange([usize; 2]),
}

impl Step {
    pub(super) fn new(gate: &Unitary, pass: &Pass) -> Self {
        let in_cells = |index: usize| -> usize {
            bits_of(index & pass.inner).map(|bit| 1 << (pass.inner & (bit - 1)).count_ones()).sum()
        };
        let (controls, side) = (gate.controls, gate.side());
        let [low, high] = pass.lanes;
        let acts = [0, low, high, low | high].map(|lane| controls.are_met(lane, low | high));
        let kind = match (gate.exchange(), side) {
            (Some(rows), _) if acts == [true; 4] => Kind::Exchange(rows),
            (_, 1) => Kind::Phase,
            (_, 2) => Kind::OneQubit,
            _ => Kind::TwoQubits,
        };
        let mut factors = [[[Quad::default(); 3]; 4]; 4];
        for (row, column) in (0..side).flat_map(|row| (0..side).map(move |column| (row, column))) {
            let z =
                acts.map(|acts| if acts { gate.entries[row][column] } else { delta(row, column) });
            factors[row][column] = match side {
                4 => [z.map(|z| z.re), z.map(|z| -z.re - z.im), z.map(|z| z.im - z.re)],
                _ => [z.map(|z| z.re), z.map(|z| z.im), z.map(|z| -z.im)],
            };
        }
        let free = in_cells(!(gate.target_bits() | controls.mask));
        let rows = [0, 1, 2, 3].map(|row| in_cells(gate.offset(row) | controls.value));
        Self { factors, controls, kind, free, rows }
    }

    /// Applies the steps in order. Phases in a row that fall on the same cells, as those of a Fourier
    /// transform do whose other qubits are outside the tile, are multiplied together first.
    #[inline(always)]
    pub(super) fn apply_all<'a>(
        steps: impl Iterator<Item = &'a Self>,
        lanes: impl Lanes,
        cells: &mut [Cell],
    ) {
        let mut steps = steps.peekable();
        while let Some(step) = steps.next() {
            let Kind::Phase = step.kind else {
                step.apply(lanes, cells);
                continue;
            };
            let is_alike = |next: &&Self| {
                matches!(next.kind, Kind::Phase) && (next.free, next.rows) == (step.free, step.rows)
            };
            let mut factors = step.factors[0][0];
            while let Some(next) = steps.next_if(is_alike) {
                let Cell { re, im } = add_product(
                    lanes,
                    Cell::default(),
                    Cell { re: factors[0], im: factors[1] },
                    next.factors[0][0],
                );
                factors = [re, im, lanes.mul_add(im, [-1.0; 4], Quad::default())];
            }
            for at in subsets(step.free) {
                let cell = &mut cells[at | step.rows[0]];
                *cell = add_product(lanes, Cell::default(), *cell, factors);
            }
        }
    }

    #[inline(always)]
    fn apply(&self, lanes: impl Lanes, cells: &mut [Cell]) {
        match self.kind {
            Kind::Phase => unreachable!("`apply_all` takes these"),
            Kind::OneQubit => self.multiply(lanes, cells),
            Kind::TwoQubits => self.multiply_in_three(lanes, cells),
            Kind::Exchange([a, b]) => {
                for at in subsets(self.free) {
                    cells.swap(at | self.rows[a], at | self.rows[b]);
                }
            }
        }
    }

    #[inline(always)]
    fn multiply(&self, lanes: impl Lanes, cells: &mut [Cell]) {
        let ([first, second, ..], [[a, b, ..], [c, d, ..], ..]) = (self.rows, self.factors);
        for at in subsets(self.free) {
            let (zero, one) = (cells[at | first], cells[at | second]);
            cells[at | first] =
                add_product(lanes, add_product(lanes, Cell::default(), zero, a), one, b);
            cells[at | second] =
                add_product(lanes, add_product(lanes, Cell::default(), zero, c), one, d);
        }
    }

    /// Here the multipliers are the bottleneck, so a complex product takes three of them (Gauss):
    /// with k = (a + b)c, it is (k - b(c + d)) + i(k + a(d - c)).
    #[inline(always)]
    fn multiply_in_three(&self, lanes: impl Lanes, cells: &mut [Cell]) {
        let rows = self.rows;
        for at in subsets(self.free) {
            let (mut old, mut shared) = ([Cell::default(); 4], [Quad::default(); 4]);
            for (column, (old, row)) in old.iter_mut().zip(rows).enumerate() {
                *old = cells[at | row];
                let sum = lanes.add(old.re, old.im);
                for (k, factors) in shared.iter_mut().zip(&self.factors) {
                    *k = lanes.mul_add(sum, factors[column][0], *k);
                }
            }
            for ((factors, row), k) in self.factors.iter().zip(rows).zip(shared) {
                let mut new = Cell { re: k, im: k };
                for (&[_, for_re, for_im], old) in factors.iter().zip(old) {
                    new.re = lanes.mul_add(old.im, for_re, new.re);
                    new.im = lanes.mul_add(old.re, for_im, new.im);
                }
                cells[at | row] = new;
            }
        }
    }
}

/// sum + (a + ib)(c + id), which is sum + (ac - bd) + i(ad + bc).
#[inline(always)]
fn add_product(
    lanes: impl Lanes,
    sum: Cell,
    Cell { re: a, im: b }: Cell,
    [c, d, minus_d]: [Quad; 3],
) -> Cell {
    Cell {
        re: lanes.mul_add(b, minus_d, lanes.mul_add(a, c, sum.re)),
        im: lanes.mul_add(b, c, lanes.mul_add(a, d, sum.im)),
    }
}
