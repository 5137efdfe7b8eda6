//! The result of `run` and `wait`.

use std::collections::{BTreeMap, BTreeSet};

use serde::Serialize;
use shotbook_dataset::Id;
use shotbook_experiment::{Digest, Slug, escaped};
use shotbook_gate::Judgement;
use shotbook_proto::planner::{Answer, Outcome, RunState};
use shotbook_shadows::Estimate;

use crate::failure::{Failure, Status};
use crate::output::{self, Format};
use crate::sweeps::Batch;
use crate::tables;

/// How many different notes and errors of a sweep are printed.
const SHOWN_OF_A_SWEEP: usize = 5;

#[derive(Default)]
pub(crate) struct Report {
    runs: Vec<RunReport>,
    sweeps: Vec<Batch>,
}

impl Report {
    /// Text is printed as each run ends, and JSON once all have.
    pub(crate) fn add(&mut self, run: RunReport, format: Format) -> Result<(), Failure> {
        if !format.json {
            output::print(format_args!(
                "{}{}",
                if self.runs.is_empty() { "" } else { "\n" },
                run.text()
            ))?;
        }
        run.notes.iter().for_each(|note| output::note(&format!("{}: {note}", run.name)));
        run.failure.iter().for_each(output::complain);
        self.runs.push(run);
        Ok(())
    }

    pub(crate) fn add_sweep(&mut self, mut batch: Batch, format: Format) -> Result<(), Failure> {
        if !format.json {
            output::print(format_args!(
                "{}{}",
                if self.runs.is_empty() { "" } else { "\n" },
                batch.text()
            ))?;
        }
        let notes = BTreeSet::from_iter(batch.runs.iter().flat_map(|run| &run.notes));
        notes.into_iter().take(SHOWN_OF_A_SWEEP).for_each(|note| output::note(note));
        let mut seen = BTreeSet::new();
        for run in batch
            .runs
            .iter()
            .filter(|run| run.error.as_ref().is_some_and(|it| seen.insert(it)))
            .take(SHOWN_OF_A_SWEEP)
        {
            output::note(&format!("at {}:", run.place()));
            run.failure.iter().for_each(output::complain);
        }
        self.runs.append(&mut batch.runs);
        self.sweeps.push(batch);
        Ok(())
    }

    /// The input is bad if nothing in it could be run. Otherwise a run that did not work has failed.
    pub(crate) fn finish(self, key: &str, format: Format) -> Result<Status, Failure> {
        if format.json {
            let mut json = serde_json::json!({ key: self.runs });
            if !self.sweeps.is_empty() {
                json["sweeps"] = serde_json::json!(self.sweeps);
            }
            format.print(&json, String::new)?;
        }
        let statuses =
            Vec::from_iter(self.runs.iter().flat_map(|run| &run.failure).map(|f| f.status));
        Ok(match statuses.len() {
            0 if self.runs.iter().any(|run| run.approval.is_some()) => Status::AwaitingApproval,
            0 => Status::Done,
            all if all == self.runs.len() && statuses.iter().all(|&s| s == Status::BadInput) => {
                Status::BadInput
            }
            _ => Status::Failed,
        })
    }
}

#[derive(Default, Serialize)]
pub(crate) struct RunReport {
    name: String,
    run_id: Option<Id>,
    pub(crate) slug: Option<Slug>,
    /// For a point of a sweep, its values.
    #[serde(skip_serializing_if = "BTreeMap::is_empty")]
    parameters: BTreeMap<String, f64>,
    pub(crate) status: String,
    pub(crate) version: Option<u32>,
    id: Option<Id>,
    manifest: Option<String>,
    shot_data: Option<String>,
    pub(crate) digest: Option<Digest>,
    engine: Option<String>,
    pub(crate) estimates: Vec<Estimate>,
    #[serde(skip_serializing_if = "Option::is_none")]
    counts: Option<BTreeMap<String, u64>>,
    #[serde(skip_serializing_if = "Option::is_none")]
    approval: Option<Approval>,
    notes: Vec<String>,
    error: Option<String>,
    #[serde(skip)]
    failure: Option<Failure>,
}

/// What a gated run waits for.
#[derive(Serialize)]
struct Approval {
    request: Id,
    reasons: Vec<String>,
    approvals: usize,
    required: usize,
}

impl Approval {
    fn of(judgement: Judgement) -> Self {
        let Judgement { request, reasons, approvals, required, .. } = judgement;
        Self { request: request.id, reasons, approvals: approvals.len(), required }
    }

    fn text(&self) -> String {
        let Self { request, reasons, approvals, required } = self;
        let mut fields = vec![("request", request.to_string())];
        fields.extend(tables::listed("because", reasons.clone()));
        fields.extend([
            ("approvals", format!("{approvals} of {required}")),
            (
                "next",
                format!(
                    "an approver runs `shotbook approvals approve {request}`; then run this again"
                ),
            ),
        ]);
        tables::fields(fields)
    }
}

impl RunReport {
    /// A run that was refused, or that could not be followed.
    pub(crate) fn failed(name: String, slug: Option<Slug>, failure: Failure) -> Self {
        let (status, error) = ("failed".into(), Some(failure.message().into()));
        Self { name, slug, status, error, failure: Some(failure), ..Self::default() }
    }

    /// A run as it stands.
    pub(crate) fn of(run: RunState) -> Self {
        let status = run.status();
        let (name, slug, run_id) = (run.name, Some(run.slug), Some(run.id));
        match run.outcome {
            Some(
                Outcome::Generated(answer) | Outcome::Replayed(answer) | Outcome::Imported(answer),
            ) => Self { name, run_id, status, ..Self::stored(*answer) },
            Some(Outcome::Failed(fault)) => {
                Self { run_id, ..Self::failed(name, slug, fault.into()) }
            }
            Some(Outcome::Refuted { answer, cause }) => {
                let (error, failure) = (Some(cause.message.clone()), Some(cause.into()));
                Self { name, run_id, status, error, failure, ..Self::stored(*answer) }
            }
            Some(Outcome::AwaitingApproval(judgement)) => Self {
                name,
                run_id,
                slug,
                status,
                approval: Some(Approval::of(*judgement)),
                ..Self::default()
            },
            Some(Outcome::Redrawn(digest)) => {
                Self { name, run_id, slug, status, digest: Some(digest), ..Self::default() }
            }
            _ => Self { name, run_id, slug, status, ..Self::default() },
        }
    }

    pub(crate) fn at(self, parameters: BTreeMap<String, f64>) -> Self {
        Self { parameters, ..self }
    }

    /// The first few values of a point.
    pub(crate) fn place(&self) -> String {
        let values = self
            .parameters
            .iter()
            .take(4)
            .map(|(name, value)| format!("{name}={}", (value * 1e4).round() / 1e4));
        Vec::from_iter(values).join(", ") + if self.parameters.len() > 4 { ", ..." } else { "" }
    }

    pub(crate) fn with_notes(mut self, notes: Vec<String>) -> Self {
        self.notes.extend(notes);
        self
    }

    fn stored(answer: Answer) -> Self {
        let summary = answer.dataset.summary;
        Self {
            slug: Some(summary.slug),
            version: Some(summary.version),
            id: Some(summary.id),
            manifest: Some(answer.dataset.manifest),
            shot_data: Some(answer.dataset.shot_data),
            digest: Some(summary.digest),
            engine: Some(summary.engine),
            estimates: answer.estimates,
            counts: answer.counts,
            notes: answer.notes,
            ..Self::default()
        }
    }

    fn text(&self) -> String {
        let heading = format!("{}: {}", escaped(&self.name), self.status);
        if let Some(approval) = &self.approval {
            return format!("{heading}\n{}", approval.text());
        }
        let (Some(slug), Some(version)) = (&self.slug, self.version) else {
            return match self.run_id {
                Some(run) if self.failure.is_none() => format!("{heading} as run {run}"),
                _ => heading,
            };
        };
        let fields = [
            ("engine", self.engine.clone()),
            ("manifest", self.manifest.clone()),
            ("shots", self.shot_data.clone()),
            ("digest", self.digest.map(|digest| digest.to_string())),
        ];
        let fields = tables::fields(fields.map(|(name, value)| (name, value.unwrap_or_default())));
        let counts = self.counts.as_ref().map(|counts| format!("\n\n{}", tables::counts(counts)));
        let estimates = (!self.estimates.is_empty())
            .then(|| format!("\n\n{}", tables::estimates(&self.estimates)));
        let [counts, estimates] = [counts, estimates].map(Option::unwrap_or_default);
        format!("{heading} {slug}@{version}\n{fields}{counts}{estimates}")
    }
}
