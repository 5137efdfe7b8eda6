//! Measures many shots of one state with every qubit in the Z basis.
//!
//! No vector needs collapsing here. One pass builds a binary tree whose leaves are the probabilities
//! of the basis states and whose nodes are sums, and P(0 | the earlier outcomes) is then a node's
//! left child over the node. The cost is 2^n + shots * n.

use num_complex::Complex64;
use rayon::prelude::*;

use crate::stream::Draw;

/// The nodes of one level that are worth a task.
const RUN: usize = 1 << 14;

/// From this width on, a leaf is a block of amplitudes, so that the tree is small beside the state.
const BLOCKED_QUBITS: usize = 14;
const BLOCK: usize = 16;

/// The outcome for each draw, with a row per shot and a column per qubit. `scratch` is as long as
/// the state.
pub(super) fn measure(state: &[Complex64], draws: &[Draw], scratch: &mut [Complex64]) -> Vec<bool> {
    // The root is node 1, and the children of node k are 2k and 2k + 1.
    let width = state.len().ilog2() as usize;
    let (height, block) =
        if width < BLOCKED_QUBITS { (width, 1) } else { (width - BLOCK.ilog2() as usize, BLOCK) };
    let tree: &mut [f64] = bytemuck::cast_slice_mut(scratch);
    let leaves = &mut tree[1 << height..2 << height];
    match block {
        1 => fill(leaves, state, Complex64::norm_sqr),
        _ => fill(leaves, state.as_chunks::<BLOCK>().0, |block| weight(block)),
    }
    for level in (0..height).rev() {
        let (parents, children) = tree[1 << level..4 << level].split_at_mut(1 << level);
        fill(parents, children.as_chunks().0, |[left, right]| left + right);
    }

    // Qubit by qubit, since the steps of one shot wait for each other and those of many do not.
    let mut outcomes = vec![false; draws.len()];
    let descend = |(outcomes, draws): (&mut [bool], &[Draw])| {
        let mut nodes = vec![1; draws.len() / width];
        for qubit in 0..width {
            for (shot, node) in nodes.iter_mut().enumerate() {
                let (whole, left) = if qubit < height {
                    (tree[*node], tree[2 * *node])
                } else {
                    let len = 1 << (width - qubit);
                    let (left, right) =
                        state[(*node - (1 << qubit)) * len..][..len].split_at(len / 2);
                    let left = weight(left);
                    (left + weight(right), left)
                };
                let at = shot * width + qubit;
                outcomes[at] = draws[at].uniform() * whole >= left;
                *node = 2 * *node + usize::from(outcomes[at]);
            }
        }
    };
    let cells = 256 * width;
    if draws.len() <= 2 * RUN {
        outcomes.chunks_mut(cells).zip(draws.chunks(cells)).for_each(descend);
    } else {
        outcomes.par_chunks_mut(cells).zip(draws.par_chunks(cells)).for_each(descend);
    }
    outcomes
}

#[inline(always)]
fn weight(amplitudes: &[Complex64]) -> f64 {
    let squares = |sum: [f64; 2], z: &Complex64| [sum[0] + z.re * z.re, sum[1] + z.im * z.im];
    amplitudes.iter().fold([0.0; 2], squares).iter().sum()
}

fn fill<T: Sync>(level: &mut [f64], sources: &[T], value: impl Fn(&T) -> f64 + Sync) {
    let fill_run = |(run, sources): (&mut [f64], &[T])| {
        run.iter_mut().zip(sources).for_each(|(node, source)| *node = value(source));
    };
    if level.len() <= RUN {
        fill_run((level, sources));
    } else {
        level.par_chunks_mut(RUN).zip(sources.par_chunks(RUN)).for_each(fill_run);
    }
}
