//! `shotbook init`

use std::path::{Path, PathBuf};

use shotbook_client::{Error, init};

use crate::exit_status::Status;
use crate::output::{self, Format};
use crate::tables;
use crate::terminal::Terminal;

#[derive(clap::Args)]
pub(crate) struct Options {
    /// Where to lay it out
    #[arg(default_value = ".")]
    folder: PathBuf,
    #[command(flatten)]
    format: Format,
}

pub(super) fn execute(options: &Options) -> Result<Status, Error> {
    let folder = &options.folder;
    let done = init(folder, &Terminal)?;
    if let Some(lines) = done.missing_attributes {
        output::complain(&format_args!("note: add these lines to your .gitattributes:\n{lines}"));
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
