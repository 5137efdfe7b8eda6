//! Counting shots by their groups, where a setting's bases alone do not say what it measures.
//!
//! Each group reads a string as its image. Readout error depends on the image's qubits, so a string
//! has one counter for each of its images, and its estimate pools them.

use std::collections::HashMap;

use super::EstimateError;
use super::counter::{Counter, Image};
use super::term::Term;
use crate::readout::Correction;
use crate::{Basis, PauliMasks, PauliString, ShotBlock, Splitting};

#[derive(Debug)]
pub(super) struct Readings {
    groups: HashMap<PauliMasks, usize>,
    /// For each group, the terms that it measures, in their order.
    pub(super) of_group: Vec<Vec<Reading>>,
}

/// How a group measures a term.
#[derive(Clone, Copy, Debug)]
pub(super) struct Reading {
    pub(super) term: usize,
    /// The place of its image in the term's counter.
    pub(super) image: usize,
}

/// One shot of a group.
pub(super) struct GroupShot {
    pub(super) group: usize,
    /// The qubits that read 1.
    pub(super) ones: u128,
}

impl Readings {
    /// It gives each term a counter of images. The terms are as wide as the splitting.
    pub(super) fn new(
        splitting: &Splitting,
        terms: &mut [Term],
        correction: Option<&Correction>,
    ) -> Self {
        let (groups, width) = (&splitting.parts().groups, splitting.num_qubits());
        let strings = Vec::from_iter(terms.iter().map(|it| PauliMasks::of(&it.observable.pauli)));
        let counter_of = |qubits: u128| {
            let factors = (0..width).filter(|it| qubits >> it & 1 == 1).map(|it| (it, Basis::Z));
            let correction = correction.filter(|_| qubits != 0);
            Counter::new(correction.and_then(|correction| {
                Some(correction.of(&PauliString::from_factors(width, factors).ok()?))
            }))
        };

        let mut images = Vec::from_iter(terms.iter().map(|_| Vec::new()));
        let (mut places, mut of_group) = (HashMap::new(), Vec::new());
        for group in groups {
            let reading = |term: usize| {
                let (image, is_negated) = group.entangler.image(strings[term]);
                let qubits = image.support();
                let image = *places.entry((term, qubits, is_negated)).or_insert_with(|| {
                    images[term].push(Image { qubits, is_negated, counter: counter_of(qubits) });
                    images[term].len() - 1
                });
                Reading { term, image }
            };
            of_group.push(group.members(&strings).into_iter().map(reading).collect());
        }
        for (term, images) in terms.iter_mut().zip(images) {
            term.counter = Counter::Images(images);
        }
        let groups = groups.iter().map(|group| PauliMasks::of_bases(&group.bases)).zip(0..);
        Self { groups: groups.collect(), of_group }
    }

    /// Fails if the shot is from none of the groups.
    pub(super) fn shot(&self, block: &ShotBlock, shot: usize) -> Result<GroupShot, EstimateError> {
        let (mut bases, mut ones) = (PauliMasks::default(), 0);
        for qubit in 0..block.num_qubits().min(PauliMasks::MAX_QUBITS) {
            bases = bases.times(PauliMasks::letter(qubit, block.basis(shot, qubit)));
            ones |= u128::from(block.outcome(shot, qubit)) << qubit;
        }
        let group = *self.groups.get(&bases).ok_or(EstimateError::UnplannedBases)?;
        Ok(GroupShot { group, ones })
    }
}
