//! A drawing with the data that it shows.

use base64::Engine;
use base64::prelude::BASE64_STANDARD;
use maud::{Markup, PreEscaped, Render, html};
use serde_json::Value;
use shotbook_names::Digest;

/// Colours that stand out on white and on black, and for colour-blind readers.
pub(crate) const COLOURS: [&str; 6] =
    ["#3580c8", "#d9730d", "#1f9e84", "#c4569f", "#a08c14", "#8377d1"];
/// Whatever colour the text has.
pub(crate) const INK: &str = "currentColor";

/// The inside of an SVG element, and its size.
pub(crate) struct Drawing {
    pub width: f64,
    pub height: f64,
    pub body: Markup,
}

/// An SVG figure. Its `metadata` element has its data as JSON, and `data-digest` that text's hash.
pub struct Figure {
    name: String,
    caption: String,
    digest: Digest,
    svg: String,
}

impl Figure {
    pub(crate) fn new(
        name: impl Into<String>,
        caption: String,
        data: &Value,
        drawing: Drawing,
    ) -> Self {
        let (Drawing { width, height, body }, data) = (drawing, data.to_string());
        let digest = Digest::of(data.as_bytes());
        let svg = html! {
            svg xmlns="http://www.w3.org/2000/svg" viewBox={ "0 0 " (width) " " (height) } width=(width) height=(height)
                role="img" font-family="-apple-system, Segoe UI, sans-serif" font-size="13" fill=(INK) data-generator=(crate::MARK) data-digest=(digest) {
                title { (caption) }
                metadata { (data) }
                (body)
            }
        };
        // XML has no way to write these.
        let svg = svg.into_string().replace(|c| c < ' ' && c != '\n', "\u{fffd}");
        Self { name: name.into(), caption, digest, svg }
    }

    /// The name of its file.
    pub fn file_name(&self) -> String {
        format!("{}.svg", self.name)
    }

    /// That file.
    pub fn svg(&self) -> &str {
        &self.svg
    }
}

impl Render for Figure {
    fn render(&self) -> Markup {
        html! {
            figure class=(self.name) {
                .scroll tabindex="0" { (PreEscaped(&self.svg)) }
                figcaption {
                    (self.caption) " "
                    span.source {
                        "Data " code title=(self.digest) { (format!("{:.12}", self.digest.hex())) } " "
                        a download=(self.file_name()) href={ "data:image/svg+xml;base64," (BASE64_STANDARD.encode(&self.svg)) } { "Save SVG" }
                    }
                }
            }
        }
    }
}

/// A coordinate, to a tenth of a pixel.
pub(crate) fn px(value: f64) -> f64 {
    (value * 10.0).round() / 10.0
}

pub(crate) fn line(from: [f64; 2], to: [f64; 2], colour: &str, opacity: f64) -> Markup {
    html! { line x1=(px(from[0])) y1=(px(from[1])) x2=(px(to[0])) y2=(px(to[1])) stroke=(colour) stroke-opacity=(opacity) {} }
}

pub(crate) fn label([x, y]: [f64; 2], anchor: &str, text: &str) -> Markup {
    html! { text x=(px(x)) y=(px(y + 4.0)) text-anchor=(anchor) { (text) } }
}

pub(crate) fn dot([x, y]: [f64; 2], radius: f64, colour: &str) -> Markup {
    html! { circle cx=(px(x)) cy=(px(y)) r=(radius) fill=(colour) {} }
}

/// A label that reads upwards.
pub(crate) fn upright([x, y]: [f64; 2], text: &str) -> Markup {
    html! { g transform="rotate(-90)" { (label([-y, x], "middle", text)) } }
}
