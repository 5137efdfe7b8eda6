//! Questions to stored shots.

use std::collections::btree_map::Entry;
use std::collections::{BTreeMap, BTreeSet};
use std::path::PathBuf;

use serde::Serialize;
use shotbook_experiment::{
    Hamiltonian, PauliOrder, check_sum_name, parse_observable, read_subsystems, read_target,
};
use shotbook_manifest::{Curve, DatasetRef, Findings, Manifest, Step};
use shotbook_names::{Digest, quoted};
use shotbook_plan::Quantity;
use shotbook_proto::estimator::{CountShots, EstimateEntropies, EstimateFidelity, EstimateShots};
use shotbook_proto::registry::ShotSource;
use shotbook_shadows::{Entropy, Estimate, Estimator, Fit, Observable, Target};
use shotbook_text::Diagnostic;

use crate::catalogue::version_of;
use crate::observables::Questions;
use crate::study::in_order;
use crate::transfer::with_amplitudes;
use crate::{AtPoint, Client, Described, Error, ObservableSources, Pending, StudyVersion};

/// The name of a dataset's own state without noise.
const IDEAL: &str = "ideal";

/// What to estimate, and how. The default asks the questions of the dataset's own run.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct EstimateRequest {
    /// Observables, and a Hamiltonian.
    pub observables: ObservableSources,
    /// A file of subsystems whose Renyi-2 entropy is wanted.
    pub entropies: Option<PathBuf>,
    /// The state with which the fidelity is wanted: an OpenQASM or `.npy` file, a built-in circuit,
    /// or `ideal` for the dataset's own circuit.
    pub fidelity: Option<String>,
    /// Widen the intervals of the observables and the energy, so that all hold together.
    pub simultaneous: bool,
    /// The estimator. The default is `matched`, whichever the dataset's run has used.
    pub estimator: Estimator,
    /// Do not correct readout error, even if the dataset has a calibration.
    pub no_mitigation: bool,
    /// Further weighted sums, each by its name and the file of its terms.
    pub sums: Vec<(String, PathBuf)>,
    /// How shots with noise factors are extrapolated. The default is that of their run.
    pub fit: Option<Fit>,
}

/// The answers, and how they were found.
#[derive(Clone, Debug, Serialize)]
#[non_exhaustive]
pub struct Estimation {
    /// The version that was asked.
    pub dataset: DatasetRef,
    /// The digest of its shots.
    pub digest: Digest,
    /// The estimator of the observables and the energy.
    pub estimator: Estimator,
    /// Whether readout error is corrected.
    pub mitigated: bool,
    /// Whether the intervals hold together.
    pub simultaneous: bool,
    /// One for each observable, then the energy, and then one for each further quantity.
    pub estimates: Vec<Estimate>,
    /// One for each subsystem.
    pub entropies: Vec<Entropy>,
    /// The fidelity, if it was asked for.
    pub fidelity: Option<Estimate>,
    /// For a study, the answers at each point. It has none of its own.
    #[serde(skip_serializing_if = "Vec::is_empty")]
    pub points: Vec<AtPoint<Estimation>>,
    /// The names of those points' parameters, in their author's order.
    #[serde(skip_serializing_if = "Vec::is_empty")]
    pub parameters: Vec<String>,
    /// How many shots are behind each entropy, if there is one.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub entropy_shots: Option<u64>,
    #[serde(skip)]
    steps: Vec<Step>,
}

/// A request's files, as they read for shots of one width.
struct Asked {
    questions: Option<Questions>,
    sums: Vec<Quantity>,
    subsystems: Option<Vec<Vec<usize>>>,
    /// Unless it is each dataset's own state.
    target: Option<Target>,
}

impl Client {
    /// Estimates from the stored shots of a dataset, or of each point of a study. If neither the
    /// request nor their run asks anything, the answer [is empty](Estimation::is_empty).
    pub fn estimate<'a>(
        &'a self,
        dataset: DatasetRef,
        request: &'a EstimateRequest,
    ) -> Pending<'a, Estimation> {
        Box::pin(async move {
            let study = match self.describe_any(dataset).await? {
                Described::Dataset(stored) => {
                    return Ok(self
                        .estimate_each(&[*stored.manifest], request)
                        .await?
                        .swap_remove(0));
                }
                Described::Study(study) => study,
            };
            let answers = self.estimate_each(&self.manifests(&study).await?, request).await?;
            Ok(Estimation::of_study(&study, answers))
        })
    }

    /// How often each value of a dataset's classical registers occurs. Keys are as in Qiskit. Of
    /// several noise factors, only the lowest counts.
    pub fn counts(&self, dataset: DatasetRef) -> Pending<'_, BTreeMap<String, u64>> {
        self.call(CountShots { dataset })
    }

    /// The same for each point of a study.
    pub fn counts_of_points<'a>(
        &'a self,
        study: &'a StudyVersion,
    ) -> Pending<'a, Vec<BTreeMap<String, u64>>> {
        in_order(study.names.iter().map(|name| self.counts(name.clone())).collect())
    }

    async fn estimate_each(
        &self,
        manifests: &[Manifest],
        request: &EstimateRequest,
    ) -> Result<Vec<Estimation>, Error> {
        // All that the user wrote is read first, so that a slip costs no pass over the shots.
        let mut by_width = BTreeMap::new();
        for manifest in manifests {
            let width = manifest.shot_data.num_qubits;
            if let Entry::Vacant(entry) = by_width.entry(width) {
                let is_mixed = || manifests.iter().any(|other| other.shot_data.num_qubits != width);
                let asked = self.read_request(request, width);
                entry.insert(asked.map_err(|error| {
                    if is_mixed() { error.about(&manifest.name().to_string()) } else { error }
                })?);
            }
        }
        let asked = |manifest: &Manifest| &by_width[&manifest.shot_data.num_qubits];
        let notes =
            BTreeSet::from_iter(manifests.iter().flat_map(|it| asked(it).notes(request, it)));
        notes.iter().for_each(|note| self.note(note));
        let truncations = manifests.iter().filter_map(Manifest::own_plan);
        let most_truncated = truncations.max_by(|a, b| a.widening().total_cmp(&b.widening()));
        most_truncated.and_then(|plan| plan.truncation_note()).inspect(|note| self.note(note));

        let answer = |manifest| self.answer(manifest, request, asked(manifest), manifests.len());
        in_order(manifests.iter().map(answer).collect()).await
    }

    fn read_request(&self, request: &EstimateRequest, width: usize) -> Result<Asked, Diagnostic> {
        let mut sums: Vec<Quantity> = Vec::new();
        for (name, file) in &request.sums {
            check_sum_name(name)?;
            if sums.iter().any(|other| other.label() == *name) {
                return Err(Diagnostic::new(format!("two sums are called {}", quoted(name)))
                    .with_help("rename one"));
            }
            let read = Hamiltonian::read(file, width, request.observables.pauli_order)?;
            read.notes.iter().for_each(|note| self.note(note));
            sums.push(Quantity::Sum { name: name.clone(), terms: read.terms });
        }
        let target = request.fidelity.as_ref().filter(|name| !name.eq_ignore_ascii_case(IDEAL));
        Ok(Asked {
            questions: request.observables.read(width, &*self.front_end)?,
            sums,
            subsystems: request
                .entropies
                .as_ref()
                .map(|file| read_subsystems(file, width))
                .transpose()?,
            target: target.map(|name| read_target(name, width)).transpose()?,
        })
    }

    /// Simultaneous intervals hold together over so many `datasets`.
    fn answer<'a>(
        &'a self,
        manifest: &'a Manifest,
        request: &'a EstimateRequest,
        asked: &'a Asked,
        datasets: usize,
    ) -> Pending<'a, Estimation> {
        Box::pin(async move {
            if request.fit.is_some() && manifest.shot_data.noise_factors.is_empty() {
                let error =
                    Diagnostic::new(format!("{} has no noise factors to fit", manifest.name()));
                return Err(error.with_help("leave out --fit, or run it with `zne`").into());
            }
            let target = match (&asked.target, &request.fidelity) {
                (None, Some(_)) => Some(self.ideal_state(manifest).await?),
                (target, _) => target.clone(),
            };
            let mut answer = Estimation::unanswered(manifest);
            let used = manifest.calibration.as_ref().filter(|_| !request.no_mitigation);
            answer.estimator = request.estimator;
            answer.mitigated = used.is_some();
            answer.simultaneous = request.simultaneous;

            let dataset = answer.dataset.clone();
            let mut call =
                EstimateShots::of(ShotSource::Dataset(dataset.clone()), &manifest.findings, used);
            (call.estimator, call.method) = (request.estimator, None);
            call.fit = request.fit.unwrap_or(call.fit);
            if asked.questions.is_some()
                || !asked.sums.is_empty()
                || asked.subsystems.is_some()
                || target.is_some()
            {
                let Questions { observables, hamiltonian } =
                    asked.questions.clone().unwrap_or_default();
                (call.observables, call.hamiltonian, call.quantities) =
                    (observables, hamiltonian, asked.sums.clone());
            }
            let (calibration, fit) = (call.calibration.clone(), call.fit);
            let count =
                call.observables.len() + call.hamiltonian.len().min(1) + call.quantities.len();
            if count > 0 {
                // Bonferroni's bound, which holds however the estimates are correlated.
                call.miss_rate =
                    request.simultaneous.then(|| Estimate::MISS_RATE / (count * datasets) as f64);
                answer.estimates = self.call(call).await?;
            }
            if let Some(subsystems) = asked.subsystems.clone() {
                answer.entropy_shots = Some(manifest.shot_data.parts()[0].end);
                let mut call = EstimateEntropies::new(dataset.clone(), subsystems);
                call.calibration = calibration.clone();
                answer.entropies = self.call(call).await?;
            }
            if let Some(target) = target {
                let mut call = EstimateFidelity::new(dataset, target, calibration);
                call.fit = fit;
                answer.fidelity = Some(self.call(call).await?);
            }
            manifest.add_warnings(&mut answer.estimates);
            manifest.add_warnings(answer.fidelity.as_mut_slice());
            Ok(answer)
        })
    }

    async fn ideal_state(&self, manifest: &Manifest) -> Result<Target, Error> {
        let plan = manifest.plan.clone().ok_or_else(|| {
            Diagnostic::new(format!("the circuit of {} is not known", manifest.name()))
                .with_help("give the target as an OpenQASM or .npy file")
        })?;
        let plan = with_amplitudes(&self.bus, manifest.name(), plan).await?;
        Ok(plan.target().map_err(Diagnostic::from)?)
    }
}

impl Asked {
    /// What the user may not expect of the answers from this dataset.
    fn notes(&self, request: &EstimateRequest, manifest: &Manifest) -> Vec<&'static str> {
        let Findings { observables, hamiltonian, .. } = &manifest.findings;
        let is_mirrored = |stored: &Observable| {
            let ours = parse_observable(
                &stored.label,
                manifest.shot_data.num_qubits,
                PauliOrder::default(),
            );
            ours.is_ok_and(|ours| ours.pauli != stored.pauli)
        };
        let mut notes = Vec::new();
        if self.questions.is_some()
            && request.observables.pauli_order.is_none()
            && observables.iter().chain(hamiltonian).any(is_mirrored)
        {
            notes.push("the leftmost letter is qubit 0 here; pass --pauli-order qiskit for the order of the dataset's run");
        }
        if self.subsystems.is_some() && !manifest.shot_data.noise_factors.is_empty() {
            notes.push("entropies are from the lowest noise factor, and not extrapolated");
        }
        notes
    }
}

impl Estimation {
    /// Whether nothing was asked.
    pub fn is_empty(&self) -> bool {
        self.estimates.is_empty()
            && self.entropies.is_empty()
            && self.fidelity.is_none()
            && self.points.iter().all(|point| point.found.is_empty())
    }

    /// Its estimates, its entropies and its fidelity as one list.
    pub fn all(&self) -> Vec<Estimate> {
        let entropies =
            self.entropies.iter().map(|it| it.to_estimate(self.entropy_shots.unwrap_or_default()));
        self.estimates.iter().cloned().chain(entropies).chain(self.fidelity.clone()).collect()
    }

    /// For a study, the answers as a report draws them.
    pub fn curve(&self) -> Curve {
        let mut curve = Curve::default();
        curve.points =
            self.points.iter().map(|it| (it.parameters.clone(), it.found.all())).collect();
        curve.parameters.clone_from(&self.parameters);
        curve.steps.clone_from(&self.steps);
        curve
    }

    fn of_study(study: &StudyVersion, answers: Vec<Self>) -> Self {
        Self {
            dataset: version_of(&study.view),
            digest: study.view.summary.digest,
            estimator: answers[0].estimator,
            mitigated: answers.iter().all(|it| it.mitigated),
            simultaneous: answers[0].simultaneous,
            estimates: Vec::new(),
            entropies: Vec::new(),
            fidelity: None,
            points: study.at_points(answers),
            parameters: study.study.parameters.clone(),
            entropy_shots: None,
            steps: study.study.steps(),
        }
    }

    /// It says how the dataset's own run was estimated.
    pub(crate) fn unanswered(manifest: &Manifest) -> Self {
        Self {
            dataset: DatasetRef::Version(manifest.name()),
            digest: manifest.shot_data.digest,
            estimator: manifest.findings.estimator,
            mitigated: manifest.calibration.is_some(),
            simultaneous: false,
            estimates: Vec::new(),
            entropies: Vec::new(),
            fidelity: None,
            points: Vec::new(),
            parameters: Vec::new(),
            entropy_shots: None,
            steps: Vec::new(),
        }
    }
}
