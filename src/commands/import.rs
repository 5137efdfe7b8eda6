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
    /// A package, a QuartumSE data folder, Huang's measurements, PennyLane's .npz, counts, or a result of IBM, Qiskit, Braket or IonQ
    path: PathBuf,

    /// The dataset's name [default: QuartumSE's slug, or the file's name]
    #[arg(long)]
    slug: Option<Slug>,

    /// quartumse, huang, pennylane, counts, primitive, qiskit, braket or ionq [default: told from the content]
    #[arg(long = "format", value_name = "NAME", value_parser = keyword::<shotbook_exchange::Format>)]
    tool: Option<shotbook_exchange::Format>,

    /// For counts, which end of an outcome is qubit 0: qiskit (the rightmost) or shotbook (the leftmost)
    #[arg(long, value_name = "ORDER", value_parser = keyword::<PauliOrder>)]
    bit_order: Option<PauliOrder>,

    /// For counts, the same for a basis setting [default: as for an outcome]
    #[arg(long, value_name = "ORDER", value_parser = keyword::<PauliOrder>)]
    pauli_order: Option<PauliOrder>,

    /// For a provider's result, each circuit's bases, as in XXX,ZZZ, or a file with one on each line [default: Z for a single circuit]
    #[arg(long, value_name = "SETTINGS")]
    bases: Option<String>,
    /// The number of qubits, where outcomes are numbers
    #[arg(long, value_name = "N")]
    qubits: Option<usize>,
    /// The shots of each circuit, where the file has only their shares
    #[arg(long, value_name = "N")]
    shots: Option<u64>,
    /// An OpenQASM file of the circuit that prepared the state, without the turns into the bases
    #[arg(long, value_name = "FILE")]
    circuit: Option<PathBuf>,
    /// Counts that were read for known states, to correct readout error
    #[arg(long, value_name = "FILE")]
    calibration: Option<PathBuf>,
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
    request.hints.bases = options.bases;
    request.hints.num_qubits = options.qubits;
    request.hints.shots = options.shots;
    request.hints.circuit = options.circuit;
    request.hints.calibration = options.calibration;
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
