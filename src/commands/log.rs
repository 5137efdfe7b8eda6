//! `shotbook log`

use std::collections::HashMap;
use std::path::{Path, PathBuf};

use chrono::NaiveDate;
use serde::de::DeserializeOwned;
use serde_json::json;
use shotbook_audit::{Proof, PublicKey};
use shotbook_bus::{Endpoint, Fault, FaultKind};
use shotbook_dataset::{Id, Manifest};
use shotbook_experiment::{Diagnostic, Slug, Source};
use shotbook_gate::{Decision, Entry, Fact, JobFact, Request};
use shotbook_proto::audit::{Prove, ReadCheckpoint, ReadLog, VerifyLog};
use shotbook_proto::estimator::Finding;

use super::approvals::text::verdict;
use super::dataset::DatasetArg;
use crate::failure::{Failure, Status};
use crate::output::{self, Format};
use crate::{findings, tables};

#[derive(clap::Args)]
#[command(subcommand_precedence_over_arg = true)]
pub(crate) struct Options {
    #[command(subcommand)]
    action: Option<Action>,
    /// Only entries about this dataset
    #[arg(long, value_name = "SLUG", value_parser = |text: &str| text.split('@').next().unwrap_or(text).parse::<Slug>())]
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
    pub(super) fn offline(&self) -> Option<Result<Status, Failure>> {
        let Some(Action::Verify(asked)) = &self.action else { return None };
        asked.proof.as_deref().map(|path| asked.check_proof(path))
    }
}

pub(super) async fn execute(bus: &Endpoint, options: Options) -> Result<Status, Failure> {
    let json = Format { json: true };
    match &options.action {
        None => list(bus, &options).await?,
        Some(Action::Checkpoint(_)) => {
            json.print(&bus.call(&ReadCheckpoint {}).await?, String::new)?
        }
        Some(Action::Prove { dataset, .. }) => {
            json.print(&bus.call(&Prove { dataset: dataset.resolve()? }).await?, String::new)?;
        }
        Some(Action::Verify(Verification { checkpoint, format, .. })) => {
            let checkpoint =
                checkpoint.as_deref().map(|path| read(path, "checkpoint")).transpose()?;
            return findings::report(
                "subject",
                "audit log",
                &bus.call(&VerifyLog { checkpoint }).await?,
                *format,
            );
        }
    }
    Ok(Status::Done)
}

async fn list(bus: &Endpoint, options: &Options) -> Result<(), Failure> {
    let mut entries = bus.call(&ReadLog { requests_only: false }).await?;
    let slugs: HashMap<Id, Slug> =
        entries.iter().filter_map(request).map(|it| (it.id, it.slug)).collect();
    let slug =
        |entry: &Entry| entry.fact.slug().or_else(|| slugs.get(&entry.fact.request()?)).cloned();
    let id = |entry: &Entry| entry.fact.request().map(|id| id.to_string());
    entries.retain(|entry| {
        options
            .dataset
            .as_ref()
            .is_none_or(|it| slug(entry).is_some_and(|slug| slug.key() == it.key()))
            && options
                .request
                .as_ref()
                .is_none_or(|it| id(entry).is_some_and(|id| id.starts_with(&it.to_lowercase())))
            && options.by.as_ref().is_none_or(|it| {
                entry.fact.by().is_some_and(|by| by.to_lowercase() == it.to_lowercase())
            })
            && options.since.is_none_or(|day| entry.time.date_naive() >= day)
    });
    let row = |entry: &Entry| {
        [
            entry.index.to_string(),
            tables::time(entry.time),
            slug(entry).map(|slug| slug.to_string()).unwrap_or_default(),
            format!("{:.8}", id(entry).unwrap_or_default()),
            entry.fact.by().unwrap_or_default().into(),
            describe(entry),
        ]
    };
    options.format.print(&json!({ "entries": entries }), || match entries.is_empty() {
        true => "The log has no such entries.".into(),
        false => tables::columns(
            [">entry", "time", "dataset", "request", "by", "event"],
            entries.iter().map(row),
        ),
    })
}

fn request(entry: &Entry) -> Option<Request> {
    let Fact::Requested { signed, .. } = &entry.fact else { return None };
    signed.unverified().ok()
}

fn describe(entry: &Entry) -> String {
    match &entry.fact {
        Fact::Registered { version, .. } => format!("registered as version {version}"),
        Fact::Requested { scope, .. } => {
            format!(
                "requested {} shots on {}",
                scope.shots,
                request(entry).map(|it| it.device).unwrap_or_default()
            )
        }
        Fact::Decided { signed, .. } => {
            signed.unverified().map_or("unreadable".into(), |decision: Decision| {
                verdict(&decision.verdict)
                    + &decision.comment.map(|text| format!(": {text}")).unwrap_or_default()
            })
        }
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
    fn check_proof(&self, path: &Path) -> Result<Status, Failure> {
        let proof: Proof = read(path, "prove")?;
        let fault = |cause: String| FaultKind::Damaged.because(cause);
        let entry = serde_json::from_str(&proof.entry).map(|entry: Entry| entry.fact);
        let (mut findings, verified) =
            (Vec::new(), proof.verify().map_err(|error| fault(error.to_string())));
        let Ok(Fact::Registered { slug, version, checksum, .. }) = entry else {
            return Err(fault(format!("{} proves no dataset", path.display())).into());
        };
        let included = |key: PublicKey| {
            format!("{slug}@{version} is entry {} of the log of {key}", proof.index)
        };
        findings.push(Finding::new("inclusion", verified.clone().map(included)));
        let expect = |found: String, wanted: &str, ok: &str| -> Result<String, Fault> {
            if found == wanted {
                Ok(ok.into())
            } else {
                Err(fault(format!("it is {found}, not {wanted}")))
            }
        };
        if let Some(manifest) = &self.manifest {
            let found = Manifest::checksum_of(Source::read(manifest)?.text().as_bytes())
                .map_err(|e| fault(e.to_string()));
            let same = found.and_then(|it| {
                expect(it.to_string(), &checksum.to_string(), "it is the one that was registered")
            });
            findings.push(Finding::new("manifest", same));
        }
        match &self.signer {
            Some(wanted) => {
                let same = verified.and_then(|key| {
                    expect(key.to_string(), wanted.trim(), "it is the expected key")
                });
                findings.push(Finding::new("signer", same));
            }
            None => output::note("anyone can sign a log; pass the lab's fingerprint as --signer"),
        }
        findings::report("subject", "proof", &findings, self.format)
    }
}

fn read<T: DeserializeOwned>(path: &Path, command: &str) -> Result<T, Diagnostic> {
    serde_json::from_str(Source::read(path)?.text()).map_err(|error| {
        Diagnostic::new(format!("cannot read `{}`: {error}", path.display()))
            .with_help(format!("name a file that holds the output of `shotbook log {command}`"))
    })
}
