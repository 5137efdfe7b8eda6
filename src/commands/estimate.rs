//! `shotbook estimate`

use std::path::PathBuf;

use shotbook_client::{Client, Error, EstimateRequest, Estimation, TableFile};
use shotbook_shadows::{Estimator, Fit};
use shotbook_text::Diagnostic;

use super::dataset::DatasetArg;
use super::observables::ObservableArgs;
use crate::args::fit;
use crate::exit_status::Status;
use crate::output::Format;
use crate::tables;

#[derive(clap::Args)]
pub(crate) struct Options {
    #[command(flatten)]
    pub(super) dataset: DatasetArg,

    #[command(flatten)]
    asked: ObservableArgs,
    /// A further weighted sum under a name of its own; repeat it for several
    #[arg(long = "sum", value_name = "NAME=FILE", value_parser = named_file)]
    sums: Vec<(String, PathBuf)>,

    /// A file of subsystems whose Renyi-2 entropy is wanted, with the qubits of one on each line
    #[arg(long, value_name = "FILE")]
    entropies: Option<PathBuf>,

    /// The fidelity with this state: an OpenQASM or .npy file, a built-in circuit, or `ideal` for the dataset's own circuit
    #[arg(long, value_name = "TARGET")]
    fidelity: Option<String>,

    /// Widen the intervals of the observables and the energy, so that all hold together 95% of the time
    #[arg(long)]
    simultaneous: bool,

    /// Also write the results to this .csv or .parquet file
    #[arg(long, value_name = "FILE")]
    out: Option<PathBuf>,

    /// matched, inverse or median-of-means
    #[arg(long, value_name = "NAME", default_value_t)]
    estimator: Estimator,

    /// Do not correct readout error, even if the dataset has a calibration
    #[arg(long)]
    no_mitigation: bool,
    /// For shots with noise factors: auto, linear, quadratic, polynomial or exponential [default: that of their run]
    #[arg(long, value_name = "NAME", value_parser = fit)]
    fit: Option<Fit>,

    #[command(flatten)]
    format: Format,
}

pub(super) async fn execute(client: &Client, options: Options) -> Result<Status, Error> {
    let out = options.out.as_deref().map(TableFile::new).transpose()?;
    let mut request = EstimateRequest::default();
    request.observables = options.asked.sources();
    request.entropies = options.entropies;
    request.fidelity = options.fidelity;
    request.simultaneous = options.simultaneous;
    request.estimator = options.estimator;
    request.no_mitigation = options.no_mitigation;
    request.sums = options.sums;
    request.fit = options.fit;
    let answer = client.estimate(options.dataset.resolve()?, &request).await?;
    if answer.is_empty() {
        return Err(Diagnostic::new(format!("{} has no observables of its own", answer.dataset))
            .with_help("name one, such as Z0, or pass --observables, --hamiltonian, --entropies or --fidelity")
            .into());
    }
    if let Some(out) = out {
        out.save(&answer.table())?;
    }
    options.format.print(&answer, || text(&answer))?;
    Ok(Status::Done)
}

fn text(answer: &Estimation) -> String {
    let correction = if answer.mitigated { ", readout error corrected" } else { "" };
    let together = if answer.simultaneous { ", simultaneous intervals" } else { "" };
    let estimates = Vec::from_iter(answer.estimates.iter().chain(&answer.fidelity).cloned());
    let tables = [
        (!answer.points.is_empty()).then(|| {
            tables::at_points(
                &mut answer.points.iter().map(|it| (&it.parameters, it.found.all())),
                "--out FILE",
            )
        }),
        (!estimates.is_empty()).then(|| tables::estimates(&estimates)),
        (!answer.entropies.is_empty()).then(|| tables::entropies(&answer.entropies)),
    ];
    let tables = Vec::from_iter(tables.into_iter().flatten()).join("\n\n");
    format!("{}: {} estimator{correction}{together}\n{tables}", answer.dataset, answer.estimator)
}

fn named_file(text: &str) -> Result<(String, PathBuf), &'static str> {
    let (name, file) =
        text.split_once('=').ok_or("expected NAME=FILE, such as magnetisation=terms.txt")?;
    Ok((name.trim().into(), file.into()))
}
