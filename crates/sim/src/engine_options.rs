//! Numbers that tune an engine.
//!
//! [`Engine::options`] is the one table of them. Plans, their digests and their differences hold
//! the values by name, and so need no change for a new one.

use std::collections::BTreeMap;
use std::fmt;

use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

use crate::{Engine, SimError};

/// A row of [`Engine::options`].
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct EngineOption {
    /// Its key in a run, and in a plan.
    pub name: &'static str,
    /// What it does, in one sentence.
    pub about: &'static str,
}

/// Values for the options of an engine, by name. An option that is left out has its default.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize, JsonSchema)]
#[serde(transparent)]
pub struct EngineOptions(BTreeMap<String, f64>);

impl EngineOption {
    /// The options of all engines.
    pub fn all() -> impl Iterator<Item = &'static Self> {
        Engine::ALL.iter().flat_map(|engine| engine.options())
    }
}

impl EngineOptions {
    /// Whether every option has its default.
    pub fn is_empty(&self) -> bool {
        self.0.is_empty()
    }

    /// The value of an option, unless it has its default.
    pub fn get(&self, name: &str) -> Option<f64> {
        self.0.get(name).copied()
    }

    /// Gives an option a value.
    pub fn set(&mut self, name: &str, value: f64) {
        self.0.insert(name.into(), value);
    }

    /// These values, and the `usual` ones for the options that they leave out.
    #[must_use]
    pub fn or(&self, usual: &Self) -> Self {
        let mut values = usual.0.clone();
        values.extend(self.0.clone());
        Self(values)
    }

    /// Fails for an option that no engine has: to pass over one from a later release would give
    /// other shots under the same digest.
    pub fn check(&self) -> Result<(), SimError> {
        match self.0.keys().find(|&name| EngineOption::all().all(|known| known.name != name)) {
            Some(name) => Err(SimError::UnknownOption { name: name.clone() }),
            None => Ok(()),
        }
    }

    /// Drops the options of other engines. A run need not know which engine will be chosen for it.
    pub fn keep_for(&mut self, engine: Engine) {
        self.0.retain(|name, _| engine.options().iter().any(|own| own.name == name));
    }
}

impl fmt::Display for EngineOptions {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        // Adding 0 turns -0 into 0, as a digest does.
        let show =
            |(name, value): (&String, &f64)| format!("{} {}", name.escape_debug(), value + 0.0);
        match self.is_empty() {
            true => f.pad("none"),
            false => f.pad(&Vec::from_iter(self.0.iter().map(show)).join(", ")),
        }
    }
}
