//! Logs on standard error, and traces and metrics over OTLP.

use std::io::IsTerminal;
use std::time::Duration;

use opentelemetry::global;
use opentelemetry::trace::TracerProvider;
use opentelemetry_otlp::{ExporterBuildError, MetricExporter, SpanExporter, WithExportConfig};
use opentelemetry_sdk::Resource;
use opentelemetry_sdk::metrics::SdkMeterProvider;
use opentelemetry_sdk::propagation::TraceContextPropagator;
use opentelemetry_sdk::trace::SdkTracerProvider;
use shotbook_client::Settings;
use shotbook_text::Diagnostic;
use tracing::Level;
use tracing_subscriber::filter::Targets;
use tracing_subscriber::layer::SubscriberExt;
use tracing_subscriber::util::SubscriberInitExt;
use tracing_subscriber::{EnvFilter, Layer};

use crate::args::Command;

/// A collector that is away may hold up the end of a command for this long.
const EXPORT_TIMEOUT: Duration = Duration::from_secs(2);

/// Sends what is left when it is dropped.
pub(crate) struct Exporters {
    traces: SdkTracerProvider,
    metrics: SdkMeterProvider,
}

pub(crate) fn init(
    settings: &Settings,
    command: &Command,
) -> Result<Option<Exporters>, Diagnostic> {
    let usual = if matches!(command, Command::Serve(_)) { "info" } else { "warn" };
    let log = settings.log.as_deref().unwrap_or(usual);
    // The NATS client's own logs repeat ours.
    let filter = EnvFilter::try_new(format!("async_nats=off,{log}")).map_err(|error| {
        Diagnostic::new(format!("the setting `log` cannot be {log:?}: {error}")).with_help(
            "write a level, such as info, or a filter, such as warn,shotbook_planner=debug",
        )
    })?;
    let colour = std::io::stderr().is_terminal() && std::env::var_os("NO_COLOR").is_none();
    let logs = tracing_subscriber::fmt::layer().with_writer(std::io::stderr);
    let logs = match settings.json_logs {
        true => logs.json().flatten_event(true).with_span_list(false).boxed(),
        false => logs.with_ansi(colour).boxed(),
    };

    let standard =
        std::env::var_os("OTEL_EXPORTER_OTLP_ENDPOINT").is_some_and(|url| !url.is_empty());
    let exporters = (standard || settings.otlp_endpoint.is_some())
        .then(|| Exporters::start(settings.otlp_endpoint.as_deref(), service_name(command)))
        .transpose()
        .map_err(|error| Diagnostic::new(format!("cannot export telemetry: {error}")))?;
    let traces = exporters.as_ref().map(|exporters| {
        tracing_opentelemetry::layer()
            .with_tracer(exporters.traces.tracer("shotbook"))
            .with_filter(Targets::new().with_target("shotbook", Level::INFO))
    });
    tracing_subscriber::registry().with(logs.with_filter(filter)).with(traces).init();
    Ok(exporters)
}

fn service_name(command: &Command) -> String {
    match command {
        Command::Serve(serve) => {
            let roles: Vec<_> = serve.roles().iter().map(|role| role.name()).collect();
            format!("shotbook-{}", roles.join("-"))
        }
        _ => "shotbook".into(),
    }
}

impl Exporters {
    /// Without an endpoint, the exporters read the standard `OTEL_*` variables.
    fn start(endpoint: Option<&str>, service: String) -> Result<Self, ExporterBuildError> {
        let mut spans = SpanExporter::builder().with_http().with_timeout(EXPORT_TIMEOUT);
        let mut meters = MetricExporter::builder().with_http().with_timeout(EXPORT_TIMEOUT);
        if let Some(endpoint) = endpoint {
            spans = spans.with_endpoint(format!("{endpoint}/v1/traces"));
            meters = meters.with_endpoint(format!("{endpoint}/v1/metrics"));
        }
        // Without an instance ID, the counters of two simulators would overwrite each other.
        let instance = shotbook_manifest::Id::random().to_string();
        let resource = Resource::builder()
            .with_service_name(service)
            .with_attribute(opentelemetry::KeyValue::new("service.instance.id", instance))
            .build();
        let traces = SdkTracerProvider::builder().with_resource(resource.clone());
        let metrics = SdkMeterProvider::builder().with_resource(resource);
        let exporters = Self {
            traces: traces.with_batch_exporter(spans.build()?).build(),
            metrics: metrics.with_periodic_exporter(meters.build()?).build(),
        };
        global::set_text_map_propagator(TraceContextPropagator::new());
        global::set_meter_provider(exporters.metrics.clone());
        Ok(exporters)
    }
}

impl Drop for Exporters {
    fn drop(&mut self) {
        if let Err(error) = self.traces.shutdown().and(self.metrics.shutdown()) {
            tracing::warn!("some telemetry did not reach the collector: {error}");
        }
    }
}
