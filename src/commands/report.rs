//! `shotbook report`

use std::fs;
use std::path::PathBuf;

use serde_json::json;
use shotbook_bus::{Endpoint, Fault, FaultKind};
use shotbook_dataset::{Analysis, Curve, DatasetRef, View};
use shotbook_experiment::Check;
use shotbook_proto::catalogue::Inspect;
use shotbook_proto::estimator::{Analyse, TraceSweep};
use shotbook_proto::search::Search;
use shotbook_report::{MARK, Report};

use super::dataset::DatasetArg;
use crate::failure::{Failure, Status};
use crate::output::{self, Format};

#[derive(clap::Args)]
pub(crate) struct Options {
    #[command(flatten)]
    pub(super) dataset: DatasetArg,
    /// The HTML file [default: SLUG.html]
    #[arg(long, value_name = "FILE")]
    out: Option<PathBuf>,
    /// Also write each figure to this folder, as SVG
    #[arg(long, value_name = "FOLDER")]
    figures: Option<PathBuf>,
    #[command(flatten)]
    format: Format,
}

pub(super) async fn execute(bus: &Endpoint, options: Options) -> Result<Status, Failure> {
    let dataset = options.dataset.resolve()?;
    let view = match bus.call(&Inspect { dataset: dataset.clone() }).await {
        Err(fault) if fault.kind == FaultKind::NotFound => {
            // A sweep's name stands for its newest point.
            let points = bus.call(&Search::from_pairs([("batch", &*dataset.to_string())])?).await?;
            let point = points.datasets.first().ok_or(fault)?;
            bus.call(&Inspect { dataset: DatasetRef::Id(point.id) }).await?
        }
        view => view?,
    };
    let (html, figures) = render(bus, &view, true, |it| (it.document(), it.figures())).await?;
    let out = options.out.unwrap_or_else(|| format!("{}.html", view.summary.slug).into());
    output::save(&out, Ok(html.into()), Some(MARK))?;
    let mut paths = Vec::new();
    if let Some(folder) = &options.figures {
        for figure in figures {
            let svg = fs::create_dir_all(folder).map(|()| figure.svg().into());
            output::save(paths.push_mut(folder.join(figure.file_name())), svg, Some(MARK))?;
        }
    }
    let (name, paths) = (
        view.summary.name().to_string(),
        Vec::from_iter(paths.iter().map(|it| it.to_string_lossy())),
    );
    let json = json!({ "dataset": name, "out": out.to_string_lossy(), "figures": paths });
    options.format.print(&json, || {
        format!(
            "{name}: the report is in {}{}",
            out.display(),
            String::from_iter(paths.iter().map(|it| format!("\n  {it}")))
        )
    })?;
    Ok(Status::Done)
}

/// Verifies a version, and shows its report to `show`.
pub(super) async fn render<T>(
    bus: &Endpoint,
    view: &View,
    with_sweep: bool,
    show: impl FnOnce(Report) -> T,
) -> Result<T, Fault> {
    let dataset = DatasetRef::Version(view.summary.name());
    let findings = super::exchange::verified(bus, dataset.clone()).await?;
    let checks =
        Vec::from_iter(findings.into_iter().map(|it| Check::that(&it.check, it.ok, it.detail)));
    let holding = view.holding().map_err(|error| FaultKind::Damaged.because(error))?;
    let analysis = match holding.manifest() {
        Some(_) => bus.call(&Analyse { dataset }).await?,
        None => Analysis::default(),
    };
    let curve = match view.summary.batch.clone().filter(|_| with_sweep) {
        Some(batch) => bus.call(&TraceSweep { batch }).await?,
        None => Curve::default(),
    };
    Ok(show(Report::new(view, holding.manifest(), &analysis, &curve, &checks)))
}
