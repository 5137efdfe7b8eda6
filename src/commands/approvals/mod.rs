//! `shotbook approvals`

pub(super) mod text;

use std::io::IsTerminal;
use std::path::{Path, PathBuf};

use chrono::Utc;
use serde_json::json;
use shotbook_audit::Signed;
use shotbook_bus::Endpoint;
use shotbook_experiment::{Diagnostic, quoted};
use shotbook_gate::{Decision, Dossier, Judgement, Standing, Verdict};
use shotbook_proto::approver::{Decide, ListRequests, ShowRequest};

use crate::failure::{Failure, Status};
use crate::output::{self, Format};
use crate::settings::Settings;
use crate::signing::Signer;

/// The fewest characters that stand for an ID.
const SHORTEST_PREFIX: usize = 8;

#[derive(clap::Args)]
pub(crate) struct Options {
    #[command(subcommand)]
    action: Action,
}

#[derive(clap::Subcommand)]
enum Action {
    /// List the open requests
    List {
        /// Also those that are used, rejected or expired
        #[arg(long)]
        all: bool,
        #[command(flatten)]
        format: Format,
    },
    /// Show what is to be signed: the circuit, its cost and checks, and why it was gated
    Show {
        /// A request's ID, or its first eight characters
        request: String,
        /// Write each statement and its signature here, for `ssh-keygen -Y verify`
        #[arg(long, value_name = "FOLDER")]
        export: Option<PathBuf>,
        #[command(flatten)]
        format: Format,
    },
    /// Sign for a request with your SSH key
    Approve(Answer),
    /// Refuse a request, or stop its further jobs
    Reject(Answer),
    /// Say what became of a job at which the dispatcher has stopped
    #[command(group = clap::ArgGroup::new("fate").required(true))]
    Resolve {
        #[command(flatten)]
        answer: Answer,
        /// The provider has the job, under this ID
        #[arg(long, value_name = "ID", group = "fate")]
        job_id: Option<String>,
        /// The job will give no shots; submit it again
        #[arg(long, group = "fate")]
        resubmit: bool,
    },
}

#[derive(clap::Args)]
struct Answer {
    /// A request's ID, or its first eight characters
    request: String,
    /// Your reason, for the log
    #[arg(long, value_name = "TEXT")]
    comment: Option<String>,
    /// At a terminal, sign without asking first
    #[arg(long, short)]
    yes: bool,
    #[command(flatten)]
    format: Format,
}

pub(super) async fn execute(
    bus: &Endpoint,
    options: Options,
    settings: &Settings,
) -> Result<Status, Failure> {
    match options.action {
        Action::List { all, format } => {
            use Standing::{Approved, Dispatched, Pending, Stalled};
            let mut requests = bus.call(&ListRequests::new()).await?;
            requests
                .retain(|it| all || matches!(it.status, Pending | Approved | Dispatched | Stalled));
            format.print(&json!({ "requests": requests }), || text::list(&requests))?;
        }
        Action::Show { request, export, format } => {
            let (judgement, dossier) = open(bus, &request).await?;
            if let Some(folder) = export {
                write_signatures(&judgement, &folder)?;
            }
            let mut json = json!(judgement);
            (json["run"], json["checks"]) = (json!(dossier.run), json!(dossier.checks));
            format.print(&json, || text::request(&judgement, &dossier))?;
        }
        Action::Approve(answer) => {
            return answer.give(bus, settings, |_| Ok(Verdict::Approve)).await;
        }
        Action::Reject(answer) => return answer.give(bus, settings, |_| Ok(Verdict::Reject)).await,
        Action::Resolve { answer, job_id, .. } => {
            let verdict = |judgement: &Judgement| match &judgement.stall {
                Some(stall) => Ok(Verdict::Resolve { stall: stall.index, job_id }),
                None => {
                    Err(Failure::new(format!("the request is {}, not stalled", judgement.status)))
                }
            };
            return answer.give(bus, settings, verdict).await;
        }
    }
    Ok(Status::Done)
}

impl Answer {
    async fn give(
        self,
        bus: &Endpoint,
        settings: &Settings,
        verdict: impl FnOnce(&Judgement) -> Result<Verdict, Failure>,
    ) -> Result<Status, Failure> {
        let (judgement, dossier) = open(bus, &self.request).await?;
        let verdict = verdict(&judgement)?;
        if !self.format.json {
            output::print(text::request(&judgement, &dossier) + "\n")?;
        }
        if !self.yes && !self.format.json && !is_confirmed(&verdict).await {
            return Err(Failure::new("nothing was signed".into()));
        }
        let is_resolution = matches!(verdict, Verdict::Resolve { .. });
        let decision = Signer::new(settings).sign(&Decision {
            request: judgement.request.id,
            plan: judgement.request.plan,
            dossier: judgement.dossier,
            verdict,
            comment: self.comment,
            time: Utc::now(),
        })?;
        let after = bus.call(&Decide { decision }).await?;
        self.format.print(&after, || match after.status {
            Standing::Dispatched if is_resolution => {
                "Signed. The next run goes on from there.".into()
            }
            Standing::Rejected => "Signed. The request is rejected.".into(),
            _ => format!("Signed. The request is {}.", text::standing(&after)),
        })?;
        Ok(Status::Done)
    }
}

/// The hashes are checked here, so what is shown is what will be signed, whatever the service says.
async fn open(bus: &Endpoint, name: &str) -> Result<(Judgement, Dossier), Failure> {
    let prefix = name.trim().to_lowercase();
    let id = match prefix.parse() {
        Ok(id) => id,
        Err(_) => {
            let ids = bus.call(&ListRequests::new()).await?.into_iter().map(|it| it.request.id);
            match Vec::from_iter(ids.filter(|id| id.to_string().starts_with(&prefix)))[..] {
                [id] if prefix.len() >= SHORTEST_PREFIX => id,
                _ => {
                    let error =
                        Diagnostic::new(format!("{} does not name one request", quoted(name)));
                    return Err(error
                        .with_help("give eight characters or more of an ID; `shotbook approvals list --all` shows them")
                        .into());
                }
            }
        }
    };
    Ok(bus.call(&ShowRequest { id }).await?.open()?)
}

async fn is_confirmed(verdict: &Verdict) -> bool {
    if !std::io::stdin().is_terminal() {
        return true;
    }
    eprint!("Sign that this is {}? [y/N] ", text::verdict(verdict));
    let line = tokio::task::spawn_blocking(|| std::io::stdin().lines().next()?.ok()).await;
    line.ok().flatten().is_some_and(|line| ["y", "yes"].contains(&&*line.trim().to_lowercase()))
}

fn write_signatures(judgement: &Judgement, folder: &Path) -> Result<(), Failure> {
    let write = |name: &str, signed: &Signed| {
        let made = std::fs::create_dir_all(folder).map(|()| signed.statement.clone().into());
        output::save(&folder.join(format!("{name}.json")), made, None)?;
        output::save(
            &folder.join(format!("{name}.json.sig")),
            Ok(signed.signature.clone().into()),
            None,
        )
    };
    write("request", &judgement.requested.signed)?;
    (1..)
        .zip(&judgement.votes)
        .try_for_each(|(k, vote)| write(&format!("decision-{k}"), &vote.signed))
}
