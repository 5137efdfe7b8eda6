//! `shotbook import`

use std::path::PathBuf;

use shotbook_client::{Client, Error, ImportRequest, Imported};
use shotbook_experiment::PauliOrder;
use shotbook_names::Slug;

use super::exchange::print_copied;
use super::pack::PackageArgs;
use crate::args::keyword;
use crate::exit_status::Status;
use crate::findings;
use crate::output::Format;
use crate::run_report::RunPrinter;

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

pub(super) async fn execute(client: &Client, options: Options) -> Result<Status, Error> {
    let mut request = ImportRequest::new(options.path);
    request.slug = options.slug;
    request.hints.format = options.tool;
    request.hints.bit_order = options.bit_order;
    request.hints.pauli_order = options.pauli_order;
    request.force = options.force;
    request.trust = options.package.trust();
    let mut printer = RunPrinter::new(options.format);
    let imported = client.import(&request, &mut |ended| printer.ended(ended)).await?;
    match imported {
        Imported::Package(copied) => print_copied(&copied, options.format),
        Imported::DamagedPackage(found) => {
            findings::report("package", &request.path.to_string_lossy(), &found, options.format)
        }
        Imported::Shots(results) => printer.finish("datasets", &results),
    }
}
