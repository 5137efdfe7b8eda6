//! The results of `run`, `wait` and `import`. Text is printed as each run ends, and JSON once all have.

use std::collections::BTreeSet;

use serde_json::json;
use shotbook_client::{Ended, Error, PendingApproval, RunReport, RunResults, SweepReport};
use shotbook_names::escaped;

use crate::exit_status::Status;
use crate::output::{self, Format};
use crate::tables;

/// How many different notes and errors of a sweep are printed.
const SHOWN_OF_A_SWEEP: usize = 5;

pub(crate) struct RunPrinter {
    format: Format,
    has_printed: bool,
}

impl RunPrinter {
    pub(crate) fn new(format: Format) -> Self {
        Self { format, has_printed: false }
    }

    pub(crate) fn ended(&mut self, ended: Ended) -> Result<(), Error> {
        if !self.format.json {
            let gap = if self.has_printed { "\n" } else { "" };
            let text = match ended {
                Ended::Run(run) => run_text(run),
                Ended::Sweep(sweep, points) => sweep_text(sweep, points),
            };
            output::print(format_args!("{gap}{text}"))?;
            self.has_printed = true;
        }
        match ended {
            Ended::Run(run) => {
                run.notes.iter().for_each(|note| output::note(&format!("{}: {note}", run.name)));
                run.error.iter().for_each(output::complain);
            }
            Ended::Sweep(_, points) => remark_on(points),
        }
        Ok(())
    }

    /// `key` is what the JSON calls the runs.
    pub(crate) fn finish(self, key: &str, results: &RunResults) -> Result<Status, Error> {
        if self.format.json {
            let mut json = json!({ key: results.runs });
            if !results.sweeps.is_empty() {
                json["sweeps"] = json!(results.sweeps);
            }
            output::print_json(&json)?;
        }
        Ok(status(&results.runs))
    }
}

/// The input is bad if nothing in it could be run. Otherwise a run that did not work has failed.
fn status(runs: &[RunReport]) -> Status {
    let failures = Vec::from_iter(runs.iter().flat_map(|run| &run.error).map(Status::of));
    match failures.len() {
        0 if runs.iter().any(|run| run.approval.is_some()) => Status::AwaitingApproval,
        0 => Status::Done,
        all if all == runs.len() && failures.iter().all(|&it| it == Status::BadInput) => {
            Status::BadInput
        }
        _ => Status::Failed,
    }
}

fn run_text(run: &RunReport) -> String {
    let heading = format!("{}: {}", escaped(&run.name), run.status);
    if let Some(approval) = &run.approval {
        return format!("{heading}\n{}", approval_text(approval));
    }
    let Some(dataset) = run.dataset() else {
        return match run.run_id {
            Some(id) if run.error.is_none() => format!("{heading} as run {id}"),
            _ => heading,
        };
    };
    let fields = [
        ("engine", run.engine.clone()),
        ("manifest", run.manifest.clone()),
        ("shots", run.shot_data.clone()),
        ("digest", run.digest.map(|digest| digest.to_string())),
    ];
    let study = run.study.iter().map(|name| ("study", name.to_string()));
    let fields =
        tables::fields(study.chain(fields.map(|(name, value)| (name, value.unwrap_or_default()))));
    let mut text = format!("{heading} {dataset}\n{fields}");
    if let Some(counts) = &run.counts {
        text += &format!("\n\n{}", tables::counts(counts));
    }
    if !run.estimates.is_empty() {
        text += &format!("\n\n{}", tables::estimates(&run.estimates));
    }
    text
}

fn approval_text(approval: &PendingApproval) -> String {
    let PendingApproval { request, reasons, approvals, required, .. } = approval;
    let next =
        format!("an approver runs `shotbook approvals approve {request}`; then run this again");
    let mut fields = vec![("request", request.to_string())];
    fields.extend(tables::listed("because", reasons.clone()));
    fields.extend([("approvals", format!("{approvals} of {required}")), ("next", next)]);
    tables::fields(fields)
}

fn sweep_text(sweep: &SweepReport, points: &[RunReport]) -> String {
    let statuses =
        Vec::from_iter(sweep.statuses.iter().map(|(status, count)| format!("{count} {status}")));
    let noun = if sweep.points == 1 { "point" } else { "points" };
    let mut text =
        format!("sweep {}: {} {noun}, {}", sweep.batch, sweep.points, statuses.join(", "));
    let requests = points.iter().filter_map(|run| run.approval.as_ref());
    if let Some(first) = requests.clone().next() {
        let ids = requests.map(|it| it.request.to_string()).take(SHOWN_OF_A_SWEEP);
        let next = "an approver runs `shotbook approvals list`, and approves each point; then run this again";
        let fields =
            tables::listed("requests", ids).chain(tables::listed("because", first.reasons.clone()));
        text += &format!("\n{}", tables::fields(fields.chain([("next", next.into())])));
    }
    if sweep.csv.is_some() {
        let mut fields = Vec::from_iter(sweep.study.iter().map(|name| ("study", name.to_string())));
        fields.extend(tables::listed("summary", sweep.csv.iter().chain(&sweep.parquet).cloned()));
        let mut estimates = points.iter().map(|run| (&run.parameters, run.estimates.clone()));
        text += &format!(
            "\n{}\n\n{}",
            tables::fields(fields),
            tables::at_points(&mut estimates, "The summary")
        );
    }
    text
}

/// Many points share a note or an error, so each is printed once.
fn remark_on(points: &[RunReport]) {
    let notes = BTreeSet::from_iter(points.iter().flat_map(|run| &run.notes));
    notes.into_iter().take(SHOWN_OF_A_SWEEP).for_each(|note| output::note(note));
    let mut seen = BTreeSet::new();
    let failures = points.iter().filter_map(|run| Some((run, run.error.as_ref()?.to_diagnostic())));
    let different = failures.filter(|(_, error)| seen.insert(error.message().to_owned()));
    for (run, error) in different.take(SHOWN_OF_A_SWEEP) {
        output::note(&format!("at {}:", tables::place(&run.parameters)));
        output::complain(&error);
    }
}
