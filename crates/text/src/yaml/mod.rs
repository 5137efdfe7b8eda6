//! YAML and JSON as a tree that remembers where each value was written.
//!
//! Scalars stay text until a key asks for a number, so the Pauli `Y`, the tag `no` and a 64-bit
//! seed all come through as they were typed.

mod mapping;
mod parse;
mod syntax_error;

use std::ops::Range;
use std::path::Path;
use std::rc::Rc;

use shotbook_names::{escaped, quoted};

use crate::limits::MAX_FILE_BYTES;
use crate::number::{self, NotWhole};
use crate::origin::Origin;
use crate::{Diagnostic, Source, check_label, keyword, source};
pub use mapping::{Keys, Mapping};
pub use parse::parse;

/// A value and its place. Cloning is cheap, and an alias shares what its anchor holds.
#[derive(Clone, Debug)]
pub struct Node {
    /// What was written.
    pub value: Value,
    source: Rc<Source>,
    span: Range<usize>,
}

/// The shape of a value, for a key that takes several.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub enum Value {
    /// `null`, `~` or nothing.
    Null,
    /// Any other scalar.
    Text(Rc<str>),
    /// A list's items.
    List(Rc<[Node]>),
    /// Keys and values as written. [`Node::mapping`] applies merges, and refuses duplicates.
    Mapping(Rc<[(Node, Node)]>),
    /// The alias `*same_as_above`, where no anchor has that name.
    SameAsAbove,
}

/// Something read from a node, kept with it so that later errors can point there.
#[derive(Clone, Debug)]
pub struct Placed<T> {
    /// What was read.
    pub value: T,
    /// Where.
    pub node: Node,
}

impl PartialEq for Node {
    fn eq(&self, other: &Self) -> bool {
        self.to_json() == other.to_json()
    }
}

impl Node {
    /// An error at this value.
    pub fn error(&self, message: impl Into<String>) -> Diagnostic {
        self.source.error(self.span.clone(), message)
    }

    /// Gives an error this value's place.
    pub fn place(&self, error: impl Into<Diagnostic>) -> Diagnostic {
        self.source.place(self.span.clone(), error.into())
    }

    /// `file:line`, for notes.
    pub fn location(&self) -> String {
        format!("{}:{}", escaped(self.source.name()), self.line())
    }

    pub(crate) fn line(&self) -> usize {
        self.source.line_of(self.span.start)
    }

    /// The error for a value that is not `what` was due.
    pub fn expected(&self, what: &str) -> Diagnostic {
        let found = match &self.value {
            Value::Null => "no value".to_owned(),
            Value::Text(text) if text.trim().is_empty() => "empty text".to_owned(),
            Value::Text(text) => quoted(text),
            Value::List(_) => "a list".to_owned(),
            Value::Mapping(_) => "a mapping".to_owned(),
            Value::SameAsAbove => {
                return self
                    .error("there is no anchor `&same_as_above`")
                    .with_help("without an anchor, it can stand only for a run's `observables`");
            }
        };
        self.error(format!("expected {what}, found {found}"))
    }

    /// Reads the value with `read`, and keeps its place.
    pub fn placed<T>(
        &self,
        read: impl FnOnce(&Self) -> Result<T, Diagnostic>,
    ) -> Result<Placed<T>, Diagnostic> {
        Ok(Placed { value: read(self)?, node: self.clone() })
    }

    /// Any scalar but an empty one, as it was written.
    pub fn text(&self) -> Result<String, Diagnostic> {
        self.scalar("text").map(str::to_owned)
    }

    /// Text that is fit to print and to store: a name or a tag.
    pub fn label(&self) -> Result<String, Diagnostic> {
        let text = self.scalar("a name")?;
        check_label(text).map_err(|error| self.place(error))?;
        Ok(text.to_owned())
    }

    /// A value that has a name, such as a variant.
    pub fn keyword<T>(
        &self,
        choose: impl FnOnce(&str) -> Result<T, Diagnostic>,
    ) -> Result<T, Diagnostic> {
        choose(self.scalar("a name")?).map_err(|error| self.place(error))
    }

    /// A whole number from 0 up.
    pub fn whole(&self) -> Result<u64, Diagnostic> {
        const WHAT: &str = "a whole number";
        number::whole(self.scalar(WHAT)?).map_err(|reason| {
            self.expected(WHAT).with_help(match reason {
                NotWhole::NotANumber => "write digits, as in `4096`, `10_000` or `1e4`",
                NotWhole::Negative => "it cannot be negative",
                NotWhole::Fraction => "it cannot have a fraction",
                NotWhole::TooLarge => "it must be below 2^64",
                NotWhole::Grouped => "group digits with `_` or not at all, as in `10_000`",
            })
        })
    }

    /// A finite number.
    pub fn real(&self) -> Result<f64, Diagnostic> {
        const WHAT: &str = "a number";
        number::real(self.scalar(WHAT)?).ok_or_else(|| {
            self.expected(WHAT)
                .with_help("write a finite number with a decimal point, as in `0.02` or `2e-2`")
        })
    }

    /// The value of a parameter, which may be written like `pi/2`.
    pub fn angle(&self) -> Result<f64, Diagnostic> {
        const WHAT: &str = "a number";
        number::angle(self.scalar(WHAT)?)
            .ok_or_else(|| self.expected(WHAT).with_help(number::ANGLE_HELP))
    }

    /// `true` or `false`, or `yes` or `no`.
    pub fn flag(&self) -> Result<bool, Diagnostic> {
        let answers = [("true", true), ("false", false), ("yes", true), ("no", false)];
        self.keyword(|word| keyword::choose("answer", word, &answers))
    }

    /// A scalar of a file that is not YAML.
    pub fn of_text(source: &Rc<Source>, span: Range<usize>, text: &str) -> Self {
        Self { value: Value::Text(text.into()), source: source.clone(), span }
    }

    /// As JSON, for what belongs to the user. A scalar that is not in quotes may be a number or a truth value.
    pub fn to_json(&self) -> serde_json::Value {
        self.json(true)
    }

    /// The same, with every scalar as text.
    pub fn to_text_json(&self) -> serde_json::Value {
        self.json(false)
    }

    fn json(&self, has_numbers: bool) -> serde_json::Value {
        use serde_json::Value as Json;
        match &self.value {
            Value::Null | Value::SameAsAbove => Json::Null,
            Value::List(items) => items.iter().map(|item| item.json(has_numbers)).collect(),
            Value::Mapping(_) => self
                .entries()
                .into_iter()
                .map(|(key, value)| (key.value, value.json(has_numbers)))
                .collect(),
            Value::Text(text) => {
                let is_plain =
                    has_numbers && self.source.text().get(self.span.clone()) == Some(text);
                let plain = serde_json::from_str(&text.to_lowercase())
                    .ok()
                    .filter(|json: &Json| json.is_number() || json.is_boolean());
                plain.filter(|_| is_plain).unwrap_or_else(|| text.to_string().into())
            }
        }
    }

    /// The entries, if it is a sound mapping.
    pub fn entries(&self) -> Vec<(Placed<String>, Self)> {
        self.names("a mapping").map_or(Vec::new(), |mapping| mapping.entries)
    }

    /// Whether it is a list.
    pub fn is_list(&self) -> bool {
        matches!(self.value, Value::List(_))
    }

    /// The items of `what`, which must be a list.
    pub fn list(&self, what: &str) -> Result<&[Node], Diagnostic> {
        match &self.value {
            Value::List(items) => Ok(items),
            _ => Err(self
                .expected(what)
                .with_help("begin each item with `- `, or write `[first, second]`")),
        }
    }

    /// Reads the file that this node names, relative to `folder`.
    pub fn read_file(&self, folder: &Path) -> Result<Source, Diagnostic> {
        let path = folder.join(self.scalar("a file name")?);
        let bytes = source::read_bytes(&path, MAX_FILE_BYTES)
            .map_err(|error| Origin::File(self.clone()).unreadable(error))?;
        Source::decode(path.display().to_string(), &bytes)
    }

    fn scalar(&self, what: &str) -> Result<&str, Diagnostic> {
        match &self.value {
            Value::Text(text) if !text.trim().is_empty() => Ok(text.trim()),
            _ => Err(self.expected(what)),
        }
    }
}
