//! `shotbook verify`

use std::sync::Arc;

use shotbook_client::{Client, Error, Settings, is_package, verify_package};
use shotbook_text::Diagnostic;

use super::dataset::DatasetArg;
use super::pack::PackageArgs;
use crate::exit_status::Status;
use crate::findings;
use crate::output::Format;
use crate::terminal::Terminal;

#[derive(clap::Args)]
#[command(mut_arg("text", |it| it.help("A slug, slug@version, an ID, or the path of a manifest or a package")))]
pub(crate) struct Options {
    #[command(flatten)]
    pub(super) dataset: DatasetArg,

    /// Also simulate the plan again, and compare the digests
    #[arg(long)]
    regenerate: bool,
    #[command(flatten)]
    package: PackageArgs,

    #[command(flatten)]
    format: Format,
}

impl Options {
    pub(super) fn is_of_a_package(&self) -> bool {
        is_package(&self.dataset.text)
    }
}

pub(super) async fn package(options: Options, settings: Settings) -> Result<Status, Error> {
    if options.regenerate {
        return Err(Diagnostic::new("--regenerate needs a stored dataset")
            .with_help("import the package first")
            .into());
    }
    let (path, trust) = (&options.dataset.text, options.package.trust());
    let found = verify_package(path, &trust, &settings, Arc::new(Terminal)).await?;
    findings::report("package", &path.to_string_lossy(), &found, options.format)
}

pub(super) async fn execute(client: &Client, options: Options) -> Result<Status, Error> {
    options.package.trust().refuse_for(&options.dataset.text)?;
    let verified = client.verify(options.dataset.resolve()?, options.regenerate).await?;
    findings::report("dataset", &verified.dataset.to_string(), &verified.findings, options.format)
}
