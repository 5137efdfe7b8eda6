//! The settings, parsed. `config/defaults.toml` says what each one means.

mod layers;
mod telemetry;

use std::collections::BTreeMap;
use std::net::SocketAddr;
use std::num::{NonZeroU32, NonZeroU64, NonZeroUsize};
use std::path::PathBuf;
use std::str::FromStr;
use std::time::Duration;

use bytesize::ByteSize;
use shotbook_plan::{Authorship, Limits, Software};
use shotbook_text::Diagnostic;

use layers::Layers;
pub use telemetry::{Collector, TelemetrySettings};

/// More threads or workers than this is a slip of the finger.
const MAX_PARALLEL: usize = 4096;

/// Where settings come from, besides the defaults and the `SHOTBOOK_*` variables.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct SettingSources {
    /// A TOML file. Without it, `SHOTBOOK_SETTINGS` names one, or else it is `shotbook.toml`.
    pub file: Option<PathBuf>,
    /// Settings by name, as text. They override all others, and errors name them as flags.
    pub flags: Vec<(String, String)>,
    /// Variables by name, in place of this process's own.
    pub variables: Option<BTreeMap<String, String>>,
}

/// The settings. `Default` gives those of `config/defaults.toml`, whatever the environment says.
#[derive(Clone)]
#[non_exhaustive]
pub struct Settings {
    /// The data folder.
    pub data_dir: PathBuf,
    /// Threads for computation; one for each core if unset. See [`set_up_process`](crate::set_up_process).
    pub threads: Option<NonZeroUsize>,
    /// Whether the kernels do without this CPU's vector instructions.
    pub portable: bool,
    /// Shards that a simulator draws at once.
    pub workers: NonZeroUsize,
    /// Shots in a shard; chosen for each run if unset.
    pub shard_size: Option<NonZeroU64>,
    /// What a simulation may take of this machine.
    pub limits: Limits,
    /// A stored calibration is reused while it is younger than this.
    pub calibration_max_age_hours: f64,
    /// The operator's policy for devices.
    pub policy: Option<PathBuf>,
    /// The user's key for signing; `~/.ssh/id_ed25519` if unset.
    pub ssh_key: Option<PathBuf>,
    /// The key that signs the audit log; one in the data folder if unset.
    pub log_key: Option<PathBuf>,
    /// The agent, the model and the prompt behind runs. Its other fields are not used.
    pub author: Authorship,
    /// The container that this process runs in, for provenance.
    pub container_digest: Option<String>,
    /// Further software, for provenance.
    pub software: Vec<Software>,
    /// A level or a filter for logs; the front end's own choice if unset.
    pub log: Option<String>,
    /// Whether logs are JSON.
    pub json_logs: bool,
    /// Where traces and metrics go.
    pub otlp_endpoint: Option<String>,
    /// How long a service may be unavailable before a call fails.
    pub patience: Duration,
    /// The cluster. Without one, every service runs in this process.
    pub cluster: Option<ClusterSettings>,
    /// The user's token at another lab's registry.
    pub remote_token: Option<String>,
    /// The certificate that signed that registry's.
    pub remote_ca: Option<PathBuf>,
    /// How a gateway listens.
    pub gateway: GatewaySettings,
}

/// The settings that count once `nats` is set.
#[derive(Clone)]
#[non_exhaustive]
pub struct ClusterSettings {
    /// The NATS server.
    pub url: String,
    /// The path of the credentials for it, in which `{role}` stands for who connects.
    pub credentials: Option<String>,
    /// The user's token.
    pub token: Option<String>,
    /// The certificate that signed the server's.
    pub ca: Option<PathBuf>,
    /// Our own certificate and its key.
    pub identity: Option<(PathBuf, PathBuf)>,
    /// Copies of each stream; as many as the servers allow if unset.
    pub replicas: Option<usize>,
    /// How long a silent worker keeps its job.
    pub lease: Duration,
}

/// The settings of the HTTP gateway.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct GatewaySettings {
    /// Its address.
    pub listen: SocketAddr,
    /// The most requests in a second from one address.
    pub rate: NonZeroU32,
    /// The PEM files of its certificates and its key.
    pub tls: Option<(PathBuf, PathBuf)>,
}

impl Default for Settings {
    fn default() -> Self {
        Layers::defaults().and_then(Self::parse).expect("the defaults are valid")
    }
}

impl Settings {
    /// The defaults, then a file, then `SHOTBOOK_*` variables, then flags.
    pub fn load(sources: &SettingSources) -> Result<Self, Diagnostic> {
        Self::parse(Layers::gather(sources)?)
    }

    /// The cluster's settings, for work that makes no sense without one. `what` names that work.
    pub fn cluster_for(&self, what: &str) -> Result<&ClusterSettings, Diagnostic> {
        self.cluster.as_ref().ok_or_else(|| {
            Diagnostic::new(format!("{what} needs a cluster"))
                .with_help("pass --nats nats://HOST:4222, or set SHOTBOOK_NATS; at another lab's gateway, use --remote URL")
        })
    }

    fn parse(layers: Layers) -> Result<Self, Diagnostic> {
        let count =
            |text: &str| text.parse().ok().filter(|n: &NonZeroUsize| n.get() <= MAX_PARALLEL);
        let counts = format!("a whole number from 1 to {MAX_PARALLEL}");
        let memory =
            layers.get("memory_limit", "a size such as 12GiB, or auto", or_auto(parsed))?;
        let log = layers.get("log", "a level, a filter, or auto", or_auto(parsed))?;
        let text = |key| layers.get(key, "text", or_empty(parsed));
        let cluster = ClusterSettings::load(&layers)?;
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
            log,
            json_logs: layers.get("log_format", "text or json", |text| {
                ["text", "json"].iter().position(|f| text.eq_ignore_ascii_case(f)).map(|k| k == 1)
            })?,
            otlp_endpoint: layers.get(
                "otlp_endpoint",
                "a URL that begins with http:// or https://",
                or_empty(|text| telemetry::is_url(text).then(|| text.trim_end_matches('/').into())),
            )?,
            patience: layers.get(
                "patience_seconds",
                "a number of seconds up to 86400",
                seconds(0.0),
            )?,
            remote_token: text("remote_token")?.or(text("token")?.filter(|_| cluster.is_none())),
            remote_ca: pem_file(&layers, "remote_ca")?,
            gateway: gateway(&layers)?,
            cluster,
        })
    }
}

impl ClusterSettings {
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

fn gateway(layers: &Layers) -> Result<GatewaySettings, Diagnostic> {
    let listen = layers.get("listen", "an address and a port, such as 127.0.0.1:8750", |text| {
        parsed(&text.replace("localhost", "127.0.0.1"))
    })?;
    let rate = layers.get("requests_per_second", "a whole number from 1", parsed)?;
    Ok(GatewaySettings { listen, rate, tls: pem_pair(layers, ["tls_certificate", "tls_key"])? })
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
