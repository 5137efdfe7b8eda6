//! `precision`, which stands in for a number of shots.

use shotbook_names::quoted;
use shotbook_shadows::{Budget, Demand, Observable, Prior, Wanted};
use shotbook_text::Diagnostic;

use crate::limits::MAX_SHOTS;
use crate::optimized::two_digits;
use crate::{Run, Scheme};

/// With fewer shots, the interval is wider for not knowing their spread.
const FEWEST_BY_PRIOR: f64 = 200.0;
/// The shots of `prior: pilot`, where there is no number yet to take a share of.
const PILOT_FOR_A_PRECISION: u64 = 2000;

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

    /// The shots of the first stage. A simulation is extended if they turn out too few.
    fn choose_shots_by_prior(&mut self, precision: f64) -> Result<String, Diagnostic> {
        if self.plan.awaits_pilot() {
            let cause = "on a device, `prior: pilot` cannot be combined with `precision`, since shots are approved by their number";
            return Err(Diagnostic::new(cause).with_help("give `shots`, or use `prior: auto`"));
        }
        self.plan.change_splitting(|parts| {
            parts.pilot_shots = (parts.prior == Prior::Pilot).then_some(PILOT_FOR_A_PRECISION);
        })?;
        let (splitting, shrinking) = (self.splitting()?, self.shrinking_by_readout());
        let shots =
            splitting.shots_for(shrinking * self.left_for_shots(precision)?).max(FEWEST_BY_PRIOR);
        if shots > MAX_SHOTS as f64 {
            let cause = format!("±{precision} on the energy needs more than {MAX_SHOTS} shots");
            return Err(Diagnostic::new(cause).with_help("ask for less"));
        }
        self.plan.shadow_size = (shots as u64).next_multiple_of(self.plan.shots_per_setting.get());
        self.plan.scheme = Scheme::Optimized(splitting);
        let reach = shrinking * precision;
        self.plan.change_splitting(|parts| parts.reach = Some(reach))?;
        let shots = self.plan.shadow_size;
        let further = if self.plan.is_extended_to_a_precision() {
            ", and more follow if it does not"
        } else {
            ""
        };
        Ok(format!(
            "{shots} shots for 95% intervals of ±{precision}: the energy is taken to vary as in the prior{further}"
        ))
    }

    /// About how much smaller the energy's terms are before they are corrected for readout error.
    fn shrinking_by_readout(&self) -> f64 {
        let contrasts = self.contrasts();
        let shrunk = |term: &Observable| {
            let factors =
                term.pauli.factors().iter().filter_map(|&(qubit, _)| contrasts.get(qubit));
            term.coefficient.abs() * factors.product::<f64>().abs()
        };
        let varying = self.hamiltonian.iter().filter(|term| term.pauli.weight() > 0);
        two_digits(varying.map(shrunk).sum::<f64>() / Observable::varying_weight(&self.hamiltonian))
    }

    /// Of each qubit, if its readout error is corrected.
    fn contrasts(&self) -> Vec<f64> {
        let corrected =
            self.expected_noise().readout().iter().filter(|_| self.plan.mitigation.is_some());
        corrected.map(|error| 1.0 - error.flip_0_to_1.get() - error.flip_1_to_0.get()).collect()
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
        let terms = self.summed_terms();
        let demand = Demand {
            wanted: Wanted { hamiltonian: &terms, ..self.wanted() },
            precision: self.left_for_shots(precision)?,
            tailoring,
            shots_per_setting: plan.shots_per_setting.get(),
            contrasts: &self.contrasts(),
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
