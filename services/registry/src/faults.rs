//! The words for trouble with files.

use std::io::{self, ErrorKind};
use std::path::Path;

use shotbook_bus::{Fault, FaultKind};
use shotbook_dataset::DatasetError;

/// The operating system refused to `verb` the file at `path`.
pub(crate) fn cannot<'a>(verb: &'a str, path: &'a Path) -> impl Fn(io::Error) -> Fault + 'a {
    move |error| {
        let help = match error.kind() {
            ErrorKind::StorageFull | ErrorKind::QuotaExceeded | ErrorKind::FileTooLarge => {
                "make room on the disk and run again; what was stored before is intact"
            }
            _ => "check the folder and its permissions, or choose another with --data-dir",
        };
        FaultKind::Failed
            .because(format!("cannot {verb} {}: {error}", path.display()))
            .with_help(help)
    }
}

/// The file at `path` could not be written.
pub(crate) fn unwritable(path: &Path) -> impl Fn(DatasetError) -> Fault + '_ {
    move |error| match error {
        DatasetError::Io(error) => cannot("write", path)(error),
        other => FaultKind::Failed.because(format!("cannot write {}: {other}", path.display())),
    }
}

/// The stored file at `path` could not be read, or is not what was written.
pub(crate) fn unreadable(path: &Path) -> impl Fn(DatasetError) -> Fault + '_ {
    move |error| {
        let name = path.display();
        let cause = match error {
            DatasetError::Io(error) if error.kind() == ErrorKind::NotFound => {
                format!("{name} is missing")
            }
            DatasetError::Io(error) => return cannot("read", path)(error),
            DatasetError::LfsPointer => {
                let cause = format!("cannot read {name}: {error}");
                return FaultKind::Damaged
                    .because(cause)
                    .with_help("install git-lfs, and run `git lfs pull`");
            }
            DatasetError::TooNew(_) => {
                let cause = format!("cannot read {name}: {error}");
                return FaultKind::Failed.because(cause).with_help("upgrade shotbook");
            }
            damage => format!("{name} is damaged: {damage}"),
        };
        FaultKind::Damaged.because(cause).with_help(
            "restore the file from a backup, or draw the shots again with `shotbook run --force`",
        )
    }
}
