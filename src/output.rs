//! Results go to standard output, and everything else to standard error.

use std::fmt::Display;
use std::io::{ErrorKind, Write};

use serde::Serialize;
use shotbook_client::Error;
use shotbook_names::escaped;

use crate::embedded::Stream;

// The flag that every command with a result has.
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
    ) -> Result<(), Error> {
        if !self.json {
            return print(text());
        }
        print_json(value)
    }

    /// The same for a `value` with a map of very many keys, which a `Value` would copy and hash.
    pub(crate) fn print_counts(
        self,
        value: &impl Serialize,
        text: impl FnOnce() -> String,
    ) -> Result<(), Error> {
        if !self.json {
            return print(text());
        }
        print(serde_json::to_string_pretty(value).map_err(Error::failed)?)
    }
}

/// It goes through a `Value`, so that no type is compiled for a second serializer.
pub(crate) fn print_json(value: &impl Serialize) -> Result<(), Error> {
    print(format!("{:#}", serde_json::to_value(value).map_err(Error::failed)?))
}

/// A reader that has left, such as `head`, is no error, and no reason to leave work half done.
pub(crate) fn print(text: impl Display) -> Result<(), Error> {
    match Stream::Results.write_all(format!("{text}\n").as_bytes()) {
        Err(error) if error.kind() != ErrorKind::BrokenPipe => {
            Err(Error::failed(format!("cannot write the result: {error}")))
        }
        _ => Ok(()),
    }
}

pub(crate) fn note(text: &str) {
    complain(&format_args!("note: {}", escaped(text)));
}

pub(crate) fn complain(text: &impl Display) {
    Stream::Remarks.write_all(format!("{text}\n").as_bytes()).ok();
}
