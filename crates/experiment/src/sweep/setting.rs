//! What a sweep can vary besides the circuit's parameters.

use shotbook_names::quoted;
use shotbook_plan::limits::MAX_SHOTS;
use shotbook_plan::{PlanError, Run, Scheme};
use shotbook_text::{Diagnostic, keyword};

use crate::Overrides;

/// Above this, a double no longer holds every whole number.
const MAX_SEED: f64 = (1u64 << 53) as f64;

/// A circuit's own parameter of the same name goes before these.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Setting {
    Seed,
    Shots,
    NoiseScale,
}

impl Setting {
    pub(crate) fn named(name: &str) -> Option<Self> {
        match keyword::fold(name).as_str() {
            "seed" | "random_seed" => Some(Self::Seed),
            "shots" | "shadow_size" => Some(Self::Shots),
            "noise_scale" | "noise_strength" => Some(Self::NoiseScale),
            _ => None,
        }
    }

    /// Fails unless this run can take all of these values.
    pub(crate) fn check(
        self,
        name: &str,
        values: impl Iterator<Item = f64> + Clone,
        run: &Run,
        flags: &Overrides,
    ) -> Result<(), Diagnostic> {
        let (name, is_simulated) = (quoted(name), run.plan.device().is_none());
        let (range, wanted) = match self {
            Self::Seed => (0.0..=MAX_SEED, "a whole number from 0 to 2^53"),
            Self::Shots => (1.0..=MAX_SHOTS as f64, "a whole number from 1 to 10^10"),
            Self::NoiseScale => (0.0..=f64::MAX, "a factor of 0 or more"),
        };
        let is_possible =
            |it: &f64| range.contains(it) && (self == Self::NoiseScale || it.fract() == 0.0);
        let is_scalable = |by| {
            run.plan
                .noise
                .clone()
                .scaled(by)
                .is_ok_and(|it| it.check(run.plan.num_qubits()).is_ok())
        };
        let (cause, help) = match self {
            _ if let Some(value) = values.clone().find(|it| !is_possible(it)) => {
                (format!("{name} cannot be {value}"), format!("give {wanted}"))
            }
            Self::Seed if flags.seed.is_some() || flags.seed_from_plan => {
                (format!("{name} is swept, so `--seed` cannot set it"), "leave the flag out".into())
            }
            Self::Shots if flags.shadow_size.is_some() || run.labels.precision.is_some() => (
                format!("{name} is swept, so neither `--shots` nor `precision` can set it"),
                "keep one of them".into(),
            ),
            Self::NoiseScale if !is_simulated => (
                "a device's noise cannot be scaled".into(),
                "use `zne`, which folds the gates".into(),
            ),
            Self::NoiseScale if let Some(value) = values.clone().find(|&it| !is_scalable(it)) => (
                format!("{name} of {value} makes the chance of an error more than 1"),
                "scale the noise by less".into(),
            ),
            Self::NoiseScale if run.plan.noise.is_noiseless() => (
                "this run has no noise to scale".into(),
                "give it some, as in `noise: depol_low`".into(),
            ),
            _ => return Ok(()),
        };
        Err(Diagnostic::new(cause).with_help(help))
    }

    pub(crate) fn apply(self, value: f64, run: &mut Run) -> Result<(), PlanError> {
        let plan = &mut run.plan;
        match self {
            Self::Seed => plan.random_seed = value as u64,
            Self::Shots => {
                plan.shadow_size = value as u64;
                // Settling tailors them again, for this number of shots.
                if let Scheme::Tailored(bases) = &mut plan.scheme {
                    *bases = Default::default();
                }
            }
            Self::NoiseScale => plan.noise = std::mem::take(&mut plan.noise).scaled(value)?,
        }
        Ok(())
    }
}
