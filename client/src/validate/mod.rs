//! Checking users' files for syntax, schemas, seeds, hashes and size.

mod file;

use std::collections::HashSet;
use std::fs;
use std::path::{Path, PathBuf};

use bytesize::ByteSize;
use derive_new::new;
use serde::Serialize;
use shotbook_text::Diagnostic;

use crate::Error;
use crate::git::Repository;

/// What to check.
#[derive(Clone, Debug, new)]
#[non_exhaustive]
pub struct ValidateRequest {
    /// Files and folders. Without any it is this folder, but for what git ignores.
    pub paths: Vec<PathBuf>,
    /// In a repository, a larger file must be in Git LFS.
    pub large: ByteSize,
    /// Check what is about to be committed, in place of the working tree. For as long as that
    /// takes, the process's working directory is a copy of those files.
    #[new(default)]
    pub staged: bool,
}

/// What checking files has found.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct Validation {
    /// How many of the files were Shotbook's to check.
    pub files: usize,
    /// Each problem once.
    pub problems: Vec<Problem>,
}

/// One thing that is wrong, or only suspicious.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Problem {
    /// The file that was being checked. The cause may lie in another that it names.
    pub file: PathBuf,
    /// Which of the two it is.
    pub severity: Severity,
    /// What it is, and where.
    pub cause: Diagnostic,
}

/// How bad a problem is.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize)]
#[serde(rename_all = "snake_case")]
#[non_exhaustive]
pub enum Severity {
    /// The file cannot be used.
    Error,
    /// A value is hard to believe.
    Warning,
}

/// Checks files for syntax, schemas, seeds, hashes and size. What is wrong with them is no error.
pub fn validate(request: &ValidateRequest) -> Result<Validation, Error> {
    let _copy = request.staged.then(StagedCopy::enter).transpose()?;
    let here = [PathBuf::from(".")];
    let (mut validation, mut seen) = (Validation::default(), HashSet::new());
    for path in if request.paths.is_empty() { &here } else { &request.paths[..] } {
        if !path.exists() {
            let cause = format!("there is no file or folder `{}`", path.display());
            return Err(Diagnostic::new(cause).into());
        }
        let is_named = !path.is_dir();
        let files = if is_named {
            vec![Listed { path: path.clone(), must_be_small: false }]
        } else {
            list(path, request.staged)
        };
        for listed in files {
            let found = file::check(&listed.path, is_named);
            validation.files += usize::from(found.is_some());
            let found =
                listed.check_size(request.large).into_iter().chain(found.unwrap_or_default());
            // An experiment meets the faults of its circuit again.
            validation.problems.extend(found.filter(|it| seen.insert(it.cause.in_one_line())));
        }
    }
    Ok(validation)
}

struct Listed {
    path: PathBuf,
    must_be_small: bool,
}

impl Listed {
    fn check_size(&self, large: ByteSize) -> Option<Problem> {
        let size = ByteSize(fs::symlink_metadata(&self.path).map_or(0, |it| it.len()));
        (self.must_be_small && size > large).then(|| {
            let cause = format!("`{}` has {size}, and is not in Git LFS", self.path.display());
            let cause = Diagnostic::new(cause).with_help(
                "run `git lfs install`, and move it to artifacts/ or `git lfs track` it; then add it again",
            );
            Problem { file: self.path.clone(), severity: Severity::Error, cause }
        })
    }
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

/// A folder with the files as they are staged. The process works in it until this is dropped, so
/// that errors name the files as git does.
struct StagedCopy {
    _folder: tempfile::TempDir,
    left: PathBuf,
}

impl Drop for StagedCopy {
    fn drop(&mut self) {
        std::env::set_current_dir(&self.left).ok();
    }
}

impl StagedCopy {
    fn enter() -> Result<Self, Error> {
        let failed = |why: &dyn std::fmt::Display| {
            Error::failed(format!("cannot read what is staged: {why}"))
        };
        let repository = Repository::around(Path::new(""))
            .ok_or_else(|| failed(&"this is no git repository"))?;
        let copy = tempfile::tempdir().map_err(|error| failed(&error))?;
        let prefix = format!("--prefix={}/", copy.path().display());
        repository
            .ask(["checkout-index", "--all", &prefix])
            .ok_or_else(|| failed(&"git has failed"))?;
        // Experiments need the files that they name, such as initial states, and not pointers to them.
        for name in repository.paths(&["ls-files", "-z", ":(attr:filter=lfs)"]).unwrap_or_default()
        {
            let is_pointer = fs::read(copy.path().join(&name))
                .is_ok_and(|bytes| shotbook_text::lfs_pointer(&bytes).is_some());
            #[cfg(unix)]
            if is_pointer
                && name.extension().is_none_or(|end| end != "parquet")
                && fs::remove_file(copy.path().join(&name)).is_ok()
            {
                std::os::unix::fs::symlink(repository.root.join(&name), copy.path().join(&name))
                    .map_err(|error| failed(&error))?;
            }
        }
        let left = std::env::current_dir().map_err(|error| failed(&error))?;
        std::env::set_current_dir(&copy).map_err(|error| failed(&error))?;
        Ok(Self { _folder: copy, left })
    }
}
