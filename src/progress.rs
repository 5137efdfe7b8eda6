//! A progress bar for a run that takes a while. It is drawn only on a terminal.

use std::time::{Duration, Instant};

use indicatif::{ProgressBar, ProgressStyle};
use shotbook_experiment::escaped;
use shotbook_proto::planner::RunState;

use crate::output;

/// A run that ends sooner than this shows nothing.
const GRACE: Duration = Duration::from_millis(300);

const TEMPLATE: &str = "{prefix:20!} {msg:11} [{wide_bar}] {human_pos}/{human_len} {elapsed}";

pub(crate) struct Progress {
    started: Instant,
    bar: Option<ProgressBar>,
    obstacle: Option<String>,
    /// For one of many runs that share a bar.
    pub(crate) is_hidden: bool,
}

impl Progress {
    pub(crate) fn new() -> Self {
        Self { started: Instant::now(), bar: None, obstacle: None, is_hidden: false }
    }

    pub(crate) fn show(&mut self, run: &RunState) {
        self.count(&run.name, &run.stage.to_string(), run.drawn, run.shots);
    }

    pub(crate) fn count(&mut self, name: &str, what: &str, done: u64, all: u64) {
        if self.started.elapsed() < GRACE || self.is_hidden {
            return;
        }
        let bar = self.bar.get_or_insert_with(|| {
            let style = ProgressStyle::with_template(TEMPLATE).expect("the template is valid");
            ProgressBar::new(all)
                .with_style(style.progress_chars("=> "))
                .with_prefix(escaped(name))
                .with_elapsed(self.started.elapsed())
        });
        bar.set_position(done);
        bar.set_message(what.to_owned());
    }

    /// Says why the run does not move, once for each reason.
    pub(crate) fn waiting(&mut self, obstacle: Option<String>) {
        if let Some(why) = obstacle.as_ref().filter(|_| self.obstacle != obstacle) {
            let say = || output::note(&format!("waiting: {why}"));
            self.bar.as_ref().map_or_else(say, |bar| bar.suspend(say));
        }
        self.obstacle = obstacle;
    }
}

impl Drop for Progress {
    fn drop(&mut self) {
        self.bar.iter().for_each(ProgressBar::finish_and_clear);
    }
}
