//! What the comments at the top of an OpenQASM file declare: `// @version 2.1.0`, and the like.

use std::collections::BTreeMap;

use shotbook_text::{Diagnostic, Source, check_label, keyword};

use crate::declaration::{Declaration, parse_name, parse_version};
use crate::parse_parameter;

#[derive(Clone, Debug, Default)]
pub(super) struct Header {
    pub declaration: Declaration,
    pub defaults: BTreeMap<String, f64>,
    /// For an input, the name that its author gave it, where OpenQASM cannot spell that.
    pub names: BTreeMap<String, String>,
}

impl Header {
    /// The `@` sets them apart from comments such as `// version: 1.3`, which other tools write.
    pub(super) fn read(source: &Source) -> Result<Self, Diagnostic> {
        let (mut header, mut start) = (Self::default(), 0);
        for line in source.text().split_inclusive('\n') {
            let (span, line) = (start..start + line.len(), line.trim());
            start = span.end;
            match line.strip_prefix("//") {
                Some(comment) => header.take(comment).map_err(|error| source.place(span, error))?,
                None if line.is_empty()
                    || line.starts_with("OPENQASM")
                    || line.starts_with("include") => {}
                None => break,
            }
        }
        Ok(header)
    }

    fn take(&mut self, comment: &str) -> Result<(), Diagnostic> {
        let Some((key, value)) =
            comment.trim().strip_prefix('@').and_then(|rest| rest.split_once([':', ' ', '\t']))
        else {
            return Ok(());
        };
        let (own, value) = (&mut self.declaration, value.trim_start_matches(':').trim());
        match keyword::fold(key).as_str() {
            "name" => own.name = Some(parse_name(value)?),
            "version" => own.version = Some(parse_version(value)?),
            "changes" => {
                own.note =
                    Some(own.note.take().map_or(value.into(), |before| format!("{before} {value}")))
            }
            "default" => self.defaults.extend([parse_parameter(value)?]),
            "input" if let Some((input, name)) = value.split_once('=') => {
                check_label(name.trim())?;
                self.names.insert(input.trim().into(), name.trim().into());
            }
            _ => {}
        }
        Ok(())
    }
}
