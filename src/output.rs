//! Results go to standard output, and everything else to standard error.

use std::fmt::Display;
use std::io::{self, ErrorKind, Write};
use std::path::Path;

use serde::Serialize;
use shotbook_experiment::{Diagnostic, escaped};

use crate::failure::Failure;

/// The flag that every command with a result has.
#[derive(clap::Args, Clone, Copy)]
pub(crate) struct Format {
    /// Print the result as JSON
    #[arg(long)]
    pub(crate) json: bool,
}

impl Format {
    /// Prints `value` as JSON if that was asked for, and otherwise the text.
    pub(crate) fn print(
        self,
        value: &impl Serialize,
        text: impl FnOnce() -> String,
    ) -> Result<(), Failure> {
        if !self.json {
            return print(text());
        }
        print(serde_json::to_string_pretty(value).map_err(|error| Failure::new(error.to_string()))?)
    }
}

/// A reader that has left, such as `head`, is no error, and no reason to leave work half done.
pub(crate) fn print(text: impl Display) -> Result<(), Failure> {
    match writeln!(std::io::stdout().lock(), "{text}") {
        Err(error) if error.kind() != ErrorKind::BrokenPipe => {
            Err(Failure::new(format!("cannot write the result: {error}")))
        }
        _ => Ok(()),
    }
}

/// Writes a file that the user asked for, unless its bytes could not be made. A file that is there
/// already is replaced only if it holds the same bytes, or the `mark` of an earlier such result.
pub(crate) fn save(
    path: &Path,
    bytes: io::Result<Vec<u8>>,
    mark: Option<&str>,
) -> Result<(), Failure> {
    let failed = |error| Failure::new(format!("cannot write `{}`: {error}", path.display()));
    let bytes = bytes.map_err(failed)?;
    if path.is_file() {
        let old = std::fs::read(path).map_err(failed)?;
        let is_marked = |mark: &str| old.windows(mark.len()).any(|part| part == mark.as_bytes());
        if !old.is_empty() && old != bytes && !mark.is_some_and(is_marked) {
            let error = Diagnostic::new(format!("`{}` holds something else", path.display()));
            return Err(error.with_help("choose another name, or delete it first").into());
        }
    }
    std::fs::write(path, bytes).map_err(failed)
}

pub(crate) fn note(text: &str) {
    complain(&format_args!("note: {}", escaped(text)));
}

pub(crate) fn complain(text: &impl Display) {
    writeln!(std::io::stderr().lock(), "{text}").ok();
}
