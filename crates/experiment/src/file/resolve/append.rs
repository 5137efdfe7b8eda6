//! A run that is appended to a study, as a step of an optimiser is.

use shotbook_names::Slug;
use shotbook_plan::{Run, SweepPoint};
use shotbook_text::{Diagnostic, Origin};

use super::Resolver;
use super::slug::given_slug;
use crate::file::entry::Entry;
use crate::sweep::{BATCH_CHARS, point_slug};
use crate::template::key_of_step;

impl Resolver<'_> {
    /// Makes the run a point of the study that it names, if it names one. Like a sweep's point, it
    /// gets a slug and random streams of its own. They follow from its plan and its step.
    pub(super) fn append(&self, entry: &Entry, mut run: Run) -> Result<Run, Diagnostic> {
        let (step, loss) = (self.overrides.step.or(entry.step), self.overrides.loss.or(entry.loss));
        let Some(study) = self.study(entry)? else {
            return match step.is_some() || loss.is_some() {
                true => Err(entry
                    .origin
                    .error("`step` and `loss` describe a point of a study")
                    .with_help("name it with `study` (--study)")),
                false => Ok(run),
            };
        };
        let key = key_of_step(&run.plan, step);
        run.slug = point_slug(&study, key);
        run.plan.point = key;
        run.labels.is_slug_made_up = false;
        if entry.name.is_none() {
            run.labels.run_name = study.to_string();
        }
        let mut point = SweepPoint::new(study, run.labels.parameters.clone());
        point.cells.extend(step.map(|it| (SweepPoint::STEP.into(), it.to_string())));
        point.cells.extend(loss.map(|it| (SweepPoint::LOSS.into(), format!("{it:?}"))));
        run.labels.sweep = Some(point);
        Ok(run)
    }

    fn study(&self, entry: &Entry) -> Result<Option<Slug>, Diagnostic> {
        let (study, origin) = match (&self.overrides.study, &entry.study) {
            (Some(name), _) => (name.clone(), Origin::Flag("--study")),
            (None, Some(name)) => (given_slug(name)?, Origin::File(name.node.clone())),
            (None, None) => return Ok(None),
        };
        let (cause, help) = if entry.sweep.is_some() {
            ("a sweep is a study of its own", "name it with `reference_slug` (--slug)")
        } else if entry.slug.is_some() || self.overrides.slug.is_some() {
            ("a study names its points itself", "leave out `reference_slug` (--slug)")
        } else if study.as_str().len() > BATCH_CHARS {
            ("this name leaves no room for those of its points", "shorten it")
        } else {
            return Ok(Some(study));
        };
        Err(origin.error(cause).with_help(help))
    }
}
