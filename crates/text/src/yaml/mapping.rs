//! Mappings with their merge keys applied and their keys checked.

use std::collections::{HashMap, HashSet};

use shotbook_names::quoted;

use super::{Node, Placed, Value, syntax_error};
use crate::{Diagnostic, keyword};

/// The keys that one kind of mapping may have.
pub struct Keys {
    /// The mapping in words: "a run".
    of: &'static str,
    known: &'static [&'static str],
    synonyms: &'static [(&'static str, &'static str)],
    misplaced: &'static [&'static str],
    misplaced_help: &'static str,
}

/// Entries by folded key, in the order written and then in the order merged.
pub struct Mapping {
    /// Each key and its value.
    pub entries: Vec<(Placed<String>, Node)>,
}

impl Keys {
    /// The `known` keys of a kind of mapping, such as "a run".
    pub const fn new(of: &'static str, known: &'static [&'static str]) -> Self {
        Self { of, known, synonyms: &[], misplaced: &[], misplaced_help: "" }
    }

    /// Adds what people call a key when it is nothing like its name, each with that name.
    #[must_use]
    pub const fn with_synonyms(self, synonyms: &'static [(&'static str, &'static str)]) -> Self {
        Self { synonyms, ..self }
    }

    /// Adds the `keys` of the mapping next to this one, and the `help` for one that has slipped in here.
    #[must_use]
    pub const fn with_misplaced(self, keys: &'static [&'static str], help: &'static str) -> Self {
        Self { misplaced: keys, misplaced_help: help, ..self }
    }
}

impl Node {
    /// A mapping with any keys.
    pub fn mapping(&self, what: &str) -> Result<Mapping, Diagnostic> {
        self.mapping_by(what, keyword::fold)
    }

    /// A mapping whose keys are the user's own names, in which letter case counts.
    pub fn names(&self, what: &str) -> Result<Mapping, Diagnostic> {
        self.mapping_by(what, str::to_owned)
    }

    fn mapping_by(&self, what: &str, spell: fn(&str) -> String) -> Result<Mapping, Diagnostic> {
        let Value::Mapping(pairs) = &self.value else {
            if let Some(comment) = syntax_error::slash_comment(&self.source) {
                return Err(comment);
            }
            let error = self.expected(what);
            return Err(match self.value {
                Value::SameAsAbove => error,
                _ => error.with_help("write `key: value` pairs, with a space after each colon"),
            });
        };
        let mut entries = Vec::new();
        let mut written = HashMap::new();
        let mut merges: &[Node] = &[];
        for (key, value) in pairs.iter() {
            let name = spell(key.scalar("a key")?);
            if let Some(first) = written.insert(name.clone(), key) {
                let help = format!("remove this one or the one on line {}", first.line());
                let message = format!("duplicate key {}", quoted(&name));
                return Err(key.error(message).with_help(help));
            }
            match (name.as_str(), &value.value) {
                ("<<", Value::List(several)) => merges = several,
                ("<<", _) => merges = std::slice::from_ref(value),
                _ => entries.push((key.placed(|_| Ok(name))?, value.clone())),
            }
        }
        // By YAML's rule a mapping's own keys win, and then those of the earlier merge.
        let mut taken: HashSet<String> = written.into_keys().collect();
        for merge in merges {
            let merged = merge.mapping_by("a mapping to merge", spell)?.entries.into_iter();
            entries.extend(merged.filter(|(key, _)| taken.insert(key.value.clone())));
        }
        Ok(Mapping { entries })
    }

    /// A mapping with only the given `keys`.
    pub fn fields(&self, keys: &Keys) -> Result<Mapping, Diagnostic> {
        let mapping = self.mapping(keys.of)?;
        mapping.check(keys)?;
        Ok(mapping)
    }
}

impl Mapping {
    /// Fails unless it has only the given `keys`.
    pub fn check(&self, keys: &Keys) -> Result<(), Diagnostic> {
        let mut found = self.entries.iter().map(|(key, _)| key);
        let Some(key) = found.find(|key| !keys.known.contains(&key.value.as_str())) else {
            return Ok(());
        };
        let (name, node) = (key.value.as_str(), &key.node);
        if let Some(comment) = syntax_error::slash_comment(&node.source) {
            return Err(comment);
        }
        let synonym = keys.synonyms.iter().find(|&&(other, _)| other == name);
        let meant = synonym.map_or(name, |&(_, known)| known);
        let help = match name {
            _ if keys.misplaced.contains(&name) => keys.misplaced_help.to_owned(),
            _ if name.contains(':') => "put a space after the colon".to_owned(),
            _ => keyword::suggest(meant, keys.known),
        };
        let message = format!("unknown key {} in {}", quoted(&node.text()?), keys.of);
        Err(node.error(message).with_help(help))
    }

    /// The value of `key`, even a null one.
    pub fn written(&self, key: &str) -> Option<&Node> {
        let mut entries = self.entries.iter();
        entries.find(|(k, _)| k.value == key).map(|(_, node)| node)
    }

    /// The value of `key`. A null counts as left out, which is how programs write "none".
    pub fn get(&self, key: &str) -> Option<&Node> {
        self.written(key).filter(|node| !matches!(node.value, Value::Null))
    }

    /// Reads the value of `key`, if there is one.
    pub fn read<T>(
        &self,
        key: &str,
        read: impl FnOnce(&Node) -> Result<T, Diagnostic>,
    ) -> Result<Option<T>, Diagnostic> {
        self.get(key).map(read).transpose()
    }

    /// The same, and keeps its place.
    pub fn placed<T>(
        &self,
        key: &str,
        read: impl FnOnce(&Node) -> Result<T, Diagnostic>,
    ) -> Result<Option<Placed<T>>, Diagnostic> {
        self.read(key, |node| node.placed(read))
    }
}
