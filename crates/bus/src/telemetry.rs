//! Carries the trace from one service to the next, and counts what happens on the way.
//!
//! All of this does nothing until the program installs an OpenTelemetry propagator and provider.

use std::collections::HashMap;

use opentelemetry::{KeyValue, global};
use tracing::Span;
use tracing_opentelemetry::OpenTelemetrySpanExt;

use crate::Message;

/// Adds `amount` to the counter `name`.
pub fn count(name: &'static str, amount: u64, labels: &[(&'static str, &'static str)]) {
    global::meter("shotbook").u64_counter(name).build().add(amount, &attributes(labels));
}

/// Sets the gauge `name`.
pub fn gauge(name: &'static str, value: u64, labels: &[(&'static str, &'static str)]) {
    global::meter("shotbook").u64_gauge(name).build().record(value, &attributes(labels));
}

/// Puts the current span into a message's headers (W3C `traceparent`).
pub(crate) fn traced(mut message: Message) -> Message {
    let mut headers = HashMap::new();
    global::get_text_map_propagator(|p| p.inject_context(&Span::current().context(), &mut headers));
    message.headers.extend(headers.into_iter().filter(|(_, value)| !value.is_empty()));
    message
}

/// A span for the handling of `message`, in the trace of its sender.
pub(crate) fn span_for(name: &str, message: &Message) -> Span {
    let span =
        tracing::info_span!(parent: None, "handle", otel.name = name, otel.kind = "consumer");
    let headers: HashMap<_, _> =
        message.headers.iter().map(|(name, value)| (name.to_lowercase(), value.clone())).collect();
    // It fails only where no trace is being recorded.
    span.set_parent(global::get_text_map_propagator(|p| p.extract(&headers))).ok();
    span
}

fn attributes(labels: &[(&'static str, &'static str)]) -> Vec<KeyValue> {
    labels.iter().map(|&(name, value)| KeyValue::new(name, value)).collect()
}
