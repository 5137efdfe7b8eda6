//! A measured confusion matrix and its inverse.

/// A(y | x), the share of the shots of prepared state x that read y.
#[derive(Debug)]
pub(super) struct ConfusionMatrix {
    /// `[prepared][read]`.
    shares: Vec<Vec<f64>>,
    /// `[prepared][read]` as well: row x turns a distribution of readings into the share of x.
    inverse: Vec<Vec<f64>>,
    shots_per_state: f64,
}

impl ConfusionMatrix {
    /// From counts indexed `[prepared][read]`; `None` if they are singular.
    pub(super) fn new(counts: &[Vec<u64>], shots_per_state: u64) -> Option<Self> {
        let shots_per_state = shots_per_state as f64;
        let normalise = |row: &Vec<u64>| row.iter().map(|&n| n as f64 / shots_per_state).collect();
        let shares: Vec<Vec<f64>> = counts.iter().map(normalise).collect();
        let by_reading = (0..shares.len()).map(|y| shares.iter().map(|row| row[y]).collect());
        Some(Self { inverse: invert(by_reading.collect())?, shares, shots_per_state })
    }

    /// From the wrong readings of a prepared 0 and of a prepared 1.
    pub(super) fn of_qubit([up, down]: [u64; 2], shots: u64) -> Option<Self> {
        Self::new(&[vec![shots - up, up], vec![down, shots - down]], shots)
    }

    /// The number of states.
    pub(super) fn size(&self) -> usize {
        self.shares.len()
    }

    pub(super) fn shots_per_state(&self) -> f64 {
        self.shots_per_state
    }

    /// |A| |A^-1| in the 1-norm, in which a stochastic matrix has norm 1.
    pub(super) fn condition_number(&self) -> f64 {
        let column = |y: usize| self.inverse.iter().map(|row| row[y].abs()).sum();
        (0..self.size()).map(column).fold(1.0, f64::max)
    }

    /// The root mean square length of the longest column of A^-1 dA, where dA is the sampling
    /// error. The true matrix A (1 - A^-1 dA) is singular if that product has the eigenvalue 1.
    pub(super) fn relative_noise(&self) -> f64 {
        let column = |x: usize| -> f64 {
            let variances = self.inverse.iter().map(|row| self.covariance(x, row, row));
            variances.sum()
        };
        ((0..self.size()).map(column).fold(0.0, f64::max) / self.shots_per_state).sqrt()
    }

    /// The distribution before readout that explains a distribution of readings.
    pub(super) fn unfold(&self, readings: &[f64]) -> Vec<f64> {
        self.inverse.iter().map(|row| dot(row, readings)).collect()
    }

    /// A score f(y) for each reading, whose mean over the readings of state x is `target[x]`.
    ///
    /// That is f = A^-T target. But inversion is not linear, so with a measured A the mean is too
    /// large by Cov_x(f, row x of A^-1) / shots, to second order in dA. This is taken off the
    /// target; left in, it would add up over states and qubits while the noise averages out.
    pub(super) fn scores(&self, target: &[f64]) -> Vec<f64> {
        let plain = self.solve_transposed(target);
        let bias = |x| self.covariance(x, &plain, &self.inverse[x]) / self.shots_per_state;
        let unbiased: Vec<f64> = (0..self.size()).map(|x| target[x] - bias(x)).collect();
        self.solve_transposed(&unbiased)
    }

    /// The mean of `scores` over the readings of one prepared state.
    pub(super) fn mean(&self, prepared: usize, scores: &[f64]) -> f64 {
        dot(&self.shares[prepared], scores)
    }

    fn covariance(&self, prepared: usize, f: &[f64], g: &[f64]) -> f64 {
        let (f_mean, g_mean) = (self.mean(prepared, f), self.mean(prepared, g));
        let products = f.iter().zip(g).map(|(f, g)| (f - f_mean) * (g - g_mean));
        products.zip(&self.shares[prepared]).map(|(product, share)| product * share).sum()
    }

    fn solve_transposed(&self, target: &[f64]) -> Vec<f64> {
        let entry = |y: usize| self.inverse.iter().zip(target).map(|(row, t)| row[y] * t).sum();
        (0..self.size()).map(entry).collect()
    }
}

fn dot(left: &[f64], right: &[f64]) -> f64 {
    left.iter().zip(right).map(|(l, r)| l * r).sum()
}

/// Gauss-Jordan elimination with partial pivoting, for entries of order 1.
fn invert(mut rows: Vec<Vec<f64>>) -> Option<Vec<Vec<f64>>> {
    let size = rows.len();
    for (index, row) in rows.iter_mut().enumerate() {
        row.resize(2 * size, 0.0);
        row[size + index] = 1.0;
    }
    for column in 0..size {
        let magnitude = |row: &usize| rows[*row][column].abs();
        let best = (column..size).max_by(|a, b| magnitude(a).total_cmp(&magnitude(b)))?;
        if magnitude(&best) < 1e-12 {
            return None;
        }
        rows.swap(column, best);
        let pivot: Vec<f64> = rows[column].iter().map(|x| x / rows[column][column]).collect();
        for row in &mut rows {
            let multiple = row[column];
            row.iter_mut().zip(&pivot).for_each(|(x, p)| *x -= multiple * p);
        }
        rows[column] = pivot;
    }
    Some(rows.into_iter().map(|row| row[size..].to_vec()).collect())
}
