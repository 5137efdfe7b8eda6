//! Damages valid files at random. The tests and the fuzzer share it.

use rand_core::{RngCore, SeedableRng};
use rand_pcg::Pcg64;
use shotbook_qasm::{parse_str, print};

pub(crate) const CORPUS: &[&str] = &[
    include_str!("../corpus/version2.qasm"),
    include_str!("../corpus/modifiers.qasm"),
    include_str!("../corpus/feedback.qasm"),
    include_str!("../canonical/dynamic.qasm"),
];

#[rustfmt::skip]
const ODDITIES: &[&str] = &[
    "0", "1", "64", "65536", "(-1)", "0.5", "1e308", "18446744073709551616", "(1 << 63)", "\"", "'",
    "$3", "é", "\0", "\n", "/*", "//", "#", "@", "**", "++", "%", ">>", "end", "const", "output",
    "def", "array", "stretch", "sizeof", "true", "1dt", "0x", "ctrl", "gphase", "angle", "float",
];

/// The text for one seed: a file of the corpus, with a few tokens or lines changed.
pub(crate) fn mutant(seed: u64) -> String {
    let mut random = Pcg64::seed_from_u64(seed);
    let mut below = |bound: usize| random.next_u32() as usize % bound.max(1);
    let mut text = CORPUS[below(CORPUS.len())].to_owned();
    for _ in 0..=below(3) {
        let by_line = below(3) == 0;
        let donor = if below(4) == 0 { CORPUS[below(CORPUS.len())] } else { &text };
        let (mut own, donated) = (pieces(&text, by_line), pieces(donor, by_line));
        if own.is_empty() {
            break;
        }
        let at = below(own.len());
        // A word for a word, or a sign for a sign, often gets past the parser.
        let is_word = |piece: &str| piece.starts_with(char::is_alphanumeric);
        let alike: Vec<_> = donated.iter().filter(|new| is_word(new) == is_word(own[at])).collect();
        let new = match alike.get(below(alike.len())) {
            Some(new) if below(4) > 0 => **new,
            _ => ODDITIES[below(ODDITIES.len())],
        };
        match below(8) {
            0 => drop(own.remove(at)),
            1 | 2 => own.insert(at, new),
            3 if below(4) == 0 => own.truncate(at),
            _ => own[at] = new,
        }
        text = own.concat();
    }
    text
}

/// Panics unless the text is refused at a real place, or loads and reads back. Tells if it loaded.
pub(crate) fn examine(text: &str) -> bool {
    match parse_str(text) {
        Ok(circuit) => {
            assert!(parse_str(&print(&circuit)) == Ok(circuit), "does not read back:\n{text}");
            true
        }
        Err(error) => {
            assert!(text.get(error.span()).is_some(), "{error:?} points outside\n{text}");
            false
        }
    }
}

fn pieces(text: &str, by_line: bool) -> Vec<&str> {
    if by_line {
        return text.split_inclusive('\n').collect();
    }
    let (mut pieces, mut rest) = (Vec::new(), text);
    while let Some(first) = rest.chars().next() {
        let word = rest.find(|c: char| !c.is_alphanumeric()).unwrap_or(rest.len());
        let (piece, after) = rest.split_at(word.max(first.len_utf8()));
        pieces.push(piece);
        rest = after;
    }
    pieces
}
