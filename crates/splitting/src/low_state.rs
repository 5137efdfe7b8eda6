//! A low state of a Hamiltonian, without its matrix: selected configuration interaction.
//!
//! A space begins as one basis state of low energy. In each round the Hamiltonian is diagonalised in
//! it, and the basis states that perturbation theory says matter most are added.

use std::collections::BTreeMap;

use num_complex::Complex64;
use rand_core::RngCore;
use rand_pcg::Pcg32;
use rayon::prelude::*;

use crate::masks::{Masks, Table, Term, all_qubits, phase};
use crate::prior::{MAX_BASIS_STATES, SparseState};

/// The sizes that a space grows through. Several starts go through the first list, and the best of
/// them through the second.
const TRIAL_SIZES: [usize; 3] = [16, 64, 160];
const FINAL_SIZES: [usize; 2] = [400, MAX_BASIS_STATES + MAX_BASIS_STATES / 4];
const STARTS: usize = 12;
/// Descents from random basis states, among whose ends the starts are chosen.
const DESCENTS: usize = 256;
/// Only so many of the largest diagonal terms guide a descent.
const GUIDING_TERMS: usize = 600;
/// Only the neighbours of so many of the largest amplitudes are looked at.
const SOURCES: usize = 128;
const DESCENT_STEPS: usize = 150;
/// In units of the largest coefficient. No gap counts as less, so that no ratio is infinite.
const LEAST_GAP: f64 = 1e-3;

struct Hamiltonian {
    diagonal: Vec<Term>,
    /// The other terms by the qubits that they flip, each with its coefficient times its phase.
    flipping: BTreeMap<u128, Vec<(Masks, Complex64)>>,
}

#[derive(Clone)]
struct Space {
    states: Vec<u128>,
    amplitudes: Vec<Complex64>,
    energy: f64,
}

pub(crate) fn find(terms: &[Term], width: usize) -> SparseState {
    let hamiltonian = Hamiltonian::of(terms);
    let trial = |start| {
        let energy = energy_of(&hamiltonian.diagonal, start);
        let space = Space { states: vec![start], amplitudes: vec![Complex64::ONE], energy };
        TRIAL_SIZES.iter().fold(space, |space, &size| hamiltonian.grow(space, size))
    };
    let trials: Vec<Space> = hamiltonian.starts(width).into_par_iter().map(trial).collect();
    let best =
        trials.into_iter().min_by(|a, b| a.energy.total_cmp(&b.energy)).expect("there are starts");
    let space = FINAL_SIZES.iter().fold(best, |space, &size| hamiltonian.grow(space, size));
    let missing = hamiltonian.neighbours(&space).iter().map(|(_, it)| it.norm_sqr()).sum();
    SparseState::new(space.states.into_iter().zip(space.amplitudes).collect(), missing)
}

impl Hamiltonian {
    fn of(terms: &[Term]) -> Self {
        let (diagonal, others): (Vec<Term>, Vec<Term>) =
            terms.iter().partition(|it| it.masks.flips == 0);
        let mut flipping = BTreeMap::<_, Vec<_>>::new();
        for Term { masks, coefficient, .. } in others {
            flipping.entry(masks.flips).or_default().push((masks, coefficient * phase(masks)));
        }
        Self { diagonal, flipping }
    }

    /// Low basis states. A space never leaves the symmetry of its start, so these differ in how many
    /// qubits are set: of all, of every other one, and of the first half. Those count electrons and
    /// their spins in the usual encodings.
    fn starts(&self, width: usize) -> Vec<u128> {
        let guides = &self.diagonal[..self.diagonal.len().min(GUIDING_TERMS)];
        let descend = |number: usize| {
            let mut random = Pcg32::new(number as u64, 0);
            let mut state = (u128::from(random.next_u64()) << 64 | u128::from(random.next_u64()))
                & all_qubits(width);
            let mut energy = energy_of(guides, state);
            loop {
                let flipped = (0..width)
                    .map(|qubit| state ^ 1 << qubit)
                    .map(|it| (energy_of(guides, it), it));
                match flipped.min_by(|a, b| a.0.total_cmp(&b.0)) {
                    Some(lower) if lower.0 < energy => (energy, state) = lower,
                    _ => return (energy_of(&self.diagonal, state), state),
                }
            }
        };
        let descents = if width <= 32 { DESCENTS } else { STARTS };
        let mut ends: Vec<(f64, u128)> = (0..descents).into_par_iter().map(descend).collect();
        ends.sort_by(|a, b| a.0.total_cmp(&b.0));
        let (mut starts, mut seen) = (Vec::new(), Vec::new());
        for (_, state) in ends {
            let parts = [u128::MAX, u128::MAX / 3, all_qubits(width.div_ceil(2))];
            let counts = parts.map(|part| (state & part).count_ones());
            if starts.len() < STARTS && !seen.contains(&counts) {
                seen.push(counts);
                starts.push(state);
            }
        }
        starts
    }

    /// Each basis state that the Hamiltonian leads to from this one, and its matrix element.
    fn leads_from(&self, state: u128) -> impl Iterator<Item = (u128, Complex64)> {
        let element = move |terms: &[(Masks, Complex64)]| -> Complex64 {
            terms.iter().map(|&(masks, it)| it * masks.sign_on(state)).sum()
        };
        let all = self.flipping.iter().map(move |(flips, terms)| (state ^ flips, element(terms)));
        all.filter(|(_, element)| element.norm_sqr() > 1e-24)
    }

    /// The basis states beside a space with their amplitudes to first order, the largest first.
    fn neighbours(&self, space: &Space) -> Vec<(u128, Complex64)> {
        let by_size = |a: &(u128, Complex64), b: &(u128, Complex64)| {
            b.1.norm_sqr().total_cmp(&a.1.norm_sqr()).then(a.0.cmp(&b.0))
        };
        let mut sources =
            Vec::from_iter(space.states.iter().copied().zip(space.amplitudes.iter().copied()));
        sources.sort_by(by_size);
        let mut pulls = Table::<u128, Complex64>::default();
        for &(source, amplitude) in sources.iter().take(SOURCES) {
            for (state, element) in self.leads_from(source) {
                *pulls.entry(state).or_default() += element * amplitude;
            }
        }
        space.states.iter().for_each(|state| _ = pulls.remove(state));
        let mut found = Vec::from_iter(pulls);
        found.sort_by(by_size);
        found.truncate(4 * MAX_BASIS_STATES);
        for (state, pull) in &mut found {
            let gap = (energy_of(&self.diagonal, *state) - space.energy).max(LEAST_GAP);
            *pull /= -(gap + pull.norm_sqr().sqrt());
        }
        found.sort_by(by_size);
        found
    }

    fn grow(&self, mut space: Space, size: usize) -> Space {
        for (state, amplitude) in
            self.neighbours(&space).into_iter().take(size - space.states.len())
        {
            space.states.push(state);
            space.amplitudes.push(amplitude);
        }
        self.lower(space)
    }

    /// Moves to the lowest state in the space, by preconditioned conjugate gradients on its energy.
    fn lower(&self, Space { states, amplitudes: mut vector, .. }: Space) -> Space {
        let places = Table::from_iter(states.iter().copied().zip(0_usize..));
        let diagonal = Vec::from_iter(states.iter().map(|&it| energy_of(&self.diagonal, it)));
        let row = |&state: &u128| {
            let inside =
                self.leads_from(state).filter_map(|(to, it)| Some((*places.get(&to)?, it.conj())));
            Vec::from_iter(inside)
        };
        let rows: Vec<_> = states.par_iter().map(row).collect();
        let apply = |vector: &[Complex64]| {
            let element = |place: usize| {
                let others: Complex64 = rows[place].iter().map(|&(to, it)| it * vector[to]).sum();
                others + diagonal[place] * vector[place]
            };
            Vec::from_iter((0..vector.len()).map(element))
        };

        normalise(&mut vector);
        let mut image = apply(&vector);
        let (mut direction, mut last_slope) = (vec![Complex64::ZERO; vector.len()], f64::INFINITY);
        for _ in 0..DESCENT_STEPS {
            let energy = dot(&vector, &image);
            let gradient = combined([1.0, -energy], &image, &vector);
            let gaps = diagonal.iter().map(|it| (it - energy).max(10.0 * LEAST_GAP));
            let scaled = Vec::from_iter(gradient.iter().zip(gaps).map(|(it, gap)| it / gap));
            let slope = dot(&gradient, &scaled);
            if slope < 1e-13 {
                break;
            }
            direction = combined([-1.0, slope / last_slope], &scaled, &direction);
            last_slope = slope;
            let mut across = combined([1.0, -dot(&vector, &direction)], &direction, &vector);
            normalise(&mut across);
            let across_image = apply(&across);
            // The lowest state in the plane of the two.
            let angle =
                libm::atan2(-2.0 * dot(&across, &image), dot(&across, &across_image) - energy)
                    / 2.0;
            let turn = [libm::cos(angle), libm::sin(angle)];
            (vector, image) =
                (combined(turn, &vector, &across), combined(turn, &image, &across_image));
        }
        Space { energy: dot(&vector, &image), states, amplitudes: vector }
    }
}

fn energy_of(diagonal: &[Term], state: u128) -> f64 {
    diagonal.iter().map(|term| term.coefficient * term.masks.sign_on(state)).sum()
}

/// The real part of the inner product.
fn dot(a: &[Complex64], b: &[Complex64]) -> f64 {
    a.iter().zip(b).map(|(a, b)| a.re * b.re + a.im * b.im).sum()
}

fn combined([of_a, of_b]: [f64; 2], a: &[Complex64], b: &[Complex64]) -> Vec<Complex64> {
    a.iter().zip(b).map(|(a, b)| of_a * a + of_b * b).collect()
}

fn normalise(vector: &mut [Complex64]) {
    let length = dot(vector, vector).sqrt().max(f64::MIN_POSITIVE);
    vector.iter_mut().for_each(|it| *it /= length);
}
