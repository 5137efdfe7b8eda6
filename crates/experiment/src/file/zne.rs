//! A run's `zne`.

use shotbook_plan::{PlanError, Zne};
use shotbook_shadows::Fit;
use shotbook_text::yaml::{Keys, Node, Value};
use shotbook_text::{Diagnostic, keyword};

const KEYS: Keys = Keys::new("a `zne`", &["factors", "fit"]).with_synonyms(&[
    ("noise_factors", "factors"),
    ("scale_factors", "factors"),
    ("extrapolator", "fit"),
]);

/// A mapping, the list of factors alone, or `true` for the usual ones.
pub(super) fn read(node: &Node) -> Result<(Option<Zne>, Fit), Diagnostic> {
    let usual = || Zne::new(Zne::FACTORS.into()).map_err(Diagnostic::from);
    match node.value {
        Value::Text(_) => {
            let is_on = node
                .flag()
                .map_err(|error| error.with_help("write `zne: {factors: [1, 3, 5]}`"))?;
            Ok((is_on.then(usual).transpose()?, Fit::Auto))
        }
        Value::List(_) => Ok((Some(factors(node)?), Fit::Auto)),
        _ => {
            let fields = node.fields(&KEYS)?;
            let fit = fields.read("fit", |node| node.keyword(parse_fit))?.unwrap_or_default();
            Ok((Some(fields.read("factors", factors)?.map_or_else(usual, Ok)?), fit))
        }
    }
}

fn factors(node: &Node) -> Result<Zne, Diagnostic> {
    let factor = |node: &Node| match node.real()? {
        whole if whole.fract() == 0.0 => Ok(whole as u32),
        _ => Err(node.place(PlanError::NoiseFactors)),
    };
    let all = node.list("a list of noise factors")?.iter().map(factor).collect::<Result<_, _>>()?;
    Zne::new(all).map_err(|error| node.place(error))
}

/// Reads the name of a fit.
pub fn parse_fit(word: &str) -> Result<Fit, Diagnostic> {
    let names = Fit::ALL.iter().map(|&fit| (fit.name(), fit));
    keyword::choose("fit", word, &Vec::from_iter(names.chain([("richardson", Fit::Polynomial)])))
}
