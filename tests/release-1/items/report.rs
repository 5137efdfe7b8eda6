//! The public items of `shotbook-report` in release 1. Frozen: mend the crate, not this file.

use chrono::{DateTime, Utc};
use crate::is;
use maud::{Markup, Render};
use shotbook_dataset::{Analysis, Curve, Manifest, Provenance, View};
use shotbook_experiment::{Authorship, Check, Program};
use shotbook_report::{Figure, Report, Section};
use shotbook_report::words::Fields;
use shotbook_shadows::Estimate;

fn _fields(it: &Fields) { is::<Vec<(&'static str, String)>>(it) }
fn words_count(a: u64) -> String { shotbook_report::words::count(a) }
fn words_cut(a: &str, b: usize) -> String { shotbook_report::words::cut(a, b) }
fn words_time(a: DateTime<Utc>) -> String { shotbook_report::words::time(a) }
fn words_term(a: f64, b: &str) -> String { shotbook_report::words::term(a, b) }
fn words_decimals(a: f64) -> usize { shotbook_report::words::decimals(a) }
fn words_listed(a: &str, b: impl IntoIterator<Item = String>) -> impl Iterator<Item = (&str, String)> { shotbook_report::words::listed(a, b) }
fn words_provenance(a: &Provenance) -> Fields { shotbook_report::words::provenance(a) }
fn words_authorship(a: &Authorship) -> Fields { shotbook_report::words::authorship(a) }
fn draw_circuit(a: &Program) -> Option<Figure> { shotbook_report::draw_circuit(a) }
fn checks<'a>(a: impl IntoIterator<Item = &'a Check>) -> Markup { shotbook_report::checks(a) }
fn command(a: &str) -> Markup { shotbook_report::command(a) }
fn estimates(a: &[Estimate]) -> Markup { shotbook_report::estimates(a) }
fn facts<'a>(a: impl IntoIterator<Item = (&'a str, String)>) -> Markup { shotbook_report::facts(a) }
fn heading(a: &View) -> Markup { shotbook_report::heading(a) }
fn table(a: &[&str], b: Markup) -> Markup { shotbook_report::table(a, b) }
const _: &str = shotbook_report::STYLE;
const _: &str = shotbook_report::MARK;
fn page(a: &str, b: Markup, c: Markup) -> Markup { shotbook_report::page(a, b, c) }

const _: () = {
    fn _traits() where Figure: Send + Sync + Render {}
    fn file_name(it: &Figure) -> String { Figure::file_name(it) }
    fn svg(it: &Figure) -> &str { Figure::svg(it) }
};

const _: () = {
    fn _traits() where Section: Send + Sync + Render {}
    fn _fields(it: &Section) { is::<&'static str>(&it.title); is::<Markup>(&it.body); let Section { title: _, body: _ } = it; }
    fn id(it: &Section) -> String { Section::id(it) }
};

const _: () = {
    fn _traits() where Report<'static>: Send + Sync + Clone + Copy {}
    fn _fields<'a>(it: &Report<'a>) { is::<&'a View>(&it.view); is::<Option<&'a Manifest>>(&it.manifest); is::<&'a Analysis>(&it.analysis); is::<&'a Curve>(&it.curve); is::<&'a [Check]>(&it.checks); }
    fn figures(it: &Report<'_>) -> Vec<Figure> { Report::figures(it) }
    fn sections(it: &Report<'_>) -> Vec<Section> { Report::sections(it) }
    fn new<'a>(a: &'a View, b: Option<&'a Manifest>, c: &'a Analysis, d: &'a Curve, e: &'a [Check]) -> Report<'a> { Report::new(a, b, c, d, e) }
    fn document(it: &Report<'_>) -> String { Report::document(it) }
};
