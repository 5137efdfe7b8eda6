//! Pauli strings and their two written forms, dense (`ZZI`) and indexed (`Z0 Z1`).

use std::borrow::Cow;
use std::fmt;

use schemars::{JsonSchema, Schema, SchemaGenerator, json_schema};
use serde::{Deserialize, Deserializer, Serialize, Serializer, de};

use crate::Basis;

/// A tensor product of Pauli operators. In its dense form the leftmost letter is qubit 0.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct PauliString {
    num_qubits: usize,
    /// Strictly ascending by qubit, and every qubit is below `num_qubits`.
    factors: Vec<(usize, Basis)>,
}

/// Why a text or a list of factors is not a Pauli string.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
pub enum PauliError {
    /// There are no letters, or no qubits.
    #[error("observable is empty")]
    Empty,
    /// A character is none of `I`, `X`, `Y` and `Z`.
    #[error("`{}` is not a Pauli letter", .0.escape_debug())]
    UnknownLetter(char),
    /// A dense string does not have one letter per qubit.
    #[error(
        "observable has {}, but the circuit has {}",
        counted(*.letters, "letter"),
        counted(*.num_qubits, "qubit")
    )]
    WrongLength {
        /// How many letters were written.
        letters: usize,
        /// How many were due.
        num_qubits: usize,
    },
    /// A letter of an indexed string has no qubit after it.
    #[error("`{0}` has no qubit number, but other letters of the observable do")]
    MissingQubit(char),
    /// A factor acts on a qubit that does not exist.
    #[error(
        "observable names qubit {qubit}, but the circuit has {}",
        counted(*.num_qubits, "qubit")
    )]
    NoSuchQubit {
        /// The number as it was written, which may not fit any integer type.
        qubit: String,
        /// How many qubits there are.
        num_qubits: usize,
    },
    /// Two factors act on one qubit.
    #[error("observable names qubit {0} twice")]
    RepeatedQubit(usize),
}

impl PauliString {
    /// Reads the dense form (`ZZI`) or the indexed form (`X0 Z2`), in either letter case.
    pub fn parse(text: &str, num_qubits: usize) -> Result<Self, PauliError> {
        if text.trim().is_empty() {
            Err(PauliError::Empty)
        } else if text.contains(|c: char| c.is_ascii_digit()) {
            Self::parse_indexed(text, num_qubits)
        } else {
            Self::parse_dense(text, num_qubits)
        }
    }

    /// The product of the given factors, in any order, with the identity on every other qubit.
    pub fn from_factors(
        num_qubits: usize,
        factors: impl IntoIterator<Item = (usize, Basis)>,
    ) -> Result<Self, PauliError> {
        let letters = factors.into_iter().map(|(q, basis)| (q, Some(basis)));
        Self::from_letters(num_qubits, letters.collect())
    }

    /// The number of qubits, those with the identity included.
    pub fn num_qubits(&self) -> usize {
        self.num_qubits
    }

    /// The factors other than the identity, by ascending qubit.
    pub fn factors(&self) -> &[(usize, Basis)] {
        &self.factors
    }

    /// The number of factors other than the identity.
    pub fn weight(&self) -> usize {
        self.factors.len()
    }

    /// The string read from right to left, which converts to and from Qiskit's order.
    #[must_use]
    pub fn reversed(&self) -> Self {
        let mirror = |&(qubit, basis): &(usize, Basis)| (self.num_qubits - 1 - qubit, basis);
        Self {
            num_qubits: self.num_qubits,
            factors: self.factors.iter().rev().map(mirror).collect(),
        }
    }

    fn parse_dense(text: &str, num_qubits: usize) -> Result<Self, PauliError> {
        let letters = text
            .chars()
            .filter(|c| !c.is_whitespace())
            .enumerate()
            .map(|(qubit, c)| Ok((qubit, read_letter(c)?)))
            .collect::<Result<Vec<_>, PauliError>>()?;
        if letters.len() != num_qubits {
            return Err(PauliError::WrongLength { letters: letters.len(), num_qubits });
        }
        Self::from_letters(num_qubits, letters)
    }

    fn parse_indexed(text: &str, num_qubits: usize) -> Result<Self, PauliError> {
        let mut letters = Vec::new();
        let mut rest = text.trim();
        while let Some(c) = rest.chars().next() {
            let letter = read_letter(c)?;
            let after_letter = &rest[c.len_utf8()..];
            let after_number = after_letter.trim_start_matches(|c: char| c.is_ascii_digit());
            let number = &after_letter[..after_letter.len() - after_number.len()];
            if number.is_empty() {
                return Err(PauliError::MissingQubit(c));
            }
            let qubit = number
                .parse()
                .map_err(|_| PauliError::NoSuchQubit { qubit: number.to_owned(), num_qubits })?;
            letters.push((qubit, letter));
            rest = after_number.trim_start();
        }
        Self::from_letters(num_qubits, letters)
    }

    /// `None` is a written identity, whose qubit is checked like any other.
    fn from_letters(
        num_qubits: usize,
        mut letters: Vec<(usize, Option<Basis>)>,
    ) -> Result<Self, PauliError> {
        letters.sort_unstable();
        if let Some((qubit, _)) = letters.iter().find(|(qubit, _)| *qubit >= num_qubits) {
            return Err(PauliError::NoSuchQubit { qubit: qubit.to_string(), num_qubits });
        }
        if num_qubits == 0 {
            return Err(PauliError::Empty);
        }
        if let Some(pair) = letters.windows(2).find(|pair| pair[0].0 == pair[1].0) {
            return Err(PauliError::RepeatedQubit(pair[0].0));
        }
        let factors = letters.iter().filter_map(|&(q, letter)| Some((q, letter?)));
        Ok(Self { num_qubits, factors: factors.collect() })
    }
}

impl PauliError {
    /// What the user can do about it.
    pub fn help(&self) -> String {
        match self {
            Self::Empty | Self::WrongLength { .. } => {
                "write one letter per qubit, or name the qubits: `Z0 Z1`".to_owned()
            }
            Self::UnknownLetter('+' | '-' | '.' | '*' | '0'..='9') => {
                "give a sign or factor as the coefficient: `{pauli: Z0 Z1, coefficient: -0.5}`"
                    .to_owned()
            }
            Self::UnknownLetter(_) => "use I, X, Y and Z, as in `ZZI` or `X0 Z2`".to_owned(),
            Self::MissingQubit(_) => {
                "put a qubit right after every letter (`X0 Z2`), or after none (`XIZ`)".to_owned()
            }
            Self::NoSuchQubit { num_qubits, .. } => format!(
                "qubits are numbered from 0, so the last is {}",
                num_qubits.saturating_sub(1)
            ),
            Self::RepeatedQubit(_) => "give each qubit at most one letter".to_owned(),
        }
    }
}

impl fmt::Display for PauliString {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let mut letters = vec!['I'; self.num_qubits];
        for &(qubit, basis) in &self.factors {
            letters[qubit] = basis.letter();
        }
        f.pad(&String::from_iter(letters))
    }
}

impl Serialize for PauliString {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        serializer.collect_str(self)
    }
}

impl<'de> Deserialize<'de> for PauliString {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        let text = String::deserialize(deserializer)?;
        Self::parse_dense(&text, text.chars().count()).map_err(de::Error::custom)
    }
}

impl JsonSchema for PauliString {
    fn schema_name() -> Cow<'static, str> {
        "PauliString".into()
    }

    fn json_schema(_: &mut SchemaGenerator) -> Schema {
        json_schema!({
            "description": "One Pauli letter per qubit; the leftmost is qubit 0.",
            "type": "string",
            "pattern": "^[IXYZixyz]+$",
        })
    }
}

fn read_letter(letter: char) -> Result<Option<Basis>, PauliError> {
    match Basis::from_letter(letter) {
        None if !letter.eq_ignore_ascii_case(&'I') => Err(PauliError::UnknownLetter(letter)),
        basis => Ok(basis),
    }
}

fn counted(count: usize, noun: &str) -> String {
    format!("{count} {noun}{}", if count == 1 { "" } else { "s" })
}
