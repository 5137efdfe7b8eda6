//! Names for registers that every reader of OpenQASM 3 accepts.
//!
//! Our reader names its registers here too, so what it gives is never renamed by printing.

use std::collections::{HashMap, HashSet};

use super::definitions;
use crate::gates::Header;
use crate::names::KEYWORDS;

#[rustfmt::skip]
const PREDEFINED: &[&str] = &[
    "U", "gphase", "opaque", "nop", "pi", "\u{3c0}", "tau", "\u{3c4}", "euler", "\u{2107}",
    "arccos", "arcsin", "arctan", "ceiling", "cos", "exp", "floor", "imag", "log", "mod",
    "popcount", "real", "rotl", "rotr", "sin", "sizeof", "sqrt", "tan",
];

#[derive(Default)]
pub(crate) struct RegisterNames {
    taken: HashSet<String>,
    /// The last suffix given to each name, so that many namesakes take linear time.
    suffixes: HashMap<String, usize>,
}

impl RegisterNames {
    /// `wanted` if it is free, and otherwise the first free one of `wanted_1`, `wanted_2`, ...
    pub(crate) fn claim(&mut self, wanted: &str) -> String {
        let mut name = wanted.to_owned();
        while is_reserved(&name) || !self.taken.insert(name.clone()) {
            let suffix = self.suffixes.entry(wanted.to_owned()).or_default();
            *suffix += 1;
            name = format!("{wanted}_{suffix}");
        }
        name
    }
}

fn is_reserved(name: &str) -> bool {
    KEYWORDS.contains(&name)
        || PREDEFINED.contains(&name)
        || Header::Stdgates.reserves(name)
        || shotbook_circuit::Gate::from_name(name).and_then(definitions::body).is_some()
}
