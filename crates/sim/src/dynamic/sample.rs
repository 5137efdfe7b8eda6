//! Takes many shots through a dynamic circuit, sharing the work that they have in common.
//!
//! Shots that agree on every outcome so far have the same state and the same memory, so they travel
//! as one branch, which splits where a measurement, a reset or an error tells them apart. The smallest part
//! goes on and the others wait. What goes on is at most half of what came, so no more than
//! log2(shots) splits have parts waiting, however many measurements there are.
//!
//! A waiting part keeps a copy of the state while there is room, and any thread may then take it.
//! Otherwise it keeps only its shots and later starts over from the checkpoint, where the same
//! draws lead it along the same path.

use std::collections::BTreeMap;
use std::mem;
use std::sync::atomic::{AtomicUsize, Ordering};
use std::sync::{Mutex, OnceLock, PoisonError};

use rayon::Scope;
use rayon::prelude::*;

use super::Checkpoint;
use super::cursor::{Cursor, Stop};
use super::program::{Collapse, Step};
use crate::ending::{Ending, Rows};
use crate::state::State;
use crate::stream::{Draw, Purpose, Streams};
use crate::{ReadoutError, SimError};

/// A thread that waits for a kernel may take up another branch on top of its stack, so the number
/// of states also bounds the depth of that stack.
const MAX_STATES: usize = 256;

/// Shots times bytes of state, below which a branch is not offered to other threads.
const WORTH_SHARING: u64 = 1 << 12;

/// The rows of `shots`, which are fewer than 2^32.
pub(super) fn sample<S: State>(
    start: &Checkpoint<S>,
    ending: &Ending,
    shots: &[u64],
) -> Result<Rows, SimError> {
    let count = shots.len();
    let walk = Walk {
        start,
        ending,
        indices: shots,
        for_outcomes: Streams::new(ending.seed, Purpose::MidCircuit),
        for_readout: Streams::new(ending.seed, Purpose::MidCircuitReadout),
        for_noise: Streams::new(ending.seed, Purpose::GateNoise),
        room: AtomicUsize::new(start.room.min(MAX_STATES) - 1),
        rows: Mutex::new(ending.blank(count)),
        failure: OnceLock::new(),
    };
    let (state, cursor) = (start.state.try_clone()?, start.cursor.clone());
    let all = Branch { shots: (0..count as u32).collect(), state, cursor };
    rayon::in_place_scope(|scope| walk.work(scope, all));
    match walk.failure.into_inner() {
        Some(error) => Err(error),
        None => Ok(walk.rows.into_inner().unwrap_or_else(PoisonError::into_inner)),
    }
}

struct Walk<'a, S: State> {
    start: &'a Checkpoint<S>,
    ending: &'a Ending<'a>,
    indices: &'a [u64],
    for_outcomes: Streams,
    for_readout: Streams,
    for_noise: Streams,
    /// How many more branches may have a state.
    room: AtomicUsize,
    rows: Mutex<Rows>,
    failure: OnceLock<SimError>,
}

struct Branch<S> {
    /// Their places among the walk's shots.
    shots: Vec<u32>,
    state: S,
    cursor: Cursor,
}

enum Waiting<S> {
    Kept(Branch<S>),
    StartsOver(Vec<u32>),
}

/// The way of a branch's own shots, and the other shots by their ways, the largest part first.
type Parts<Way> = (Way, Vec<(Way, Vec<u32>)>);

/// What a measurement or reset gave.
#[derive(Clone, Copy, PartialEq)]
struct Reading {
    outcome: bool,
    recorded: bool,
}

impl<S: State> Walk<'_, S> {
    /// Ends all shots of `branch`, or hands them to other threads.
    fn work<'s>(&'s self, scope: &Scope<'s>, mut branch: Branch<S>) {
        let mut waiting = Vec::new();
        loop {
            if let Err(error) = self.follow(scope, &mut branch, &mut waiting) {
                self.failure.get_or_init(|| error);
                return;
            }
            match waiting.pop() {
                Some(Waiting::StartsOver(shots)) => {
                    branch.shots = shots;
                    branch.state.copy_from(&self.start.state);
                    branch.cursor.clone_from(&self.start.cursor);
                }
                Some(Waiting::Kept(next)) => self.release(mem::replace(&mut branch, next)),
                None => return self.release(branch),
            }
        }
    }

    /// Takes a branch to the end of the circuit, shedding shots on the way.
    fn follow<'s>(
        &'s self,
        scope: &Scope<'s>,
        branch: &mut Branch<S>,
        waiting: &mut Vec<Waiting<S>>,
    ) -> Result<(), SimError> {
        while self.failure.get().is_none() {
            match branch.cursor.advance(&self.start.program, &mut branch.state)? {
                Stop::Collapse(collapse) => {
                    let chances = branch.state.chances(collapse.qubit);
                    let parts = self.split(branch, collapse, chances);
                    self.fork(
                        scope,
                        branch,
                        waiting,
                        parts,
                        |branch, Reading { outcome, recorded }| {
                            branch.cursor.resolve(
                                collapse,
                                &mut branch.state,
                                chances,
                                outcome,
                                recorded,
                            );
                        },
                    );
                }
                Stop::Noise => self.meet_noise(scope, branch, waiting),
                Stop::Turn => {}
                Stop::End => return self.end(branch),
            }
        }
        Ok(())
    }

    /// Takes `branch` one way, and sends the other shots their ways.
    fn fork<'s, Way>(
        &'s self,
        scope: &Scope<'s>,
        branch: &mut Branch<S>,
        waiting: &mut Vec<Waiting<S>>,
        (way, others): Parts<Way>,
        take: impl Fn(&mut Branch<S>, Way),
    ) {
        for (way, shots) in others {
            let Some(state) = self.copy(&branch.state) else {
                waiting.push(Waiting::StartsOver(shots));
                continue;
            };
            let mut other = Branch { shots, state, cursor: branch.cursor.clone() };
            take(&mut other, way);
            let bytes = S::bytes(&self.start.shape);
            if bytes.saturating_mul(other.shots.len() as u64) >= WORTH_SHARING {
                scope.spawn(move |scope| self.work(scope, other));
            } else {
                waiting.push(Waiting::Kept(other));
            }
        }
        take(branch, way);
    }

    /// Takes a branch through a noisy run of gates, as far as the first event of any of its shots.
    fn meet_noise<'s>(
        &'s self,
        scope: &Scope<'s>,
        branch: &mut Branch<S>,
        waiting: &mut Vec<Waiting<S>>,
    ) {
        let Step::Noisy(run) = &self.start.program.steps[branch.cursor.place()] else {
            unreachable!("the cursor has stopped at noise");
        };
        let progress = &mut branch.cursor.noise;
        let [when, what] = progress.draws().map(|position| {
            let column = self.for_noise.column(position);
            move |shot: u32| column(self.indices[shot as usize])
        });
        let highest = branch.shots.iter().map(|&shot| when(shot).uniform()).fold(0.0, f64::max);
        if !progress.advance(run, &mut branch.state, highest) {
            return branch.cursor.leave_run();
        }
        let chances = progress.chances(run, &branch.state);
        let mut parts = BTreeMap::<_, Vec<_>>::new();
        for &shot in &branch.shots {
            parts
                .entry(progress.event(run, chances, when(shot), || what(shot)))
                .or_default()
                .push(shot);
        }
        let parts = keep_rarest(branch, parts.into_iter().collect());
        self.fork(scope, branch, waiting, parts, |branch, event| {
            branch.cursor.noise.resolve(&self.start.shape, &mut branch.state, chances, &event);
        });
    }

    /// Leaves `branch` with the shots of its rarest reading.
    fn split(
        &self,
        branch: &mut Branch<S>,
        collapse: Collapse,
        [zero, one]: [f64; 2],
    ) -> Parts<Reading> {
        let chance_of_zero = zero / (zero + one);
        let error = (self.ending.readout.get(collapse.qubit))
            .filter(|&&error| collapse.bit.is_some() && error != ReadoutError::NONE);
        // A loop that is stuck on a certain outcome thus costs the same for any number of shots.
        let [lowest, highest] = Draw::EXTREMES.map(|draw| draw.uniform() >= chance_of_zero);
        if lowest == highest && error.is_none() {
            return (Reading { outcome: lowest, recorded: lowest }, Vec::new());
        }

        let position = branch.cursor.collapses();
        let for_outcome = self.for_outcomes.column(position);
        let misreading = error.map(|error| (error, self.for_readout.column(position)));
        let read = |shot: u32| {
            let shot = self.indices[shot as usize];
            let outcome = for_outcome(shot).uniform() >= chance_of_zero;
            let recorded = misreading.as_ref().map_or(outcome, |(e, d)| e.read(outcome, d(shot)));
            Reading { outcome, recorded }
        };
        let first = read(branch.shots[0]);
        if branch.shots[1..].iter().all(|&shot| read(shot) == first) {
            return (first, Vec::new());
        }
        let mut parts = [0, 1, 2, 3]
            .map(|k| (Reading { outcome: k / 2 == 1, recorded: k % 2 == 1 }, Vec::new()));
        for &shot in &branch.shots {
            let Reading { outcome, recorded } = read(shot);
            parts[2 * usize::from(outcome) + usize::from(recorded)].1.push(shot);
        }
        keep_rarest(branch, parts.into_iter().filter(|(_, shots)| !shots.is_empty()).collect())
    }

    fn end(&self, branch: &Branch<S>) -> Result<(), SimError> {
        let end = |places: &[u32]| {
            let shots = places.iter().map(|&shot| self.indices[shot as usize]);
            let part = self.ending.measure(&branch.state, branch.cursor.memory(), shots)?;
            let mut rows = self.rows.lock().unwrap_or_else(PoisonError::into_inner);
            self.ending.place(&part, places, &mut rows);
            Ok(())
        };
        match S::batching(&self.start.shape).shots {
            batch if branch.shots.len() <= batch => end(&branch.shots),
            batch => branch.shots.par_chunks(batch).try_for_each(end),
        }
    }

    /// A copy of `state`, if there is room for one.
    fn copy(&self, state: &S) -> Option<S> {
        let take_one = |room: usize| room.checked_sub(1);
        self.room.fetch_update(Ordering::Relaxed, Ordering::Relaxed, take_one).ok()?;
        // Room that the system refuses is not offered again.
        state.try_clone().ok()
    }

    fn release(&self, branch: Branch<S>) {
        drop(branch);
        self.room.fetch_add(1, Ordering::Relaxed);
    }
}

fn keep_rarest<S, Way>(branch: &mut Branch<S>, mut parts: Vec<(Way, Vec<u32>)>) -> Parts<Way> {
    parts.sort_by_key(|(_, shots)| usize::MAX - shots.len());
    let (rarest, shots) = parts.pop().expect("a branch has shots");
    branch.shots = shots;
    (rarest, parts)
}
