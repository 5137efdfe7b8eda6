//! A Pauli string as words: i^phase X^x Z^z, stored as `x`, then `z`, then the phase.
//!
//! With all X factors before all Z factors, a product's phase is one parity, and CX has none.

/// The words of a row on this many qubits.
pub(super) fn stride(num_qubits: usize) -> usize {
    2 * num_qubits.div_ceil(64) + 1
}

#[inline(always)]
pub(super) fn parts(row: &mut [u64]) -> (&mut [u64], &mut [u64], &mut u64) {
    let (phase, bits) = row.split_last_mut().expect("a row has a phase");
    let (x, z) = bits.split_at_mut(bits.len() / 2);
    (x, z, phase)
}

pub(super) fn x_part(row: &[u64]) -> &[u64] {
    &row[..row.len() / 2]
}

/// `row` becomes `row * other`.
#[inline(always)]
pub(super) fn multiply(row: &mut [u64], other: &[u64]) {
    let crossings = multiply_bits(row, other);
    turn(row, 2 * u64::from(crossings.count_ones()));
}

/// The same, but for the sign from moving `other`'s X factors past this row's Z factors. That is
/// the parity of the result, so it can be summed over many products and counted once.
#[inline(always)]
pub(super) fn multiply_bits(row: &mut [u64], other: &[u64]) -> u64 {
    let (x, z, phase) = parts(row);
    let (other_x, rest) = other.split_at(x.len());
    let mut crossings = 0;
    for ((x, z), (other_x, other_z)) in x.iter_mut().zip(z).zip(other_x.iter().zip(rest)) {
        crossings ^= *z & other_x;
        *x ^= other_x;
        *z ^= other_z;
    }
    *phase = phase.wrapping_add(rest[other_x.len()]);
    crossings
}

/// Multiplies by i^quarters.
#[inline(always)]
pub(super) fn turn(row: &mut [u64], quarters: u64) {
    let phase = parts(row).2;
    *phase = phase.wrapping_add(quarters) % 4;
}

/// What measuring the string gives on |0...0>, unless that is left to chance.
pub(super) fn outcome(row: &[u64]) -> Option<bool> {
    x_part(row).iter().all(|&word| word == 0).then_some(row[row.len() - 1] & 2 == 2)
}

#[inline(always)]
pub(super) fn highest_x(row: &[u64]) -> Option<usize> {
    let word = x_part(row).iter().rposition(|&word| word != 0)?;
    Some(64 * word + row[word].ilog2() as usize)
}
