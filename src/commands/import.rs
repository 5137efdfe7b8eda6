//! `shotbook import`

use std::collections::HashSet;
use std::path::PathBuf;

use shotbook_bus::Endpoint;
use shotbook_exchange::{Foreign, Hints};
use shotbook_experiment::{Diagnostic, PauliOrder, Slug};
use shotbook_proto::planner::{Import, Outcome, Task};

use super::pack::{PackageArgs, is_package};
use crate::args::keyword;
use crate::client::{self, Follower};
use crate::failure::{Failure, Status};
use crate::output::Format;
use crate::run_report::{Report, RunReport};
use crate::settings::Settings;

#[derive(clap::Args)]
pub(crate) struct Options {
    /// A package, a QuartumSE data folder, Huang's measurements, PennyLane's .npz, or counts as JSON or CSV
    path: PathBuf,

    /// The dataset's name [default: QuartumSE's slug, or the file's name]
    #[arg(long)]
    slug: Option<Slug>,

    /// quartumse, huang, pennylane or counts [default: told from the content]
    #[arg(long = "format", value_name = "NAME", value_parser = keyword::<shotbook_exchange::Format>)]
    tool: Option<shotbook_exchange::Format>,

    /// For counts, which end of an outcome is qubit 0: qiskit (the rightmost) or shotbook (the leftmost)
    #[arg(long, value_name = "ORDER", value_parser = keyword::<PauliOrder>)]
    bit_order: Option<PauliOrder>,

    /// For counts, the same for a basis setting [default: as for an outcome]
    #[arg(long, value_name = "ORDER", value_parser = keyword::<PauliOrder>)]
    pauli_order: Option<PauliOrder>,

    /// If the slug has other data, store these as its next version
    #[arg(long)]
    force: bool,
    #[command(flatten)]
    package: PackageArgs,

    #[command(flatten)]
    format: Format,
}

pub(super) async fn execute(
    bus: &Endpoint,
    options: Options,
    settings: &Settings,
) -> Result<Status, Failure> {
    if options.tool.is_none() && is_package(&options.path) {
        let checked = options.package.check(&options.path, settings).await?;
        if !checked.findings.iter().all(|finding| finding.ok) {
            return crate::findings::report(
                "package",
                &options.path.to_string_lossy(),
                &checked.findings,
                options.format,
            );
        }
        return checked
            .store(bus, &options.path, options.slug, options.force)
            .await?
            .print(options.format)
            .map(|()| Status::Done);
    }
    options.package.refuse_for(&options.path)?;
    let files = shotbook_exchange::find(&options.path)?;
    if options.slug.is_some() && files.len() > 1 {
        let error = Diagnostic::new(format!("`--slug` cannot name {} datasets", files.len()));
        return Err(error.with_help("import one of the folder's manifests at a time").into());
    }
    let mut hints = Hints::default();
    (hints.format, hints.bit_order, hints.pauli_order) =
        (options.tool, options.bit_order, options.pauli_order);
    let (mut report, mut stored) = (Report::default(), HashSet::new());
    for file in files {
        let result = match shotbook_exchange::read(&file, &hints) {
            Err(error) => RunReport::failed(file.display().to_string(), None, error.into()),
            Ok(Foreign { mut draft, shots, notes, .. }) => {
                draft.slug = options.slug.clone().unwrap_or(draft.slug);
                let slug = draft.slug.key();
                // What the other tool generated again under one slug becomes the next version.
                let force = options.force || stored.contains(&slug);
                let task = Task::Import(Box::new(Import::new(draft, shots, force)));
                let run = client::submit(bus, task).await?;
                let run = Follower::impatient().follow(bus, run.id).await?;
                if matches!(run.outcome, Some(Outcome::Imported(_))) {
                    stored.insert(slug);
                }
                RunReport::of(run).with_notes(notes)
            }
        };
        report.add(result, options.format)?;
    }
    report.finish("datasets", options.format)
}
