//! A plan with its names and the questions to ask of its shots.

use std::borrow::Cow;
use std::collections::BTreeMap;

use derive_new::new;
use schemars::JsonSchema;
use serde::{Deserialize, Serialize};
use shotbook_names::{Digest, Slug};
use shotbook_noise::Noise;
use shotbook_shadows::{BasisCycle, Estimator, Fit, Observable, Tailoring, Wanted};
use shotbook_text::{Diagnostic, check_label, check_printable};

use crate::limits::{MAX_HAMILTONIAN_WEIGHT, MAX_OBSERVABLES, MAX_TAGS};
use crate::{
    Authorship, Checks, Limits, NoiseSource, Plan, PlanError, Quantity, ReleaseRef, Scheme,
};

/// One entry of an experiment, with every file that it names read in.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize, JsonSchema, new)]
#[serde(deny_unknown_fields)]
#[non_exhaustive]
pub struct Run {
    /// The dataset to replay, or else to make.
    pub slug: Slug,
    /// What the manifest says about the run.
    #[serde(default)]
    #[new(default)]
    pub labels: Labels,
    /// What decides the shots.
    pub plan: Plan,
    /// What to estimate, in the order of the answers.
    #[serde(default)]
    #[new(default)]
    pub observables: Vec<Observable>,
    /// The terms of a Hamiltonian, whose energy is the answer after those.
    #[serde(default)]
    #[new(default)]
    pub hamiltonian: Vec<Observable>,
    /// Named sums, entropies and fidelities, which are the last answers.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    #[new(default)]
    pub quantities: Vec<Quantity>,
    /// How a plan with `zne` is extrapolated.
    #[serde(default, skip_serializing_if = "Fit::is_auto")]
    #[new(default)]
    pub fit: Fit,
    /// How to estimate it.
    #[serde(default)]
    #[new(default)]
    pub estimator: Estimator,
    /// How to choose the bases of a tailored plan that has none yet.
    #[serde(default)]
    #[new(default)]
    pub tailoring: Tailoring,
    /// What must hold.
    #[serde(default)]
    #[new(default)]
    pub checks: Checks,
    /// Who wrote it.
    #[serde(default)]
    #[new(default)]
    pub authorship: Authorship,
}

/// What describes a run to people. None of it changes the shots.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize, JsonSchema)]
#[serde(default)]
#[non_exhaustive]
pub struct Labels {
    /// The experiment's name.
    pub experiment: String,
    /// The phase of the project.
    pub phase: String,
    /// The run's name.
    pub run_name: String,
    /// Whether the slug was made up for the run, and so may get a suffix if another plan has it.
    #[serde(skip_serializing_if = "std::ops::Not::not")]
    pub is_slug_made_up: bool,
    /// The circuit, as it is named in the file. Empty where an initial state stands alone.
    pub circuit: String,
    /// The values from which the circuit was built, defaults included.
    pub parameters: BTreeMap<String, f64>,
    /// For a circuit on physical qubits, the label of each qubit: 5 for `$5`.
    pub physical_qubits: Vec<u64>,
    /// Where the noise model came from.
    pub noise: NoiseSource,
    /// The backend, as the user spelt it.
    pub backend_descriptor: String,
    /// The reach of an interval for which the number of shots was chosen.
    pub precision: Option<f64>,
    /// The versions of the circuit and of the parameter sets, where they have any.
    #[serde(skip_serializing_if = "Vec::is_empty")]
    pub releases: Vec<ReleaseRef>,
    /// Set for a point of a sweep.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub sweep: Option<SweepPoint>,
    /// What its author says of the dataset, as fields of a metadata record.
    #[serde(skip_serializing_if = "serde_json::Map::is_empty")]
    pub metadata: serde_json::Map<String, serde_json::Value>,
    /// The experiment's default tags and then the run's own, without repeats.
    pub tags: Vec<String>,
}

/// Where a run lies in its sweep, or in the study that it was appended to.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize, JsonSchema, new)]
#[non_exhaustive]
pub struct SweepPoint {
    /// The name of the sweep or the study.
    pub batch: Slug,
    /// The values that the sweep sets.
    pub values: BTreeMap<String, f64>,
    /// The sweep's `context`.
    #[serde(default, skip_serializing_if = "serde_json::Value::is_null")]
    #[new(default)]
    pub context: serde_json::Value,
    /// The point's cells in its `context_columns`, or its `step` and `loss`.
    #[serde(default, skip_serializing_if = "BTreeMap::is_empty")]
    #[new(default)]
    pub cells: BTreeMap<String, String>,
}

impl SweepPoint {
    /// The cell that counts an optimiser's steps.
    pub const STEP: &'static str = "step";
    /// The cell with the value that it minimises.
    pub const LOSS: &'static str = "loss";
}

impl Run {
    /// Settles the plan and checks all that the types do not, for a run that may have come from
    /// anywhere, and chooses tailored or optimized bases. See [`Plan::settle`].
    pub fn settle(mut self, limits: &Limits) -> Result<Self, PlanError> {
        // Only a stored plan may have delays that do nothing under thermal noise.
        let idle = self.plan.noise.idle().cloned().unwrap_or_default();
        self.plan.noise = self.plan.noise.with_idle(Some(idle));
        self.plan = self.plan.settle(limits)?;
        self.checks.noise = self.checks.noise.without_unused_idle(self.plan.circuit.circuit()?);
        self.labels.check(self.plan.num_qubits())?;
        if self.estimator != Estimator::Matched && self.plan.scheme != Scheme::Uniform {
            return Err(PlanError::Estimator(self.estimator));
        }
        check_questions(self.wanted())?;
        Quantity::check_all(&self.quantities, self.plan.num_qubits())?;
        self.checks.check(
            self.observables.len() + self.hamiltonian.len().min(1),
            self.plan.num_qubits(),
        )?;
        self.authorship.check()?;
        if matches!(&self.plan.scheme, Scheme::Tailored(cycle) if cycle.is_empty()) {
            self.plan.scheme = Scheme::Tailored(self.cycle(self.plan.shots_per_setting.get()));
        }
        self.settle_splitting()?;
        if self.plan.entangles() {
            if self.quantities.iter().any(|it| matches!(it, Quantity::Entropy(_))) {
                return Err(PlanError::EntangledEntropies);
            }
            // The settings' gates may join qubits that the circuit leaves apart.
            self.plan = self.plan.settle(limits)?;
        }
        Ok(self)
    }

    /// The hash of its canonical JSON, labels and all. [`Plan::digest`] is what names the shots.
    pub fn digest(&self) -> Digest {
        Digest::of_json(self)
    }

    /// Its observables and its Hamiltonian.
    pub fn wanted(&self) -> Wanted<'_> {
        let Self { observables, hamiltonian, plan, .. } = self;
        Wanted { num_qubits: plan.num_qubits(), observables, hamiltonian }
    }

    /// Gives it the noise of these qubits of a calibration, and says what was assumed.
    pub fn imitate(
        &mut self,
        calibration: &str,
        qubits: &[u64],
    ) -> Result<Vec<String>, Diagnostic> {
        let noise = Noise::of_device(calibration, qubits, self.plan.circuit.circuit()?)?;
        (self.plan.noise, self.labels.noise) = (noise.model, noise.source);
        Ok(noise.notes)
    }

    /// Tailored bases for its settings, each of which counts for so many shots.
    pub(crate) fn cycle(&self, counts_for: u64) -> BasisCycle {
        let settings = self.plan.shadow_size.div_ceil(self.plan.shots_per_setting.get());
        let terms = self.summed_terms();
        let wanted = Wanted { hamiltonian: &terms, ..self.wanted() };
        BasisCycle::tailored_for_repeats(wanted, self.tailoring, settings, counts_for)
    }

    /// The terms of its Hamiltonian and of its named sums, all of which its bases and shots must suit.
    pub(crate) fn summed_terms(&self) -> Cow<'_, [Observable]> {
        let mut terms = Cow::Borrowed(&self.hamiltonian[..]);
        for term in self.quantities.iter().flat_map(Quantity::terms) {
            // Terms of different sums must not cancel.
            terms.to_mut().push(Observable::new(
                &*term.label,
                term.pauli.clone(),
                term.coefficient.abs(),
            ));
        }
        terms
    }

    /// Its slug if another plan has the one that it asks for.
    pub fn suffixed_slug(&self) -> Slug {
        self.slug.with_suffix(&self.plan.digest().hex()[..6])
    }
}

/// Fails unless the observables and the Hamiltonian are within the limits, and of the right width.
pub fn check_questions(wanted: Wanted) -> Result<(), PlanError> {
    let Wanted { num_qubits, observables, hamiltonian } = wanted;
    if observables.len().max(hamiltonian.len()) > MAX_OBSERVABLES {
        return Err(PlanError::TooManyObservables);
    }
    for observable in observables.iter().chain(hamiltonian) {
        check_printable(&observable.label)?;
        if observable.pauli.num_qubits() != num_qubits {
            return Err(PlanError::ObservableWidth {
                label: observable.label.clone(),
                width: observable.pauli.num_qubits(),
                num_qubits,
            });
        }
        if !observable.coefficient.is_finite() {
            return Err(PlanError::Coefficient(observable.label.clone()));
        }
    }
    check_weight(hamiltonian)
}

/// Fails unless a Hamiltonian's coefficients are within [`MAX_HAMILTONIAN_WEIGHT`].
pub fn check_weight(hamiltonian: &[Observable]) -> Result<(), PlanError> {
    if hamiltonian.iter().map(|term| term.coefficient.abs()).sum::<f64>() > MAX_HAMILTONIAN_WEIGHT {
        return Err(PlanError::HamiltonianWeight);
    }
    Ok(())
}

impl Labels {
    /// Fails unless they are fit to print and to store.
    pub fn check(&self, num_qubits: usize) -> Result<(), PlanError> {
        let labels = self.physical_qubits.len();
        if labels != 0 && labels != num_qubits {
            return Err(PlanError::PhysicalQubits { labels, num_qubits });
        }
        if self.tags.len() > MAX_TAGS {
            return Err(PlanError::TooManyTags);
        }
        // A manifest would store such a value as `null`, and could not be read back.
        if let Some((name, _)) = self
            .parameters
            .iter()
            .chain(self.sweep.iter().flat_map(|it| &it.values))
            .find(|(_, v)| !v.is_finite())
        {
            return Err(PlanError::Parameter(name.clone()));
        }
        let names = [
            &self.experiment,
            &self.phase,
            &self.run_name,
            &self.circuit,
            &self.backend_descriptor,
        ];
        (names.into_iter().chain(&self.tags))
            .chain(self.parameters.keys())
            .try_for_each(|label| Ok(check_label(label)?))
    }
}
