//! What tells one list of operations from another, whatever the order on separate qubits.

mod wires;

use std::collections::{BTreeSet, HashMap};
use std::ops::Range;
use std::time::{Duration, Instant};

use similar::{Algorithm, DiffTag, capture_diff_slices_deadline};

use crate::Operation;
use wires::{Form, Step};

/// After this, edits are still right, but may be more than the fewest.
const SEARCH_TIME: Duration = Duration::from_secs(2);

/// One difference. The numbers are places in the old list and in the new one.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Edit {
    /// Only the old list has it.
    Removed(usize),
    /// Only the new one has it.
    Added(usize),
    /// Another operation has taken its place on the same qubits.
    Replaced(usize, usize),
    /// It is the same but for its angles.
    Turned(usize, usize),
    /// It has changed places with an operation on one of its qubits.
    Moved(usize),
}

/// Two lists of operations in canonical form.
pub struct Comparison([Form; 2]);

impl Comparison {
    /// Registers are told by their numbers, so their names do not count.
    pub fn new(old: &[Operation], new: &[Operation]) -> Self {
        Self([old, new].map(Form::of))
    }

    /// There are none exactly if the canonical forms are equal.
    pub fn edits(&self) -> Vec<Edit> {
        let ([old, new], deadline) = (&self.0, Instant::now() + SEARCH_TIME);
        let (mut edits, mut moved) = (Vec::new(), BTreeSet::new());
        for wire in BTreeSet::from_iter(old.wires.keys().chain(new.wires.keys()).copied()) {
            for edit in
                (Wire { forms: &self.0, steps: [old.on(wire), new.on(wire)], deadline }).edits()
            {
                // An operation is reported on its home wire. The others only show reorderings.
                match edit {
                    Edit::Added(k) if new.steps[k].wires[0] == wire => edits.push(edit),
                    Edit::Removed(k) | Edit::Replaced(k, _) | Edit::Turned(k, _)
                        if old.steps[k].wires[0] == wire =>
                    {
                        edits.push(edit)
                    }
                    Edit::Removed(k) | Edit::Replaced(k, _) => drop(moved.insert(k)),
                    _ => {}
                }
            }
        }
        if edits.iter().all(|edit| matches!(edit, Edit::Turned(..))) {
            edits.extend(moved.into_iter().map(Edit::Moved));
        }
        edits.sort_by_key(|edit| match *edit {
            Edit::Removed(k) | Edit::Moved(k) => (k, 0),
            Edit::Added(k) | Edit::Replaced(_, k) | Edit::Turned(_, k) => (k, 1),
        });
        edits
    }

    /// The places of the operations that are left of each list without their common start and end.
    pub fn cores(&self) -> [Vec<usize>; 2] {
        let [old, new] = &self.0;
        let mut left = [old, new].map(|form| vec![true; form.steps.len()]);
        for from_end in [false, true] {
            // How many steps have been taken off this end of each wire.
            let mut taken: HashMap<u32, usize> = HashMap::new();
            for k in 0..old.steps.len() {
                let k = if from_end { old.steps.len() - 1 - k } else { k };
                let next = |form: &Form, wire: &u32| {
                    let (mut steps, skipped) =
                        (form.on(*wire).iter(), taken.get(wire).copied().unwrap_or(0));
                    if from_end { steps.nth_back(skipped) } else { steps.nth(skipped) }.copied()
                };
                let step = &old.steps[k];
                if let Some(twin) = next(new, &step.wires[0])
                    && left[0][k]
                    && left[1][twin]
                    && step.equals(&new.steps[twin])
                    && step
                        .wires
                        .iter()
                        .all(|wire| (next(old, wire), next(new, wire)) == (Some(k), Some(twin)))
                {
                    (left[0][k], left[1][twin]) = (false, false);
                    step.wires.iter().for_each(|&wire| *taken.entry(wire).or_default() += 1);
                }
            }
        }
        left.map(|left| (0..left.len()).filter(|&k| left[k]).collect())
    }
}

/// The steps that each list has on one wire, or on a stretch of it.
#[derive(Clone, Copy)]
struct Wire<'a> {
    forms: &'a [Form; 2],
    steps: [&'a [usize]; 2],
    deadline: Instant,
}

impl Wire<'_> {
    /// Steps are matched by their angles too, and what is left over by its shape alone.
    fn edits(self) -> Vec<Edit> {
        let shape = |step: &Step| step.shape;
        let mut edits = Vec::new();
        let same_shapes = self.keys(0, shape) == self.keys(1, shape);
        for (_, stretch) in
            if same_shapes { vec![(true, self)] } else { self.align(Step::fingerprint) }
        {
            for (is_matched, part) in stretch.align(shape) {
                let [old, new] = part.steps;
                let step = |side: usize, k: usize| &self.forms[side].steps[k];
                for (&a, &b) in old.iter().zip(new) {
                    if is_matched {
                        edits
                            .extend((!step(0, a).equals(step(1, b))).then_some(Edit::Turned(a, b)));
                    } else if step(0, a).wires == step(1, b).wires {
                        edits.push(Edit::Replaced(a, b));
                    } else {
                        edits.extend([Edit::Removed(a), Edit::Added(b)]);
                    }
                }
                edits.extend(old.iter().skip(new.len()).map(|&k| Edit::Removed(k)));
                edits.extend(new.iter().skip(old.len()).map(|&k| Edit::Added(k)));
            }
        }
        edits
    }

    /// Stretches, each with whether its keys agree.
    fn align(self, key: fn(&Step) -> u64) -> Vec<(bool, Self)> {
        let (old, new) = (self.keys(0, key), self.keys(1, key));
        let part = |old: Range<usize>, new: Range<usize>| Self {
            steps: [&self.steps[0][old], &self.steps[1][new]],
            ..self
        };
        if old == new {
            return vec![(true, self)];
        }
        let hunks = capture_diff_slices_deadline(Algorithm::Myers, &old, &new, Some(self.deadline));
        hunks
            .iter()
            .map(|hunk| hunk.as_tag_tuple())
            .map(|(tag, old, new)| (tag == DiffTag::Equal, part(old, new)))
            .collect()
    }

    fn keys(self, side: usize, key: fn(&Step) -> u64) -> Vec<u64> {
        self.steps[side].iter().map(|&k| key(&self.forms[side].steps[k])).collect()
    }
}
