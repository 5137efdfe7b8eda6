//! Words for files that are not YAML or JSON at all.

use std::ops::Range;

use granit_parser::{ErrorKind, ScanError};

use crate::limits::MAX_NESTING;
use crate::{Diagnostic, Source};

pub(super) fn explain(source: &Source, error: &ScanError) -> Diagnostic {
    let start = error.marker().byte_offset().unwrap_or(0);
    let span = start..start + 1;
    let help = match error.kind() {
        ErrorKind::RecursionLimitExceeded => return too_deep(source, span),
        _ if is_indented_with_tab(source.text(), start) => "indent with spaces, not tabs",
        ErrorKind::UnclosedQuotedScalar | ErrorKind::InvalidQuotedScalarIndent => {
            "close the quotation marks"
        }
        ErrorKind::UnknownQuotedScalarEscape | ErrorKind::InvalidQuotedScalarHexEscape => {
            "between double quotes, write a backslash as `\\\\`"
        }
        ErrorKind::UnclosedFlowCollection { .. }
        | ErrorKind::MismatchedFlowCollectionEnd { .. }
        | ErrorKind::MisplacedFlowCollectionEnd
        | ErrorKind::UnexpectedEofFlowSequence
        | ErrorKind::UnexpectedEofFlowMapping
        | ErrorKind::ExpectedFlowMappingSeparator
        | ErrorKind::ExpectedFlowSequenceSeparator => {
            "check that the brackets pair up, and that commas separate the items"
        }
        _ => "check the indentation here and on the line above, and that a space follows each `:`",
    };
    let message = format!("invalid YAML or JSON: {}", error.info());
    source.error(span, message).with_help(help)
}

pub(super) fn too_deep(source: &Source, span: Range<usize>) -> Diagnostic {
    let message = format!("lists and mappings are nested more than {MAX_NESTING} deep");
    source.error(span, message)
}

/// To YAML a `//` comment is text, and the error that follows from it is far from its cause.
pub(super) fn slash_comment(source: &Source) -> Option<Diagnostic> {
    let mut offset = 0;
    for line in source.text().split_inclusive('\n') {
        let content = line.trim_start();
        if content.starts_with("//") || content.starts_with("/*") {
            let start = offset + line.len() - content.len();
            let error = source.error(start..start + 2, "this is not a comment in YAML or JSON");
            return Some(error.with_help("begin a comment with `#`"));
        }
        offset += line.len();
    }
    None
}

/// Looks at the next line too: the parser may blame the value that a tab seems to continue.
fn is_indented_with_tab(text: &str, offset: usize) -> bool {
    let before = &text[..text.floor_char_boundary(offset)];
    let line_start = before.rfind('\n').map_or(0, |at| at + 1);
    let mut lines = text[line_start..].lines().take(2);
    let is_json = text.trim_start().starts_with(['{', '[']);
    !is_json && lines.any(|line| line.trim_start_matches(' ').starts_with('\t'))
}
