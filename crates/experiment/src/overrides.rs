//! Command-line flags that take the place of a file's values.

use std::collections::BTreeMap;
use std::num::NonZeroU64;

use shotbook_names::Slug;
use shotbook_plan::{
    Backend, MitigationMethod, PlanError, Scheme, Variant, Zne, check_mem_shots, check_precision,
    check_shots,
};
use shotbook_shadows::{Estimator, Fit, Tailoring};
use shotbook_sim::EngineOptions;
use shotbook_text::{Diagnostic, Origin, check_label};

/// Values that replace the file's in every run.
#[derive(Clone, Debug, Default, PartialEq)]
#[non_exhaustive]
pub struct Overrides {
    /// `--backend`
    pub backend: Option<String>,
    /// The flags for the options of engines.
    pub engine_options: EngineOptions,
    /// `--noise`: a profile or a file.
    pub noise: Option<String>,
    /// `--scheme`
    pub scheme: Option<Scheme>,
    /// `--slug`, for an experiment of one run.
    pub slug: Option<Slug>,
    /// `--variant`
    pub variant: Option<Variant>,
    /// `--shadow-size`
    pub shadow_size: Option<u64>,
    /// `--precision`, in place of a number of shots.
    pub precision: Option<f64>,
    /// `--shots-per-setting`
    pub shots_per_setting: Option<NonZeroU64>,
    /// `--tailoring`
    pub tailoring: Option<Tailoring>,
    /// Whether `--mitigation` is `twirled`. Either method makes a run one of variant `v1`.
    pub twirled: Option<bool>,
    /// `--mitigation`, where `twirled` cannot say it.
    other_mitigation: Option<MitigationMethod>,
    /// `--mem-shots`, which only runs of variant `v1` use.
    pub mem_shots: Option<u64>,
    /// `--seed`
    pub seed: Option<u64>,
    /// `--seed auto`
    pub seed_from_plan: bool,
    /// `--param`, which applies to every run whose circuit has such a parameter.
    pub parameters: BTreeMap<String, f64>,
    /// `--estimator`
    pub estimator: Option<Estimator>,
    /// `--zne`
    pub zne: Option<Zne>,
    /// `--fit`
    pub fit: Option<Fit>,
    /// `--study`
    pub study: Option<Slug>,
    /// `--step`
    pub step: Option<u64>,
    /// `--loss`
    pub loss: Option<f64>,
}

impl Overrides {
    /// The method that `--mitigation` names.
    pub fn mitigation(&self) -> Option<MitigationMethod> {
        match self.twirled {
            Some(true) => Some(MitigationMethod::Twirled),
            Some(false) => Some(MitigationMethod::Matrix),
            None => self.other_mitigation.clone(),
        }
    }

    /// Sets or clears `--mitigation`.
    pub fn set_mitigation(&mut self, method: Option<MitigationMethod>) {
        (self.twirled, self.other_mitigation) = match method {
            Some(MitigationMethod::Twirled) => (Some(true), None),
            Some(MitigationMethod::Matrix) => (Some(false), None),
            other => (None, other),
        };
    }

    /// A bad flag would spoil every run, so it is reported once, and never blamed on the file.
    pub(crate) fn check(&self) -> Result<(), Diagnostic> {
        if let Some(name) = &self.backend {
            blame("--backend", name.parse::<Backend>())?;
            blame("--backend", check_label(name.trim()))?;
        }
        if let Some(shots) = self.shadow_size {
            blame("--shadow-size", check_shots(shots))?;
        }
        if let Some(precision) = self.precision {
            blame("--precision", check_precision(precision))?;
        }
        if let Some(shots) = self.mem_shots {
            blame("--mem-shots", check_mem_shots(shots))?;
        }
        if self.loss.is_some_and(|loss| !loss.is_finite()) {
            blame("--loss", Err(PlanError::Parameter("loss".into())))?;
        }
        if let Some((name, _)) = self.parameters.iter().find(|(_, value)| !value.is_finite()) {
            blame("--param", Err(PlanError::Parameter(name.clone())))?;
        }
        Ok(())
    }
}

fn blame<T>(flag: &'static str, result: Result<T, impl Into<Diagnostic>>) -> Result<T, Diagnostic> {
    result.map_err(|error| Origin::Flag(flag).blame(error))
}
