//! From values to pixels.

use super::width_of;
use crate::figure::px;

#[derive(Clone, Copy)]
pub(super) struct Axis {
    range: [f64; 2],
    pixels: [f64; 2],
}

/// A round value's place, and its text.
pub(super) type Tick = (f64, String);

impl Axis {
    /// With a margin at each end.
    pub(super) fn around(values: impl Iterator<Item = f64>, pixels: [f64; 2]) -> Self {
        let widen = |[low, high]: [f64; 2], value: f64| [low.min(value), high.max(value)];
        let [low, high] = values.filter(|it| it.abs() < 1e300).fold([f64::MAX, f64::MIN], widen);
        let [low, high] = if low <= high { [low, high] } else { [-1.0, 1.0] };
        let margin = if low < high { (high - low) * 0.04 } else { low.abs().max(1.0) * 0.1 };
        Self::between([low - margin, high + margin], pixels)
    }

    pub(super) fn between(range: [f64; 2], pixels: [f64; 2]) -> Self {
        Self { range, pixels }
    }

    /// The same range elsewhere.
    pub(super) fn moved(self, pixels: [f64; 2]) -> Self {
        Self { pixels, ..self }
    }

    pub(super) fn at(&self, value: f64) -> f64 {
        let ([low, high], [from, to]) = (self.range, self.pixels);
        px(from + ((value - low) / (high - low)).clamp(0.0, 1.0) * (to - from))
    }

    /// Ticks whose labels have room one above the other.
    pub(super) fn upright_ticks(&self) -> Vec<Tick> {
        self.ticks(28.0, 0.0)
    }

    /// Ticks whose labels have room side by side. They are at least `finest` apart in value.
    pub(super) fn level_ticks(&self, finest: f64) -> Vec<Tick> {
        let widest =
            self.ticks(40.0, finest).iter().map(|(_, text)| width_of(text)).fold(0.0, f64::max);
        self.ticks((widest + 14.0).max(40.0), finest)
    }

    fn ticks(&self, pixels_apart: f64, finest: f64) -> Vec<Tick> {
        let ([low, high], [from, to]) = (self.range, self.pixels);
        let least = ((high - low) * pixels_apart / (to - from).abs()).max(finest);
        let steps = [1.0, 2.0, 5.0, 10.0].map(|digit| digit * 10f64.powf(least.log10().floor()));
        let step = steps.into_iter().find(|&step| step >= least).unwrap_or(least);
        let decimals = (-step.log10().floor()).clamp(0.0, 15.0) as usize;
        let values = (0..16).map(|k| ((low / step).ceil() + f64::from(k)) * step + 0.0);
        let tick = |value: f64| (self.at(value), format!("{value:.decimals$}").replace('-', "−"));
        values.filter(|&it| it <= high + 1e-9 * step).map(tick).collect()
    }
}
