//! Storing a package, or another tool's shots.

use std::collections::HashSet;
use std::path::PathBuf;

use derive_new::new;
use shotbook_exchange::{Foreign, Hints};
use shotbook_names::Slug;
use shotbook_proto::estimator::Finding;
use shotbook_proto::planner::{Import, Outcome, Task};
use shotbook_text::Diagnostic;

use crate::package::OpenedPackage;
use crate::run::{Reporter, carry_out};
use crate::{
    Client, Copied, Error, LocalPending, OnEnded, PackageTrust, RunReport, RunResults, is_package,
};

/// What to import, and how.
#[derive(Clone, Debug, new)]
#[non_exhaustive]
pub struct ImportRequest {
    /// A package, a QuartumSE data folder, Huang's measurements, PennyLane's `.npz`, or counts.
    pub path: PathBuf,
    /// The dataset's name, in place of the one that its files give.
    #[new(default)]
    pub slug: Option<Slug>,
    /// What another tool's files do not say of themselves.
    #[new(default)]
    pub hints: Hints,
    /// If the slug has other data, store these as its next version.
    #[new(default)]
    pub force: bool,
    /// For a package, how far it is trusted.
    #[new(default)]
    pub trust: PackageTrust,
}

/// What has become of an import.
#[derive(Clone, Debug)]
pub enum Imported {
    /// It was a package, and its dataset is stored.
    Package(Box<Copied>),
    /// It was a package that does not verify. Nothing is stored.
    DamagedPackage(Vec<Finding>),
    /// It was another tool's shots. There is a report for each of its datasets.
    Shots(RunResults),
}

impl Client {
    /// Stores a package, or another tool's shots. `on_ended` hears only of the latter.
    pub fn import<'a>(
        &'a self,
        request: &'a ImportRequest,
        on_ended: OnEnded<'a>,
    ) -> LocalPending<'a, Imported> {
        Box::pin(async move {
            if request.hints.format.is_none() && is_package(&request.path) {
                let Hints { bases, circuit, calibration, .. } = &request.hints;
                if bases.is_some() || circuit.is_some() || calibration.is_some() {
                    let error =
                        Diagnostic::new("a package has its own bases, circuit and calibration");
                    return Err(error
                        .with_help("leave out --bases, --circuit and --calibration")
                        .into());
                }
                return self.import_package(request).await;
            }
            request.trust.refuse_for(&request.path)?;
            self.import_shots(request, Reporter::new(on_ended)).await.map(Imported::Shots)
        })
    }

    async fn import_package(&self, request: &ImportRequest) -> Result<Imported, Error> {
        let package = OpenedPackage::open(&request.path, &request.trust)?;
        let findings =
            package.check(&request.trust, &self.settings, self.front_end.clone()).await?;
        if !findings.iter().all(|finding| finding.ok) {
            return Ok(Imported::DamagedPackage(findings));
        }
        let copied = package.store(self, request.slug.clone(), request.force).await?;
        Ok(Imported::Package(Box::new(copied)))
    }

    async fn import_shots(
        &self,
        request: &ImportRequest,
        mut reporter: Reporter<'_>,
    ) -> Result<RunResults, Error> {
        let files = shotbook_exchange::find(&request.path)?;
        if request.slug.is_some() && files.len() > 1 {
            let error = Diagnostic::new(format!("`--slug` cannot name {} datasets", files.len()));
            return Err(error.with_help("import one of the folder's manifests at a time").into());
        }
        let mut stored = HashSet::new();
        for file in files {
            let report = match shotbook_exchange::read(&file, &request.hints) {
                Err(error) => RunReport::failed(file.display().to_string(), None, error.into()),
                Ok(Foreign { mut draft, shots, notes, .. }) => {
                    draft.slug = request.slug.clone().unwrap_or(draft.slug);
                    let slug = draft.slug.key();
                    // What the other tool generated again under one slug becomes the next version.
                    let force = request.force || stored.contains(&slug);
                    let task = Task::Import(Box::new(Import::new(draft, shots, force)));
                    let run = carry_out(self, task).await?;
                    if matches!(run.outcome, Some(Outcome::Imported(_))) {
                        stored.insert(slug);
                    }
                    let mut report = RunReport::of(run);
                    report.notes.extend(notes);
                    report
                }
            };
            reporter.add(report)?;
        }
        Ok(reporter.results)
    }
}
