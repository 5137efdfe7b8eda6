//! Every name is stored once, so that syntax borrows nothing from the file it came from.

use std::collections::HashMap;
use std::rc::Rc;

/// The words that OpenQASM 3 reserves.
#[rustfmt::skip]
pub(crate) const KEYWORDS: &[&str] = &[
    "OPENQASM", "angle", "array", "barrier", "bit", "bool", "box", "break", "cal", "case",
    "complex", "const", "continue", "creg", "ctrl", "def", "default", "defcal", "defcalgrammar",
    "delay", "duration", "durationof", "else", "end", "extern", "false", "float", "for", "gate",
    "if", "im", "in", "include", "input", "int", "inv", "let", "measure", "mutable", "negctrl",
    "output", "pow", "pragma", "qreg", "qubit", "readonly", "reset", "return", "stretch", "switch",
    "true", "uint", "void", "while",
];

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) struct Symbol(u32);

impl Symbol {
    pub(crate) fn index(self) -> usize {
        self.0 as usize
    }
}

pub(crate) struct Names {
    symbols: HashMap<Rc<str>, Symbol>,
    texts: Vec<Rc<str>>,
    /// For each keyword, whether an OpenQASM 2 file has taken it as a name.
    released: [bool; KEYWORDS.len()],
}

impl Names {
    pub(crate) fn new() -> Self {
        let released = [false; KEYWORDS.len()];
        let mut names = Self { symbols: HashMap::new(), texts: Vec::new(), released };
        for keyword in KEYWORDS {
            names.intern(keyword);
        }
        names
    }

    pub(crate) fn intern(&mut self, text: &str) -> Symbol {
        if let Some(&symbol) = self.symbols.get(text) {
            return symbol;
        }
        let symbol = Symbol(self.texts.len() as u32);
        let text = Rc::<str>::from(text);
        self.texts.push(text.clone());
        self.symbols.insert(text, symbol);
        symbol
    }

    pub(crate) fn text(&self, symbol: Symbol) -> &str {
        &self.texts[symbol.index()]
    }

    pub(crate) fn keyword(&self, symbol: Symbol) -> Option<&'static str> {
        KEYWORDS.get(symbol.index()).copied().filter(|_| !self.released[symbol.index()])
    }

    pub(crate) fn release(&mut self, keyword: Symbol) {
        self.released[keyword.index()] = true;
    }
}
