//! The client's front end at a terminal: notes on standard error, progress bars and a passphrase.

use std::io::IsTerminal;
use std::path::Path;
use std::time::{Duration, Instant};

use indicatif::{ProgressBar, ProgressStyle};
use shotbook_client::{FrontEnd, Progress};
use shotbook_names::escaped;
use shotbook_text::Diagnostic;

use crate::output;

/// A run that ends sooner than this shows nothing.
const GRACE: Duration = Duration::from_millis(300);

const TEMPLATE: &str = "{prefix:20!} {msg:11} [{wide_bar}] {human_pos}/{human_len} {elapsed}";

pub(crate) struct Terminal;

impl FrontEnd for Terminal {
    fn note(&self, text: &str) {
        output::note(text);
    }

    fn error(&self, error: &Diagnostic) {
        output::complain(error);
    }

    fn progress(&self) -> Box<dyn Progress> {
        Box::new(Bar { started: Instant::now(), bar: None, obstacle: None })
    }

    fn passphrase(&self, key: &Path) -> Option<String> {
        let ask = || rpassword::prompt_password(format!("Passphrase for {}: ", key.display())).ok();
        std::io::stdin().is_terminal().then(ask)?
    }
}

/// It is drawn only on a terminal, and only for work that takes a while.
struct Bar {
    started: Instant,
    bar: Option<ProgressBar>,
    obstacle: Option<String>,
}

impl Progress for Bar {
    fn count(&mut self, name: &str, what: &str, done: u64, all: u64) {
        if self.started.elapsed() < GRACE {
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
    fn waiting(&mut self, obstacle: Option<String>) {
        if let Some(why) = obstacle.as_ref().filter(|_| self.obstacle != obstacle) {
            let say = || output::note(&format!("waiting: {why}"));
            self.bar.as_ref().map_or_else(say, |bar| bar.suspend(say));
        }
        self.obstacle = obstacle;
    }
}

impl Drop for Bar {
    fn drop(&mut self) {
        self.bar.iter().for_each(ProgressBar::finish_and_clear);
    }
}

/// Asks on standard error, and reads a line. Anything but yes is no, and so is the end of the input.
pub(crate) async fn is_confirmed(question: &str) -> bool {
    eprint!("{question} [y/N] ");
    let line =
        tokio::task::spawn_blocking(|| std::io::stdin().lines().next()?.ok()).await.ok().flatten();
    if line.is_none() || !std::io::stdin().is_terminal() {
        eprintln!();
    }
    line.is_some_and(|line| ["y", "yes"].contains(&&*line.trim().to_lowercase()))
}
