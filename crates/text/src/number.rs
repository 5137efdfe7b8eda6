//! Numbers as people write them. Whole numbers never pass through a float, so seeds stay exact.

use std::f64::consts::{PI, TAU};

/// The help for text that [`angle`] does not read.
pub const ANGLE_HELP: &str = "write a finite number, as in `0.3`, `2e-2` or `-3*pi/4`";

/// Why text is not a count or a seed.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum NotWhole {
    NotANumber,
    Negative,
    Fraction,
    TooLarge,
    /// `4,096` or `10.000`, which mean different things in different countries.
    Grouped,
}

/// Reads `4096`, `10_000`, `4096.0`, `1e4`, `2.5e3` or `0x2A`.
pub(crate) fn whole(text: &str) -> Result<u64, NotWhole> {
    let text = text.trim().replace('_', "").to_ascii_lowercase();
    if let Some(hex) = text.strip_prefix("0x") {
        return u64::from_str_radix(hex, 16).map_err(|error| match error.kind() {
            std::num::IntErrorKind::PosOverflow => NotWhole::TooLarge,
            _ => NotWhole::NotANumber,
        });
    }
    if is_grouped(&text) {
        return Err(NotWhole::Grouped);
    }
    let unsigned = text.strip_prefix(['+', '-']).unwrap_or(&text);
    let (mantissa, exponent) = unsigned.split_once('e').unwrap_or((unsigned, "0"));
    let (integer, fraction) = mantissa.split_once('.').unwrap_or((mantissa, ""));
    let digits = format!("{integer}{fraction}");
    let exponent: i32 = exponent.parse().map_err(|_| NotWhole::NotANumber)?;
    if !is_digits(&digits) {
        return Err(NotWhole::NotANumber);
    }

    let significant = digits.trim_end_matches('0');
    if significant.is_empty() {
        return Ok(0);
    }
    if text.starts_with('-') {
        return Err(NotWhole::Negative);
    }
    let zeros = i64::from(exponent) + integer.len() as i64 - significant.len() as i64;
    if zeros < 0 {
        return Err(NotWhole::Fraction);
    }
    let scale = u32::try_from(zeros).ok().and_then(|n| 10u64.checked_pow(n));
    (significant.parse::<u64>().ok().zip(scale))
        .and_then(|(significant, scale)| significant.checked_mul(scale))
        .ok_or(NotWhole::TooLarge)
}

/// Reads a whole number from 0 up, in any spelling that experiment files allow.
pub fn parse_count(text: &str) -> Option<u64> {
    whole(text).ok()
}

/// Reads a finite real number. Typeset text has its own minus sign.
pub fn real(text: &str) -> Option<f64> {
    let text = text.trim().replace('_', "").replace('\u{2212}', "-");
    text.parse().ok().filter(|value: &f64| value.is_finite())
}

/// Reads a product or quotient of real numbers, `pi` and `tau`, from left to right. This is not
/// left to OpenQASM's expressions, in which `1/2` is 0.
pub fn angle(text: &str) -> Option<f64> {
    let mut value = 1.0;
    let mut divides = false;
    for piece in text.split_inclusive(['*', '/']) {
        let factor = factor(piece.strip_suffix(['*', '/']).unwrap_or(piece))?;
        value = if divides { value / factor } else { value * factor };
        divides = piece.ends_with('/');
    }
    let is_whole = !text.is_empty() && !text.ends_with(['*', '/']);
    (is_whole && value.is_finite()).then_some(value)
}

fn factor(text: &str) -> Option<f64> {
    let text = text.trim();
    let (sign, name) = match text.strip_prefix(['-', '\u{2212}']) {
        Some(name) => (-1.0, name),
        None => (1.0, text.strip_prefix('+').unwrap_or(text)),
    };
    match name.to_ascii_lowercase().as_str() {
        "pi" | "π" => Some(sign * PI),
        "tau" | "τ" => Some(sign * TAU),
        _ => real(text),
    }
}

fn is_grouped(text: &str) -> bool {
    let mut groups = text.split([',', '.', ' ', '\'']);
    let first = groups.next().unwrap_or_default();
    is_digits(first)
        && first.len() <= 3
        && first.len() < text.len()
        && !first.starts_with('0')
        && groups.all(|group| group.len() == 3 && is_digits(group))
}

fn is_digits(text: &str) -> bool {
    !text.is_empty() && text.bytes().all(|byte| byte.is_ascii_digit())
}

#[cfg(test)]
mod tests {
    use super::NotWhole::*;
    use super::*;

    #[test]
    fn angles_are_products_and_quotients() {
        for (text, expected) in
            [("0.3", 0.3), ("1/2", 0.5), ("-π", -PI), (" 3 * Pi / 4 ", 3.0 * PI / 4.0)]
        {
            assert_eq!(angle(text), Some(expected), "{text}");
        }
        for text in ["", "pi/", "/2", "2**3", "1/0", "1/2pi", "pi+1", "0,5", "nan"] {
            assert_eq!(angle(text), None, "{text}");
        }
    }

    #[test]
    fn whole_numbers_are_exact_in_every_notation() {
        for (text, expected) in [
            ("0", Ok(0)),
            ("+12", Ok(12)),
            ("12.0", Ok(12)),
            ("4096.000", Ok(4096)),
            ("10_000", Ok(10_000)),
            ("1e4", Ok(10_000)),
            ("2.5E+3", Ok(2500)),
            ("1200e-2", Ok(12)),
            ("0x2A", Ok(42)),
            ("18446744073709551615", Ok(u64::MAX)),
            ("9007199254740993.0", Ok((1 << 53) + 1)),
            ("18446744073709551616", Err(TooLarge)),
            ("1e999999", Err(TooLarge)),
            ("10.5", Err(Fraction)),
            ("1e-3", Err(Fraction)),
            ("-1", Err(Negative)),
            ("4,096", Err(Grouped)),
            ("10.000", Err(Grouped)),
            ("1 000 000", Err(Grouped)),
            ("", Err(NotANumber)),
            ("e4", Err(NotANumber)),
            (".inf", Err(NotANumber)),
            ("true", Err(NotANumber)),
        ] {
            assert_eq!(whole(text), expected, "{text}");
        }
    }
}
