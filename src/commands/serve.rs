//! `shotbook serve`

use clap::builder::PossibleValuesParser;
use shotbook_client::{Error, Host, Settings, check_live};
use shotbook_proto::cluster::Role;

use crate::exit_status::Status;
use crate::signals::Signals;

const EVERY_ROLE: &str = "all";

#[derive(clap::Args)]
pub(crate) struct Options {
    /// The services to run in this process
    #[arg(value_name = "ROLE", required = true, ignore_case = true, value_parser = role_names())]
    names: Vec<String>,

    /// Start nothing; exit with 0 if these roles are live on this host. For health checks
    #[arg(long)]
    check: bool,
    /// The gateway's address [default: 127.0.0.1:8750]
    #[arg(long, value_name = "ADDRESS")]
    pub(crate) listen: Option<String>,
    /// A proxy before the gateway takes care of TLS, and sets X-Forwarded-For
    #[arg(long)]
    behind_proxy: bool,
}

impl Options {
    /// In the order in which they start.
    pub(crate) fn roles(&self) -> Vec<Role> {
        let named = |word: &str| self.names.iter().any(|name| name.eq_ignore_ascii_case(word));
        Role::ALL.iter().copied().filter(|role| named(role.name()) || named(EVERY_ROLE)).collect()
    }
}

fn role_names() -> PossibleValuesParser {
    PossibleValuesParser::new(Role::ALL.iter().map(|role| role.name()).chain([EVERY_ROLE]))
}

pub(super) async fn execute(options: Options, mut settings: Settings) -> Result<Status, Error> {
    // Clients are told paths, and they do not know this process's folder.
    settings.data_dir = std::path::absolute(&settings.data_dir).unwrap_or(settings.data_dir);
    if options.check {
        for role in options.roles() {
            check_live(role, settings.cluster_for("--check")?).await?;
        }
        return Ok(Status::Done);
    } else if options.roles() != Role::ALL {
        settings
            .cluster_for("serving only some roles")
            .map_err(|error| error.with_help("run `shotbook serve all`, or pass --nats URL"))?;
    }
    let mut gateway = gateway_options(&settings);
    gateway.behind_proxy = options.behind_proxy;

    let mut signals = Signals::listen()?;
    let mut host = Host::new(settings);
    let serving = async {
        for role in options.roles() {
            if role == Role::Gateway {
                let endpoint = host.connect(role).await?;
                let url = shotbook_gateway::start(&endpoint, gateway.clone()).await?;
                tracing::info!("listening on {url}");
                host.adopt(role, endpoint).await?;
            } else {
                host.start(role).await?;
            }
            tracing::info!(%role, "ready");
        }
        std::future::pending().await
    };
    let result = signals.unless_signalled(serving).await.unwrap_or(Ok(Status::Done));

    if result.is_ok() {
        tracing::info!("draining; a second signal stops at once");
    }
    signals.unless_signalled(host.drain()).await.map_or(Ok(Status::Interrupted), |()| result)
}

pub(super) fn gateway_options(settings: &Settings) -> shotbook_gateway::Options {
    let mut options =
        shotbook_gateway::Options::new(settings.gateway.listen, settings.gateway.rate);
    options.tls = settings.gateway.tls.clone();
    options
}
