//! Measures many shots of one state, sharing the work that they have in common.
//!
//! Measuring a qubit halves the vector, and the result depends only on the basis and the outcome.
//! So shots that agree so far sit at one node of a tree with six branches per node, and each node
//! is computed once. Depth k has at most min(6^k, shots) nodes of 2^(n-k) amplitudes, which sums to
//! about shots^0.6 * 2^n.
//!
//! The walk is depth first. The vectors on one path have lengths 1/2, 1/4, ... of the state's, so
//! they fit in scratch memory as long as the state.

use num_complex::Complex64;
use shotbook_shadows::Basis;

use super::collapse::Remainder;
use super::memory::Workspace;
use crate::stream::Draw;

/// A rough cost, in amplitudes touched, below which a subtree is not offered to other threads.
const WORTH_SHARING: usize = 1 << 20;

/// The outcome for each basis and draw. All three have a row per shot and a column per qubit.
pub(super) fn measure(
    state: &[Complex64],
    bases: &[Basis],
    draws: &[Draw],
    scratch: &mut [Complex64],
    workspace: &Workspace,
) -> Vec<bool> {
    let width = state.len().ilog2() as usize;
    let cells = u32::try_from(bases.len()).expect("batches are far smaller");
    let mut shots: Vec<_> = (0..cells).step_by(width).map(Shot::new).collect();
    let walk = Walk { width, bases, draws, workspace };
    walk.visit(Remainder::new(state), &mut shots, scratch);

    let mut outcomes = vec![false; bases.len()];
    for shot in shots {
        let row = &mut outcomes[shot.row_start as usize..][..width];
        for (qubit, outcome) in row.iter_mut().enumerate() {
            *outcome = shot.outcomes >> qubit & 1 == 1;
        }
    }
    outcomes
}

/// A shot on its way down the tree.
struct Shot {
    row_start: u32,
    /// Where it goes from its present node: twice the basis, plus the outcome.
    branch: u8,
    /// Bit `q` is the outcome of qubit `q`.
    outcomes: u64,
}

impl Shot {
    fn new(row_start: u32) -> Self {
        Self { row_start, branch: 0, outcomes: 0 }
    }
}

struct Walk<'a> {
    width: usize,
    bases: &'a [Basis],
    draws: &'a [Draw],
    workspace: &'a Workspace,
}

impl Walk<'_> {
    /// Measures the first qubit of `node` for each shot, and then the rest.
    fn visit(&self, node: Remainder, shots: &mut [Shot], scratch: &mut [Complex64]) {
        let qubit = self.width - node.len().ilog2() as usize;
        let chances_of_zero = node.chances_of_zero();
        for shot in &mut *shots {
            let at = shot.row_start as usize + qubit;
            let basis = self.bases[at];
            let outcome = self.draws[at].uniform() >= chances_of_zero[basis as usize];
            shot.branch = 2 * basis as u8 + u8::from(outcome);
            shot.outcomes |= u64::from(outcome) << qubit;
        }
        if qubit + 1 < self.width {
            shots.sort_unstable_by_key(|shot| shot.branch);
            self.follow(node, shots, scratch);
        }
    }

    /// Takes shots, sorted by branch, down their branches.
    fn follow(&self, node: Remainder, shots: &mut [Shot], scratch: &mut [Complex64]) {
        let [Shot { branch: first, .. }, .., Shot { branch: last, .. }] = *shots else {
            return self.descend(node, shots, scratch);
        };
        if first == last {
            return self.descend(node, shots, scratch);
        }
        let worth_sharing = shots.len().saturating_mul(node.len()) >= WORTH_SHARING;
        let middle = shots.partition_point(|shot| shot.branch <= first.midpoint(last));
        let (near, far) = shots.split_at_mut(middle);
        if !worth_sharing {
            self.follow(node, near, scratch);
            return self.follow(node, far, scratch);
        }
        // A thread that takes the far half needs scratch of its own. If none takes it, or there is
        // no room, it is done here afterwards in the same scratch, which is also warm in the cache.
        let ((), taken) = rayon::join_context(
            |_| self.follow(node, near, scratch),
            |context| {
                let help = |spare: &mut [Complex64]| self.follow(node, far, spare);
                context.migrated() && self.workspace.try_with_spare(node.len(), help)
            },
        );
        if !taken {
            self.follow(node, far, scratch);
        }
    }

    /// Takes shots that all have the same branch down it.
    fn descend(&self, node: Remainder, shots: &mut [Shot], scratch: &mut [Complex64]) {
        let Some(&Shot { branch, .. }) = shots.first() else {
            return;
        };
        let (basis, outcome) = (Basis::ALL[usize::from(branch / 2)], branch % 2 == 1);
        let (child, scratch) = node.collapse(basis, outcome, scratch);
        self.visit(child, shots, scratch);
    }
}
