//! A splitting as it is stored and sent. Its long lists are text, which keeps a manifest short.

use std::collections::HashSet;
use std::sync::Arc;

use serde::{Deserialize, Deserializer, Serializer, de};

use super::{PauliMasks, Splitting, SplittingParts};

pub(super) fn check(parts: &SplittingParts) -> Result<(), &'static str> {
    let width = parts.groups.first().map_or(0, |group| group.bases.len());
    if width > PauliMasks::MAX_QUBITS {
        return Err("a splitting has too many qubits");
    }
    let stages = &parts.stages;
    let is_rising = stages.first() != Some(&0) && stages.is_sorted_by(|a, b| a < b);
    if !is_rising || stages.len() > Splitting::MAX_EXTENSIONS {
        return Err("a splitting's stages must be few, and must rise");
    }
    if parts.reach.is_some_and(|reach| !(reach > 0.0 && reach.is_finite())) {
        return Err("a splitting's reach must be above 0");
    }
    let mut settings = HashSet::new();
    for group in &parts.groups {
        if group.bases.is_empty() || group.bases.len() != width || !settings.insert(&group.bases) {
            return Err("the settings of a splitting must differ, and have one letter per qubit");
        }
        if group.entangler.gates.iter().flat_map(|gate| gate.qubits()).any(|qubit| qubit >= width) {
            return Err("a setting has a gate on a qubit that the circuit lacks");
        }
        if !(group.share > 0.0 && group.share <= 1.0 && (group.mean + group.step).is_finite()) {
            return Err("a group needs a share above 0 and up to 1, and finite numbers");
        }
    }
    match [parts.variance, parts.jump].iter().all(|it| *it >= 0.0 && it.is_finite()) {
        true => Ok(()),
        false => Err("a splitting's variance and jump must be finite, and not negative"),
    }
}

impl TryFrom<SplittingParts> for Splitting {
    type Error = &'static str;

    fn try_from(parts: SplittingParts) -> Result<Self, Self::Error> {
        Self::new(parts)
    }
}

impl From<Splitting> for SplittingParts {
    fn from(splitting: Splitting) -> Self {
        Arc::unwrap_or_clone(splitting.0)
    }
}

pub(super) mod letters {
    use super::{Deserialize, Deserializer, Serializer, de};
    use crate::Basis;

    pub(crate) fn serialize<S: Serializer>(bases: &[Basis], to: S) -> Result<S::Ok, S::Error> {
        to.serialize_str(&String::from_iter(bases.iter().map(|basis| basis.letter())))
    }

    pub(crate) fn deserialize<'de, D: Deserializer<'de>>(from: D) -> Result<Vec<Basis>, D::Error> {
        let bases: Option<_> = String::deserialize(from)?.chars().map(Basis::from_letter).collect();
        bases.ok_or_else(|| de::Error::custom("a basis is X, Y or Z"))
    }
}

pub(super) mod numbers {
    use super::{Deserialize, Deserializer, Serializer, de};

    pub(crate) fn serialize<S: Serializer>(numbers: &[i32], to: S) -> Result<S::Ok, S::Error> {
        to.serialize_str(&Vec::from_iter(numbers.iter().map(i32::to_string)).join(" "))
    }

    pub(crate) fn deserialize<'de, D: Deserializer<'de>>(from: D) -> Result<Vec<i32>, D::Error> {
        let numbers: Result<_, _> =
            String::deserialize(from)?.split_whitespace().map(str::parse).collect();
        numbers.map_err(de::Error::custom)
    }
}
