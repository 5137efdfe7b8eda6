//! `precision`, which stands in for a number of shots.

use shotbook_names::quoted;
use shotbook_shadows::{Budget, Demand, Observable, Wanted};
use shotbook_sim::ReadoutError;
use shotbook_text::Diagnostic;

use crate::limits::MAX_SHOTS;
use crate::{Run, Scheme};

/// With fewer shots, the interval is wider for not knowing their spread.
const FEWEST_BY_PRIOR: f64 = 200.0;

/// Fails unless an interval can be asked to reach so far.
pub fn check_precision(precision: f64) -> Result<f64, Diagnostic> {
    if precision > 0.0 && precision.is_finite() {
        return Ok(precision);
    }
    Err(Diagnostic::new(format!("a precision of {precision} is not above 0"))
        .with_help("give the most that a 95% interval may reach to either side, such as `0.01`"))
}

impl Run {
    /// Gives it enough shots for 95% intervals of ±`precision`, and says why so many.
    pub fn choose_shots(&mut self, precision: f64) -> Result<String, Diagnostic> {
        if self.plan.splitting().is_some() && self.plan.zne.is_none() {
            return self.choose_shots_by_prior(precision);
        }
        let budget = self.budget(precision, self.plan.shots_per_setting.get())?;
        self.plan.shadow_size = budget.shots;
        self.plan.scheme = budget.cycle.map_or(Scheme::Uniform, Scheme::Tailored);
        Ok(format!("{} shots for 95% intervals of ±{precision}: {}", budget.shots, budget.reason))
    }

    fn choose_shots_by_prior(&mut self, precision: f64) -> Result<String, Diagnostic> {
        let splitting = self.splitting()?;
        let shots = splitting.shots_for(self.left_for_shots(precision)?).max(FEWEST_BY_PRIOR);
        if shots > MAX_SHOTS as f64 {
            let cause = format!("±{precision} on the energy needs more than {MAX_SHOTS} shots");
            return Err(Diagnostic::new(cause).with_help("ask for less"));
        }
        self.plan.shadow_size = (shots as u64).next_multiple_of(self.plan.shots_per_setting.get());
        self.plan.scheme = Scheme::Optimized(splitting);
        let shots = self.plan.shadow_size;
        Ok(format!(
            "{shots} shots for 95% intervals of ±{precision}: the energy is taken to vary as in the prior"
        ))
    }

    /// While bases are tailored, each setting counts for so many shots.
    pub(crate) fn budget(&self, precision: f64, counts_for: u64) -> Result<Budget, Diagnostic> {
        let plan = &self.plan;
        if plan.zne.is_some() {
            return Err(Diagnostic::new(
                "`precision` cannot be combined with `zne`, since the fits decide an interval too",
            )
            .with_help("give `shots`, which each noise factor gets"));
        }
        let tailoring = match plan.scheme {
            Scheme::Uniform => None,
            Scheme::Tailored(_) | Scheme::Optimized(_) => Some(self.tailoring),
            Scheme::Counts => {
                return Err(Diagnostic::new(
                    "`precision` is for shadows, and the scheme is `counts`",
                )
                .with_help("give `shots`, or use `scheme: tailored`"));
            }
        };
        let contrast =
            |error: &ReadoutError| 1.0 - error.flip_0_to_1.get() - error.flip_1_to_0.get();
        let noise = if plan.device().is_some() { &self.checks.noise } else { &plan.noise };
        let corrected = noise.readout().iter().filter(|_| plan.mitigation.is_some());
        let terms = self.summed_terms();
        let demand = Demand {
            wanted: Wanted { hamiltonian: &terms, ..self.wanted() },
            precision: self.left_for_shots(precision)?,
            tailoring,
            shots_per_setting: plan.shots_per_setting.get(),
            contrasts: &Vec::from_iter(corrected.map(contrast)),
        };
        demand.budget_counting(MAX_SHOTS, counts_for).map_err(|label| {
            let label = quoted(&label);
            Diagnostic::new(format!("±{precision} on {label} needs more than {MAX_SHOTS} shots"))
                .with_help(match tailoring {
                    None => "ask for less, or use `scheme: tailored`",
                    Some(_) => "ask for less, or use `tailoring: shadow_grouping`",
                })
        })
    }

    /// Truncation widens every interval, however many shots there are.
    fn left_for_shots(&self, precision: f64) -> Result<f64, Diagnostic> {
        let of_energy = Observable::varying_weight(&self.summed_terms());
        let weight =
            self.observables.iter().map(|it| it.coefficient.abs()).fold(of_energy, f64::max);
        let widening = self.plan.widening() * weight;
        if widening >= precision {
            let message =
                format!("truncation alone takes ±{widening:.2e} of a precision of {precision}");
            return Err(Diagnostic::new(message).with_help("lower `tolerance` (--tolerance)"));
        }
        Ok(precision - widening)
    }
}
