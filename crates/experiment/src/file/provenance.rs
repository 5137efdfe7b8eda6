//! An experiment's `provenance`.

use std::path::Path;

use shotbook_plan::Authorship;
use shotbook_text::Diagnostic;
use shotbook_text::yaml::{Keys, Node};

const KEYS: Keys =
    Keys::new("a `provenance`", &["agent", "model", "prompt", "prompt_file", "parent"]);

pub(super) fn read(node: &Node, folder: &Path) -> Result<Authorship, Diagnostic> {
    let fields = node.fields(&KEYS)?;
    let from_file =
        fields.read("prompt_file", |node| Ok(node.read_file(folder)?.text().to_owned()))?;
    if from_file.is_some() && fields.get("prompt").is_some() {
        return Err(node.error("there are both `prompt` and `prompt_file`").with_help("keep one"));
    }
    let mut authorship = Authorship::default();
    authorship.agent = fields.read("agent", Node::label)?;
    authorship.model = fields.read("model", Node::label)?;
    authorship.prompt = fields.read("prompt", Node::text)?.or(from_file);
    authorship.parent = fields.read("parent", Node::label)?;
    authorship.check().map_err(|error| node.place(error)).map(|()| authorship)
}
