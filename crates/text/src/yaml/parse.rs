//! Builds the tree from the YAML parser's events.
//!
//! Aliases share their anchor's nodes, but each is counted as if it were written out. Readers can
//! therefore walk the tree, by recursion too, without limits of their own.

use std::collections::HashMap;
use std::ops::Range;
use std::rc::Rc;

use granit_parser::{Event, Options, Parser, ScalarStyle, StrInput, Tag};
use shotbook_names::quoted;

use super::{Node, Value, syntax_error};
use crate::limits::{MAX_NESTING, MAX_VALUES};
use crate::{Diagnostic, Source, keyword};

const SAME_AS_ABOVE: &str = "same_as_above";
const BYTES_PER_VALUE: usize = 64;

/// The file's one document. An empty file is an error.
pub fn parse(source: Source) -> Result<Node, Diagnostic> {
    let source = Rc::new(source);
    let mut options = Options::default();
    options.emit_unresolved_aliases = true;
    options.set_emit_comments(false);
    let mut builder = Builder {
        parser: Parser::new_from_str_with_options(source.text(), options),
        source: &source,
        anchors: HashMap::new(),
        values: 0,
    };
    builder.document().map_err(|error| syntax_error::slash_comment(&source).unwrap_or(error))
}

struct Builder<'a> {
    parser: Parser<'a, StrInput<'a>>,
    source: &'a Rc<Source>,
    anchors: HashMap<usize, Anchored>,
    /// Values so far, with aliases written out.
    values: usize,
}

#[derive(Clone)]
struct Anchored {
    node: Node,
    height: usize,
    values: usize,
}

impl<'a> Builder<'a> {
    fn document(&mut self) -> Result<Node, Diagnostic> {
        let mut root = None;
        while let Some((event, span)) = self.next()? {
            if !event.is_node() {
                continue;
            }
            let (node, _) = self.node(event, span, 0)?;
            if matches!(node.value, Value::Null) {
                continue;
            }
            if root.is_some() {
                return Err(node
                    .error("a second document begins here")
                    .with_help("remove the `---` above it, or give it a file of its own"));
            }
            root = Some(node);
        }
        root.ok_or_else(|| Diagnostic::new(format!("`{}` is empty", self.source.name())))
    }

    /// The node that `event` begins inside `depth` collections, and how many more it holds.
    fn node(
        &mut self,
        event: Event<'a>,
        span: Range<usize>,
        depth: usize,
    ) -> Result<(Node, usize), Diagnostic> {
        self.check_tag(event.tag(), &span)?;
        let anchor = event.anchor_id();
        let values_before = self.values;
        self.count(1, &span)?;
        let is_tagged = event.tag().is_some();
        let (value, span, height) = match event {
            Event::Scalar { value, style, .. } => {
                self.count(value.len() / BYTES_PER_VALUE, &span)?;
                let is_null = matches!(style, ScalarStyle::Plain { .. })
                    && !is_tagged
                    && matches!(&*value, "" | "~" | "null" | "Null" | "NULL");
                match is_null {
                    true => (Value::Null, span, 0),
                    false => (Value::Text(value.into()), span, 0),
                }
            }
            Event::SequenceStart { .. } => {
                let (items, span, height) = self.children(span, depth)?;
                (Value::List(items.into()), span, height)
            }
            Event::MappingStart { .. } => {
                let (items, span, height) = self.children(span, depth)?;
                let (pairs, _) = items.as_chunks::<2>();
                let pairs = pairs.iter().map(|[k, v]| (k.clone(), v.clone()));
                (Value::Mapping(pairs.collect()), span, height)
            }
            Event::Alias { anchor_id, .. } => {
                // An anchor is recorded when its node ends.
                let Some(target) = self.anchors.get(&anchor_id).cloned() else {
                    return Err(self.source.error(span, "this alias is inside its own anchor"));
                };
                self.count(target.values - 1, &span)?;
                self.check_depth(depth + target.height, &span)?;
                (target.node.value, span, target.height)
            }
            Event::UnresolvedAlias { name, .. } if keyword::fold(&name) == SAME_AS_ABOVE => {
                (Value::SameAsAbove, span, 0)
            }
            Event::UnresolvedAlias { name, .. } => return Err(self.no_anchor(&name, span)),
            _ => return Err(self.source.error(span, "expected a value")),
        };
        let node = Node { value, source: Rc::clone(self.source), span };
        if let Some(anchor) = anchor {
            let anchored =
                Anchored { node: node.clone(), height, values: self.values - values_before };
            self.anchors.insert(anchor, anchored);
        }
        Ok((node, height))
    }

    /// The items of a collection, with its whole span and its height.
    fn children(
        &mut self,
        mut whole: Range<usize>,
        depth: usize,
    ) -> Result<(Vec<Node>, Range<usize>, usize), Diagnostic> {
        self.check_depth(depth + 1, &whole)?;
        let (mut items, mut height) = (Vec::<Node>::new(), 0);
        while let Some((event, span)) = self.next()? {
            if matches!(event, Event::SequenceEnd { .. } | Event::MappingEnd { .. }) {
                whole.end = whole.end.max(span.end);
                break;
            }
            let (item, item_height) = self.node(event, span, depth + 1)?;
            height = height.max(item_height);
            items.push(item);
        }
        Ok((items, whole, height + 1))
    }

    fn next(&mut self) -> Result<Option<(Event<'a>, Range<usize>)>, Diagnostic> {
        match self.parser.next_event() {
            None => Ok(None),
            Some(Ok((event, span))) => Ok(Some((event, span.byte_range().unwrap_or(0..0)))),
            Some(Err(error)) => Err(syntax_error::explain(self.source, &error)),
        }
    }

    fn count(&mut self, values: usize, span: &Range<usize>) -> Result<(), Diagnostic> {
        self.values += values;
        if self.values <= MAX_VALUES {
            return Ok(());
        }
        let message =
            format!("with its aliases written out, the file has over {MAX_VALUES} values");
        let error = self.source.error(span.clone(), message);
        Err(error.with_help("split it, or move long lists of observables to their own files"))
    }

    fn check_depth(&self, depth: usize, span: &Range<usize>) -> Result<(), Diagnostic> {
        if depth <= MAX_NESTING {
            return Ok(());
        }
        Err(syntax_error::too_deep(self.source, span.clone()))
    }

    /// A tag such as `!include` asks for something that we would not do.
    fn check_tag(&self, tag: Option<&Tag>, span: &Range<usize>) -> Result<(), Diagnostic> {
        let is_plain =
            |tag: &Tag| matches!(tag.core_suffix(), Some("str" | "int" | "float" | "seq" | "map"));
        match tag {
            Some(tag) if !is_plain(tag) => {
                let message = format!("the YAML tag {} is not supported", quoted(&tag.original()));
                let error = self.source.error(span.clone(), message);
                Err(error.with_help("remove the tag, or quote text that begins with `!`"))
            }
            _ => Ok(()),
        }
    }

    fn no_anchor(&self, name: &str, span: Range<usize>) -> Diagnostic {
        let anchor = quoted(&format!("&{name}"));
        let help = match keyword::closest(name, &[SAME_AS_ABOVE]) {
            Some(alias) => format!("did you mean `*{alias}`?"),
            None => format!("write {anchor} before the value to repeat, earlier in the file"),
        };
        let message = format!("there is no anchor {anchor}");
        self.source.error(span, message).with_help(help)
    }
}
