//! Values for a circuit's parameters, from a file or from `--param`.

use std::collections::BTreeMap;

use shotbook_names::{alternatives, quoted};
use shotbook_text::{Diagnostic, Given, Origin, keyword, number};

/// A parameter's name, spelt as it was written, and its value.
#[derive(Clone)]
pub(crate) struct Binding {
    pub name: Given<String>,
    pub value: Given<f64>,
}

/// Reads `NAME=VALUE`, such as `theta=0.3` or `theta=-3*pi/4`.
pub fn parse_parameter(text: &str) -> Result<(String, f64), Diagnostic> {
    let pair = text.split_once('=').filter(|(name, _)| !name.trim().is_empty());
    let Some((name, value)) = pair else {
        return Err(Diagnostic::new(format!("expected `NAME=VALUE`, found {}", quoted(text)))
            .with_help("write it as in `theta=0.3`"));
    };
    let number = number::angle(value).ok_or_else(|| {
        Diagnostic::new(format!("expected a number, found {}", quoted(value)))
            .with_help(number::ANGLE_HELP)
    })?;
    Ok((name.trim().to_owned(), number))
}

impl Binding {
    pub(crate) fn flags(values: &BTreeMap<String, f64>) -> impl Iterator<Item = Self> {
        const FLAG: Origin = Origin::Flag("--param");
        values.iter().map(|(name, &v)| Self { name: FLAG.give(name.clone()), value: FLAG.give(v) })
    }
}

/// The error `message` about `name`, with the best help that the `known` parameters allow.
pub(crate) fn unknown_parameter(message: String, name: &str, known: &[String]) -> Diagnostic {
    let known: Vec<&str> = known.iter().map(String::as_str).collect();
    Diagnostic::new(message).with_help(match keyword::closest(name, &known) {
        Some(meant) => format!("did you mean `{meant}`?"),
        None if known.is_empty() => "remove it: there are no parameters to set".to_owned(),
        None => format!("remove it, or use {}", alternatives(known)),
    })
}
