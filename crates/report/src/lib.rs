//! Reports on datasets, as HTML with SVG figures. They hold no script and load nothing.

mod circuit;
mod figure;
mod figures;
mod plots;
mod scales;
mod sections;
mod study;
mod tables;
pub mod words;

use derive_new::new;
use maud::{DOCTYPE, Markup, PreEscaped, html};
use shotbook_manifest::{Analysis, Curve, Manifest, View};
use shotbook_plan::Check;

pub use circuit::draw as draw_circuit;
pub use figure::Figure;
pub use sections::{Section, command, facts, heading};
pub use study::draw as draw_study;
pub use tables::{checks, estimates, points, table};

/// The style sheet of reports.
pub const STYLE: &str = include_str!("style.css");
/// Every report holds this text.
pub const MARK: &str = "shotbook-report";

/// All that a report shows.
#[derive(Clone, Copy, new)]
#[non_exhaustive]
pub struct Report<'a> {
    /// The version.
    pub view: &'a View,
    /// The manifest of its shots, if it has any.
    pub manifest: Option<&'a Manifest>,
    /// What else its shots say.
    pub analysis: &'a Analysis,
    /// Its points if it is a study, or else those of the study that it is a point of.
    pub curve: &'a Curve,
    /// Checks besides those in its manifest.
    pub checks: &'a [Check],
}

impl Report<'_> {
    /// The report as one file.
    pub fn document(&self) -> String {
        let body = html! {
            main {
                (heading(self.view))
                @for section in self.sections() { (section) }
            }
            footer { "Made by Shotbook " (env!("CARGO_PKG_VERSION")) " from version " code { (self.view.summary.id) } }
        };
        let head = html! {
            meta http-equiv="Content-Security-Policy" content="default-src 'none'; style-src 'unsafe-inline'";
            meta name="generator" content=(MARK);
            style { (PreEscaped(STYLE)) }
        };
        page(self.view.record.title(), head, body).into_string()
    }
}

/// A whole page.
pub fn page(title: &str, head: Markup, body: Markup) -> Markup {
    html! {
        (DOCTYPE)
        html lang="en" {
            head {
                meta charset="utf-8";
                meta name="viewport" content="width=device-width, initial-scale=1";
                title { (title) }
                (head)
            }
            body { (body) }
        }
    }
}
