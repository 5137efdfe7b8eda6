//! Merges the defaults, a file, `SHOTBOOK_*` variables and flags, and says which of them is wrong.

use std::collections::BTreeMap;
use std::path::PathBuf;

use config::{Config, Environment, File, FileFormat};
use shotbook_text::{Diagnostic, Source};

use super::SettingSources;

const DEFAULTS: &str = include_str!("../../defaults.toml");
const USUAL_FILE: &str = "shotbook.toml";

pub(super) struct Layers {
    merged: Config,
    file: Option<Source>,
    variables: BTreeMap<String, String>,
    flags: Vec<(String, String)>,
}

impl Layers {
    pub(super) fn defaults() -> Result<Self, Diagnostic> {
        let merged = toml(&Source::new("the defaults", DEFAULTS))?;
        Ok(Self { merged, file: None, variables: BTreeMap::new(), flags: Vec::new() })
    }

    pub(super) fn gather(sources: &SettingSources) -> Result<Self, Diagnostic> {
        let variables = sources.variables.clone().unwrap_or_else(|| {
            let readable = std::env::vars_os().filter_map(|(name, value)| {
                Option::zip(name.into_string().ok(), value.into_string().ok())
            });
            readable.collect()
        });
        let named = sources.file.clone().or(variables.get("SHOTBOOK_SETTINGS").map(PathBuf::from));
        let path = named.or_else(|| Some(PathBuf::from(USUAL_FILE)).filter(|path| path.exists()));
        let file = path.map(|path| Source::read(&path)).transpose()?;

        let defaults = Self::defaults()?.merged;
        let mut layers = Config::builder().add_source(defaults.clone());
        if let Some(file) = &file {
            layers = layers.add_source(known_keys(file, &defaults)?);
        }
        let flags = sources.flags.clone();
        let ours = Environment::with_prefix("SHOTBOOK").ignore_empty(true);
        layers = layers.add_source(ours.source(Some(variables.clone().into_iter().collect())));
        for (key, value) in &flags {
            layers = layers.set_override(key, value.as_str()).map_err(broken)?;
        }
        Ok(Self { merged: layers.build().map_err(broken)?, file, variables, flags })
    }

    /// Every value is taken as text and parsed here, because `config` would round 1.5 workers to 2.
    pub(super) fn get<T>(
        &self,
        key: &str,
        expected: &str,
        parse: impl Fn(&str) -> Option<T>,
    ) -> Result<T, Diagnostic> {
        let text = self.merged.get_string(key);
        if let Some(value) = text.as_deref().ok().and_then(|text| parse(text.trim())) {
            return Ok(value);
        }
        let found = text.map_or("a list or a table".into(), |text| format!("{text:?}"));
        let variable = format!("SHOTBOOK_{}", key.to_uppercase());
        let cause = |name: &str| format!("{name} cannot be {found}");
        let error = match &self.file {
            _ if self.flags.iter().any(|(name, _)| name == key) => {
                Diagnostic::new(cause(&format!("--{}", key.replace('_', "-"))))
            }
            Some(file) if !self.variables.contains_key(&variable) => {
                at_key(file, key, cause(&format!("`{key}`")))
            }
            _ => Diagnostic::new(cause(&variable)),
        };
        Err(error.with_help(format!("write {expected}")))
    }
}

fn toml(file: &Source) -> Result<Config, Diagnostic> {
    let parsed =
        Config::builder().add_source(File::from_str(file.text(), FileFormat::Toml)).build();
    parsed.map_err(|error| {
        let words = error.to_string();
        let line =
            words.split("at line ").nth(1).and_then(|rest| rest.split(',').next()?.parse().ok());
        let start: usize =
            file.text().split_inclusive('\n').take(line.unwrap_or(1) - 1).map(str::len).sum();
        let cause = words.lines().last().unwrap_or_default();
        file.error(start..start, format!("the settings are not valid TOML: {cause}"))
            .with_help("write one `name = value` on each line, with text in double quotes")
    })
}

/// The file's settings under their lower-case names. A name that is no setting is an error.
fn known_keys(file: &Source, defaults: &Config) -> Result<Config, Diagnostic> {
    let table = |config: Config| config.try_deserialize::<BTreeMap<String, config::Value>>();
    let known = table(defaults.clone()).map_err(broken)?;
    let mut settings = Config::builder();
    for (written, value) in table(toml(file)?).map_err(broken)? {
        let key = written.to_lowercase().replace('-', "_");
        if !known.contains_key(&key) {
            let nearest = known.keys().min_by_key(|name| strsim::levenshtein(name, &key));
            let help = match nearest.filter(|name| strsim::levenshtein(name, &key) <= 3) {
                Some(name) => format!("did you mean `{name}`?"),
                None => {
                    format!("the settings are {}", Vec::from_iter(known.into_keys()).join(", "))
                }
            };
            return Err(
                at_key(file, &written, format!("unknown setting `{written}`")).with_help(help)
            );
        }
        settings = settings.set_override(key, value).map_err(broken)?;
    }
    settings.build().map_err(broken)
}

/// `config` keeps no places, so the key is looked for at the start of each line.
fn at_key(file: &Source, key: &str, message: String) -> Diagnostic {
    let mut start = 0;
    for line in file.text().split_inclusive('\n') {
        let rest = line.trim_start_matches([' ', '\t', '[', '"']);
        if rest.get(..key.len()).is_some_and(|word| word.eq_ignore_ascii_case(key)) {
            let start = start + line.len() - rest.len();
            return file.error(start..start + key.len(), message);
        }
        start += line.len();
    }
    Diagnostic::new(format!("{}: {message}", file.name()))
}

fn broken(error: config::ConfigError) -> Diagnostic {
    Diagnostic::new(format!("cannot read the settings: {error}"))
}
