//! Files, includes, and the lines that speak to tools: pragmas and annotations.

use super::Lowering;
use crate::error::{Result, Span};
use crate::gates::Header;
use crate::limits::{MAX_FILE_BYTES, MAX_INCLUDE_DEPTH, MAX_INCLUDES};
use crate::parse::Cursor;
use crate::syntax::{StatementKind, Version};
use crate::{Includes, print};

#[derive(Default)]
pub(super) struct Files {
    /// Indexed by [`Span::file`].
    pub(super) names: Vec<String>,
    /// The chain of files being read.
    open: Vec<usize>,
    version_is_stated: bool,
}

impl Lowering<'_> {
    pub(super) fn file(&mut self, name: String, text: &str, includes: &mut Includes) -> Result<()> {
        let file = self.files.names.len();
        self.files.names.push(name);
        self.budget.bytes += text.len();
        if self.budget.bytes > MAX_FILE_BYTES {
            let message = format!("the text passes the limit of {} MiB", MAX_FILE_BYTES >> 20);
            return Err(Span { file: file as u32, start: 0, end: 0 }.fault(message));
        }
        let mut cursor = Cursor::new(file as u32, text);
        if let (Some(version), 0) = (cursor.header()?, file) {
            (self.version, self.files.version_is_stated) = (version, true);
        }
        self.files.open.push(file);
        let mut at_runtime = false;
        while let Some(statement) = cursor.next(&mut self.names, self.version)? {
            let start = self.operations.len();
            let annotated = std::mem::take(&mut at_runtime);
            match &statement.kind {
                StatementKind::Include(path) => {
                    self.include(path, statement.span, includes)?;
                    continue;
                }
                _ if self.lacks_input(&statement) => continue,
                StatementKind::Annotation(text) if text == print::RUNTIME => at_runtime = true,
                StatementKind::Declare(declared) if annotated => self.declare(declared, true)?,
                _ => drop(self.statement(&statement)?),
            }
            self.check_printable(start, statement.span)?;
        }
        self.files.open.pop();
        Ok(())
    }

    fn include(&mut self, path: &str, span: Span, includes: &mut Includes) -> Result<()> {
        if let Some(header) = Header::from_path(path) {
            if !self.files.version_is_stated {
                self.files.version_is_stated = true;
                self.version =
                    if header == Header::Stdgates { Version::Three } else { Version::Two };
            }
            self.gates.include(header);
            return Ok(());
        }
        if self.files.open.len() > MAX_INCLUDE_DEPTH {
            return Err(span.fault(format!("includes nest past the limit of {MAX_INCLUDE_DEPTH}")));
        }
        if self.files.names.len() > MAX_INCLUDES {
            return Err(span.fault(format!("includes pass the limit of {MAX_INCLUDES} files")));
        }
        let (name, text) = includes(&self.files.names[span.file as usize], path)
            .map_err(|reason| span.fault(format!("cannot include `{path}`: {reason}")))?;
        if self.files.open.iter().any(|&open| self.files.names[open] == name) {
            return Err(span.fault(format!("`{path}` includes itself")));
        }
        self.file(name, &text, includes)
    }

    pub(super) fn pragma(&mut self, text: &str, span: Span) -> Result<()> {
        let words: Vec<_> =
            text.split([' ', '\t', '(']).filter(|w| !w.is_empty()).take(2).collect();
        let title = words.join(" ");
        // Braket writes operations as pragmas. To pass over them would run another circuit.
        let help = match words[..] {
            ["braket", "noise"] => "describe the noise in a noise file",
            ["braket", "unitary"] => "decompose the matrix into gates",
            _ => {
                self.warn(span.fault(format!("the pragma `{title}` is ignored")));
                return Ok(());
            }
        };
        Err(span.fault(format!("the pragma `{title}` is not supported")).help(help))
    }

    pub(super) fn annotation(&mut self, text: &str, span: Span) {
        let name = text.split_whitespace().next().unwrap_or_default();
        self.warn(span.fault(format!("the annotation `@{name}` is ignored")));
    }
}
