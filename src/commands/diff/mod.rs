//! `shotbook diff`

pub(super) mod datasets;
pub(super) mod print;

use std::path::{Path, PathBuf};

use shotbook_bus::Endpoint;
use shotbook_diff::Diff;
use shotbook_experiment::limits::MAX_CIRCUIT_BYTES;
use shotbook_experiment::{
    CircuitFile, Diagnostic, Experiment, Limits, Overrides, ParameterSet, Source, read_bytes,
};

use crate::args::parameter;
use crate::failure::{Failure, Status};
use crate::file_kind::FileKind;
use crate::output::{self, Format};

#[derive(clap::Args)]
pub(crate) struct Options {
    /// A circuit, a parameter file, an experiment file or a dataset
    old: PathBuf,
    /// Another of the same kind
    new: PathBuf,
    /// Predict the loss of fidelity under this profile, noise file or device calibration
    #[arg(long)]
    noise: Option<String>,
    /// The value of an input, which is also its default if it is new; repeat it for several
    #[arg(long = "param", value_name = "NAME=VALUE", value_parser = parameter)]
    parameters: Vec<(String, f64)>,
    /// Print Markdown, for a pull request
    #[arg(long, conflicts_with = "json")]
    markdown: bool,
    #[command(flatten)]
    format: Format,
}

/// What git gives an external diff.
#[derive(clap::Args)]
pub(crate) struct GitOptions {
    /// PATH OLD-FILE OLD-HASH OLD-MODE NEW-FILE NEW-HASH NEW-MODE
    #[arg(allow_hyphen_values = true, required = true)]
    arguments: Vec<PathBuf>,
}

pub(super) async fn execute(bus: &Endpoint, options: Options) -> Result<Status, Failure> {
    let paths = [&*options.old, &*options.new];
    let read = |path: &Path| path.exists().then(|| source(path, path)).transpose();
    let sources = [read(paths[0])?, read(paths[1])?];
    let kind = |side: usize| match sources[side]
        .as_ref()
        .map(|source| FileKind::of(paths[side], source))
    {
        Some(FileKind::Unknown) => FileKind::Parameters,
        kind => kind.unwrap_or(FileKind::Manifest),
    };
    let parameters = options.parameters.iter().cloned().collect();
    let noise = options.noise.as_deref();
    let diff = match (kind(0), kind(1), sources) {
        (FileKind::Manifest, FileKind::Manifest, _) => datasets::compare(bus, paths, noise).await?,
        (FileKind::Experiment, FileKind::Experiment, [Some(old), Some(new)]) => {
            let mut overrides = Overrides::default();
            overrides.parameters = parameters;
            let load = |path| Experiment::load(path, &overrides, &Limits::none());
            Diff::of_experiments(
                [&load(paths[0])?, &load(paths[1])?],
                old.text() == new.text(),
                noise,
            )?
        }
        (FileKind::Circuit, FileKind::Circuit, [Some(old), Some(new)]) => Diff::of_circuits(
            [&circuit(paths[0], &old)?, &circuit(paths[1], &new)?],
            &parameters,
            noise,
        )?,
        (FileKind::Parameters, FileKind::Parameters, [Some(old), Some(new)]) => {
            Diff::of_parameters([
                &ParameterSet::parse(paths[0], old)?,
                &ParameterSet::parse(paths[1], new)?,
            ])
        }
        (old, new, _) => {
            let missing = paths
                .iter()
                .find(|path| !path.exists())
                .map(|path| format!("there is no file `{}`", path.display()));
            let error = Diagnostic::new(missing.unwrap_or(
                format!("cannot compare these files: {old:?} and {new:?}").to_lowercase(),
            ));
            return Err(error
                .with_help("give two circuits, parameter files, experiment files or datasets")
                .into());
        }
    };
    let title = format!("{} to {}", paths[0].display(), paths[1].display());
    options.format.print(&diff, || {
        if options.markdown { print::markdown(&title, &diff) } else { print::text(&title, &diff) }
    })?;
    Ok(if diff.changes.is_empty() { Status::Done } else { Status::Failed })
}

/// git stops at a driver that fails, so what has no meaning here is compared by its lines.
pub(super) fn for_git(options: &GitOptions) -> Result<Status, Failure> {
    let [path, old, _, _, new, ..] = &options.arguments[..] else {
        return output::print(format_args!("{} is unmerged", options.arguments[0].display()))
            .map(|()| Status::Done);
    };
    // For a rename, git adds the new name.
    let renamed = options.arguments.get(7).map(|name| format!(" => {}", name.display()));
    let title = format!("{}{}", path.display(), renamed.unwrap_or_default());
    let (old, new) = (source(path, old), source(path, new));
    let (Ok(old), Ok(new)) = (old, new) else {
        return output::print(format_args!("{title} is not text")).map(|()| Status::Done);
    };
    let by_meaning = || match FileKind::of(path, &new) {
        FileKind::Circuit => Diff::of_circuits(
            [&circuit(path, &old)?, &circuit(path, &new)?],
            &Default::default(),
            None,
        ),
        _ => Ok(Diff::of_parameters([
            &ParameterSet::parse(path, old.clone())?,
            &ParameterSet::parse(path, new.clone())?,
        ])),
    };
    let lines = similar::TextDiff::configure()
        .timeout(std::time::Duration::from_secs(2))
        .diff_lines(old.text(), new.text());
    let lines =
        lines.unified_diff().header(&format!("a/{title}"), &format!("b/{title}")).to_string();
    output::print(match by_meaning() {
        Ok(diff) if !diff.changes.is_empty() => print::text(&title, &diff),
        Ok(diff) => format!("{}\n{lines}", print::text(&title, &diff)),
        Err(_) => lines,
    })?;
    Ok(Status::Done)
}

fn source(name: &Path, file: &Path) -> Result<Source, Diagnostic> {
    Source::decode(name.display().to_string(), &read_bytes(file, MAX_CIRCUIT_BYTES)?)
}

fn circuit(path: &Path, source: &Source) -> Result<CircuitFile, Diagnostic> {
    CircuitFile::from_bytes(path, source.text().as_bytes())
}
