//! Everything that a user of Shotbook can do, implemented once.
//!
//! The `shotbook` command and the gateway only parse what they are given, call this library, and
//! present what it returns. So they cannot disagree, and neither can a front end of your own.
//!
//! ```
//! use shotbook_client::{EstimateRequest, RunRequest, Session, Settings, Silent};
//!
//! # #[tokio::main(flavor = "current_thread")]
//! # async fn main() -> Result<(), Box<dyn std::error::Error>> {
//! # let folder = tempfile::tempdir()?;
//! let mut settings = Settings::default();
//! settings.data_dir = folder.path().join("data");
//! let session = Session::open(settings, std::sync::Arc::new(Silent)).await?;
//! let client = session.client();
//!
//! // Without a file, a run is that of the reference experiment: a three-qubit GHZ state.
//! let results = client.run(&RunRequest::default(), &mut |_| Ok(())).await?;
//! assert_eq!(results.runs[0].status, "generated");
//!
//! let mut question = EstimateRequest::default();
//! question.observables.paulis = vec!["XXX".into()];
//! let answer = client.estimate("phase1-ghz-v0-n3-s4096".parse()?, &question).await?;
//! assert_eq!(answer.estimates[0].value, Some(1.0));
//! session.close().await;
//! # Ok(())
//! # }
//! ```
//!
//! A [`Session`] connects to a cluster or a gateway, or starts every service in this process, and gives a
//! [`Client`]. What needs no service, such as [`sample`] or [`validate`], is a plain function.
//! Nothing here prints: notes, progress and questions go to the caller's [`FrontEnd`].
//!
//! A request with a path in it makes the client open that path. A front end that serves other
//! people must therefore never fill one in from what they send.

mod approvals;
mod audit_log;
mod backup;
mod bases;
mod catalogue;
mod check;
mod cluster;
mod dataset_name;
mod description;
mod diff;
mod doctor;
mod emulate;
mod error;
mod estimate;
mod events;
mod export;
mod extrapolate;
mod file_kind;
mod front_end;
mod git;
mod host;
mod import;
mod init;
mod keygen;
mod merge;
mod observables;
mod pack;
mod package;
mod quotas;
mod register;
mod relay;
mod releases;
mod remote;
mod removal;
mod report;
mod run;
mod save;
mod settings;
mod signing;
mod simulate;
mod study;
mod table;
mod tokens;
mod transfer;
mod unstored;
mod upkeep;
mod validate;
mod verify;

use std::sync::Arc;

use futures::future::{BoxFuture, LocalBoxFuture};
use shotbook_bus::{Call, Endpoint, Fault, FaultKind};
use tokio::sync::OnceCell;

pub use approvals::{ChangesSince, OpenedRequest};
pub use audit_log::{LogFilter, LogLine, ProofCheck};
pub use backup::{backup, check_backup, restore};
pub use bases::{BasisSetting, PreparedState, RunBases, bases};
pub use catalogue::{Ancestors, Citation, Edited, ListFilter, Publication};
pub use check::{CheckRequest, CheckResults, CheckedRun};
pub use cluster::{Cancellation, Overview, QueueLoad, RunBrief, SetAsideMessage};
pub use dataset_name::{data_folder_of, resolve_dataset};
pub use description::Description;
pub use diff::{DiffRequest, diff_revisions, read_revision};
pub use doctor::doctor;
pub use emulate::Emulation;
pub use error::Error;
pub use estimate::{EstimateRequest, Estimation};
pub use events::{Events, WatchedEvent, Watcher, WhenIdle};
pub use export::{ExportKind, Exported};
pub use extrapolate::{Measured, extrapolate};
pub use front_end::{FrontEnd, Progress, Silent};
pub use host::{Host, Session, adopt_folder, check_live, set_up_process};
pub use import::{ImportRequest, Imported};
pub use init::{Initialised, init};
pub use keygen::keygen;
pub use merge::merge_for_git;
pub use observables::ObservableSources;
pub use pack::{Download, Packed};
pub use package::{PackageTrust, is_package, verify_package};
pub use quotas::QuotaChange;
pub use register::RegisterRequest;
pub use report::RenderedReport;
pub use run::{
    Ended, ExperimentFile, OnEnded, PendingApproval, RunReport, RunRequest, RunResults, SweepReport,
};
pub use save::save_file;
pub use settings::{
    ClusterSettings, Collector, GatewaySettings, SettingSources, Settings, TelemetrySettings,
};
pub use shotbook_registry::{Adoption, BackupReport};
pub use shotbook_sim::{Accuracy, EngineOption, EngineOptions};
pub use simulate::{
    CompareRequest, ComparedRun, ExactValue, ExactValues, Sample, compare, exact, sample,
};
pub use study::{AtPoint, Described, StudyVersion};
pub use table::TableFile;
pub use transfer::{Copied, CopyStatus};
pub use unstored::{Drawn, exact_of_run, state_of_run};
pub use validate::{Problem, Severity, ValidateRequest, Validation, validate};
pub use verify::Verification;

/// Work that is done when it is awaited.
///
/// The body of an `async fn` is compiled again in every crate that awaits it. That of a boxed
/// future is compiled here, once.
pub type Pending<'a, T> = BoxFuture<'a, Result<T, Error>>;

/// The same for work that holds parsed files, and so stays on the thread that began it.
pub type LocalPending<'a, T> = LocalBoxFuture<'a, Result<T, Error>>;

/// A user's way to the services. Clones are cheap, and share their connection.
#[derive(Clone)]
pub struct Client {
    bus: Endpoint,
    /// The gateway that stands in for the bus.
    remote: Option<Arc<remote::Remote>>,
    /// Whether the cluster does without tokens, once that is known.
    is_open: Arc<OnceCell<bool>>,
    settings: Arc<Settings>,
    front_end: Arc<dyn FrontEnd>,
}

impl Client {
    /// A client on a bus that the caller has connected. [`Session::open`] is the usual way to one.
    ///
    /// Its calls carry the endpoint's token, or else [that of their task](shotbook_bus::with_token).
    pub fn new(bus: Endpoint, settings: Settings, front_end: Arc<dyn FrontEnd>) -> Self {
        Self { bus, remote: None, is_open: Arc::default(), settings: Arc::new(settings), front_end }
    }

    /// Work that is a single call.
    fn call<C: Call>(&self, request: C) -> Pending<'_, C::Reply> {
        Box::pin(async move {
            if self.remote.is_some() {
                let cause = format!("`{}` cannot be called through a gateway", C::SUBJECT);
                return Err(FaultKind::BadInput.because(cause).into());
            }
            Ok(self.bus.call(&request).await?)
        })
    }

    /// A call that can go through a gateway too.
    async fn ask<C: remote::Routed>(&self, request: &C) -> Result<C::Reply, Fault> {
        match &self.remote {
            Some(remote) => self.bus.patiently(|| remote.call(request)).await,
            None => self.bus.call(request).await,
        }
    }

    /// Work that is a single such call.
    fn ask_for<C: remote::Routed>(&self, request: C) -> Pending<'_, C::Reply> {
        Box::pin(async move { Ok(self.ask(&request).await?) })
    }

    /// Whether other processes do the work, and go on with it when this one ends.
    fn is_served(&self) -> bool {
        self.remote.is_some() || self.settings.cluster.is_some()
    }

    fn note(&self, text: &str) {
        self.front_end.note(text);
    }
}
