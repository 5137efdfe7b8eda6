//! A setting, the terms that it measures, and their covariance in the prior.

use crate::masks::{Setting, Term, sign_of_product};
use crate::prior::Expectations;

pub(crate) struct Group {
    pub(crate) setting: Setting,
    /// The places of its terms, the largest first.
    pub(crate) members: Vec<usize>,
    /// The mean sign of each.
    pub(crate) means: Vec<f64>,
    /// The covariance of the first members. The rest count as unrelated, each with a variance of 1.
    pub(crate) covariance: Square,
    pub(crate) inverse: Square,
    pub(crate) share: f64,
}

/// A symmetric matrix, row by row.
#[derive(Clone)]
pub(crate) struct Square {
    size: usize,
    entries: Vec<f64>,
}

impl Group {
    /// The covariance is kept for up to `most_related` of its terms.
    pub(crate) fn new(
        setting: Setting,
        terms: &[Term],
        most_related: usize,
        prior: &mut Expectations,
    ) -> Self {
        let members = setting.members(terms);
        let trust = prior.trust(setting.entangler.two_qubit_gates());
        let strings = Vec::from_iter(members.iter().map(|&it| terms[it].masks));
        let mut means = Vec::from_iter(strings.iter().map(|&it| prior.of(it)));
        let size = strings.len().min(most_related);
        let mut entries = vec![0.0; size * size];
        for row in 0..size {
            entries[row * size + row] = 1.0 - trust * means[row] * means[row];
            for column in 0..row {
                let (a, b) = (strings[row], strings[column]);
                let product = sign_of_product(a, b) * prior.of(a.times(b));
                let entry = trust * (product - means[row] * means[column]);
                (entries[row * size + column], entries[column * size + row]) = (entry, entry);
            }
        }
        means.iter_mut().for_each(|mean| *mean *= trust);
        let covariance = Square { size, entries };
        Self { setting, members, means, inverse: covariance.inverse(), covariance, share: 0.0 }
    }

    /// Its members' entries of a vector over all terms.
    pub(crate) fn pick(&self, vector: &[f64]) -> Vec<f64> {
        self.members.iter().map(|&term| vector[term]).collect()
    }
}

impl Square {
    /// Past its own size, it acts as the identity.
    pub(crate) fn times(&self, vector: &[f64]) -> Vec<f64> {
        let (head, tail) = vector.split_at(self.size);
        let rows = self.entries.chunks(self.size.max(1));
        rows.map(|row| dot(row, head)).chain(tail.iter().copied()).collect()
    }

    /// By Gauss and Jordan. It is positive definite, so no pivot needs choosing.
    fn inverse(&self) -> Self {
        let (size, mut entries) = (self.size, self.entries.clone());
        let mut scaled = vec![0.0; size];
        for pivot in 0..size {
            let factor = 1.0 / entries[pivot * size + pivot];
            entries[pivot * size + pivot] = 1.0;
            scaled
                .iter_mut()
                .zip(&entries[pivot * size..])
                .for_each(|(it, entry)| *it = entry * factor);
            for (place, row) in entries.chunks_mut(size).enumerate() {
                if place == pivot {
                    row.copy_from_slice(&scaled);
                } else {
                    let multiple = std::mem::take(&mut row[pivot]);
                    row.iter_mut().zip(&scaled).for_each(|(it, entry)| *it -= multiple * entry);
                }
            }
        }
        Self { size, entries }
    }
}

/// In four running sums, which the compiler may put into vectors without changing the result.
pub(crate) fn dot(a: &[f64], b: &[f64]) -> f64 {
    let ((a_fours, a_rest), (b_fours, b_rest)) = (a.as_chunks::<4>(), b.as_chunks::<4>());
    let mut sums = [0.0; 4];
    for (a, b) in a_fours.iter().zip(b_fours) {
        sums = std::array::from_fn(|lane| sums[lane] + a[lane] * b[lane]);
    }
    let rest: f64 = a_rest.iter().zip(b_rest).map(|(a, b)| a * b).sum();
    (sums[0] + sums[1]) + (sums[2] + sums[3]) + rest
}
