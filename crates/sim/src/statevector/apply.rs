//! Applies a small dense matrix to the state.
//!
//! The state is cut into tiles. A gate bit below the tile size pairs amplitudes within a tile, and
//! a higher one pairs whole tiles, so the tiles fall into groups that share nothing and can be
//! handed to different threads. Controls fix some bits of the index, and the tiles and amplitudes
//! that have other values there are never visited.

use std::array;
use std::cell::Cell;
use std::mem;

use num_complex::Complex64;
use pulp::{Simd, WithSimd};
use rayon::prelude::*;

use super::fuse::Unitary;
use super::simd::{self, Factor};

/// Amplitudes per tile: enough work to be worth a task.
const TILE: usize = 1 << 13;

pub(super) fn apply(unitary: &Unitary, state: &mut [Complex64]) {
    match unitary.masks.len() {
        1 => apply_sized::<2>(unitary, state),
        2 => apply_sized::<4>(unitary, state),
        width => unreachable!("no gate has {width} targets"),
    }
}

fn apply_sized<const N: usize>(unitary: &Unitary, state: &mut [Complex64]) {
    let gate_bits: usize = unitary.masks.iter().sum();
    let fixed_bits = gate_bits | unitary.controls.mask;
    let run = 1 << (fixed_bits | TILE.min(state.len())).trailing_zeros();
    let apply_to = |tiles: &mut [&mut [Complex64]]| {
        simd::dispatch(run, Kernel::<N> { unitary, tiles });
    };
    if state.len() <= TILE {
        return apply_to(&mut [state]);
    }

    let tile_bits = gate_bits / TILE;
    let mut tiles: Vec<_> = state.chunks_exact_mut(TILE).collect();
    let mut grouped = Vec::with_capacity(tiles.len());
    for free in subsets((tiles.len() - 1) & !(fixed_bits / TILE)) {
        let first = free + unitary.controls.value / TILE;
        grouped.extend(subsets(tile_bits).map(|other| mem::take(&mut tiles[first + other])));
    }
    let group_len = 1 << tile_bits.count_ones();
    grouped.par_chunks_exact_mut(group_len).for_each(apply_to);
}

/// An `N` by `N` matrix on one group of tiles, which are in ascending order.
struct Kernel<'a, 'state, const N: usize> {
    unitary: &'a Unitary,
    tiles: &'a mut [&'state mut [Complex64]],
}

impl<const N: usize> WithSimd for Kernel<'_, '_, N> {
    type Output = ();

    #[inline(always)]
    fn with_simd<S: Simd>(self, simd: S) {
        let Unitary { masks, entries, controls } = self.unitary;
        let gate_bits: usize = masks.iter().sum();
        let free_bits = ((self.tiles[0].len() - 1) & !(gate_bits | controls.mask)) / S::C64_LANES;

        // `rows[r][at]` is the vector at position `at` whose gate bits spell `r`. Rows can overlap
        // in one tile, hence the cells.
        let mut tiles: [&[Cell<S::f64s>]; N] = [&[]; N];
        for (cells, tile) in tiles.iter_mut().zip(self.tiles) {
            *cells = Cell::from_mut(simd::vectors_mut::<S>(tile)).as_slice_of_cells();
        }
        let rows: [_; N] = array::from_fn(|row| {
            let set = masks.iter().enumerate().filter(|(k, _)| row >> k & 1 == 1);
            let index: usize = set.map(|(_, mask)| mask).sum();
            let tile = subsets(gate_bits / TILE).take_while(|&t| t < index / TILE).count();
            &tiles[tile][(index | controls.value) % TILE / S::C64_LANES..][..=free_bits]
        });

        // Plain loops from here on: a closure that is not inlined would lose the CPU's features.
        let mut matrix = [[Factor::new(simd, Complex64::ZERO); N]; N];
        for (factor, &entry) in matrix.as_flattened_mut().iter_mut().zip(entries) {
            *factor = Factor::new(simd, entry);
        }
        for at in subsets(free_bits) {
            let mut sums = [simd.splat_f64s(0.0); N];
            for (column, source) in rows.iter().enumerate() {
                let amplitudes = source[at].get();
                for (sum, factors) in sums.iter_mut().zip(&matrix) {
                    *sum = factors[column].mul_add(simd, amplitudes, *sum);
                }
            }
            for (row, &sum) in rows.iter().zip(&sums) {
                row[at].set(sum);
            }
        }
    }
}

/// The numbers that have no bit outside `mask`, in ascending order.
#[inline(always)]
fn subsets(mask: usize) -> impl Iterator<Item = usize> {
    // Subtracting the mask adds 1 with the carry passing through the bits outside it.
    std::iter::successors(Some(0), move |&subset: &usize| {
        (subset != mask).then_some(subset.wrapping_sub(mask) & mask)
    })
}
