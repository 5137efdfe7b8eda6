//! Checking this machine's set-up. It looks only at what the settings ask for, and changes nothing.

use std::path::Path;
use std::sync::Arc;
use std::time::Duration;

use futures::future::BoxFuture;
use shotbook_audit::SigningKey;
use shotbook_bus::Fault;
use shotbook_gate::Policy;
use shotbook_proto::cluster::{Role, Service};
use shotbook_proto::estimator::Finding;
use shotbook_text::{Diagnostic, Source};

use crate::signing::Signer;
use crate::{Error, FrontEnd, Session, Settings, Silent};

const PATIENCE: Duration = Duration::from_secs(3);

type Outcome = Result<String, Error>;

/// A finding for each part of the set-up, with the remedy for one that does not work.
pub fn doctor<'a>(
    settings: &'a Settings,
    front_end: &'a dyn FrontEnd,
) -> BoxFuture<'a, Vec<Finding>> {
    Box::pin(async move {
        let settings = &Settings { patience: PATIENCE, ..settings.clone() };
        let (threads, memory) = (rayon::current_num_threads(), settings.limits.memory);
        let mut outcomes =
            vec![("machine", Ok(format!("{threads} threads, and {memory} for a state")))];
        if settings.cluster.is_some() {
            outcomes.extend(cluster(settings).await);
        } else {
            outcomes.push(("data_folder", folder(&settings.data_dir)));
            outcomes.push(("datasets", datasets(settings).await));
        }
        let loaded = Policy::load(settings.policy.as_deref());
        outcomes.extend(settings.policy.as_deref().map(|path| ("policy", policy(path, &loaded))));
        if settings.ssh_key.is_some() {
            outcomes.push(("ssh_key", ssh_key(&Signer::new(settings, front_end), loaded.ok())));
        }
        outcomes.extend(settings.log_key.as_deref().map(|path| ("log_key", log_key(path))));
        outcomes.extend(settings.remote_ca.as_deref().map(|path| ("remote_ca", pem(path))));
        let finding =
            |(name, outcome): (_, Outcome)| Finding::new(name, outcome.map_err(Fault::from));
        outcomes.into_iter().map(finding).collect()
    })
}

fn trouble(cause: String, help: &str) -> Error {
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
    let session = Session::open(settings.clone(), Arc::new(Silent)).await?;
    let health = session.client().health().await;
    let has_log = settings.data_dir.join("log").exists();
    let log = if has_log { session.client().verify_log(None).await } else { Ok(Vec::new()) };
    session.close().await;
    let health = health?;
    if let Some(first) = health.validation_failures.first() {
        return Err(trouble(
            first.clone(),
            "`shotbook health` lists all damage; restore those files",
        ));
    }
    match log?.into_iter().find(|finding| !finding.ok) {
        Some(finding) => Err(trouble(finding.detail, "`shotbook log verify` says more")),
        None => {
            Ok(format!("{}, each with its files; `verify` checks one's content", health.datasets))
        }
    }
}

async fn cluster(settings: &Settings) -> Vec<(&'static str, Outcome)> {
    let client = match Session::open(settings.clone(), Arc::new(Silent)).await {
        Ok(session) => session.client().clone(),
        Err(error) => return vec![("nats", Err(error))],
    };
    let services = async {
        let live = client.bus.table::<Service>().all().await?;
        let absent = Vec::from_iter(Role::absent(&live).map(Role::name)).join(" ");
        if !absent.is_empty() {
            return Err(trouble(
                format!("not running: {absent}"),
                &format!("run `shotbook serve {absent}`"),
            ));
        }
        Ok(format!("{} are live", live.len()))
    };
    let token = async {
        let caller = client.who_am_i().await?;
        let role = caller.role.ok_or_else(|| {
            trouble("this cluster needs a token".into(), "set SHOTBOOK_TOKEN to one from its admin")
        })?;
        Ok(caller
            .name()
            .map_or("none is needed".into(), |name| format!("{name}, with the role {role}")))
    };
    vec![("nats", Ok("connected".into())), ("services", services.await), ("token", token.await)]
}

fn policy(path: &Path, loaded: &Result<Policy, Diagnostic>) -> Outcome {
    let policy = loaded.as_ref().map_err(|it| {
        trouble(it.in_one_line(), "mend the policy, or name another with --policy")
    })?;
    let folders = std::env::var_os("PATH").unwrap_or_default();
    for command in policy.adapters() {
        let is_here = |word: &&String| {
            let mut places = std::env::split_paths(&folders).chain([policy.folder.clone()]);
            places.any(|folder| folder.join(word).exists())
        };
        let scripts = command.iter().skip(1).filter(|word| word.ends_with(".py"));
        if let Some(word) = command.iter().take(1).chain(scripts).find(|word| !is_here(word)) {
            let help = "install it where the dispatcher runs, or correct `adapter` in the policy";
            return Err(trouble(format!("the adapter's `{word}` is not on this machine"), help));
        }
    }
    Ok(format!("{} is sound; its adapters exist, but were not started", path.display()))
}

fn ssh_key(signer: &Signer, policy: Option<Policy>) -> Outcome {
    let key = signer.key()?.public();
    match policy.as_ref().map(|it| it.name_of(&key)) {
        Some(Err(why)) => Err(trouble(why, "the operator lists its public half under `people`")),
        Some(Ok(name)) => Ok(format!("{key}, of {name}")),
        None => Ok(key.to_string()),
    }
}

fn log_key(path: &Path) -> Outcome {
    if !path.exists() {
        return folder(path)
            .map_err(|it| trouble(Fault::from(it).message, "correct the setting `log_key`"));
    }
    let key = SigningKey::read(
        Source::read(path).map_err(|it| Error::failed(it.message()))?.text(),
        || None,
    );
    key.map(|key| key.public().to_string()).map_err(|error| {
        trouble(error.to_string(), "`log_key` is an Ed25519 key without a passphrase")
    })
}

fn pem(path: &Path) -> Outcome {
    if Source::read(path)
        .map_err(|error| Error::failed(error.message()))?
        .text()
        .contains("-----BEGIN ")
    {
        return Ok(path.display().to_string());
    }
    Err(trouble(format!("{} is not in PEM form", path.display()), "convert it with openssl"))
}
