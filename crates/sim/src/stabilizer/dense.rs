//! The elimination of [`sparse`](super::sparse), arranged for narrow states.
//!
//! There, each step waits for the one before. Here a pivot is added to all later strings at once,
//! four to a vector and without a branch, which is several times faster while a row is a few words.
//! Only X parts are reduced, each with the set of strings that it is a sum of. A sign is worked out
//! just for the strings whose X part comes to nothing.

use shotbook_shadows::Basis;

use super::{Tableau, row};
use crate::stream::Draw;

/// Four strings: for each word of the X part and of the set, that word of each.
#[derive(Clone, Copy)]
#[repr(align(32))]
struct Four<const WORDS: usize> {
    x: [[u64; 4]; WORDS],
    set: [[u64; 4]; WORDS],
}

#[inline(always)]
pub(super) fn measure<const WORDS: usize>(
    tableau: &Tableau,
    bases: Option<&[Basis]>,
    draws: &[Draw],
) -> Vec<bool> {
    let (width, stride) = (tableau.num_qubits, 2 * WORDS + 1);
    let mut images = vec![0; 3 * width * stride];
    for (k, image) in images.chunks_mut(stride).enumerate() {
        tableau.image_into(image, k / 3, Basis::ALL[k % 3]);
    }
    let mut fours = vec![Four { x: [[0; 4]; WORDS], set: [[0; 4]; WORDS] }; width.div_ceil(4)];
    let (mut outcomes, mut product) = (Vec::with_capacity(draws.len()), vec![0; stride]);
    for (first, draws) in (0..).step_by(width).zip(draws.chunks(width)) {
        let image = |qubit: usize| {
            let basis = bases.map_or(Basis::Z, |all| all[first + qubit]);
            &images[(3 * qubit + basis as usize) * stride..][..stride]
        };
        for qubit in 0..width {
            let (four, image) = (&mut fours[qubit / 4], image(qubit));
            for (word, (x, set)) in four.x.iter_mut().zip(&mut four.set).enumerate() {
                x[qubit % 4] = image[word];
                set[qubit % 4] = u64::from(word == qubit / 64) << (qubit % 64);
            }
        }
        for (qubit, draw) in draws.iter().enumerate() {
            let Four { x, set } = &fours[qubit / 4];
            let (x, set) = (x.map(|word| word[qubit % 4]), set.map(|word| word[qubit % 4]));
            if let Some(word) = x.iter().position(|&word| word != 0) {
                add_where_set(
                    &mut fours[(qubit + 1) / 4..],
                    (word, x[word].trailing_zeros()),
                    x,
                    set,
                );
                outcomes.push(draw.uniform() >= 0.5);
                continue;
            }
            let (mut earlier, product) = (false, &mut product[..stride]);
            product.fill(0);
            for (word, mut members) in set.into_iter().enumerate() {
                while members != 0 {
                    let member = 64 * word + members.trailing_zeros() as usize;
                    row::multiply(product, image(member));
                    earlier ^= member < qubit && outcomes[first + member];
                    members &= members - 1;
                }
            }
            outcomes.push(earlier ^ (product[stride - 1] == 2));
        }
    }
    outcomes
}

/// Adds a string to all those that have its pivot bit.
#[inline(always)]
fn add_where_set<const WORDS: usize>(
    fours: &mut [Four<WORDS>],
    (word, bit): (usize, u32),
    x: [u64; WORDS],
    set: [u64; WORDS],
) {
    for four in fours {
        let mut masks = four.x[word];
        for mask in &mut masks {
            *mask = (*mask >> bit & 1).wrapping_neg();
        }
        for word in 0..WORDS {
            for (lane, mask) in masks.into_iter().enumerate() {
                four.x[word][lane] ^= mask & x[word];
                four.set[word][lane] ^= mask & set[word];
            }
        }
    }
}
