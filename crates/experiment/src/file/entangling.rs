//! The key `entangling`: `true`, or what the settings' circuits may be like.

use shotbook_shadows::{Connectivity, Entangling};
use shotbook_text::yaml::{Keys, Node};
use shotbook_text::{Diagnostic, keyword};

const KEYS: Keys = Keys::new("`entangling`", &["max_two_qubit_gates", "connectivity"]);

/// `None` for `false`.
pub(super) fn read(node: &Node) -> Result<Option<Entangling>, Diagnostic> {
    if let Ok(is_wanted) = node.flag() {
        return Ok(is_wanted.then(Entangling::default));
    }
    node.mapping("").map_err(|_| {
        node.expected("`true`, `false` or a mapping")
            .with_help("write `true`, or such as `{connectivity: line}`")
    })?;
    let (fields, mut entangling) = (node.fields(&KEYS)?, Entangling::default());
    entangling.max_two_qubit_gates = fields.read("max_two_qubit_gates", small_number)?;
    entangling.connectivity = fields.read("connectivity", connectivity)?.unwrap_or_default();
    Ok(Some(entangling))
}

pub(super) fn small_number(node: &Node) -> Result<u32, Diagnostic> {
    Ok(u32::try_from(node.whole()?).unwrap_or(u32::MAX))
}

fn connectivity(node: &Node) -> Result<Connectivity, Diagnostic> {
    if !node.is_list() {
        let choices = [
            ("auto", Connectivity::Auto),
            ("all", Connectivity::All),
            ("line", Connectivity::Line),
        ];
        return node.keyword(|word| keyword::choose("connectivity", word, &choices));
    }
    let pair = |node: &Node| match node.list("qubits") {
        Ok([a, b]) => Ok([small_number(a)?, small_number(b)?]),
        _ => Err(node.expected("a pair of qubits, such as `[0, 1]`")),
    };
    node.list("pairs of qubits")?
        .iter()
        .map(pair)
        .collect::<Result<_, _>>()
        .map(Connectivity::Pairs)
}
