//! One module for each command.

mod dataset;
pub(crate) mod estimate;
pub(crate) mod list;
pub(crate) mod run;
pub(crate) mod show;
pub(crate) mod verify;

use crate::args::Command;
use crate::failure::{Failure, Status};
use crate::services::Embedded;
use crate::settings::Settings;

pub(crate) async fn dispatch(command: Command, mut settings: Settings) -> Result<Status, Failure> {
    let dataset = match &command {
        Command::Estimate(options) => Some(&options.dataset),
        Command::Show(options) => Some(&options.dataset),
        Command::Verify(options) => Some(&options.dataset),
        Command::Run(_) | Command::List(_) => None,
    };
    if let Some(folder) = dataset.and_then(dataset::DatasetArg::data_dir) {
        settings.data_dir = folder;
    }
    let services = Embedded::start(&settings).await?;
    let bus = &services.client;
    let status = match command {
        Command::Run(options) => run::execute(bus, options, &settings).await,
        Command::Estimate(options) => estimate::execute(bus, options).await,
        Command::List(options) => list::execute(bus, options).await,
        Command::Show(options) => show::execute(bus, options).await,
        Command::Verify(options) => verify::execute(bus, options).await,
    };
    services.stop().await;
    status
}
