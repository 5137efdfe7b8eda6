//! Settings that measure commuting terms together, whatever their letters.

use crate::masks::{Masks, Setting, Term};
use crate::synthesis::Hardware;

/// For each qubit, so many terms may turn out to need too many gates before a setting is complete.
const REFUSALS_PER_QUBIT: usize = 2;

/// Each setting begins with the largest terms that no earlier one measures. Its first share is the
/// root of their squared coefficients.
pub(crate) fn first_settings(
    terms: &[Term],
    width: usize,
    hardware: &Hardware,
) -> Vec<(Setting, f64)> {
    let (mut left, mut settings) = (terms.to_vec(), Vec::new());
    while !left.is_empty() {
        let setting = setting_for(left.iter().chain(terms), width, hardware);
        let is_measured = setting.entangler.measures(setting.bases);
        let measured = left.extract_if(.., |term| is_measured(term.masks));
        let squares: f64 = measured.map(|term| term.coefficient * term.coefficient).sum();
        settings.push((setting, squares.sqrt()));
    }
    settings
}

/// It measures the first term, and each later one that the earlier ones and the hardware allow.
pub(crate) fn setting_for<'a>(
    terms: impl Iterator<Item = &'a Term> + Clone,
    width: usize,
    hardware: &Hardware,
) -> Setting {
    let (mut generators, is_free) = (Vec::<Masks>::new(), hardware.is_free());
    let mut refusals = 0;
    for term in terms.clone() {
        if generators.len() == width || refusals == REFUSALS_PER_QUBIT * width {
            break;
        }
        if !generators.iter().all(|it| it.commutes_with(term.masks)) {
            continue;
        }
        let Some(new) = outside(&generators, term.masks) else { continue };
        generators.push(new);
        if !is_free && hardware.diagonalise(&generators).is_none() {
            generators.pop();
            refusals += 1;
        }
    }
    // Without gates, the first term still gets its bases.
    let (entangler, bases) = hardware.diagonalise(&generators).unwrap_or_default();
    Setting::extended(entangler, bases, terms, width)
}

/// What is left of a string after elimination, unless it is a product of the generators. Each of
/// those was such a remainder itself, and so lacks the lowest bit of every earlier one.
fn outside(generators: &[Masks], string: Masks) -> Option<Masks> {
    let bits = |string: Masks| string.flips << 64 | string.signs;
    let eliminate = |left: Masks, &generator: &Masks| {
        let has_its_lowest_bit = bits(left) >> bits(generator).trailing_zeros() & 1 == 1;
        if has_its_lowest_bit { left.times(generator) } else { left }
    };
    Some(generators.iter().fold(string, eliminate)).filter(|left| left.support() != 0)
}
