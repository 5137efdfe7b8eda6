//! The stabilizer group of a state on few enough qubits to go through it.

use crate::{Basis, Observable, PauliString};

#[derive(Debug)]
pub(super) struct Group(Vec<Element>);

/// i^phase X^x Z^z, where bit q of a mask is qubit q.
#[derive(Clone, Copy, Debug, Default)]
struct Element {
    x: u32,
    z: u32,
    phase: u32,
}

impl Group {
    pub(super) const MAX_QUBITS: usize = 24;

    /// `None` unless the generators commute and are independent.
    pub(super) fn new(generators: &[Observable]) -> Option<Self> {
        let elements: Vec<_> = generators.iter().map(Element::of).collect();
        let commute = elements
            .iter()
            .all(|a| elements.iter().all(|b| a.clashes(b.x, b.z).count_ones() % 2 == 0));
        let both = |element: &Element| u64::from(element.x) << 32 | u64::from(element.z);
        let group = Self(elements);
        (commute && group.kernel(both).is_empty()).then_some(group)
    }

    /// Every element, with its sign as the coefficient.
    pub(super) fn strings(&self) -> Vec<Observable> {
        let mut strings = Vec::new();
        span(&self.0, |element| {
            let letters = [None, Some(Basis::X), Some(Basis::Z), Some(Basis::Y)];
            let letter =
                |q: usize| letters[(element.x >> q & 1 | (element.z >> q & 1) << 1) as usize];
            let factors = (0..self.0.len()).filter_map(|qubit| Some((qubit, letter(qubit)?)));
            let pauli = PauliString::from_factors(self.0.len(), factors).ok();
            strings.extend(pauli.map(|pauli| Observable::new("", pauli, element.sign(0))));
        });
        strings
    }

    /// How many elements there are of each weight.
    pub(super) fn weights(&self) -> Vec<f64> {
        let mut counts = vec![0.0; self.0.len() + 1];
        span(&self.0, |element| counts[element.weight()] += 1.0);
        counts
    }

    /// Visits the elements that a shot matches, each as its weight and its score.
    pub(super) fn matches(&self, bases: &[Basis], ones: u32, mut visit: impl FnMut(usize, f64)) {
        let without = |skipped| (0..).zip(bases).map(|(q, &b)| u32::from(b != skipped) << q).sum();
        let (x, z) = (without(Basis::Z), without(Basis::X));
        let matching = self.kernel(|element| element.clashes(x, z).into());
        span(&matching, |element| visit(element.weight(), element.sign(ones)));
    }

    /// Generators of the elements on which the linear map `bits` is 0.
    fn kernel(&self, bits: impl Fn(&Element) -> u64) -> Vec<Element> {
        let (mut pivots, mut kernel) = ([None::<Element>; 64], Vec::new());
        for mut element in self.0.iter().copied() {
            loop {
                match pivots.get_mut(bits(&element).trailing_zeros() as usize) {
                    Some(Some(pivot)) => element = element.times(*pivot),
                    Some(free) => break *free = Some(element),
                    None => break kernel.push(element),
                }
            }
        }
        kernel
    }
}

/// Visits every product of some generators, in Gray code order.
fn span(generators: &[Element], mut visit: impl FnMut(Element)) {
    let mut element = Element::default();
    visit(element);
    for step in 1_u32..1 << generators.len() {
        element = element.times(generators[step.trailing_zeros() as usize]);
        visit(element);
    }
}

impl Element {
    fn of(signed: &Observable) -> Self {
        let without = |skipped| {
            signed.pauli.factors().iter().map(|&(q, basis)| u32::from(basis != skipped) << q).sum()
        };
        let (x, z): (u32, u32) = (without(Basis::Z), without(Basis::X));
        // Y is iXZ.
        Self { x, z, phase: (x & z).count_ones() + 2 * u32::from(signed.coefficient < 0.0) }
    }

    fn times(self, other: Self) -> Self {
        let phase = (self.phase + other.phase + 2 * (self.z & other.x).count_ones()) % 4;
        Self { x: self.x ^ other.x, z: self.z ^ other.z, phase }
    }

    /// The qubits on which it anticommutes with X^x Z^z.
    fn clashes(&self, x: u32, z: u32) -> u32 {
        self.x & z ^ self.z & x
    }

    fn weight(self) -> usize {
        (self.x | self.z).count_ones() as usize
    }

    /// Its sign, times the eigenvalue of its string in a shot whose outcomes are `ones`.
    fn sign(self, ones: u32) -> f64 {
        let quarters = self.phase + 3 * (self.x & self.z).count_ones();
        let halves = quarters / 2 + ((self.x | self.z) & ones).count_ones();
        [1.0, -1.0][halves as usize % 2]
    }
}
