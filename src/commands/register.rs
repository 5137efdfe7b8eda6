//! `shotbook register`

use std::path::PathBuf;

use shotbook_client::{Client, Error, RegisterRequest};
use shotbook_names::Slug;

use super::description::DescriptionArgs;
use super::exchange::print_copied;
use crate::exit_status::Status;
use crate::output::Format;

#[derive(clap::Args)]
pub(crate) struct Options {
    /// A file, or a folder of files. Hidden ones are left out
    path: PathBuf,
    /// The dataset's name [default: the file's or the folder's]
    #[arg(long)]
    slug: Option<Slug>,
    #[command(flatten)]
    description: DescriptionArgs,
    /// If the slug has other data, store these as its next version
    #[arg(long)]
    force: bool,
    #[command(flatten)]
    format: Format,
}

pub(super) async fn execute(client: &Client, options: Options) -> Result<Status, Error> {
    let mut request = RegisterRequest::new(options.path);
    request.slug = options.slug;
    request.metadata = options.description.read()?;
    request.force = options.force;
    print_copied(&client.register(request).await?, options.format)
}
