//! Two datasets or two studies: their plans, and the answers of both to the questions of either.

use std::collections::{BTreeMap, HashMap, HashSet, VecDeque};

use shotbook_diff::Diff;
use shotbook_manifest::{DatasetRef, Manifest};
use shotbook_names::Digest;
use shotbook_plan::Quantity;
use shotbook_proto::estimator::EstimateShots;
use shotbook_proto::registry::ShotSource;
use shotbook_report::words;
use shotbook_shadows::{Estimate, Estimator, Observable};
use shotbook_text::Diagnostic;

use crate::study::in_order;
use crate::{Client, Described, Error, StudyVersion};

/// Two datasets that are held against each other, the old one first.
struct Pair {
    manifests: [Manifest; 2],
    /// For points of studies, where they lie.
    place: Option<String>,
}

impl Client {
    pub(crate) async fn diff_datasets(
        &self,
        [old, new]: [DatasetRef; 2],
        noise: Option<&str>,
    ) -> Result<Diff, Error> {
        match [self.describe_any(old).await?, self.describe_any(new).await?] {
            [Described::Dataset(old), Described::Dataset(new)] => {
                let manifests = [*old.manifest, *new.manifest];
                let digests = manifests.each_ref().map(|it| it.shot_data.digest);
                self.diff_pairs(&[Pair { manifests, place: None }], digests, noise).await
            }
            [Described::Study(old), Described::Study(new)] => {
                self.diff_studies([&old, &new], noise).await
            }
            _ => Err(Diagnostic::new("a study cannot be compared with a single dataset")
                .with_help("name one of its points, which `shotbook show` lists")
                .into()),
        }
    }

    /// Points are matched by their values, and those with equal values by their order.
    async fn diff_studies(
        &self,
        [old, new]: [&StudyVersion; 2],
        noise: Option<&str>,
    ) -> Result<Diff, Error> {
        let mut unmatched = HashMap::<_, VecDeque<_>>::new();
        for (place, manifest) in self.manifests(old).await?.into_iter().enumerate() {
            unmatched
                .entry(Digest::of_json(&old.study.points[place].values))
                .or_default()
                .push_back((place, manifest));
        }
        let (mut pairs, mut added, mut shared) = (Vec::new(), Vec::new(), 0);
        for (point, manifest) in new.study.points.iter().zip(self.manifests(new).await?) {
            match unmatched.get_mut(&Digest::of_json(&point.values)).and_then(VecDeque::pop_front) {
                Some((_, earlier)) if earlier.id == manifest.id => shared += 1,
                Some((_, earlier)) => pairs.push(Pair {
                    manifests: [earlier, manifest],
                    place: Some(words::place(&point.values)),
                }),
                None => added.push(point.values.clone()),
            }
        }
        let removed: BTreeMap<_, _> = unmatched.into_values().flatten().collect();
        let removed =
            Vec::from_iter(removed.into_keys().map(|place| old.study.points[place].values.clone()));
        let mut diff =
            self.diff_pairs(&pairs, [old, new].map(|it| it.view.summary.digest), noise).await?;
        diff.add_study_points([&removed, &added]);
        if pairs.is_empty() {
            diff.notes.clear();
        }
        diff.notes.extend(
            (shared > 0)
                .then(|| format!("points that are the very same dataset in both: {shared}")),
        );
        Ok(diff)
    }

    /// The false-alarm rate holds for all estimates of all pairs together.
    async fn diff_pairs(
        &self,
        pairs: &[Pair],
        digests: [Digest; 2],
        noise: Option<&str>,
    ) -> Result<Diff, Error> {
        let mut diff = Diff::default();
        let differs = |pair: &&Pair| pair.manifests[0].plan_digest != pair.manifests[1].plan_digest;
        if let Some(Pair { manifests: [old, new], place }) =
            pairs.iter().find(differs).or(pairs.first())
            && let (Some(old), Some(new)) = (&old.plan, &new.plan)
        {
            diff = Diff::of_plans([old, new], noise)?;
            let place = place.as_ref().filter(|_| !diff.changes.is_empty());
            diff.notes.extend(place.map(|place| format!("the plans are compared at {place}")));
        }
        let calls =
            Vec::from_iter(pairs.iter().filter_map(|pair| Some((pair.questions()?, &pair.place))));
        let count: usize = calls.iter().map(|([call, _], _)| count_of(call)).sum();
        let mut answers = [Vec::new(), Vec::new()];
        for (side, answers) in answers.iter_mut().enumerate() {
            let ask = |call: &EstimateShots| {
                let mut call = call.clone();
                call.miss_rate = Some(Diff::FALSE_ALARM_RATE / count as f64);
                self.call(call)
            };
            let found = in_order(Vec::from_iter(calls.iter().map(|it| ask(&it.0[side])))).await?;
            for (estimates, (_, place)) in found.into_iter().zip(&calls) {
                answers.extend(estimates.into_iter().map(|mut it: Estimate| {
                    it.observable.extend(place.iter().map(|place| format!(" at {place}")));
                    it
                }));
            }
        }
        diff.add_estimates(digests, [&answers[0], &answers[1]]);
        Ok(diff)
    }
}

impl Pair {
    /// A call to each that asks what either was asked, if they have such questions in common.
    fn questions(&self) -> Option<[EstimateShots; 2]> {
        let [old, new] = &self.manifests;
        let both = [&new.findings, &old.findings];
        let mut seen = HashSet::new();
        let is_new =
            |it: &&Observable| seen.insert((it.pauli.to_string(), it.coefficient.to_bits()));
        let observables =
            Vec::from_iter(both.iter().flat_map(|it| &it.observables).filter(is_new).cloned());
        let hamiltonian = both.iter().map(|it| &it.hamiltonian).find(|it| !it.is_empty());
        // The intervals of entropies and fidelities cannot be widened for a false-alarm rate.
        let mut names = HashSet::new();
        let is_new_sum = |it: &&Quantity| !it.terms().is_empty() && names.insert(it.label());
        let sums =
            Vec::from_iter(both.iter().flat_map(|it| &it.quantities).filter(is_new_sum).cloned());

        let calls = self.manifests.each_ref().map(|manifest| {
            let source = ShotSource::Dataset(DatasetRef::Version(manifest.name()));
            let mut call =
                EstimateShots::of(source, &manifest.findings, manifest.calibration.as_ref());
            call.observables = observables.clone();
            call.hamiltonian = hamiltonian.cloned().unwrap_or_default();
            call.quantities = sums.clone();
            (call.estimator, call.method) = (Estimator::Matched, None);
            call
        });
        (count_of(&calls[0]) > 0 && old.shot_data.num_qubits == new.shot_data.num_qubits)
            .then_some(calls)
    }
}

fn count_of(call: &EstimateShots) -> usize {
    call.observables.len() + call.hamiltonian.len().min(1) + call.quantities.len()
}
