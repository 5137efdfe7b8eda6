//! `shotbook validate`

mod file;

use std::collections::HashSet;
use std::fs;
use std::path::{Path, PathBuf};

use bytesize::ByteSize;
use serde::Serialize;
use serde_json::json;
use shotbook_experiment::Diagnostic;

use crate::failure::{Failure, Status};
use crate::git::Repository;
use crate::output::{self, Format};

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

/// One thing that is wrong, or only suspicious.
pub(crate) struct Problem {
    pub(crate) is_error: bool,
    pub(crate) cause: Diagnostic,
}

#[derive(Serialize)]
struct Finding<'a> {
    file: String,
    line: Option<usize>,
    severity: &'static str,
    message: &'a str,
    help: Option<&'a str>,
}

impl From<Diagnostic> for Problem {
    fn from(cause: Diagnostic) -> Self {
        Self { is_error: true, cause }
    }
}

pub(super) fn execute(options: &Options) -> Result<Status, Failure> {
    let _copy = options.staged.then(enter_staged_copy).transpose()?;
    let here = [PathBuf::from(".")];
    let (mut problems, mut checked, mut seen) = (Vec::new(), 0, HashSet::new());
    for path in if options.paths.is_empty() { &here } else { &options.paths[..] } {
        if !path.exists() {
            return Err(Diagnostic::new(format!(
                "there is no file or folder `{}`",
                path.display()
            ))
            .into());
        }
        for Listed { path: file, must_be_small } in if path.is_dir() {
            list(path, options.staged)
        } else {
            vec![Listed { path: path.clone(), must_be_small: false }]
        } {
            let size = fs::symlink_metadata(&file).map_or(0, |it| it.len());
            let large = (must_be_small && size > options.large.as_u64()).then(|| {
                Diagnostic::new(format!("`{}` has {}, and is not in Git LFS", file.display(), ByteSize(size)))
                    .with_help("run `git lfs install`, and move it to artifacts/ or `git lfs track` it; then add it again")
            });
            let found = file::check(&file, !path.is_dir());
            checked += usize::from(found.is_some());
            // An experiment meets the faults of its circuit again.
            let found = large.map(Problem::from).into_iter().chain(found.unwrap_or_default());
            problems.extend(
                found.filter(|it| seen.insert(it.cause.in_one_line())).map(|it| (file.clone(), it)),
            );
        }
    }
    let errors = problems.iter().filter(|(_, problem)| problem.is_error).count();
    let findings = problems.iter().map(|(file, Problem { is_error, cause })| Finding {
        file: cause.place().map_or(file.display().to_string(), |(file, _)| file.into()),
        line: cause.place().map(|(_, line)| line),
        severity: if *is_error { "error" } else { "warning" },
        message: cause.message(),
        help: cause.help(),
    });
    for (_, problem) in problems.iter().filter(|_| !options.format.json) {
        let text = problem.cause.to_string();
        output::print(format_args!(
            "{}\n",
            if problem.is_error { text } else { text.replacen("error", "warning", 1) }
        ))?;
    }
    let json = json!({ "ok": errors == 0, "files": checked, "findings": Vec::from_iter(findings) });
    options.format.print(&json, || {
        format!("files: {checked}, errors: {errors}, warnings: {}", problems.len() - errors)
    })?;
    Ok(if errors == 0 { Status::Done } else { Status::Failed })
}

struct Listed {
    path: PathBuf,
    must_be_small: bool,
}

/// In a copy of what is staged, a file that is in LFS is a small pointer.
fn list(folder: &Path, is_copy: bool) -> Vec<Listed> {
    let here =
        Repository::around(folder).filter(|_| !is_copy).map(|_| Repository { root: folder.into() });
    let ask = |pattern| {
        here.as_ref()?.paths(&[
            "ls-files",
            "-z",
            "--cached",
            "--others",
            "--exclude-standard",
            pattern,
        ])
    };
    let in_lfs: HashSet<_> = ask(":(attr:filter=lfs)").unwrap_or_default().into_iter().collect();
    let (is_git, mut names) =
        ask(".").map_or_else(|| (is_copy, walk(folder, Path::new(""))), |names| (true, names));
    names.sort();
    let listed = |name: PathBuf| {
        let path = folder.join(&name);
        Listed {
            must_be_small: is_git && !in_lfs.contains(&name),
            path: path.strip_prefix(".").unwrap_or(&path).into(),
        }
    };
    names.into_iter().map(listed).filter(|it| it.path.is_file()).collect()
}

fn walk(root: &Path, inside: &Path) -> Vec<PathBuf> {
    let entries = fs::read_dir(root.join(inside)).into_iter().flatten().flatten();
    let visible = entries.filter(|entry| !entry.file_name().to_string_lossy().starts_with('.'));
    let below = |entry: fs::DirEntry| match inside.join(entry.file_name()) {
        path if entry.file_type().is_ok_and(|it| it.is_dir()) => walk(root, &path),
        path => vec![path],
    };
    visible.flat_map(below).collect()
}

/// Goes into a folder with the files as they are staged, so that errors name them as git does.
fn enter_staged_copy() -> Result<tempfile::TempDir, Failure> {
    let failed =
        |why: &dyn std::fmt::Display| Failure::new(format!("cannot read what is staged: {why}"));
    let repository =
        Repository::around(Path::new("")).ok_or_else(|| failed(&"this is no git repository"))?;
    let copy = tempfile::tempdir().map_err(|error| failed(&error))?;
    let prefix = format!("--prefix={}/", copy.path().display());
    repository
        .ask(["checkout-index", "--all", &prefix])
        .ok_or_else(|| failed(&"git has failed"))?;
    // Experiments need the files that they name, such as initial states, and not pointers to them.
    for name in repository.paths(&["ls-files", "-z", ":(attr:filter=lfs)"]).unwrap_or_default() {
        let is_pointer = fs::read(copy.path().join(&name))
            .is_ok_and(|bytes| shotbook_experiment::lfs_pointer(&bytes).is_some());
        #[cfg(unix)]
        if is_pointer
            && name.extension().is_none_or(|end| end != "parquet")
            && fs::remove_file(copy.path().join(&name)).is_ok()
        {
            std::os::unix::fs::symlink(repository.root.join(&name), copy.path().join(&name))
                .map_err(|error| failed(&error))?;
        }
    }
    std::env::set_current_dir(&copy).map_err(|error| failed(&error))?;
    Ok(copy)
}
