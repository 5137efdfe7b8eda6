//! What draws the shots.

use std::borrow::Cow;
use std::fmt;
use std::str::FromStr;

use schemars::{JsonSchema, Schema, SchemaGenerator, json_schema};
use serde::{Deserialize, Deserializer, Serialize, Serializer, de};
use shotbook_sim::Engine;

use crate::{Diagnostic, keyword};

/// What draws the shots. It is written as a name: `simulator`, or that of an engine.
#[derive(Clone, Debug, Default, PartialEq)]
#[non_exhaustive]
pub enum Backend {
    /// The simulator, with the engine that suits the plan.
    #[default]
    Simulator,
    /// The simulator, with this engine.
    Engine(Engine),
}

fn names() -> Vec<(&'static str, Backend)> {
    let any = ["simulator", "aer_simulator", "auto"].map(|name| (name, Backend::Simulator));
    let engines = Engine::ALL.iter().map(|&engine| (engine.name(), Backend::Engine(engine)));
    any.into_iter().chain(engines).collect()
}

impl FromStr for Backend {
    type Err = Diagnostic;

    fn from_str(text: &str) -> Result<Self, Diagnostic> {
        keyword::choose("backend", text, &names())
    }
}

impl fmt::Display for Backend {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Simulator => f.pad("simulator"),
            Self::Engine(engine) => engine.fmt(f),
        }
    }
}

impl Serialize for Backend {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        serializer.collect_str(self)
    }
}

impl<'de> Deserialize<'de> for Backend {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        String::deserialize(deserializer)?
            .parse()
            .map_err(|error: Diagnostic| de::Error::custom(error.message()))
    }
}

impl JsonSchema for Backend {
    fn schema_name() -> Cow<'static, str> {
        "Backend".into()
    }

    fn json_schema(_: &mut SchemaGenerator) -> Schema {
        let names: Vec<&str> = names().iter().map(|&(name, _)| name).collect();
        json_schema!({
            "description": "The simulator with its own choice of engine, or one engine by name.",
            "type": "string",
            "enum": names,
        })
    }
}
