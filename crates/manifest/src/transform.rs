//! The steps by which a dataset came about, each with the hashes of what went in and came out.

use schemars::JsonSchema;
use serde::{Deserialize, Serialize};
use shotbook_names::Digest;
use shotbook_plan::FileHash;

use crate::{Draft, ShotFile};

/// One step.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize, JsonSchema)]
#[non_exhaustive]
pub struct Transform {
    /// `plan`, `import`, `transpile`, `execute`, `collect`, `simulate`, `calibrate` or `estimate`.
    pub name: String,
    /// What it used.
    pub inputs: Vec<Artifact>,
    /// What it made.
    pub outputs: Vec<Artifact>,
}

/// Something that a step used or made.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize, JsonSchema)]
#[non_exhaustive]
pub struct Artifact {
    /// What it is, or its file's name.
    pub name: String,
    /// The hash of its file, or of its canonical JSON if it is part of the manifest.
    pub digest: Digest,
}

impl Transform {
    pub(crate) fn all(draft: &Draft, shot_file: &ShotFile) -> Vec<Self> {
        let (provenance, findings, mut steps) = (&draft.provenance, &draft.findings, Vec::new());
        let mut step =
            |name: &str, inputs, outputs| steps.push(Self { name: name.into(), inputs, outputs });
        let artifact = |name: &str, digest| Artifact { name: name.into(), digest };
        let files =
            |files: &[FileHash]| files.iter().map(|f| artifact(&f.name, f.sha256)).collect();
        let shots = artifact("shots", shot_file.digest);
        let readout = draft.calibration.iter().map(|used| Digest::of_json(&used.measured.readout));
        let calibration = Vec::from_iter(readout.map(|digest| artifact("calibration", digest)));
        let measured = [vec![shots.clone()], calibration.clone()].concat();

        if let Some(imported) = &provenance.imported {
            step("import", files(&imported.files), measured.clone());
        } else if let Some(whole) = &draft.plan {
            let (circuit, plan) =
                (artifact("circuit", whole.circuit.sha256()), artifact("plan", whole.digest()));
            let mut sources: Vec<_> = files(&provenance.authorship.sources);
            sources
                .extend(whole.initial_state.iter().map(|s| artifact("initial state", s.sha256())));
            step("plan", sources, vec![circuit.clone(), plan.clone()]);
            let mut behind_calibration = vec![plan.clone()];
            if let Some(device) = &provenance.device {
                let prepared = artifact("transpiled circuit", device.preparation);
                let replies = device
                    .jobs
                    .iter()
                    .map(|job| artifact(&format!("reply to job {}", job.id), job.reply));
                behind_calibration = replies.collect();
                step("transpile", vec![circuit], vec![prepared.clone()]);
                step("execute", vec![plan, prepared], behind_calibration.clone());
                step("collect", behind_calibration.clone(), vec![shots]);
            } else {
                step("simulate", vec![plan], vec![shots]);
            }
            if draft.calibration.as_ref().is_some_and(|used| !used.reused) {
                step("calibrate", behind_calibration, calibration);
            }
        }
        if !findings.estimates.is_empty() {
            let asked = (findings.estimator, &findings.observables, &findings.hamiltonian);
            let asked = match findings.quantities.is_empty() && findings.fit.is_auto() {
                true => Digest::of_json(&asked),
                false => Digest::of_json(&(asked, &findings.quantities, findings.fit)),
            };
            let answers = artifact("estimates", Digest::of_json(&findings.estimates));
            step(
                "estimate",
                [measured, vec![artifact("questions", asked)]].concat(),
                vec![answers],
            );
        }
        steps
    }
}
