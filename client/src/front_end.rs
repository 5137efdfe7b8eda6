//! What the client needs from whoever presents its work.

use std::path::Path;

use shotbook_text::Diagnostic;

/// Shows what happens on the way to a result. By default, each method does nothing.
pub trait FrontEnd: Send + Sync {
    /// Something that the user should know, such as what was assumed. It may quote users' text.
    fn note(&self, _text: &str) {}

    /// An error that does not end the work, or one of several of which only the last is returned.
    fn error(&self, _error: &Diagnostic) {}

    /// Starts to show one piece of work. That has ended when the result is dropped.
    fn progress(&self) -> Box<dyn Progress> {
        Box::new(Silent)
    }

    /// Asks the user for the passphrase of an SSH key.
    fn passphrase(&self, _key: &Path) -> Option<String> {
        None
    }
}

/// How far one piece of work has come.
pub trait Progress: Send {
    /// `name` has `done` of `all`. `what` is the stage that it is in, or the thing that is counted.
    fn count(&mut self, _name: &str, _what: &str, _done: u64, _all: u64) {}

    /// Why it does not move, or `None` once it does again. The same reason may come many times.
    fn waiting(&mut self, _obstacle: Option<String>) {}
}

/// A front end that shows nothing and asks nothing.
#[derive(Clone, Copy, Debug)]
pub struct Silent;

impl FrontEnd for Silent {}

impl Progress for Silent {}
