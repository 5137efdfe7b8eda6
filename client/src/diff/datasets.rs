//! Two datasets: their plans, and the answers of both to the questions of either.

use std::collections::HashSet;

use shotbook_diff::Diff;
use shotbook_manifest::{DatasetRef, Manifest};
use shotbook_proto::estimator::EstimateShots;
use shotbook_proto::registry::ShotSource;
use shotbook_shadows::{Estimator, Observable};

use crate::{Client, Error};

impl Client {
    pub(crate) async fn diff_datasets(
        &self,
        [old, new]: [DatasetRef; 2],
        noise: Option<&str>,
    ) -> Result<Diff, Error> {
        let (old, new) = (self.describe(old).await?.manifest, self.describe(new).await?.manifest);
        let mut diff = match old.plan.as_ref().zip(new.plan.as_ref()) {
            Some((old, new)) => Diff::of_plans([old, new], noise)?,
            None => Diff::default(),
        };
        let digests = [old.shot_data.digest, new.shot_data.digest];
        let mut seen = HashSet::new();
        let is_new =
            |it: &&Observable| seen.insert((it.pauli.to_string(), it.coefficient.to_bits()));
        let observables = Vec::from_iter(
            new.findings
                .observables
                .iter()
                .chain(&old.findings.observables)
                .filter(is_new)
                .cloned(),
        );
        let hamiltonian = [&new, &old]
            .map(|it| &it.findings.hamiltonian)
            .into_iter()
            .find(|it| !it.is_empty())
            .cloned()
            .unwrap_or_default();
        let count = observables.len() + hamiltonian.len().min(1);
        if count == 0 || old.shot_data.num_qubits != new.shot_data.num_qubits {
            diff.add_estimates(digests, [&[], &[]]);
            return Ok(diff);
        }
        let ask = |manifest: &Manifest| {
            let source = ShotSource::Dataset(DatasetRef::Version(manifest.name()));
            let mut call =
                EstimateShots::of(source, &manifest.findings, manifest.calibration.as_ref());
            call.observables = observables.clone();
            call.hamiltonian = hamiltonian.clone();
            call.estimator = Estimator::Matched;
            call.method = None;
            call.miss_rate = Some(Diff::FALSE_ALARM_RATE / count as f64);
            self.call(call)
        };
        diff.add_estimates(digests, [&ask(&old).await?, &ask(&new).await?]);
        Ok(diff)
    }
}
