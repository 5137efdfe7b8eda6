//! `shotbook validate`

use std::path::PathBuf;

use bytesize::ByteSize;
use serde_json::{Value, json};
use shotbook_client::{Error, Problem, Severity, ValidateRequest, Validation, validate};

use crate::exit_status::Status;
use crate::output::Format;

#[derive(clap::Args)]
pub(crate) struct Options {
    /// Files and folders [default: this folder, but for what git ignores]
    paths: Vec<PathBuf>,
    /// Check what is about to be committed, in place of the working tree
    #[arg(long, conflicts_with = "paths")]
    staged: bool,
    /// In a repository, a larger file must be in Git LFS
    #[arg(long, value_name = "SIZE", default_value = "5MiB")]
    large: ByteSize,
    #[command(flatten)]
    format: Format,
}

pub(super) fn execute(options: &Options) -> Result<Status, Error> {
    let mut request = ValidateRequest::new(options.paths.clone(), options.large);
    request.staged = options.staged;
    let Validation { files, problems, .. } = validate(&request)?;
    let errors = problems.iter().filter(|problem| problem.severity == Severity::Error).count();
    let findings = Value::from_iter(problems.iter().map(to_json));
    let json = json!({ "ok": errors == 0, "files": files, "findings": findings });
    options.format.print(&json, || {
        let total =
            format!("files: {files}, errors: {errors}, warnings: {}", problems.len() - errors);
        Vec::from_iter(problems.iter().map(text).chain([total])).join("\n\n")
    })?;
    Ok(Status::done_if(errors == 0))
}

fn to_json(Problem { file, severity, cause, .. }: &Problem) -> Value {
    json!({
        "file": cause.place().map_or(file.display().to_string(), |(file, _)| file.into()),
        "line": cause.place().map(|(_, line)| line),
        "severity": severity,
        "message": cause.message(),
        "help": cause.help(),
    })
}

fn text(problem: &Problem) -> String {
    let text = problem.cause.to_string();
    if problem.severity == Severity::Error { text } else { text.replacen("error", "warning", 1) }
}
