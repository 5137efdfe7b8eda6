//! `shotbook log`

use std::path::PathBuf;

use chrono::NaiveDate;
use serde_json::json;
use shotbook_client::{Client, Error, LogFilter, LogLine, ProofCheck};
use shotbook_gate::{Decision, Entry, Fact, JobFact, Request};
use shotbook_names::Slug;

use super::approvals::text::verdict;
use super::dataset::DatasetArg;
use crate::exit_status::Status;
use crate::output::{self, Format};
use crate::terminal::Terminal;
use crate::{findings, tables};

#[derive(clap::Args)]
#[command(subcommand_precedence_over_arg = true)]
pub(crate) struct Options {
    #[command(subcommand)]
    action: Option<Action>,
    /// Only entries about this dataset
    #[arg(long, value_name = "SLUG", value_parser = |text: &str| Slug::parse_qualified(text.split('@').next().unwrap_or(text)))]
    dataset: Option<Slug>,
    /// Only entries about the request whose ID begins like this
    #[arg(long, value_name = "ID")]
    request: Option<String>,
    /// Only what this person has done: a name from the policy, or a token's USER@LAB
    #[arg(long, value_name = "NAME")]
    by: Option<String>,
    /// Only entries from this day on, in UTC
    #[arg(long, value_name = "YYYY-MM-DD")]
    since: Option<NaiveDate>,
    #[command(flatten)]
    format: Format,
}

#[derive(clap::Subcommand)]
enum Action {
    /// Check that no entry was edited, removed or reordered; or check one proof, offline
    Verify(Verification),
    /// Print the signed checkpoint of the log so far, to be kept elsewhere
    Checkpoint(Format),
    /// Print the proof that a dataset is in the log
    Prove {
        #[command(flatten)]
        dataset: DatasetArg,
        #[command(flatten)]
        format: Format,
    },
    /// Accept a log that went back: earlier requests become void, and new ones are dispatched
    Reconcile {
        /// Why it went back, for the log
        #[arg(long, value_name = "TEXT")]
        reason: String,
        #[command(flatten)]
        format: Format,
    },
}

#[derive(clap::Args)]
pub(crate) struct Verification {
    /// An earlier output of `log checkpoint`, by which a cut-off or rewritten log is found
    #[arg(long, value_name = "FILE", conflicts_with = "proof")]
    checkpoint: Option<PathBuf>,
    /// An output of `log prove`. It is checked in place of the log
    #[arg(long, value_name = "FILE")]
    proof: Option<PathBuf>,
    /// The manifest that the proof must be for
    #[arg(long, value_name = "FILE", requires = "proof")]
    manifest: Option<PathBuf>,
    /// The fingerprint of the key that must have signed the proof: SHA256:...
    #[arg(long, value_name = "FINGERPRINT", requires = "proof")]
    signer: Option<String>,
    #[command(flatten)]
    format: Format,
}

impl Options {
    /// Checks a proof, if that is what is asked. It needs no services.
    pub(super) fn offline(&self) -> Option<Result<Status, Error>> {
        let Some(Action::Verify(asked)) = &self.action else { return None };
        asked.proof.clone().map(|path| asked.check_proof(path))
    }
}

pub(super) async fn execute(client: &Client, options: Options) -> Result<Status, Error> {
    match &options.action {
        None => list(client, options).await?,
        Some(Action::Checkpoint(_)) => output::print_json(&client.checkpoint().await?)?,
        Some(Action::Prove { dataset, .. }) => {
            output::print_json(&client.prove(dataset.resolve()?).await?)?
        }
        Some(Action::Reconcile { reason, format }) => {
            let entry = client.reconcile_log(reason.clone()).await?;
            format.print(&entry, || {
                format!(
                    "The log is reconciled at entry {}. Earlier requests for device time are void.",
                    entry.index
                )
            })?;
        }
        Some(Action::Verify(Verification { checkpoint, format, .. })) => {
            let found = client.verify_log(checkpoint.as_deref()).await?;
            return findings::report("subject", "audit log", &found, *format);
        }
    }
    Ok(Status::Done)
}

async fn list(client: &Client, options: Options) -> Result<(), Error> {
    let mut filter = LogFilter::default();
    filter.dataset = options.dataset;
    filter.request = options.request;
    filter.by = options.by;
    filter.since = options.since;
    let lines = client.log(&filter).await?;
    let row = |LogLine { entry, dataset, .. }: &LogLine| {
        [
            entry.index.to_string(),
            tables::time(entry.time),
            dataset.as_ref().map(Slug::to_string).unwrap_or_default(),
            entry.fact.request().map(|id| format!("{:.8}", id.to_string())).unwrap_or_default(),
            entry.fact.by().unwrap_or_default().into(),
            describe(entry),
        ]
    };
    let entries = Vec::from_iter(lines.iter().map(|line| &line.entry));
    options.format.print(&json!({ "entries": entries }), || match lines.is_empty() {
        true => "The log has no such entries.".into(),
        false => tables::columns(
            [">entry", "time", "dataset", "request", "by", "event"],
            lines.iter().map(row),
        ),
    })
}

fn describe(entry: &Entry) -> String {
    match &entry.fact {
        Fact::Registered { version, .. } => format!("registered as version {version}"),
        Fact::Requested { scope, signed, .. } => {
            let device = signed.unverified().map(|request: Request| request.device);
            format!("requested {} shots on {}", scope.shots, device.unwrap_or_default())
        }
        Fact::Decided { signed, .. } => {
            signed.unverified().map_or("unreadable".into(), |decision: Decision| {
                verdict(&decision.verdict)
                    + &decision.comment.map(|text| format!(": {text}")).unwrap_or_default()
            })
        }
        Fact::Reconciled { reason, .. } => format!("reconciled the log, which went back: {reason}"),
        Fact::Ran { run_id, status, .. } => format!("submitted the run {run_id}: {status}"),
        Fact::Cancelled { run_id, .. } => format!("cancelled the run {run_id}"),
        Fact::Released { id } => format!("released the {} {id}", id.kind),
        Fact::Revised { version, fields, state, .. } if fields.is_empty() => {
            format!("took over the metadata of version {version}, which is {state}")
        }
        Fact::Revised { version, fields, state, .. } => {
            format!("set {} of version {version}, which is {state}", fields.join(", "))
        }
        Fact::Transferred { version, is_inbound: true, peer, .. } => {
            format!("received version {version} from {peer}")
        }
        Fact::Transferred { version, peer, .. } => format!("sent version {version} to {peer}"),
        Fact::Removed { versions, .. } => match &versions[..] {
            [first, rest @ ..] if !rest.is_empty() => {
                format!("removed {first}, and {} more", rest.len())
            }
            _ => format!("removed {}", versions.concat()),
        },
        Fact::Administered { action, .. } => action.clone(),
        Fact::Dispatched { .. } => "dispatched".into(),
        Fact::Job { job, step, .. } => match step {
            JobFact::Submitting { tag } => format!("job {job} is tagged {tag}"),
            JobFact::Submitted { job_id } => format!("job {job} is submitted as {job_id}"),
            JobFact::Answered { .. } => format!("job {job} is answered"),
            JobFact::Stalled { reason, .. } => format!("job {job} is stalled: {reason}"),
            JobFact::Withdrawn { reason } => format!("job {job} is withdrawn: {reason}"),
        },
        _ => "something that this release does not know".into(),
    }
}

impl Verification {
    fn check_proof(&self, proof: PathBuf) -> Result<Status, Error> {
        let mut check = ProofCheck::new(proof);
        check.manifest = self.manifest.clone();
        check.signer = self.signer.clone();
        findings::report("subject", "proof", &check.run(&Terminal)?, self.format)
    }
}
