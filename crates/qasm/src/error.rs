//! Errors and warnings. Each points at bytes of a file; drawing the caret is the caller's job.

use std::fmt;
use std::ops::Range;

pub(crate) use shotbook_circuit::counted;

/// Why a file was refused.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct QasmError(pub(crate) Box<Report>);

/// Something in a file that loads, but may not mean what its author thinks.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Warning(pub(crate) Box<Report>);

macro_rules! report_accessors {
    ($($name:ident),*) => {$(
        impl $name {
            /// The name of the file, as it was given to `parse` or by the include callback.
            pub fn file(&self) -> &str {
                &self.0.file
            }

            /// The bytes of the file that are meant.
            pub fn span(&self) -> Range<usize> {
                self.0.span.clone()
            }

            /// What is wrong.
            pub fn message(&self) -> &str {
                &self.0.message
            }

            /// What to do about it.
            pub fn help(&self) -> Option<&str> {
                self.0.help.as_deref()
            }
        }

        impl fmt::Display for $name {
            fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
                f.write_str(self.message())
            }
        }
    )*};
}

report_accessors!(QasmError, Warning);

impl std::error::Error for QasmError {}

#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) struct Report {
    file: String,
    span: Range<usize>,
    message: String,
    help: Option<String>,
}

/// Bytes of one of the files read. The limit on file size lets offsets be 32 bits wide.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
pub(crate) struct Span {
    pub(crate) file: u32,
    pub(crate) start: u32,
    pub(crate) end: u32,
}

impl Span {
    pub(crate) fn to(self, last: Self) -> Self {
        Self { end: last.end, ..self }
    }

    pub(crate) fn fault(self, message: impl ToString) -> Fault {
        Fault(Box::new((self, message.to_string(), None)))
    }
}

/// A report whose file is still a number. It is boxed so that results stay small.
#[derive(Debug)]
pub(crate) struct Fault(Box<(Span, String, Option<String>)>);

pub(crate) type Result<T> = std::result::Result<T, Fault>;

impl Fault {
    pub(crate) fn help(mut self, help: impl Into<String>) -> Self {
        self.0.2 = Some(help.into());
        self
    }

    /// Suggests the candidate nearest to `name`, if one is near enough to be a slip of the hand.
    pub(crate) fn suggest<'a>(self, name: &str, known: impl Iterator<Item = &'a str>) -> Self {
        const LONGEST_COMPARED: usize = 64;
        if name.len() > LONGEST_COMPARED {
            return self;
        }
        let name = name.to_lowercase();
        let nearest = known
            .filter(|other| other.len() <= LONGEST_COMPARED)
            .map(|other| (strsim::osa_distance(&name, &other.to_lowercase()), other))
            .min_by_key(|&(distance, _)| distance);
        match nearest {
            Some((distance, other)) if distance <= name.len().div_ceil(3) => {
                self.help(format!("did you mean `{other}`?"))
            }
            _ => self,
        }
    }

    pub(crate) fn message(&self) -> &str {
        &self.0.1
    }

    pub(crate) fn report(self, files: &[String]) -> Box<Report> {
        let (span, message, help) = *self.0;
        let file = files[span.file as usize].clone();
        Box::new(Report { file, span: span.start as usize..span.end as usize, message, help })
    }
}
