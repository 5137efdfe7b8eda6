//! A short Clifford circuit after which some commuting strings agree on every qubit.
//!
//! A qubit is *open* while the strings have different letters on it. Each step finds a light string on
//! the open qubits that commutes with them all, and folds it onto one qubit, at one two-qubit gate for
//! each other letter. That closes the qubit (Murairi and Cervia, arXiv 2306.00170). Only strings on
//! coupled qubits are taken, so no gate needs routing.

use shotbook_shadows::{Basis, CliffordGate, Connectivity, Entangler, Entangling};

use crate::masks::{Masks, all_qubits};

/// From so many qubits a light string is looked for, in each step.
const STARTS: usize = 8;

/// What the gates may be like.
pub(crate) struct Hardware {
    /// For each qubit, those that it is coupled to.
    neighbours: Vec<u128>,
    most_gates: usize,
}

impl Hardware {
    pub(crate) fn new(entangling: &Entangling, width: usize) -> Self {
        let mut neighbours = vec![0; width];
        let mut couple = |a: usize, b: usize| {
            neighbours[a] |= 1 << b;
            neighbours[b] |= 1 << a;
        };
        match &entangling.connectivity {
            Connectivity::Line => (1..width).for_each(|qubit| couple(qubit - 1, qubit)),
            Connectivity::Pairs(pairs) => {
                pairs.iter().for_each(|&[a, b]| couple(a as usize, b as usize));
            }
            _ => neighbours.fill(all_qubits(width)),
        }
        let most_gates = entangling.max_two_qubit_gates.map_or(usize::MAX, |it| it as usize);
        Self { neighbours, most_gates }
    }

    /// Whether any commuting strings can be measured together.
    pub(crate) fn is_free(&self) -> bool {
        let all = all_qubits(self.neighbours.len());
        self.most_gates == usize::MAX && self.neighbours.iter().all(|&it| it == all)
    }

    /// The gates for up to 64 commuting strings, and the letters that those then have.
    pub(crate) fn diagonalise(&self, strings: &[Masks]) -> Option<(Entangler, Masks)> {
        let (mut strings, mut gates, mut two_qubit_gates) = (strings.to_vec(), Vec::new(), 0);
        loop {
            let clashes =
                Vec::from_iter((0..self.neighbours.len()).map(|it| clashes(&strings, it)));
            let is_open = |qubit: &usize| !clashes[*qubit].contains(&0);
            let open: u128 = (0..clashes.len()).filter(is_open).map(|qubit| 1 << qubit).sum();
            if open == 0 {
                let letters = strings.iter().fold(Masks::default(), |all, &it| all.over(it));
                return Some((Entangler { gates }, letters));
            }
            let mut light = self.light_string(&clashes, open)?;
            two_qubit_gates += light.support().count_ones() as usize - 1;
            if two_qubit_gates > self.most_gates {
                return None;
            }
            let root = light.support().trailing_zeros() as usize;
            for (qubit, parent) in self.tree(root, light.support()).into_iter().skip(1).rev() {
                while let Some(letter) = light.on(qubit) {
                    let gate = clearing_gate(qubit, letter, parent, light.on(parent)?);
                    strings.iter_mut().chain([&mut light]).for_each(|it| _ = gate.conjugate(it));
                    gates.push(gate);
                }
            }
        }
    }

    /// A string on coupled, open qubits whose letters' clashes cancel.
    fn light_string(&self, clashes: &[[u64; 3]], open: u128) -> Option<Masks> {
        for a in qubits_of(open) {
            for b in qubits_of(self.neighbours[a] & open).take_while(|&b| b < a) {
                for (first, second) in
                    Basis::ALL.into_iter().flat_map(|x| Basis::ALL.map(|y| (x, y)))
                {
                    if clashes[a][first as usize] == clashes[b][second as usize] {
                        return Some(Masks::letter(a, first).times(Masks::letter(b, second)));
                    }
                }
            }
        }
        let starts = qubits_of(open).step_by((open.count_ones() as usize).div_ceil(STARTS));
        let found = starts.flat_map(|start| {
            commuting_strings(clashes, self.tree(start, open).into_iter().map(|(qubit, _)| qubit))
        });
        let mut found = Vec::from_iter(found);
        found.sort_by_key(|string| string.support().count_ones());
        found.into_iter().find(|string| {
            let qubits = string.support();
            self.tree(qubits.trailing_zeros() as usize, qubits).len()
                == qubits.count_ones() as usize
        })
    }

    /// The qubits that can be reached from `root` inside a set, the nearest first, each with the one
    /// that leads to it. Among equals, those above the root come first.
    fn tree(&self, root: usize, inside: u128) -> Vec<(usize, usize)> {
        let (mut tree, mut left, mut next) = (vec![(root, root)], inside & !(1 << root), 0);
        while let Some(&(parent, _)) = tree.get(next) {
            let (children, above) = (self.neighbours[parent] & left, u128::MAX << root);
            let in_order = qubits_of(children & above).chain(qubits_of(children & !above));
            tree.extend(in_order.map(|child| (child, parent)));
            (left, next) = (left & !children, next + 1);
        }
        tree
    }
}

/// For X, Y and Z on a qubit, a bit for each of the strings that it anticommutes with.
fn clashes(strings: &[Masks], qubit: usize) -> [u64; 3] {
    let (mut of_x, mut of_z) = (0, 0);
    for (place, string) in strings.iter().enumerate() {
        of_x |= ((string.signs >> qubit & 1) as u64) << place;
        of_z |= ((string.flips >> qubit & 1) as u64) << place;
    }
    [of_x, of_x ^ of_z, of_z]
}

/// A basis of the strings on these qubits that clash with nothing, by Gaussian elimination. The
/// first ones lie on the first few qubits.
fn commuting_strings(clashes: &[[u64; 3]], qubits: impl Iterator<Item = usize>) -> Vec<Masks> {
    let (mut pivots, mut found) = ([None::<(u64, Masks)>; 64], Vec::new());
    for (qubit, basis) in qubits.flat_map(|qubit| [(qubit, Basis::Z), (qubit, Basis::X)]) {
        let (mut left, mut string) = (clashes[qubit][basis as usize], Masks::letter(qubit, basis));
        loop {
            match pivots.get_mut(left.trailing_zeros() as usize) {
                Some(Some((bits, pivot))) => (left, string) = (left ^ *bits, string.times(*pivot)),
                Some(free) => break *free = Some((left, string)),
                None => break found.push(string),
            }
        }
    }
    found
}

/// The next gate on the way to moving a string's `letter` off a qubit, onto its parent with `kept`.
fn clearing_gate(qubit: usize, letter: Basis, parent: usize, kept: Basis) -> CliffordGate {
    match (letter, kept) {
        (Basis::Z, Basis::Z) | (Basis::Z, Basis::Y) => CliffordGate::Cx(qubit, parent),
        (Basis::Z, Basis::X) => CliffordGate::Cz(parent, qubit),
        (Basis::X, Basis::Z) => CliffordGate::H(qubit),
        (Basis::X, _) => CliffordGate::Cx(parent, qubit),
        (Basis::Y, _) => CliffordGate::S(qubit),
    }
}

fn qubits_of(mut mask: u128) -> impl Iterator<Item = usize> {
    std::iter::from_fn(move || {
        let qubit = (mask != 0).then(|| mask.trailing_zeros() as usize)?;
        mask &= mask - 1;
        Some(qubit)
    })
}
