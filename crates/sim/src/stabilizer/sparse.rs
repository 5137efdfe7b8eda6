//! Measures every qubit with one Gaussian elimination for each shot.
//!
//! Seen from before the circuit, a shot measures commuting Pauli strings on |0...0>. A string's
//! outcome is settled exactly when its X part is a sum of the X parts of earlier strings: their
//! product is then diagonal, and its sign gives the outcome. Otherwise it is a fair coin. Each such
//! string is kept as a pivot, with its sign set so that its value is +1, under its highest X bit.
//! Reducing a string thus costs only as many steps as it meets pivots, which is few in a sparse
//! state such as GHZ.

use shotbook_shadows::Basis;

use super::{Tableau, row};
use crate::stream::Draw;

#[inline(always)]
pub(super) fn measure(tableau: &Tableau, bases: Option<&[Basis]>, draws: &[Draw]) -> Vec<bool> {
    let current = &mut vec![0; tableau.stride][..];
    let (width, stride) = (tableau.num_qubits, current.len());
    let (mut pivots, mut has_pivot) = (vec![0; width * stride], vec![false; width]);
    let mut outcomes = Vec::with_capacity(draws.len());
    for (shot, draws) in draws.chunks(width).enumerate() {
        has_pivot.fill(false);
        for (qubit, draw) in draws.iter().enumerate() {
            tableau.image_into(
                current,
                qubit,
                bases.map_or(Basis::Z, |all| all[shot * width + qubit]),
            );
            let mut crossings = 0;
            let free = loop {
                match row::highest_x(current) {
                    Some(bit) if has_pivot[bit] => {
                        crossings ^= row::multiply_bits(current, &pivots[bit * stride..][..stride]);
                    }
                    free => break free,
                }
            };
            row::turn(current, 2 * u64::from(crossings.count_ones()));
            outcomes.push(match free {
                None => current[stride - 1] == 2,
                Some(bit) => {
                    let outcome = draw.uniform() >= 0.5;
                    row::turn(current, 2 * u64::from(outcome));
                    pivots[bit * stride..][..stride].copy_from_slice(current);
                    has_pivot[bit] = true;
                    outcome
                }
            });
        }
    }
    outcomes
}
