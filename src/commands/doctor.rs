//! `shotbook doctor`. It looks only at what the settings ask for, and changes nothing.

use std::net::TcpListener;
use std::path::Path;
use std::time::Duration;

use shotbook_bus::{Fault, with_token};
use shotbook_experiment::{Diagnostic, Source};
use shotbook_gate::Policy;
use shotbook_proto::access::WhoAmI;
use shotbook_proto::cluster::{Role, Service};
use shotbook_proto::estimator::Finding;
use shotbook_proto::registry::List;

use crate::failure::{Failure, Status};
use crate::findings;
use crate::output::Format;
use crate::session::Session;
use crate::settings::Settings;
use crate::signing::Signer;

const PATIENCE: Duration = Duration::from_secs(3);

type Outcome = Result<String, Failure>;

#[derive(clap::Args)]
pub(crate) struct Options {
    #[command(flatten)]
    format: Format,
}

pub(super) async fn execute(options: Options, settings: &Settings) -> Result<Status, Failure> {
    let settings = &Settings { patience: PATIENCE, ..settings.clone() };
    let machine = format!(
        "{} threads, and {} for a state",
        rayon::current_num_threads(),
        settings.limits.memory
    );
    let mut outcomes = vec![("machine", Ok(machine))];
    match &settings.cluster {
        None => outcomes.extend([
            ("data folder", folder(&settings.data_dir)),
            ("datasets", datasets(settings).await),
        ]),
        Some(it) => outcomes.extend(with_token(it.token.clone(), cluster(settings)).await),
    }
    outcomes.extend(settings.policy.as_deref().map(|path| ("policy", policy(path))));
    if settings.ssh_key.is_some() {
        let key = Signer::new(settings).key().map(|key| key.public().to_string());
        outcomes.push(("ssh key", key.map_err(Failure::from)));
    }
    let certificates = settings
        .gateway
        .tls
        .iter()
        .flat_map(|(chain, key)| [chain, key])
        .chain(&settings.remote_ca);
    outcomes.extend(certificates.map(|path| ("tls", pem(path))));
    let address = settings.gateway.listen;
    let is_taken = address.ip().is_loopback() && TcpListener::bind(address).is_err();
    let taken = if is_taken { ", which is in use now" } else { "" };
    outcomes.push(("gateway", Ok(format!("`serve` listens on {address}{taken}"))));

    let finding = |(name, outcome): (_, Outcome)| Finding::new(name, outcome.map_err(Fault::from));
    let all = Vec::from_iter(outcomes.into_iter().map(finding));
    let version = concat!("shotbook ", env!("CARGO_PKG_VERSION"));
    findings::report_as(["ready", "NOT ready"], "version", version, &all, options.format)
}

fn trouble(cause: String, help: &str) -> Failure {
    Diagnostic::new(cause).with_help(help).into()
}

fn folder(path: &Path) -> Outcome {
    let whole = std::path::absolute(path).unwrap_or(path.into());
    let existing = whole.ancestors().find(|it| it.exists()).unwrap_or(&whole);
    let later = if existing == whole { "" } else { ", which the first run makes" };
    match tempfile::tempfile_in(existing) {
        Ok(_) => Ok(format!("{}{later}", whole.display())),
        Err(error) => Err(trouble(
            format!("cannot write in {}: {error}", existing.display()),
            "choose a folder that you may write in with --data-dir",
        )),
    }
}

async fn datasets(settings: &Settings) -> Outcome {
    let session = Session::open(settings).await?;
    let listing = session.bus.call(&List {}).await;
    session.close().await;
    let listing = listing?;
    match listing.unreadable.first() {
        None => Ok(format!("{} can be read", listing.datasets.len())),
        Some(first) => Err(trouble(
            first.message.clone(),
            "`shotbook health` lists all damage; restore those files",
        )),
    }
}

async fn cluster(settings: &Settings) -> Vec<(&'static str, Outcome)> {
    let bus = match Session::open(settings).await {
        Ok(session) => session.bus,
        Err(failure) => return vec![("nats", Err(failure))],
    };
    let services = async {
        let live = bus.table::<Service>().all().await?;
        let is_absent = |role: &Role| !role.is_optional() && live.iter().all(|it| it.role != *role);
        let absent =
            Vec::from_iter(Role::ALL.into_iter().filter(is_absent).map(Role::name)).join(" ");
        if !absent.is_empty() {
            return Err(trouble(
                format!("not running: {absent}"),
                &format!("start them with `shotbook serve {absent}`"),
            ));
        }
        Ok(format!("{} are live", live.len()))
    };
    let token = async {
        let caller = bus.call(&WhoAmI {}).await?;
        let role = caller.role.ok_or_else(|| {
            trouble("this cluster needs a token".into(), "set SHOTBOOK_TOKEN to one from its admin")
        })?;
        Ok(caller.name().map_or("none is needed".into(), |name| format!("{name}, a {role}")))
    };
    vec![("nats", Ok("connected".into())), ("services", services.await), ("token", token.await)]
}

fn policy(path: &Path) -> Outcome {
    let policy = Policy::load(Some(path))?;
    let folders = std::env::var_os("PATH").unwrap_or_default();
    for program in policy.adapters() {
        let places = std::env::split_paths(&folders).chain([policy.folder.clone()]);
        if !places.map(|folder| folder.join(program)).any(|it| it.is_file()) {
            let help = "install it where the dispatcher runs, or correct `adapter` in the policy";
            return Err(trouble(format!("the adapter `{program}` is not on this machine"), help));
        }
    }
    Ok(format!("{} is sound, and its adapters are here", path.display()))
}

fn pem(path: &Path) -> Outcome {
    if Source::read(path)
        .map_err(|error| Failure::new(error.message().into()))?
        .text()
        .contains("-----BEGIN ")
    {
        return Ok(path.display().to_string());
    }
    Err(trouble(format!("{} is not in PEM form", path.display()), "convert it with openssl"))
}
