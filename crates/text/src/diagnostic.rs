//! An error as a user meets it: what is wrong, where, and what to do next.

use std::fmt;
use std::ops::Range;

use annotate_snippets::{AnnotationKind, Level, Renderer, Snippet};
use shotbook_names::{escaped, shortened};

/// Characters kept on each side of the place, and of the place itself, when a line is cut.
const CONTEXT_CHARS: usize = 50;
/// Messages from other crates may cite users' text at any length.
const MESSAGE_CHARS: usize = 600;

/// A fault in what a user wrote. `Display` gives the whole block, beginning with `error: ` and
/// without a final line break.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Diagnostic {
    message: String,
    help: Option<String>,
    place: Option<Box<Place>>,
}

impl Diagnostic {
    /// An error that has no place in a file.
    pub fn new(message: impl Into<String>) -> Self {
        Self { message: shortened(&message.into(), MESSAGE_CHARS), help: None, place: None }
    }

    /// Says what to do about it.
    #[must_use]
    pub fn with_help(mut self, help: impl Into<String>) -> Self {
        self.help = Some(shortened(&help.into(), MESSAGE_CHARS));
        self
    }

    /// What is wrong, in one line.
    pub fn message(&self) -> &str {
        &self.message
    }

    /// What is wrong, after its file and line if it has them.
    pub fn in_one_line(&self) -> String {
        let place = self.place.as_ref().map(|place| format!("{}:{}: ", place.file, place.line));
        place.unwrap_or_default() + &self.message
    }

    /// Its file and line.
    pub fn place(&self) -> Option<(&str, usize)> {
        self.place.as_ref().map(|place| (place.file.as_str(), place.line))
    }

    /// What to do about it.
    pub fn help(&self) -> Option<&str> {
        self.help.as_deref()
    }

    /// Names the `subject` of an error that has no line to show: a flag or an argument.
    #[must_use]
    pub fn about(mut self, subject: &str) -> Self {
        self.message = format!("{}: {}", escaped(subject), self.message);
        self
    }

    /// Points at the bytes `span`, which lie on character boundaries of `line`.
    pub(crate) fn at(mut self, file: &str, number: usize, line: &str, span: Range<usize>) -> Self {
        let before = &line[..span.start];
        let mut excerpt = match before.char_indices().nth_back(CONTEXT_CHARS) {
            Some((cut, _)) => format!("...{}", visible(&before[cut..])),
            None => visible(before),
        };
        let start = excerpt.len();
        excerpt += &head(&line[span.clone()]);
        let carets = start..excerpt.len();
        excerpt += &head(&line[span.end..]);
        self.place = Some(Box::new(Place {
            file: escaped(file),
            line: number,
            column: before.chars().count() + 1,
            excerpt,
            carets,
        }));
        self
    }
}

impl fmt::Display for Diagnostic {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let mut margin = 1;
        match &self.place {
            None => write!(f, "error: {}", self.message)?,
            Some(place) => {
                f.write_str(&place.render(&self.message))?;
                margin = place.line.to_string().len();
            }
        }
        match &self.help {
            Some(help) => write!(f, "\n{:margin$} = help: {help}", ""),
            None => Ok(()),
        }
    }
}

impl std::error::Error for Diagnostic {}

#[derive(Clone, Debug, PartialEq, Eq)]
struct Place {
    file: String,
    line: usize,
    column: usize,
    excerpt: String,
    carets: Range<usize>,
}

impl Place {
    fn render(&self, message: &str) -> String {
        let snippet = Snippet::source(&self.excerpt)
            .path(&self.file)
            .line_start(self.line)
            .annotation(AnnotationKind::Primary.span(self.carets.clone()));
        // Wide enough that the renderer never cuts the excerpt a second time.
        let block = Renderer::plain()
            .term_width(40 * CONTEXT_CHARS)
            .render(&[Level::ERROR.primary_title(message).element(snippet)]);
        // The renderer counts the column in the excerpt, and the user's editor in the whole line.
        let mut lines: Vec<String> = block.lines().map(str::to_owned).collect();
        if let Some(origin) = lines.get_mut(1)
            && let Some((margin, _)) = origin.split_once("-->")
        {
            *origin = format!("{margin}--> {}:{}:{}", self.file, self.line, self.column);
        }
        lines.join("\n")
    }
}

fn head(text: &str) -> String {
    match text.char_indices().nth(CONTEXT_CHARS) {
        Some((cut, _)) => format!("{}...", visible(&text[..cut])),
        None => visible(text),
    }
}

fn visible(text: &str) -> String {
    escaped(&text.replace('\t', "    "))
}
