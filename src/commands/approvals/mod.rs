//! `shotbook approvals`

pub(super) mod text;

use std::io::IsTerminal;
use std::path::PathBuf;

use serde_json::json;
use shotbook_client::{Client, Error, OpenedRequest};
use shotbook_gate::{Standing, Verdict};

use crate::exit_status::Status;
use crate::output::{self, Format};

#[derive(clap::Args)]
pub(crate) struct Options {
    #[command(subcommand)]
    action: Action,
    #[command(flatten)]
    pub(super) remote: super::remote::RemoteArg,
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

pub(super) async fn execute(client: &Client, options: Options) -> Result<Status, Error> {
    match options.action {
        Action::List { all, format } => {
            use Standing::{Approved, Dispatched, Pending, Stalled};
            let mut requests = client.requests().await?;
            requests
                .retain(|it| all || matches!(it.status, Pending | Approved | Dispatched | Stalled));
            format.print(&json!({ "requests": requests }), || text::list(&requests))?;
        }
        Action::Show { request, export, format } => {
            let request = open(client, &request).await?;
            if let Some(folder) = export {
                request.save_signatures(&folder)?;
            }
            let OpenedRequest { judgement, dossier, .. } = &request;
            let mut json = json!(judgement);
            (json["run"], json["checks"]) = (json!(dossier.run), json!(dossier.checks));
            format.print(&json, || text::request(judgement, dossier))?;
        }
        Action::Approve(answer) => answer.give(client, &|_| Ok(Verdict::Approve)).await?,
        Action::Reject(answer) => answer.give(client, &|_| Ok(Verdict::Reject)).await?,
        Action::Resolve { answer, job_id, .. } => {
            answer.give(client, &|request| request.resolution(job_id.clone())).await?;
        }
    }
    Ok(Status::Done)
}

impl Answer {
    async fn give(
        self,
        client: &Client,
        verdict: &dyn Fn(&OpenedRequest) -> Result<Verdict, Error>,
    ) -> Result<(), Error> {
        let request = open(client, &self.request).await?;
        let verdict = verdict(&request)?;
        if !self.format.json {
            output::print(text::request(&request.judgement, &request.dossier) + "\n")?;
        }
        if !self.yes && !self.format.json && !is_confirmed(&verdict).await {
            return Err(Error::failed("nothing was signed"));
        }
        let is_resolution = matches!(verdict, Verdict::Resolve { .. });
        let after = client.decide(&request, verdict, self.comment).await?;
        self.format.print(&after, || match after.status {
            Standing::Dispatched if is_resolution => {
                "Signed. The next run goes on from there.".into()
            }
            Standing::Rejected => "Signed. The request is rejected.".into(),
            _ => format!("Signed. The request is {}.", text::standing(&after)),
        })
    }
}

async fn open(client: &Client, name: &str) -> Result<OpenedRequest, Error> {
    client.request(client.find_request(name).await?).await
}

async fn is_confirmed(verdict: &Verdict) -> bool {
    let question = format!("Sign that this is {}?", text::verdict(verdict));
    !std::io::stdin().is_terminal() || crate::terminal::is_confirmed(&question).await
}
