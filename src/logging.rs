//! Logs, on standard error.

use std::io::IsTerminal;

use shotbook_experiment::Diagnostic;
use tracing_subscriber::EnvFilter;

use crate::settings::Settings;

pub(crate) fn init(settings: &Settings) -> Result<(), Diagnostic> {
    let filter = EnvFilter::try_new(&settings.log).map_err(|error| {
        Diagnostic::new(format!("the setting `log` cannot be {:?}: {error}", settings.log))
            .with_help(
                "write a level, such as info, or a filter, such as warn,shotbook_planner=debug",
            )
    })?;
    let colour = std::io::stderr().is_terminal() && std::env::var_os("NO_COLOR").is_none();
    tracing_subscriber::fmt()
        .with_env_filter(filter)
        .with_ansi(colour)
        .with_writer(std::io::stderr)
        .init();
    Ok(())
}
