//! `shotbook init`

use std::fs::{self, File};
use std::io::{self, ErrorKind, Write};
use std::path::{Path, PathBuf};

use serde::Serialize;

use crate::failure::{Failure, Status};
use crate::git::Repository;
use crate::output::{self, Format};
use crate::tables;

const ATTRIBUTES: &str = include_str!("template/gitattributes");
const HOOK: &str = include_str!("template/pre-commit");
const DRIVER: &str = "diff.shotbook.command";

const FILES: [(&str, &str); 9] = [
    ("README.md", include_str!("template/README.md")),
    ("experiment.yml", include_str!("template/experiment.yml")),
    ("shotbook.toml", "data_dir = \"results\"\n"),
    ("circuits/ansatz.qasm", include_str!("template/ansatz.qasm")),
    ("params/grid.yml", include_str!("template/grid.yml")),
    ("results/.gitignore", include_str!("template/gitignore")),
    ("artifacts/.gitkeep", ""),
    (".gitattributes", ATTRIBUTES),
    (".github/workflows/experiments.yml", include_str!("template/workflow.yml")),
];

#[derive(clap::Args)]
pub(crate) struct Options {
    /// Where to lay it out
    #[arg(default_value = ".")]
    folder: PathBuf,
    #[command(flatten)]
    format: Format,
}

#[derive(Default, Serialize)]
struct Done {
    created: Vec<String>,
    kept: Vec<String>,
}

pub(super) fn execute(options: &Options) -> Result<Status, Failure> {
    let (folder, mut done) = (&options.folder, Done::default());
    for (name, text) in FILES {
        done.create(&folder.join(name), name, text, 0o666)?;
    }
    if !fs::read_to_string(folder.join(".gitattributes"))
        .is_ok_and(|text| text.contains("diff=shotbook"))
    {
        output::complain(&format_args!(
            "note: add these lines to your .gitattributes:\n{ATTRIBUTES}"
        ));
    }
    let new = || Some(Repository { root: folder.clone() }).filter(|it| it.ask(["init"]).is_some());
    match Repository::around(folder).or_else(new) {
        Some(repository) => done.set_up(&repository)?,
        None => output::note("git was not found; install it, and run `shotbook init` again"),
    }
    options.format.print(&done, || {
        let fields = tables::listed("created", done.created.clone())
            .chain(tables::listed("kept", done.kept.clone()));
        let place = if folder == Path::new(".") {
            String::new()
        } else {
            format!(", in {}", folder.display())
        };
        format!("{}\n\nNext{place}: shotbook run experiment.yml", tables::fields(fields))
    })?;
    Ok(Status::Done)
}

impl Done {
    fn set_up(&mut self, repository: &Repository) -> Result<(), Failure> {
        if repository.ask(["config", DRIVER]).is_none()
            && repository.ask(["config", DRIVER, "shotbook git-diff --"]).is_some()
        {
            self.created.push(format!("git's setting {DRIVER}"));
        }
        // Hooks that several repositories share are not ours to add to.
        let hooks = repository
            .ask(["rev-parse", "--git-path", "hooks"])
            .filter(|_| repository.ask(["config", "core.hooksPath"]).is_none());
        let hook = hooks.map(|hooks| {
            repository.root.join(String::from_utf8_lossy(&hooks).trim()).join("pre-commit")
        });
        hook.iter().try_for_each(|path| self.create(path, "git's pre-commit hook", HOOK, 0o777))?;
        if !hook.is_some_and(|path| {
            fs::read_to_string(path).is_ok_and(|text| text.contains("shotbook validate"))
        }) {
            output::note("add `shotbook validate --staged` to your pre-commit hook");
        }
        if repository.ask(["lfs", "install", "--local"]).is_none() {
            output::note("Git LFS is not set up; install git-lfs, and run `git lfs install`");
        }
        Ok(())
    }

    fn create(&mut self, path: &Path, name: &str, text: &str, mode: u32) -> Result<(), Failure> {
        let write = || -> io::Result<()> {
            let mut options = File::options();
            #[cfg(unix)]
            std::os::unix::fs::OpenOptionsExt::mode(&mut options, mode);
            options.write(true).create_new(true).open(path)?.write_all(text.as_bytes())
        };
        let failed = |error| Failure::new(format!("cannot write `{}`: {error}", path.display()));
        fs::create_dir_all(path.parent().unwrap_or(path)).map_err(failed)?;
        match write() {
            Err(error) if error.kind() == ErrorKind::AlreadyExists => self.kept.push(name.into()),
            written => written.map(|()| self.created.push(name.into())).map_err(failed)?,
        }
        Ok(())
    }
}
