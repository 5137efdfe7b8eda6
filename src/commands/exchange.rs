//! `shotbook push` and `shotbook pull`

use shotbook_bus::{Endpoint, Fault, FaultKind};
use shotbook_dataset::{DatasetRef, View};
use shotbook_experiment::Slug;
use shotbook_proto::catalogue::Inspect;
use shotbook_proto::estimator::{Finding, Verify};
use shotbook_proto::transfer::{NoteSent, Offer};

use super::dataset::DatasetArg;
use crate::failure::{Failure, Status};
use crate::output::Format;
use crate::remote::Remote;
use crate::services::host_name;
use crate::settings::Settings;
use crate::transfer::{self, Copied, Origin, Registry};

#[derive(clap::Args)]
pub(crate) struct Options {
    #[command(flatten)]
    dataset: DatasetArg,
    /// The other registry, such as https://data.example.org; your token there is SHOTBOOK_REMOTE_TOKEN
    url: String,
    /// Store it under this name, with an ID of its own
    #[arg(long)]
    slug: Option<Slug>,
    #[command(flatten)]
    format: Format,
}

pub(super) async fn push(
    bus: &Endpoint,
    options: Options,
    settings: &Settings,
) -> Result<Status, Failure> {
    let remote = Remote::new(&options.url, settings)?;
    let view = bus.call(&Inspect { dataset: options.dataset.resolve()? }).await?;
    let dataset = DatasetRef::Version(view.summary.name());
    verified(bus, dataset.clone()).await?;
    let copied =
        copy(*view, [Registry::Ours(bus), Registry::Theirs(&remote)], host_name(), options.slug)
            .await?;
    if copied.status != "unchanged" {
        bus.call(&NoteSent { dataset, peer: remote.url }).await?;
    }
    copied.print(options.format).map(|()| Status::Done)
}

pub(super) async fn pull(
    bus: &Endpoint,
    options: Options,
    settings: &Settings,
) -> Result<Status, Failure> {
    let remote = Remote::new(&options.url, settings)?;
    let view = remote.inspect(&options.dataset.resolve()?).await?;
    let copied = copy(
        *view,
        [Registry::Theirs(&remote), Registry::Ours(bus)],
        remote.url.clone(),
        options.slug,
    )
    .await?;
    verified(bus, DatasetRef::Version(copied.summary.name())).await?;
    copied.print(options.format).map(|()| Status::Done)
}

async fn copy(
    view: View,
    [from, to]: [Registry<'_>; 2],
    origin: String,
    rename: Option<Slug>,
) -> Result<Copied, Fault> {
    let sizes = view.files.iter().filter_map(|file| Some((file.sha256, file.bytes?))).collect();
    let mut offer = Offer::new(view.manifest, view.given);
    (offer.origin, offer.rename) = (origin, rename);
    let from = Origin::Registry(from, DatasetRef::Version(view.summary.name()));
    transfer::copy(&from, to, &offer.abroad(), &sizes).await
}

/// Fails unless every check of the dataset holds.
pub(super) async fn verified(bus: &Endpoint, dataset: DatasetRef) -> Result<Vec<Finding>, Fault> {
    let findings = bus.call(&Verify { dataset: dataset.clone() }).await?;
    match findings.iter().find(|finding| !finding.ok) {
        Some(finding) => {
            Err(FaultKind::Damaged
                .because(format!("{dataset} does not verify: {}", finding.detail)))
        }
        None => Ok(findings),
    }
}
