//! Groups gates into passes over the state.
//!
//! A large state lives in main memory, which is several times slower than the arithmetic. So a pass
//! picks some bits of the index, and takes every gate that it can whose targets are among them. For
//! each value of the other bits, those amplitudes (a tile) are brought into the cache once and go
//! through all of the pass's gates. Controls and phases need no room in the tile.
//!
//! A bit is *live* once it has been a target. Every amplitude with another bit set is still zero,
//! and is never touched, so gates cost little until the circuit has reached most of its qubits.

use std::collections::VecDeque;

use super::unitary::{Unitary, bits_of};

/// A tile of 2^14 amplitudes is 256 KiB, which a core's second-level cache holds.
const TILE_BITS: u32 = 14;

/// The lowest bits are always in the tile, so that memory is read in runs of whole cache lines.
const RUN_BITS: usize = 4;

/// Bounds on the work of choosing a pass, and on the cache that its gates take.
const LOOKAHEAD: usize = 512;
const MAX_GATES: usize = 96;

/// A state of fewer live bits costs less than choosing passes with care.
const SMALL_BITS: u32 = 6;

pub(super) struct Pass<'a> {
    pub gates: Vec<&'a Unitary>,
    /// The two bits of the tile that tell the lanes of a vector apart. No gate targets them, so no
    /// kernel moves data between lanes. A state that has too few bits gets 0.
    pub lanes: [usize; 2],
    /// The tile's other bits.
    pub inner: usize,
    /// The live bits that tell tiles apart.
    pub outer: usize,
}

/// Takes the next pass out of `pending`, and adds its targets to `live`.
pub(super) fn next_pass<'a>(
    pending: &mut VecDeque<&'a Unitary>,
    live: &mut usize,
) -> Option<Pass<'a>> {
    let (mut gates, mut skipped) = (Vec::new(), Vec::new());
    let (mut targets, mut skipped_targets, mut skipped_controls) = (0, 0, 0);
    while gates.len() < MAX_GATES
        && skipped.len() < LOOKAHEAD
        && (gates.is_empty() || *live & !skipped_targets != 0 || skipped.is_empty())
        && let Some(gate) = pending.pop_front()
    {
        let (acts_on, reads) = (gate.target_bits(), gate.controls.mask);
        // Two gates commute if each only reads the bits that they share.
        let may_overtake =
            (acts_on | reads) & skipped_targets == 0 && acts_on & skipped_controls == 0;
        // Waking a bit would double the cost of all gates before it in the pass.
        let keeps_size = acts_on & !*live == 0 || live.count_ones() < SMALL_BITS;
        if gates.is_empty()
            || may_overtake && keeps_size && fits(targets | acts_on, *live | acts_on)
        {
            gates.push(gate);
            targets |= acts_on;
            *live |= acts_on;
        } else {
            skipped.push(gate);
            skipped_targets |= acts_on;
            skipped_controls |= reads;
        }
    }
    skipped.into_iter().rev().for_each(|gate| pending.push_front(gate));

    let room = (TILE_BITS - targets.count_ones()) as usize;
    let filling: usize = bits_of(*live & !targets).take(room).sum();
    let mut spare = bits_of(filling);
    let lanes = [(); 2].map(|()| spare.next().unwrap_or(0));
    let tile = targets | filling;
    let pass = Pass { gates, lanes, inner: tile & !(lanes[0] | lanes[1]), outer: *live & !tile };
    (!pass.gates.is_empty()).then_some(pass)
}

fn fits(targets: usize, live: usize) -> bool {
    let run: usize = bits_of(live).take(RUN_BITS).sum();
    let leaves_lanes = targets.count_ones() + 2 <= live.count_ones().min(TILE_BITS);
    live.count_ones() < SMALL_BITS || leaves_lanes && (targets | run).count_ones() <= TILE_BITS
}
