//! `shotbook verify`

use shotbook_bus::{Endpoint, Fault, FaultKind};
use shotbook_dataset::DatasetRef;
use shotbook_experiment::Diagnostic;
use shotbook_proto::catalogue::Inspect;
use shotbook_proto::estimator::{Finding, Verify};
use shotbook_proto::planner::{Outcome, Task};
use shotbook_proto::registry::Describe;

use super::dataset::DatasetArg;
use super::pack::{PackageArgs, is_package};
use crate::client::{self, Follower};
use crate::failure::{Failure, Status};
use crate::findings;
use crate::output::Format;
use crate::settings::Settings;

#[derive(clap::Args)]
#[command(mut_arg("text", |it| it.help("A slug, slug@version, an ID, or the path of a manifest or a package")))]
pub(crate) struct Options {
    #[command(flatten)]
    pub(super) dataset: DatasetArg,

    /// Also simulate the plan again, and compare the digests
    #[arg(long)]
    regenerate: bool,
    #[command(flatten)]
    package: PackageArgs,

    #[command(flatten)]
    format: Format,
}

impl Options {
    pub(super) fn is_of_a_package(&self) -> bool {
        is_package(&self.dataset.text)
    }
}

pub(super) async fn package(options: Options, settings: Settings) -> Result<Status, Failure> {
    if options.regenerate {
        return Err(Diagnostic::new("--regenerate needs a stored dataset")
            .with_help("import the package first")
            .into());
    }
    let checked = options.package.check(&options.dataset.text, &settings).await?;
    findings::report(
        "package",
        &options.dataset.text.to_string_lossy(),
        &checked.findings,
        options.format,
    )
}

pub(super) async fn execute(bus: &Endpoint, options: Options) -> Result<Status, Failure> {
    options.package.refuse_for(&options.dataset.text)?;
    let dataset = options.dataset.resolve()?;
    let mut findings = bus.call(&Verify { dataset: dataset.clone() }).await?;
    // The first check is that of the manifest, without which there is no plan to draw.
    if options.regenerate && findings.first().is_some_and(|manifest| manifest.ok) {
        findings.push(Finding::new("regenerate", regenerate(bus, dataset.clone()).await));
    }

    let view = bus.call(&Inspect { dataset: dataset.clone() }).await;
    let name = view.map_or(dataset.to_string(), |it| it.summary.name().to_string());
    findings::report("dataset", &name, &findings, options.format)
}

async fn regenerate(bus: &Endpoint, dataset: DatasetRef) -> Result<String, Fault> {
    let manifest = *bus.call(&Describe { dataset }).await?.manifest;
    let plan = manifest.own_plan().filter(|plan| plan.device().is_none()).ok_or_else(|| {
        FaultKind::BadInput
            .because("Shotbook did not simulate these shots, and cannot draw them again")
            .with_help("verify this dataset without --regenerate")
    })?;
    let plan = Box::new(client::with_amplitudes(bus, manifest.name(), plan.clone()).await?);
    let recorded = manifest.shot_data.digest;
    let run = client::submit(bus, Task::Redraw { slug: manifest.slug, plan }).await?;
    match Follower::impatient().follow(bus, run.id).await?.outcome {
        Some(Outcome::Redrawn(digest)) if digest == recorded => {
            Ok("the plan gives the same shots".into())
        }
        Some(Outcome::Redrawn(digest)) => Err(FaultKind::Damaged
            .because(format!("the plan gives {digest}, but {recorded} is stored"))),
        Some(Outcome::Failed(fault)) => Err(fault),
        _ => Err(FaultKind::Failed.because("the planner drew no shots")),
    }
}
