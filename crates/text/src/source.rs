//! The one place where users' text comes in.
//!
//! Whatever saved the file, readers see the same thing: UTF-8, `\n` line ends, plain spaces, and
//! the line numbers that the user's editor shows.

use std::fs::File;
use std::io::{self, Read};
use std::ops::Range;
use std::path::Path;

use bytesize::ByteSize;
use shotbook_names::Digest;

use crate::Diagnostic;
use crate::encoding::Encoding;
use crate::limits::MAX_FILE_BYTES;

/// A user's text, and the name by which errors refer to it.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Source {
    name: String,
    text: String,
}

impl Source {
    /// Reads a file or a pipe of at most [`MAX_FILE_BYTES`].
    pub fn read(path: &Path) -> Result<Self, Diagnostic> {
        Self::decode(path.display().to_string(), &read_bytes(path, MAX_FILE_BYTES)?)
    }

    /// Decodes UTF-8, UTF-16 or UTF-32. Other code pages cannot be told apart, so they are refused.
    pub fn decode(name: impl Into<String>, bytes: &[u8]) -> Result<Self, Diagnostic> {
        let (encoding, body) = Encoding::detect(bytes);
        let (text, fault) = encoding.decode(body);
        let Some(fault) = fault else {
            return Ok(Self::new(name, &text));
        };
        let source = Self::new(name, &format!("{text}{}", char::REPLACEMENT_CHARACTER));
        let end = source.text.len();
        Err(source
            .error(end.saturating_sub(1)..end, fault)
            .with_help("save the file as plain text in UTF-8"))
    }

    /// Takes text that is already in memory.
    pub fn new(name: impl Into<String>, text: &str) -> Self {
        // A circuit can be very long, and nearly always needs no mending.
        let text = if text.is_ascii() && !text.contains('\r') {
            text.to_owned()
        } else {
            // No-break spaces come with text copied from web pages, and byte-order marks in the
            // middle with files that were joined.
            text.replace("\r\n", "\n")
                .replace('\r', "\n")
                .replace(['\u{a0}', '\u{2007}', '\u{202f}'], " ")
                .replace('\u{feff}', "")
        };
        Self { name: name.into(), text: without_code_fence(&text).unwrap_or(text) }
    }

    /// The path as the user gave it.
    pub fn name(&self) -> &str {
        &self.name
    }

    /// The decoded text.
    pub fn text(&self) -> &str {
        &self.text
    }

    /// An error at the bytes `span` of [`Source::text`], of which the first line is shown.
    pub fn error(&self, span: Range<usize>, message: impl Into<String>) -> Diagnostic {
        self.place(span, Diagnostic::new(message))
    }

    /// Gives an error its place in this text.
    pub fn place(&self, span: Range<usize>, error: Diagnostic) -> Diagnostic {
        // A place in the blank end of the file is shown after the last thing written.
        let text = self.text.trim_end();
        let start = text.floor_char_boundary(span.start);
        let line_start = text[..start].rfind('\n').map_or(0, |at| at + 1);
        let line_end = text[start..].find('\n').map_or(text.len(), |at| start + at);
        let end = text.ceil_char_boundary(span.end.clamp(start, line_end));
        error.at(
            &self.name,
            self.line_of(start),
            &text[line_start..line_end],
            start - line_start..end - line_start,
        )
    }

    /// The number, from 1, of the line that holds the byte `offset`.
    pub fn line_of(&self, offset: usize) -> usize {
        let before = &self.text[..self.text.floor_char_boundary(offset)];
        before.matches('\n').count() + 1
    }
}

/// Reads a file or a pipe of at most `limit` bytes.
pub fn read_bytes(path: &Path, limit: u64) -> Result<Vec<u8>, Diagnostic> {
    let unreadable = |error: io::Error| {
        let reason = match error.kind() {
            io::ErrorKind::NotFound => "there is no such file".to_owned(),
            io::ErrorKind::IsADirectory => "it is a folder".to_owned(),
            _ => error.to_string(),
        };
        Diagnostic::new(format!("cannot read `{}`: {reason}", path.display()))
    };
    let too_big = || {
        let limit = ByteSize(limit);
        Diagnostic::new(format!("`{}` is larger than {limit}", path.display()))
            .with_help("check that this is the right file, or split it")
    };

    let file = File::open(path).map_err(unreadable)?;
    if file.metadata().map_err(unreadable)?.len() > limit {
        return Err(too_big());
    }
    // A pipe reports no length, so the read itself is bounded too.
    let mut bytes = Vec::new();
    let length = file.take(limit + 1).read_to_end(&mut bytes);
    if length.map_err(unreadable)? as u64 > limit {
        return Err(too_big());
    }
    if lfs_pointer(&bytes).is_some() {
        let error = Diagnostic::new(format!(
            "`{}` is a Git LFS pointer, and not the file itself",
            path.display()
        ));
        return Err(error.with_help("install git-lfs, and run `git lfs pull`"));
    }
    Ok(bytes)
}

/// The hash of the file that these bytes stand for, if they are a Git LFS pointer.
pub fn lfs_pointer(bytes: &[u8]) -> Option<Digest> {
    let text = str::from_utf8(bytes.strip_prefix(b"version https://git-lfs")?).ok()?;
    text.lines().find_map(|line| line.strip_prefix("oid ")?.trim().parse().ok())
}

/// Blanks a Markdown fence around the whole text, keeping its lines so that numbers stay right.
fn without_code_fence(text: &str) -> Option<String> {
    let fenced = text.trim_start();
    let lead = &text[..text.len() - fenced.len()];
    let (_language, body) = fenced.strip_prefix("```")?.split_once('\n')?;
    let body = body.trim_end().strip_suffix("```")?;
    Some(format!("{lead}\n{body}"))
}

#[cfg(test)]
mod tests;
