//! OpenQASM 2 and 3 in, canonical OpenQASM 3 out.
//!
//! Reading goes through three rooms, one top-level statement at a time, so a long flat file is
//! never held as a tree: `lex` makes tokens, `parse` makes syntax, and `lower` runs that syntax as
//! far as it can be run before a measurement, leaving the rest in a [`Circuit`].
//!
//! ```
//! let circuit = shotbook_qasm::parse_str("qubit[3] q; for int i in [0:1] { cx q[i], q[i + 1]; }")?;
//! let text = shotbook_qasm::print(&circuit);
//! assert!(text.ends_with("cx q[0], q[1];\ncx q[1], q[2];\n"));
//! assert_eq!(shotbook_qasm::parse_str(&text)?, circuit);
//! # Ok::<(), shotbook_qasm::QasmError>(())
//! ```

mod error;
mod gates;
mod lex;
pub mod limits;
mod lower;
mod names;
mod parse;
mod print;
mod syntax;

use std::collections::BTreeMap;

use shotbook_circuit::Circuit;

pub use error::{QasmError, Warning};
pub use print::{print, print_version2};

/// What a file comes to.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Parsed {
    /// The circuit, with definitions inlined, `for` loops unrolled and inputs bound.
    pub circuit: Circuit,
    /// What the author should know. Each message is given once, at the first place it applies to.
    pub warnings: Vec<Warning>,
    /// The names declared as `input`, in order.
    pub inputs: Vec<String>,
    /// The label of each qubit, ascending, if the file uses physical qubits such as `$3`.
    pub physical_qubits: Vec<u64>,
}

/// Finds an included file. It is given the name of the including file and the path as written, and
/// answers with the name and text of the included file, or with the reason why there is none.
pub type Includes<'a> = dyn FnMut(&str, &str) -> Result<(String, String), String> + 'a;

/// Reads the file called `name`, in either version of OpenQASM.
///
/// `parameters` gives each `input` its value; entries that nothing declares are left alone.
/// `includes` is not asked for the standard headers, which are built in.
pub fn parse(
    name: &str,
    text: &str,
    parameters: &BTreeMap<String, f64>,
    includes: &mut Includes<'_>,
) -> Result<Parsed, QasmError> {
    lower::load(name, text, parameters, includes)
}

/// The name of each `input` that the text itself declares, and whether its values are whole numbers.
/// It needs no values, and takes any text.
pub fn declared_inputs(text: &str) -> Vec<(&str, bool)> {
    let (mut inputs, mut names) = (Vec::new(), Vec::new());
    for (token, span) in <lex::Token as logos::Logos>::lexer(text).spanned() {
        match token {
            Ok(lex::Token::Name) => names.push(&text[span]),
            Ok(lex::Token::Semicolon | lex::Token::CloseBrace) => {
                if let ["input", kind, .., name] = names[..] {
                    inputs.push((name, !matches!(kind, "float" | "angle")));
                }
                names.clear();
            }
            _ => {}
        }
    }
    inputs
}

/// Reads a file that has no inputs and includes only standard headers, and drops its warnings.
pub fn parse_str(text: &str) -> Result<Circuit, QasmError> {
    let mut no_files = |_: &str, _: &str| Err("only the standard headers are at hand".to_owned());
    parse("<text>", text, &BTreeMap::new(), &mut no_files).map(|parsed| parsed.circuit)
}
