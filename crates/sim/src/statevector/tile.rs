//! Runs a pass: copies each tile out of the state, takes it through the kernels, and copies it back.
//!
//! The amplitudes of one tile are scattered among those of the others, which no slice can express.
//! This is the crate's only unsafe code.

#![allow(unsafe_code)]

use std::cell::RefCell;
use std::marker::PhantomData;

use num_complex::Complex64;
use rayon::prelude::*;

use super::kernel::{Cell, Step};
use super::schedule::Pass;
use super::simd::{self, LaneKernel, Lanes};
use super::unitary::subsets;

thread_local! {
    static CELLS: RefCell<Vec<Cell>> = const { RefCell::new(Vec::new()) };
}

pub(super) fn run(pass: &Pass, state: &mut [Complex64]) {
    let tile_bits = pass.inner | pass.lanes[0] | pass.lanes[1];
    assert!(tile_bits & pass.outer == 0 && (tile_bits | pass.outer) < state.len());
    let steps: Vec<_> = pass.gates.iter().map(|gate| Step::new(gate, pass)).collect();
    let state = Shared { start: state.as_mut_ptr(), borrowed: PhantomData };
    let run_tile = |base| {
        let is_met = |step: &&Step| step.controls.are_met(base, !tile_bits);
        if steps.iter().any(|step| is_met(&step)) {
            CELLS.with_borrow_mut(|cells| {
                let len = 1 << pass.inner.count_ones();
                cells.resize(len.max(cells.len()), Cell::default());
                let steps = steps.iter().filter(is_met);
                simd::with_lanes(Tile {
                    pass,
                    state: &state,
                    base,
                    steps,
                    cells: &mut cells[..len],
                });
            });
        }
    };
    match pass.outer {
        0 => run_tile(0),
        outer => Vec::from_iter(subsets(outer)).into_par_iter().for_each(run_tile),
    }
}

/// The state, lent to threads that each keep to their own tiles.
struct Shared<'a> {
    start: *mut Complex64,
    borrowed: PhantomData<&'a mut [Complex64]>,
}

// SAFETY: it is only used by `Tile`, and no two tiles have an amplitude in common.
unsafe impl Sync for Shared<'_> {}

/// The amplitudes whose index is `base` plus any of the pass's inner and lane bits. `run` gives each
/// subset of the outer bits to one tile, and has checked that all those indices are in the state.
struct Tile<'a, I> {
    pass: &'a Pass<'a>,
    state: &'a Shared<'a>,
    base: usize,
    steps: I,
    cells: &'a mut [Cell],
}

impl<'a, I: Iterator<Item = &'a Step>> LaneKernel for Tile<'a, I> {
    #[inline(always)]
    fn run(self, lanes: impl Lanes) {
        let Pass { lanes: [low, high], inner, .. } = *self.pass;
        let (start, offsets) =
            (self.state.start, [0, low, high, low | high].map(|lane| lane | self.base));
        for (cell, at) in self.cells.iter_mut().zip(subsets(inner)) {
            let mut four = [Complex64::ZERO; 4];
            for (amplitude, offset) in four.iter_mut().zip(offsets) {
                // SAFETY: the index is in this tile, so it is in bounds and no other thread has it.
                *amplitude = unsafe { start.add(at | offset).read() };
            }
            *cell = lanes.split(four);
        }
        Step::apply_all(self.steps, lanes, self.cells);
        for (cell, at) in self.cells.iter().zip(subsets(inner)) {
            for (amplitude, offset) in lanes.join(*cell).into_iter().zip(offsets) {
                // SAFETY: as above.
                unsafe { start.add(at | offset).write(amplitude) };
            }
        }
    }
}
