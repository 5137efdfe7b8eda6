//! Ideal against noisy, by the total variation distance between their outcomes.
//!
//! Outcomes in Z alone do not show phase errors, so shadows are also compared in X and in Y.

use shotbook_plan::{Check, CheckStatus, Plan, PlanError, Scheme};
use shotbook_shadows::{Basis, PauliString};
use shotbook_sim::{NoiseModel, Prepared};
use shotbook_text::Diagnostic;

pub(crate) const NAME: &str = "noise";

/// The noisy distribution is exact, which takes a density matrix.
pub(crate) const MAX_QUBITS: usize = 10;

pub(crate) fn check(
    plan: &Plan,
    ideal: &Prepared,
    noisy: &Prepared,
    limit: f64,
) -> Result<Check, Diagnostic> {
    let bases = if plan.scheme == Scheme::Counts { &Basis::ALL[2..] } else { &Basis::ALL };
    let mut worst = (0.0, Basis::Z);
    for &basis in bases {
        let mut read = distribution(noisy, basis)?;
        misread(&mut read, &plan.noise);
        let differences =
            distribution(ideal, basis)?.into_iter().zip(read).map(|(p, q)| (p - q).abs());
        let distance = differences.sum::<f64>() / 2.0;
        if distance >= worst.0 {
            worst = (distance, basis);
        }
    }
    let (distance, basis) = worst;
    let status = if distance <= limit { CheckStatus::Passed } else { CheckStatus::Flagged };
    let detail = format!(
        "the given noise model moves the outcomes in {basis} by a distance of {distance:.4}; the limit is {limit}"
    );
    Ok(Check::new(NAME, status, detail))
}

/// With every qubit in one basis. It is the Walsh transform of the expectations of all parities.
fn distribution(state: &Prepared, basis: Basis) -> Result<Vec<f64>, PlanError> {
    let width = state.num_qubits();
    let parity = |subset: usize| {
        let qubits = (0..width).filter(|qubit| subset >> qubit & 1 == 1);
        PauliString::from_factors(width, qubits.map(|qubit| (qubit, basis))).ok()
    };
    let mut values = state.expectations(&Vec::from_iter((0..1 << width).filter_map(parity)))?;
    (0..width).for_each(|qubit| mix(&mut values, 1 << qubit, [[0.5, 0.5], [0.5, -0.5]]));
    Ok(values)
}

fn misread(chances: &mut [f64], noise: &NoiseModel) {
    let flips = |up: f64, down: f64| [[1.0 - up, down], [up, 1.0 - down]];
    for joint in noise.joint_flips().iter().filter(|joint| !joint.qubits.is_empty()) {
        let mask = joint.qubits.iter().map(|qubit| 1 << qubit).sum();
        mix(chances, mask, flips(joint.chance.get(), joint.chance.get()));
    }
    for (qubit, error) in noise.readout().iter().enumerate() {
        mix(chances, 1 << qubit, flips(error.flip_0_to_1.get(), error.flip_1_to_0.get()));
    }
}

/// Applies a matrix to each pair of entries whose indices differ by `mask`.
fn mix(values: &mut [f64], mask: usize, matrix: [[f64; 2]; 2]) {
    for low in (0..values.len()).filter(|index| index ^ mask > *index) {
        let pair = [values[low], values[low ^ mask]];
        [values[low], values[low ^ mask]] = matrix.map(|row| row[0] * pair[0] + row[1] * pair[1]);
    }
}
