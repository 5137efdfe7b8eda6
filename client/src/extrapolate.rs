//! Extrapolating values that were measured elsewhere.

use derive_new::new;
use shotbook_shadows::{Estimate, Fit, Physical};
use shotbook_text::Diagnostic;

/// Sums and squares of numbers within this stay finite.
const LARGEST: f64 = 1e12;

/// One quantity's values at several noise factors.
#[derive(Clone, Debug, new)]
#[non_exhaustive]
pub struct Measured {
    /// How much the noise was amplified, in any order.
    pub factors: Vec<f64>,
    /// The value at each.
    pub values: Vec<f64>,
    /// Their standard errors, which are taken to be normal and independent.
    pub errors: Vec<f64>,
    /// The least and the most that the quantity can be.
    #[new(value = "[-1.0, 1.0]")]
    pub range: [f64; 2],
    /// Its value in the fully mixed state.
    #[new(default)]
    pub asymptote: f64,
}

/// The value at zero noise, by the same rules as for a run with `zne`. Nothing is stored.
pub fn extrapolate(measured: &Measured, fit: Fit) -> Result<Estimate, Diagnostic> {
    measured.check()?;
    let Measured { factors, values, errors, range, asymptote } = measured;
    let estimates =
        values.iter().zip(errors).map(|(&value, &error)| Estimate::normal("value", value, error));
    let mut raw = Vec::from_iter(factors.iter().copied().zip(estimates));
    raw.sort_by(|a, b| a.0.total_cmp(&b.0));
    if raw.windows(2).any(|pair| pair[1].0 - pair[0].0 < 1e-6 * pair[1].0) {
        return Err(Diagnostic::new("two values have the same noise factor")
            .with_help("give their mean in their place"));
    }
    Ok(fit.extrapolate(&raw, Physical { mixed: *asymptote, range: *range }))
}

impl Measured {
    fn check(&self) -> Result<(), Diagnostic> {
        let Self { factors, values, errors, range: [least, most], asymptote } = self;
        let mut numbers =
            [factors, values, errors].into_iter().flatten().chain([least, most, asymptote]);
        let (cause, help) = if !(2..=Fit::MAX_FACTORS).contains(&factors.len()) {
            (
                format!("the number of noise factors is {}", factors.len()),
                format!("give 2 to {}", Fit::MAX_FACTORS),
            )
        } else if values.len() != factors.len() || errors.len() != factors.len() {
            let cause = format!(
                "there are {} factors, {} values and {} errors",
                factors.len(),
                values.len(),
                errors.len()
            );
            (cause, "give one value and one standard error for each factor".into())
        } else if let Some(number) = numbers.find(|it| !(-LARGEST..=LARGEST).contains(*it)) {
            (
                format!("{number:e} is not a number that can be fitted"),
                format!("give numbers within ±{LARGEST:e}"),
            )
        } else if errors.iter().any(|&it| it < 1.0 / LARGEST) {
            (
                "a standard error is not above 0".into(),
                "for exact values, give a small one such as 1e-9".into(),
            )
        } else if let Some((value, _)) = values.iter().zip(errors).find(|&(value, error)| {
            (value - value.clamp(*least, most.max(*least))).abs() > 5.0 * error
        }) {
            (
                format!("the value {value} is not between {least} and {most}"),
                "give the quantity's range with --least and --most".into(),
            )
        } else if factors.iter().any(|&it| it < 1.0 / LARGEST) {
            (
                "a factor is not above 0".into(),
                "the circuit as it was written has the factor 1".into(),
            )
        } else if least >= most || !(least..=most).contains(&asymptote) {
            (
                format!("the asymptote {asymptote} is not in a range from {least} up to {most}"),
                "give the range's low end first".into(),
            )
        } else {
            return Ok(());
        };
        Err(Diagnostic::new(cause).with_help(help))
    }
}
