//! The settings, parsed. `config/defaults.toml` says what each one means.

mod layers;

use std::num::{NonZeroU64, NonZeroUsize};
use std::path::PathBuf;
use std::str::FromStr;
use std::time::Duration;

use bytesize::ByteSize;
use shotbook_experiment::{Authorship, Diagnostic, Limits, Software};

use crate::args::{Args, Command};
use layers::Layers;

/// More threads or workers than this is a slip of the finger.
const MAX_PARALLEL: usize = 4096;

#[derive(Clone)]
pub(crate) struct Settings {
    pub(crate) data_dir: PathBuf,
    pub(crate) threads: Option<NonZeroUsize>,
    pub(crate) portable: bool,
    pub(crate) workers: NonZeroUsize,
    pub(crate) shard_size: Option<NonZeroU64>,
    pub(crate) limits: Limits,
    pub(crate) calibration_max_age_hours: f64,
    pub(crate) policy: Option<PathBuf>,
    pub(crate) ssh_key: Option<PathBuf>,
    pub(crate) log_key: Option<PathBuf>,
    /// Only the agent, the model and the prompt.
    pub(crate) author: Authorship,
    pub(crate) container_digest: Option<String>,
    pub(crate) software: Vec<Software>,
    pub(crate) log: String,
    pub(crate) json_logs: bool,
    pub(crate) otlp_endpoint: Option<String>,
    pub(crate) patience: Duration,
    pub(crate) cluster: Option<Cluster>,
    pub(crate) remote_token: Option<String>,
    pub(crate) remote_ca: Option<PathBuf>,
    pub(crate) gateway: shotbook_gateway::Options,
}

/// The settings that count once `nats` is set.
#[derive(Clone)]
pub(crate) struct Cluster {
    pub(crate) url: String,
    pub(crate) credentials: Option<String>,
    pub(crate) token: Option<String>,
    pub(crate) ca: Option<PathBuf>,
    pub(crate) identity: Option<(PathBuf, PathBuf)>,
    pub(crate) replicas: Option<usize>,
    pub(crate) lease: Duration,
}

impl Settings {
    pub(crate) fn load(args: &Args) -> Result<Self, Diagnostic> {
        let layers = Layers::gather(args)?;
        let count =
            |text: &str| text.parse().ok().filter(|n: &NonZeroUsize| n.get() <= MAX_PARALLEL);
        let counts = format!("a whole number from 1 to {MAX_PARALLEL}");
        let memory =
            layers.get("memory_limit", "a size such as 12GiB, or auto", or_auto(parsed))?;
        let log = layers.get("log", "a level, a filter, or auto", or_auto(parsed))?;
        let usual_log = if matches!(args.command, Command::Serve(_)) { "info" } else { "warn" };
        let text = |key| layers.get(key, "text", or_empty(parsed));
        let cluster = Cluster::load(&layers)?;
        let mut author = Authorship::default();
        (author.agent, author.model, author.prompt) =
            (text("agent")?, text("model")?, text("prompt")?);
        Ok(Self {
            data_dir: layers
                .get("data_dir", "a folder", |text| parsed(text).filter(|_| !text.is_empty()))?,
            threads: layers.get("threads", &format!("{counts}, or auto"), or_auto(count))?,
            portable: layers
                .get(
                    "simd",
                    "auto or portable",
                    or_auto(|text| text.eq_ignore_ascii_case("portable").then_some(())),
                )?
                .is_some(),
            workers: layers.get("workers", &counts, count)?,
            shard_size: layers.get(
                "shard_size",
                "a whole number from 1, or auto",
                or_auto(parsed),
            )?,
            limits: Limits::new(memory.unwrap_or_else(usual_memory_limit)),
            calibration_max_age_hours: layers.get(
                "calibration_max_age_hours",
                "a number of hours from 0",
                |text| parsed(text).filter(|hours| *hours >= 0.0),
            )?,
            policy: layers.get("policy", "a path", or_empty(parsed))?,
            ssh_key: layers.get("ssh_key", "a path, or auto", or_auto(parsed))?,
            log_key: layers.get("log_key", "a path, or auto", or_auto(parsed))?,
            author,
            container_digest: text("container_digest")?,
            software: layers.get(
                "software",
                "NAME=VERSION, with commas between several",
                software,
            )?,
            log: log.unwrap_or_else(|| usual_log.into()),
            json_logs: layers.get("log_format", "text or json", |text| {
                ["text", "json"].iter().position(|f| text.eq_ignore_ascii_case(f)).map(|k| k == 1)
            })?,
            otlp_endpoint: layers.get(
                "otlp_endpoint",
                "a URL that begins with http://",
                or_empty(|text| {
                    text.starts_with("http://").then(|| text.trim_end_matches('/').into())
                }),
            )?,
            patience: layers.get(
                "patience_seconds",
                "a number of seconds up to 86400",
                seconds(0.0),
            )?,
            remote_token: text("remote_token")?.or(text("token")?.filter(|_| cluster.is_none())),
            remote_ca: pem_file(&layers, "remote_ca")?,
            gateway: gateway(&layers, &args.command)?,
            cluster,
        })
    }
}

impl Cluster {
    fn load(layers: &Layers) -> Result<Option<Self>, Diagnostic> {
        let Some(url) = layers.get("nats", "a URL", or_empty(parsed))? else { return Ok(None) };
        Ok(Some(Self {
            url,
            credentials: layers.get("nats_credentials", "a path", or_empty(parsed))?,
            token: layers.get("token", "text", or_empty(parsed))?,
            ca: pem_file(layers, "nats_ca")?,
            identity: pem_pair(layers, ["nats_certificate", "nats_key"])?,
            replicas: layers.get(
                "nats_replicas",
                "a whole number from 1 to 5, or auto",
                or_auto(|text| parsed(text).filter(|replicas| (1..=5).contains(replicas))),
            )?,
            lease: layers.get(
                "lease_seconds",
                "a number of seconds from 2 to 86400",
                seconds(2.0),
            )?,
        }))
    }
}

fn gateway(layers: &Layers, command: &Command) -> Result<shotbook_gateway::Options, Diagnostic> {
    let listen = layers.get("listen", "an address and a port, such as 127.0.0.1:8750", |text| {
        parsed(&text.replace("localhost", "127.0.0.1"))
    })?;
    let rate = layers.get("requests_per_second", "a whole number from 1", parsed)?;
    let mut options = shotbook_gateway::Options::new(listen, rate);
    options.tls = pem_pair(layers, ["tls_certificate", "tls_key"])?;
    options.behind_proxy = matches!(command, Command::Serve(serve) if serve.behind_proxy);
    Ok(options)
}

fn pem_file(layers: &Layers, key: &str) -> Result<Option<PathBuf>, Diagnostic> {
    let existing = |text: &str| Some(PathBuf::from(text)).filter(|path| path.is_file());
    layers.get(key, "the path of a PEM file that exists", or_empty(existing))
}

fn pem_pair(
    layers: &Layers,
    [first, second]: [&str; 2],
) -> Result<Option<(PathBuf, PathBuf)>, Diagnostic> {
    let (certificate, key) = (pem_file(layers, first)?, pem_file(layers, second)?);
    if certificate.is_some() != key.is_some() {
        return Err(Diagnostic::new(format!("only one of `{first}` and `{second}` is set"))
            .with_help("set both, or neither"));
    }
    Ok(certificate.zip(key))
}

fn parsed<T: FromStr>(text: &str) -> Option<T> {
    text.parse().ok()
}

fn software(text: &str) -> Option<Vec<Software>> {
    let one = |item: &str| {
        item.split_once('=').map(|(name, version)| Software::new(name.trim(), version.trim()))
    };
    text.split_terminator(',').map(one).collect()
}

fn or_auto<T>(parse: impl Fn(&str) -> Option<T>) -> impl Fn(&str) -> Option<Option<T>> {
    move |text| if text.eq_ignore_ascii_case("auto") { Some(None) } else { parse(text).map(Some) }
}

fn or_empty<T>(parse: impl Fn(&str) -> Option<T>) -> impl Fn(&str) -> Option<Option<T>> {
    move |text| if text.is_empty() { Some(None) } else { parse(text).map(Some) }
}

fn seconds(least: f64) -> impl Fn(&str) -> Option<Duration> {
    move |text| parsed(text).filter(|s| (least..=86_400.0).contains(s)).map(Duration::from_secs_f64)
}

fn usual_memory_limit() -> ByteSize {
    let mut system = sysinfo::System::new();
    system.refresh_memory();
    let total = system.cgroup_limits().map_or(system.total_memory(), |group| group.total_memory);
    // A system that does not say is taken for a small laptop.
    if total == 0 { ByteSize::gib(6) } else { ByteSize::b(total / 4 * 3) }
}
