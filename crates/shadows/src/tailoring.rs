//! Measurement bases that are chosen for given observables, with no knowledge of the state.
//!
//! The rule is ShadowGrouping (Gresch and Kliesch): each shot takes on the terms that stand to gain
//! most from it, for as long as they agree with those that it has.

use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

use crate::{Basis, Observable};

/// The most shots that are planned one by one. By then the shares of the bases have settled.
const MAX_SHOTS: usize = 10_000;
/// The most letters in all, since the cycle is stored with its plan.
const MAX_LETTERS: usize = 1 << 22;

/// A basis for each qubit of each shot. Shots past the last row start again from the first.
#[derive(Clone, Debug, Default, PartialEq, Eq, Serialize, Deserialize, JsonSchema)]
#[serde(try_from = "Vec<String>", into = "Vec<String>")]
pub struct BasisCycle {
    num_qubits: usize,
    bases: Vec<Basis>,
}

/// A term in the queue for the next shot.
struct Candidate<'a> {
    factors: &'a [(usize, Basis)],
    weight: f64,
    shots: f64,
    /// How much one more shot lowers `weight / sqrt(shots)`, or the weight if there is none yet.
    gain: f64,
}

impl BasisCycle {
    /// Bases for `shots` shots, in which terms with larger coefficients are measured more often.
    ///
    /// # Panics
    /// If a term is wider than `num_qubits`.
    pub fn tailored<'a>(
        num_qubits: usize,
        terms: impl IntoIterator<Item = &'a Observable>,
        shots: u64,
    ) -> Self {
        let candidate = |term: &'a Observable| {
            let weight = term.coefficient.abs();
            let factors = term.pauli.factors();
            let is_needed = weight > 0.0 && !factors.is_empty();
            is_needed.then_some(Candidate { factors, weight, shots: 0.0, gain: weight })
        };
        let mut queue: Vec<_> = terms.into_iter().filter_map(candidate).collect();
        let rows = shots.min(MAX_SHOTS.min(MAX_LETTERS / num_qubits.max(1)) as u64);
        let mut bases = Vec::new();
        for _ in 0..rows {
            // Unmeasured terms go first. The sort is stable, and quick on a nearly sorted queue.
            queue.sort_by(|a, b| {
                (a.shots > 0.0).cmp(&(b.shots > 0.0)).then(b.gain.total_cmp(&a.gain))
            });
            let mut row = vec![None; num_qubits];
            queue.iter_mut().for_each(|term| term.join(&mut row));
            bases.extend(row.into_iter().map(|basis| basis.unwrap_or(Basis::Z)));
        }
        Self { num_qubits, bases }
    }

    /// Whether there are no rows.
    pub fn is_empty(&self) -> bool {
        self.bases.is_empty()
    }

    /// The width of a row.
    pub fn num_qubits(&self) -> usize {
        self.num_qubits
    }

    /// The bases of the shot with this index.
    ///
    /// # Panics
    /// If the cycle is empty.
    pub fn of_shot(&self, shot: u64) -> &[Basis] {
        let row = shot % (self.bases.len() / self.num_qubits) as u64;
        &self.bases[row as usize * self.num_qubits..][..self.num_qubits]
    }
}

impl Candidate<'_> {
    /// Fixes the term's bases in `row`, unless one of them is taken.
    fn join(&mut self, row: &mut [Option<Basis>]) {
        if self.factors.iter().all(|&(qubit, basis)| row[qubit].is_none_or(|set| set == basis)) {
            self.factors.iter().for_each(|&(qubit, basis)| row[qubit] = Some(basis));
            self.shots += 1.0;
            self.gain = self.weight * (1.0 / self.shots.sqrt() - 1.0 / (self.shots + 1.0).sqrt());
        }
    }
}

impl TryFrom<Vec<String>> for BasisCycle {
    type Error = &'static str;

    fn try_from(rows: Vec<String>) -> Result<Self, Self::Error> {
        let num_qubits = rows.first().map_or(0, String::len);
        if rows.iter().any(|row| row.is_empty() || row.len() != num_qubits) {
            return Err("every row of bases must have one letter per qubit");
        }
        let letters = rows.iter().flat_map(|row| row.chars());
        let bases = letters.map(Basis::from_letter).collect::<Option<_>>();
        Ok(Self { num_qubits, bases: bases.ok_or("a basis is X, Y or Z")? })
    }
}

impl From<BasisCycle> for Vec<String> {
    fn from(cycle: BasisCycle) -> Self {
        let rows = cycle.bases.chunks(cycle.num_qubits.max(1));
        rows.map(|row| row.iter().map(|basis| basis.letter()).collect()).collect()
    }
}
