//! Reports, and the numbers behind their figures.

use std::fs;
use std::path::{Path, PathBuf};

use shotbook_bus::FaultKind;
use shotbook_manifest::{Analysis, Curve, DatasetRef, VersionName, View};
use shotbook_plan::Check;
use shotbook_proto::estimator::{Analyse, TraceStudy, TraceSweep};
use shotbook_report::{Figure, MARK, Report};

use crate::catalogue::version_of;
use crate::{Client, Error, Pending, save_file};

/// The report on a version that has been verified.
#[non_exhaustive]
pub struct RenderedReport {
    /// The version.
    pub dataset: VersionName,
    /// The report as one file.
    pub html: String,
    /// Its figures, each of which can stand alone.
    pub figures: Vec<Figure>,
}

impl Client {
    /// Verifies a dataset or a study, and makes its report.
    pub fn report(&self, dataset: DatasetRef) -> Pending<'_, RenderedReport> {
        Box::pin(async move {
            let view = self.inspect(dataset).await?;
            let curve = self.curve(&view).await?;
            let render = |report: Report| RenderedReport {
                dataset: report.view.summary.name(),
                html: report.document(),
                figures: report.figures(),
            };
            self.with_report(&view, &curve, render).await
        })
    }

    /// What a report shows of a version's shots beyond its manifest.
    pub fn analyse(&self, view: &View) -> Pending<'_, Analysis> {
        self.call(Analyse { dataset: version_of(view) })
    }

    /// The points of a study, or of the one that a version belongs to. There are none if it stands alone.
    pub fn curve(&self, view: &View) -> Pending<'_, Curve> {
        if view.is_study() {
            return self.call(TraceStudy::new(version_of(view)));
        }
        let Some(batch) = view.summary.batch.clone() else {
            return Box::pin(std::future::ready(Ok(Curve::default())));
        };
        let batch = view.record.access.lab.as_ref().map_or(batch.clone(), |lab| batch.in_lab(lab));
        Box::pin(async move {
            match self.call(TraceStudy::new(DatasetRef::Latest(batch.clone()))).await {
                // The caller may see some of its points, though not the study.
                Err(error) if !error.is_transient() => self.call(TraceSweep { batch }).await,
                traced => traced,
            }
        })
    }

    /// Verifies a version, and gives what `render` makes of its report.
    pub(crate) async fn with_report<T>(
        &self,
        view: &View,
        curve: &Curve,
        render: fn(Report) -> T,
    ) -> Result<T, Error> {
        let findings = self.verified(version_of(view)).await?;
        let checks =
            Vec::from_iter(findings.into_iter().map(|it| Check::that(&it.check, it.ok, it.detail)));
        let holding = view.holding().map_err(|error| FaultKind::Damaged.because(error))?;
        let analysis = match holding.manifest() {
            Some(_) => self.analyse(view).await?,
            None => Analysis::default(),
        };
        Ok(render(Report::new(view, holding.manifest(), &analysis, curve, &checks)))
    }
}

impl RenderedReport {
    /// Writes the HTML. It replaces an earlier report, and no other file.
    pub fn save(&self, path: &Path) -> Result<(), Error> {
        save_file(path, Ok(self.html.clone().into()), Some(MARK))
    }

    /// Writes each figure to a folder as SVG, and gives their paths.
    pub fn save_figures(&self, folder: &Path) -> Result<Vec<PathBuf>, Error> {
        let mut paths = Vec::new();
        for figure in &self.figures {
            let svg = fs::create_dir_all(folder).map(|()| figure.svg().into());
            save_file(paths.push_mut(folder.join(figure.file_name())), svg, Some(MARK))?;
        }
        Ok(paths)
    }
}
