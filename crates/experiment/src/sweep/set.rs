//! A parameter set: one point of values, or the many of a sweep.

use std::collections::{BTreeMap, HashMap, HashSet};
use std::path::Path;
use std::sync::Arc;

use shotbook_names::{Digest, quoted};
use shotbook_plan::{ReleaseKind, Texts, Versioned};
use shotbook_text::limits::MAX_VALUES;
use shotbook_text::yaml::{self, Node, Placed, Value};
use shotbook_text::{Diagnostic, Source, keyword};

use super::axes::Block;
use super::table;
use crate::CircuitFile;
use crate::declaration::{Declaration, parse_name, parse_version};
use crate::limits::{MAX_CONTEXT_BYTES, MAX_POINTS};

/// The points that a file, or a run's `sweep`, gives.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct ParameterSet {
    /// The parameters, with their places.
    pub names: Vec<Placed<String>>,
    /// In order: the last block varies fastest.
    pub points: Vec<Point>,
    /// The optimiser's settings, or whatever else its author has kept with it.
    pub context: serde_json::Value,
    /// It as a release, if it is a file with a version.
    pub release: Option<Arc<Versioned>>,
    /// Its files.
    pub texts: Texts,
}

/// One point.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Point {
    /// Follows from the names and the values alone. It chooses the point's random stream.
    pub key: u64,
    /// One for each name.
    pub values: Vec<f64>,
    /// Its cells in a table's `context_columns`.
    pub context: BTreeMap<String, String>,
}

/// Finds a file that a set names.
type Files<'a> = dyn Fn(&Node) -> Result<Source, Diagnostic> + 'a;

impl ParameterSet {
    /// Reads YAML or JSON, or a table of points if the name ends in `.csv` or `.tsv`.
    /// `source` is the text at `path`, or one that stands in for it.
    pub fn parse(path: &Path, source: Source) -> Result<Self, Diagnostic> {
        Self::from_source(path, source, &|name| {
            name.read_file(path.parent().unwrap_or(Path::new("")))
        })
    }

    /// The set of a release.
    pub fn released(release: &Versioned) -> Result<Self, Diagnostic> {
        let kept = |name: &Node| {
            let text = release
                .texts
                .others
                .get(&name.text()?)
                .ok_or_else(|| name.error("the release lacks this file"))?;
            Ok(Source::new(name.text()?, text))
        };
        let name = format!("{}.yml", release.id.name);
        Self::from_source(name.as_ref(), Source::new(&name, &release.texts.text), &kept)
    }

    /// A run's `sweep`, or its `parameters` if that names a file.
    pub(crate) fn of_run(node: &Node, folder: &Path) -> Result<Self, Diagnostic> {
        match node.value {
            Value::Text(_) => Self::parse(&folder.join(node.text()?), node.read_file(folder)?),
            _ => Ok(Self::from_node(node, &|name| name.read_file(folder))?.0),
        }
    }

    /// A point's values by name.
    pub fn values_at(&self, point: &Point) -> BTreeMap<String, f64> {
        self.names.iter().map(|name| name.value.clone()).zip(point.values.iter().copied()).collect()
    }

    fn from_source(path: &Path, source: Source, files: &Files) -> Result<Self, Diagnostic> {
        let text = source.text().to_owned();
        let is_table = path
            .extension()
            .is_some_and(|end| ["csv", "tsv"].iter().any(|it| end.eq_ignore_ascii_case(it)));
        let (mut set, declaration) = match is_table {
            true => (Self::product(vec![table::read(source, &[])?])?, Declaration::default()),
            false => Self::from_node(&yaml::parse(source)?, files)?,
        };
        set.texts.text = text;
        set.release = declaration
            .versioned(ReleaseKind::Parameters, path, || set.texts.clone())?
            .map(Arc::new);
        Ok(set)
    }

    fn from_node(root: &Node, files: &Files) -> Result<(Self, Declaration), Diagnostic> {
        let entries = root.names("a mapping from parameters to their values")?.entries;
        let find = |key: &str| {
            entries.iter().find(|(name, _)| keyword::fold(&name.value) == key).map(|(_, node)| node)
        };
        let columns = find("context_columns")
            .map(|node| node.list("a list of columns")?.iter().map(Node::text).collect());
        let columns: Vec<String> = columns.transpose()?.unwrap_or_default();
        let (mut blocks, mut own, mut others) =
            (Vec::new(), Declaration::default(), BTreeMap::new());
        for (key, node) in &entries {
            match keyword::fold(&key.value).as_str() {
                "name" => own.name = Some(node.keyword(parse_name)?),
                "version" => own.version = Some(node.keyword(parse_version)?),
                "changes" => own.note = Some(node.text()?),
                "context" | "context_columns" => {}
                "grid" | "values" => {
                    for axis in node.names("a mapping from parameters to their values")?.entries {
                        blocks.push(Block::axis(axis)?);
                        check_size(&blocks)?;
                    }
                }
                "zip" => blocks.push(Block::zip(node)?),
                "random" => blocks.push(Block::random(node)?),
                "points" => {
                    let source = files(node)?;
                    others.insert(node.text()?, source.text().to_owned());
                    blocks.push(table::read(source, &columns)?);
                }
                _ => blocks.push(Block::axis((key.clone(), node.clone()))?),
            }
            check_size(&blocks)?;
        }
        let mut set = Self::product(blocks)?;
        if set.names.is_empty() {
            return Err(root
                .error("there is no parameter here")
                .with_help("write one as `theta: [0, 0.5, 1]`"));
        }
        if let Some(node) = find("context") {
            set.context = node.to_json();
            if set.context.to_string().len() > MAX_CONTEXT_BYTES {
                return Err(node
                    .error(format!("the context is longer than {MAX_CONTEXT_BYTES} bytes"))
                    .with_help(
                        "every point's manifest holds it; keep the rest in a file of its own",
                    ));
            }
        }
        set.texts.others = others;
        Ok((set, own))
    }

    fn product(blocks: Vec<Block>) -> Result<Self, Diagnostic> {
        check_size(&blocks)?;
        let (columns, mut seen) = (blocks.iter().flat_map(|block| &block.columns), HashSet::new());
        for (name, values) in columns.clone() {
            if !seen.insert(&name.value) {
                return Err(name
                    .node
                    .error(format!("{} is given twice", quoted(&name.value)))
                    .with_help("remove one"));
            } else if !values.iter().all(|value| value.is_finite()) {
                return Err(name
                    .node
                    .error("its values are too large")
                    .with_help("narrow its range"));
            }
        }
        let names = Vec::from_iter(columns.map(|(name, _)| name.clone()));
        let mut set = Self {
            names,
            points: Vec::new(),
            context: serde_json::Value::Null,
            release: None,
            texts: Texts::default(),
        };
        let total = blocks.iter().map(Block::len).product();
        for index in 0..total {
            let (mut point, mut stride) =
                (Point { key: 0, values: Vec::new(), context: BTreeMap::new() }, total);
            for block in &blocks {
                stride /= block.len();
                let row = index / stride % block.len();
                point.values.extend(block.columns.iter().map(|(_, values)| values[row] + 0.0));
                point.context.extend(
                    block.context.iter().map(|(name, cells)| (name.clone(), cells[row].clone())),
                );
            }
            set.points.push(point);
        }
        set.assign_keys(&Vec::from_iter(set.names.iter().map(|name| name.value.clone())));
        Ok(set)
    }

    /// Gives the parameters the names that the circuit's author knows. Keys go by the names of its
    /// inputs, so a point's shots do not depend on which of the two a sweep uses.
    pub(crate) fn adopt_names(&mut self, circuit: &CircuitFile) {
        let inputs = Vec::from_iter(self.names.iter().map(|name| circuit.input_for(&name.value)));
        if self.names.iter().zip(&inputs).any(|(name, input)| name.value != *input) {
            self.assign_keys(&inputs);
        }
        self.names.iter_mut().for_each(|name| name.value = circuit.shown_name(&name.value));
    }

    fn assign_keys(&mut self, names: &[String]) {
        let mut repeats = HashMap::new();
        for point in &mut self.points {
            // An optimiser may come back to a point, and wants new shots there.
            let values = Digest::of_json(&BTreeMap::from_iter(names.iter().zip(&point.values)));
            let repeat = *repeats.entry(values).and_modify(|count| *count += 1).or_insert(0u32);
            point.key = super::key_of(Digest::of(format!("{values} {repeat}").as_bytes()));
        }
    }
}

fn check_size(blocks: &[Block]) -> Result<(), Diagnostic> {
    let points = blocks.iter().map(Block::len).fold(1, usize::saturating_mul);
    let columns = blocks.iter().map(|block| block.columns.len() + block.context.len()).sum();
    match blocks.last().and_then(|block| block.columns.first()) {
        Some((name, _)) if points > MAX_POINTS || points.saturating_mul(columns) > MAX_VALUES => {
            Err((name.node)
                .error(format!("with this the sweep has {points} points of {columns} values"))
                .with_help(format!(
                    "a sweep has at most {MAX_POINTS} points, and {MAX_VALUES} values in all"
                )))
        }
        _ => Ok(()),
    }
}
