//! Matches keys and named values however they were typed, and suggests what a typo meant.

use shotbook_names::{alternatives, quoted};

use crate::Diagnostic;

/// The spelling in which keywords are compared: trimmed, half-width, lower case, `_` between words.
pub fn fold(word: &str) -> String {
    let half_width = |c: char| match c {
        '\u{ff01}'..='\u{ff5e}' => char::from_u32(u32::from(c) - 0xfee0).unwrap_or(c),
        _ => c,
    };
    word.trim()
        .chars()
        .map(half_width)
        .map(|c| match c {
            '-' | ' ' => '_',
            _ => c.to_ascii_lowercase(),
        })
        .collect()
}

/// The value that `word` names among `choices`, each of which is a `kind` of thing.
pub fn choose<T: Clone>(kind: &str, word: &str, choices: &[(&str, T)]) -> Result<T, Diagnostic> {
    let folded = fold(word);
    match choices.iter().find(|(name, _)| fold(name) == folded) {
        Some((_, value)) => Ok(value.clone()),
        None => {
            let names: Vec<&str> = choices.iter().map(|&(name, _)| name).collect();
            Err(Diagnostic::new(format!("unknown {kind} {}", quoted(word)))
                .with_help(suggest(word, &names)))
        }
    }
}

/// Help for an unknown `word`: the likely typo, or else everything that is `known`.
pub(crate) fn suggest(word: &str, known: &[&str]) -> String {
    match closest(word, known) {
        Some(name) => format!("did you mean `{name}`?"),
        None => format!("expected {}", alternatives(known.iter().copied())),
    }
}

/// The one name that is nearest to `word`. A tie suggests nothing: `v2` is no more `v0` than `v1`.
pub fn closest<'a>(word: &str, known: &[&'a str]) -> Option<&'a str> {
    // No keyword is this long, and the distance takes time in the product of the lengths.
    if word.len() > 64 {
        return None;
    }
    let word = fold(word);
    let mut near: Vec<(usize, &str)> = known
        .iter()
        .filter_map(|&name| {
            let folded = fold(name);
            let distance = strsim::damerau_levenshtein(&word, &folded);
            let is_part = folded.split('_').any(|part| part == word);
            (is_part || distance <= (name.len() / 3).max(1)).then_some((distance, name))
        })
        .collect();
    near.sort_unstable();
    match near[..] {
        [(best, _), (second, _), ..] if best == second => None,
        [(_, name), ..] => Some(name),
        [] => None,
    }
}
