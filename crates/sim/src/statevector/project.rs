//! Measures any one qubit in the Z basis, in the middle of a circuit.

use num_complex::Complex64;

use super::unitary::Unitary;

/// The longest run of a sum that is not split further, whatever the number of threads.
const LEAF: usize = 1 << 14;

/// The squared norms of the amplitudes whose index has the bit `mask` clear, and set.
pub(super) fn weights(state: &[Complex64], mask: usize) -> [f64; 2] {
    weights_from(state, 0, mask)
}

fn weights_from(run: &[Complex64], first: usize, mask: usize) -> [f64; 2] {
    if run.len() > LEAF {
        let (front, back) = run.split_at(run.len() / 2);
        let (front, back) = rayon::join(
            || weights_from(front, first, mask),
            || weights_from(back, first + front.len(), mask),
        );
        return [front[0] + back[0], front[1] + back[1]];
    }
    // Independent sums, which the compiler keeps in vectors. Within one, the bit never changes.
    const LANES: usize = 4;
    let mut sums = [[0.0; LANES]; 2];
    for (k, amplitudes) in run.chunks(LANES).enumerate() {
        let side = &mut sums[usize::from((first + k * LANES) & mask != 0)];
        side.iter_mut().zip(amplitudes).for_each(|(sum, amplitude)| *sum += amplitude.norm_sqr());
    }
    let mut weights = [0.0; 2];
    for (side, sums) in sums.iter().enumerate() {
        for (lane, sum) in sums.iter().enumerate() {
            weights[side | usize::from(lane & mask != 0)] += sum;
        }
    }
    weights
}

/// |value><outcome| on the bit `mask`, scaled to restore the norm to 1, unless it would do nothing.
pub(super) fn projector(
    mask: usize,
    weights: [f64; 2],
    outcome: bool,
    value: bool,
) -> Option<Unitary> {
    let place = (usize::from(value), usize::from(outcome));
    let entry = |row, column| (f64::from((row, column) == place) / weights[place.1].sqrt()).into();
    (weights[1 - place.1] != 0.0 || value != outcome).then(|| Unitary::plain([mask, 0], entry))
}
