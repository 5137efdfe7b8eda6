//! `shotbook edit` and `shotbook publish`

use serde_json::json;
use shotbook_bus::{Endpoint, FaultKind};
use shotbook_dataset::DatasetRef;
use shotbook_experiment::Diagnostic;
use shotbook_metadata::{Patch, State};
use shotbook_proto::catalogue::{Edit, Inspect};
use shotbook_proto::estimator::{Finding, Verify};

use super::dataset::DatasetArg;
use super::metadata::to_json;
use crate::description::DescriptionArgs;
use crate::failure::{Failure, Status};
use crate::output::Format;
use crate::tables;

#[derive(clap::Args)]
pub(crate) struct Options {
    #[command(flatten)]
    pub(super) dataset: DatasetArg,
    #[command(flatten)]
    description: DescriptionArgs,
    /// Why, for its list of revisions
    #[arg(long, value_name = "TEXT")]
    reason: Option<String>,
    #[command(flatten)]
    format: Format,
}

#[derive(clap::Args)]
pub(crate) struct PublishOptions {
    #[command(flatten)]
    pub(super) dataset: DatasetArg,
    /// Only say whether it could be published
    #[arg(long)]
    dry_run: bool,
    #[command(flatten)]
    format: Format,
}

pub(super) async fn execute(bus: &Endpoint, options: Options) -> Result<Status, Failure> {
    let patch = options.description.read()?;
    if patch.is_empty() {
        return Err(Diagnostic::new("there is nothing to change")
            .with_help("pass --set FIELD=VALUE, or --from FILE")
            .into());
    }
    let before = bus.call(&Inspect { dataset: options.dataset.resolve()? }).await?;
    let name = before.summary.name();
    let after =
        bus.call(&Edit::new(DatasetRef::Version(name.clone()), patch, options.reason)).await?;
    options.format.print(&to_json(&after), || {
        match after.revisions.get(before.revisions.len()) {
            Some(new) => format!(
                "{name}: revision {} changes {}",
                after.revisions.len(),
                Vec::from_iter(new.patch.keys().cloned()).join(", ")
            ),
            None => format!("{name} has these values already"),
        }
    })?;
    Ok(Status::Done)
}

/// The registry is the gate. This only shows all of it at once, and recomputes the estimates too.
pub(super) async fn publish(bus: &Endpoint, options: PublishOptions) -> Result<Status, Failure> {
    let mut view = bus.call(&Inspect { dataset: options.dataset.resolve()? }).await?;
    let dataset = DatasetRef::Version(view.summary.name());
    let need = |(need, is_met): (&str, bool)| {
        Finding::new(
            need,
            if is_met {
                Ok(String::new())
            } else {
                Err(FaultKind::Conflict.because("it is missing"))
            },
        )
    };
    let mut findings = Vec::from_iter(view.record.requirements().into_iter().map(need));
    findings.extend(bus.call(&Verify { dataset: dataset.clone() }).await?);
    let missing = Vec::from_iter(findings.iter().filter(|finding| !finding.ok));
    if missing.is_empty() && !options.dry_run {
        let patch = Patch::from_iter([("state".into(), json!(State::Published))]);
        view = bus.call(&Edit::new(dataset.clone(), patch, None)).await?;
    }
    let (state, visibility) = (view.record.state(), view.record.access.rules().visibility);
    let json = json!({ "dataset": dataset, "ok": missing.is_empty(), "state": state, "visibility": visibility, "findings": findings });
    options.format.print(&json, || match missing.is_empty() {
        true if options.dry_run => format!("{dataset} can be published"),
        true => format!("{dataset} is published, and its visibility is {visibility}"),
        false => {
            let table = tables::fields(missing.iter().map(|it| (&*it.check, it.detail.clone())));
            format!("{dataset} cannot be published yet\n{table}\n\nAdd a field with `shotbook edit {dataset} --set FIELD=VALUE`.")
        }
    })?;
    Ok(if missing.is_empty() { Status::Done } else { Status::Failed })
}
