//! A progress bar for a run that takes a while. It is drawn only on a terminal.

use std::time::{Duration, Instant};

use indicatif::{ProgressBar, ProgressStyle};
use shotbook_experiment::escaped;
use shotbook_proto::planner::RunState;

use crate::output;

/// A run that ends sooner than this shows nothing.
const GRACE: Duration = Duration::from_millis(300);

const TEMPLATE: &str = "{prefix} {msg:11} [{bar:24}] {human_pos}/{human_len} shots, {elapsed}";

pub(crate) struct Progress {
    started: Instant,
    bar: Option<ProgressBar>,
    obstacle: Option<String>,
}

impl Progress {
    pub(crate) fn new() -> Self {
        Self { started: Instant::now(), bar: None, obstacle: None }
    }

    pub(crate) fn show(&mut self, run: &RunState) {
        if self.started.elapsed() < GRACE {
            return;
        }
        let bar = self.bar.get_or_insert_with(|| {
            let style = ProgressStyle::with_template(TEMPLATE).expect("the template is valid");
            ProgressBar::new(run.shots)
                .with_style(style.progress_chars("=> "))
                .with_prefix(escaped(&run.name))
                .with_elapsed(self.started.elapsed())
        });
        bar.set_message(run.stage.to_string());
        bar.set_position(run.drawn);
        if let Some(obstacle) = &run.obstacle
            && self.obstacle != run.obstacle
        {
            bar.suspend(|| output::note(&format!("{} is waiting: {obstacle}", run.name)));
            self.obstacle = run.obstacle.clone();
        }
    }
}

impl Drop for Progress {
    fn drop(&mut self) {
        self.bar.iter().for_each(ProgressBar::finish_and_clear);
    }
}
