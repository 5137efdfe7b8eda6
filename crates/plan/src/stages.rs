//! Runs whose earlier shots decide their later ones: after a pilot, or on the way to a precision.
//!
//! Such a run is known by the plan that was requested. What came of it follows from that plan by a
//! fixed rule, and is written into the plan that its manifest keeps.

use std::borrow::Cow;
use std::num::NonZeroU64;

use shotbook_names::Digest;
use shotbook_shadows::{BasisCycle, Estimate, Prior, Splitting};

use crate::limits::MAX_SHOTS;
use crate::optimized::two_digits;
use crate::{Plan, PlanError, Run, Scheme};

/// A pilot takes one in so many of a run's shots, up to a most.
const SHOTS_PER_PILOT_SHOT: u64 = 10;
const MOST_PILOT_SHOTS: u64 = 100_000;

/// An extension aims this much past what seems needed, so that one is nearly always enough.
const MARGIN: f64 = 1.1;

impl Plan {
    /// Without what its own shots have decided: its extensions, and the groups after a device's pilot.
    /// This is what its digest is taken of.
    pub fn as_requested(&self) -> Cow<'_, Self> {
        let mut plan = Cow::Borrowed(self);
        let Some(parts) = self.splitting().map(Splitting::parts) else { return plan };
        if let Some(&settings) = parts.stages.first() {
            let first_stage = settings.saturating_mul(self.shots_per_setting.get());
            plan.to_mut().shadow_size = first_stage.min(self.shadow_size);
            plan.to_mut().change_splitting(|it| it.stages.clear()).ok();
        }
        if self.device().is_some() && parts.prior == Prior::Pilot {
            let wanted =
                Splitting::wanted(parts.prior, parts.max_settings, parts.entangling.clone());
            plan.to_mut().scheme = Scheme::Optimized(wanted);
            let kept = |it: &mut shotbook_shadows::SplittingParts| {
                (it.pilot_shots, it.hamiltonian) = (parts.pilot_shots, parts.hamiltonian.clone());
            };
            plan.to_mut().change_splitting(kept).ok();
        }
        plan
    }

    /// Whether a device has yet to draw the pilot from which its settings follow.
    pub fn awaits_pilot(&self) -> bool {
        let awaits = |it: &Splitting| it.parts().prior == Prior::Pilot && it.num_qubits() == 0;
        self.device().is_some() && self.splitting().is_some_and(awaits)
    }

    /// The shots for `prior: pilot`: of the same circuit and noise, in Z, with streams of their own.
    #[must_use]
    pub fn pilot(&self) -> Self {
        let in_z = BasisCycle::try_from(vec!["Z".repeat(self.num_qubits())]).unwrap_or_default();
        let hash = Digest::of(format!("shotbook-pilot {}", self.point).as_bytes());
        Self {
            scheme: Scheme::Tailored(in_z),
            shadow_size: self.pilot_shots().max(1),
            shots_per_setting: NonZeroU64::MIN,
            point: u64::from_le_bytes(hash.bytes().as_chunks().0[0]),
            mitigation: None,
            zne: None,
            ..self.clone()
        }
    }

    pub(crate) fn pilot_shots(&self) -> u64 {
        self.splitting().and_then(|it| it.parts().pilot_shots).unwrap_or(0)
    }

    /// Whether it is extended until its energy has a precision.
    pub fn is_extended_to_a_precision(&self) -> bool {
        self.reach().is_some()
    }

    /// The plan with one more stage, unless the `energy` of its shots is precise enough or no more
    /// is allowed. That estimate has no readout correction, so that no calibration has a say.
    pub fn extended_after(&self, energy: &Estimate) -> Option<Self> {
        let (wanted, found) = (self.reach()?, (energy.ci[1] - energy.ci[0]) / 2.0);
        if found <= wanted {
            return None;
        }
        let growth = two_digits(MARGIN * (found / wanted) * (found / wanted));
        let repeats = self.shots_per_setting.get();
        let shots = ((self.shadow_size as f64 * growth).min(MAX_SHOTS as f64) as u64)
            .div_ceil(repeats)
            * repeats;
        let mut ends = self.stage_ends();
        ends.push(shots);
        self.with_stages(&ends).ok().filter(|_| shots <= MAX_SHOTS)
    }

    /// The number of shots after each stage, the last included.
    pub fn stage_ends(&self) -> Vec<u64> {
        let earlier = self.splitting().into_iter().flat_map(|it| &it.parts().stages);
        let earlier = earlier.map(|settings| settings.saturating_mul(self.shots_per_setting.get()));
        earlier.chain([self.shadow_size]).collect()
    }

    /// The same run, extended to these [ends](Self::stage_ends).
    pub fn with_stages(&self, ends: &[u64]) -> Result<Self, PlanError> {
        let (mut plan, repeats) = (self.as_requested().into_owned(), self.shots_per_setting.get());
        match ends {
            [only] if *only == plan.shadow_size => Ok(plan),
            [first, .., last] if *first == plan.shadow_size && plan.reach().is_some() => {
                let earlier = ends[..ends.len() - 1].iter().map(|end| end / repeats);
                plan.change_splitting(|it| it.stages = earlier.collect())?;
                plan.shadow_size = *last;
                Ok(plan)
            }
            _ => Err(PlanError::Malformed("list of stages")),
        }
    }

    /// A device's shots are approved by their number, and fits decide an extrapolation's interval.
    fn reach(&self) -> Option<f64> {
        self.splitting()?.parts().reach.filter(|_| self.device().is_none() && self.zne.is_none())
    }
}

impl Run {
    /// Takes the pilot's shots out of the run's own, unless that has been done.
    pub(crate) fn set_pilot_aside(&mut self) -> Result<(), PlanError> {
        let splitting = self.plan.splitting().cloned().unwrap_or_default();
        let parts = splitting.parts();
        if parts.prior != Prior::Pilot {
            return Ok(());
        }
        let is_on_device = self.plan.device().is_some();
        if is_on_device && parts.entangling.is_some() {
            return Err(PlanError::EntanglingPilot);
        }
        let taken = (self.plan.shadow_size / SHOTS_PER_PILOT_SHOT).min(MOST_PILOT_SHOTS);
        let pilot = parts.pilot_shots.unwrap_or_else(|| {
            self.plan.shadow_size -= taken;
            taken
        });
        if !(1..=MOST_PILOT_SHOTS).contains(&pilot) {
            return Err(PlanError::PilotShots(SHOTS_PER_PILOT_SHOT));
        }
        // A device's request is known before its groups are, so it names the Hamiltonian itself.
        let hamiltonian = shotbook_shadows::MergedTerms::of(&self.hamiltonian).fingerprint();
        self.plan.change_splitting(|it| {
            it.pilot_shots = Some(pilot);
            if is_on_device {
                it.hamiltonian = hamiltonian;
            }
        })
    }
}
