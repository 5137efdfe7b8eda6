//! The catalogue: search, facets and cards. Its query string is that of the API.

use axum::extract::Query;
use axum::response::Response;
use maud::{Markup, html};
use shotbook_proto::search::{FACETS, FacetCount, Hit, RANGES, Results, Search};
use shotbook_report::command;
use shotbook_report::words::count;

use super::frame::{Page, Visitor};
use crate::api::{Pairs, value};
use crate::error::Refusal;

const PAGE: usize = 20;
const VALUES_SHOWN: usize = 6;
const RANGE_EXAMPLES: [&str; RANGES.len()] =
    ["2..8", "1000..", "2026-01-01..", "..12h", "0.99..", "..0.02"];

/// What was asked for, but for the place in the results.
struct Asked(Vec<(String, String)>);

pub(super) async fn page(visitor: Visitor, Query(pairs): Pairs) -> Response {
    visitor.show(render(&visitor, pairs).await)
}

async fn render(visitor: &Visitor, mut pairs: Vec<(String, String)>) -> Result<Page, Refusal> {
    let mut search = Search::from_pairs(pairs.iter().map(|(key, value)| (&**key, &**value)))?;
    search.limit = Some(PAGE);
    let results = visitor.client.search(search.clone()).await?;
    pairs.retain(|(key, value)| key != "offset" && !value.trim().is_empty());
    let (asked, offset, total) = (Asked(pairs), search.offset, results.total);
    let body = html! {
        h1 { "Datasets" }
        form.catalogue role="search" action="/" {
            .inline {
                input name="q" type="search" value=(search.text) aria-label="Search" placeholder="Title, author, device, tag…";
                button { "Search" }
            }
            div {
                p.actions {
                    span.quiet role="status" { (count(total as u64)) @if total == 1 { " dataset" } @else { " datasets" } }
                    @for (key, value) in asked.0.iter().filter(|it| it.0 != "q") {
                        @if !RANGES.contains(&&**key) { input type="hidden" name=(key) value=(value); }
                        a.tag href=(asked.toggled(key, value)) title="Remove this filter" { (title(key)) ": " (value) " ✕" }
                    }
                }
                @for hit in &results.datasets { (card(hit)) }
                @if results.datasets.is_empty() { (nothing(visitor, asked.0.is_empty() && total == 0)) }
                nav.actions aria-label="Pages" {
                    @if offset > 0 { a href=(asked.toggled("offset", &offset.saturating_sub(PAGE).to_string())) { "← Previous" } }
                    @if offset.saturating_add(PAGE) < total { a href=(asked.toggled("offset", &(offset + PAGE).to_string())) { "Next →" } }
                }
            }
            @if total > 0 || !asked.0.is_empty() { (asked.filters(&results)) }
        }
    };
    Ok(Page::new("Datasets", body))
}

impl Asked {
    /// The link to this search with a condition added, or taken away if it has it.
    fn toggled(&self, key: &str, value: &str) -> String {
        let others =
            self.0.iter().map(|(key, value)| (&**key, &**value)).filter(|&it| it != (key, value));
        let pairs = others.chain((!self.has(key, value)).then_some((key, value)));
        format!(
            "/?{}",
            form_urlencoded::Serializer::new(String::new()).extend_pairs(pairs).finish()
        )
    }

    fn has(&self, key: &str, value: &str) -> bool {
        self.0.iter().any(|it| it.0 == key && it.1 == value)
    }

    fn filters(&self, results: &Results) -> Markup {
        html! { aside aria-label="Filters" {
            @let facets = FACETS.iter().filter_map(|key| Some((key, results.facets.get(*key)?)));
            @for (key, values) in facets.filter(|(_, values)| values.iter().any(|it| it.count < results.total)) {
                h2 { (title(key)) }
                ul { @for FacetCount { value, count: number } in values.iter().take(VALUES_SHOWN) {
                    li { a href=(self.toggled(key, value)) aria-current=[self.has(key, value).then_some("true")] { span { (value) } span.quiet { (count(*number as u64)) } } }
                } }
            }
            details open[RANGES.iter().any(|key| value(&self.0, key).is_some())] {
                summary { "Ranges" }
                .stack {
                    @for (key, example) in RANGES.iter().zip(RANGE_EXAMPLES) {
                        label { (title(key)) input name=(key) value=[value(&self.0, key)] placeholder=(example); }
                    }
                    button { "Apply" }
                }
            }
        } }
    }
}

fn title(key: &str) -> String {
    super::frame::sentence(&key.replace('_', " "))
        .trim_end_matches('.')
        .replace("License", "Licence")
}

fn card(hit: &Hit) -> Markup {
    let facet = |name: &str| hit.facets.get(name).into_iter().flatten().take(VALUES_SHOWN);
    let number =
        |name: &str| hit.numbers.get(name).map(|&it| format!("{} {name}", count(it as u64)));
    let points = hit.points.map(|it| format!("study of {} points", count(it as u64)));
    let facts = points
        .into_iter()
        .chain(["qubits", "shots"].into_iter().filter_map(number))
        .chain(["backend", "license", "state"].into_iter().flat_map(facet).cloned());
    html! { article.card {
        h2 { a href={ "/datasets/" (hit.name) } { @if hit.title.is_empty() { (hit.name) } @else { (hit.title) } } }
        p.quiet { code { (hit.name) } @for author in facet("author") { " · " (author) } }
        @if !hit.excerpt.is_empty() { p.excerpt { (hit.excerpt) } }
        p.tags { @for fact in facts { span.tag { (fact) } } }
    } }
}

fn nothing(visitor: &Visitor, is_everything: bool) -> Markup {
    html! { .empty {
        @if !is_everything {
            h2 { "Nothing matches" }
            p { "Every word and every filter must hold. Try fewer, or " a href="/" { "see all datasets" } "." }
        } @else if visitor.caller.role.is_none() {
            h2 { "Nothing is public yet" }
            p { "A dataset is seen only by its own lab until its owner opens it. " a href="/sign-in" { "Sign in" } " to see yours." }
        } @else {
            h2 { "No datasets yet" }
            p { "Run an experiment, and send it here:" }
            (command(&format!("shotbook run experiment.yml\nshotbook push DATASET {}", visitor.site)))
        }
    } }
}
