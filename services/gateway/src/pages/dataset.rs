//! A version's landing page.

use std::sync::Arc;

use axum::Extension;
use axum::extract::{Path, Query};
use axum::response::Response;
use maud::{Markup, PreEscaped, html};
use shotbook_bus::FaultKind;
use shotbook_client::{Client, EstimateRequest};
use shotbook_manifest::{DatasetRef, Manifest, Study, View};
use shotbook_metadata::{CitationFormat, Right};
use shotbook_report::words::{count, place, time};
use shotbook_report::{Report, Section, command, draw_study, estimates, heading, points, table};

use super::figures::Figures;
use super::frame::{Page, Visitor, sentence};
use crate::api::{self, PREFIX, Pairs};
use crate::error::Refusal;

const FILES_SHOWN: usize = 200;
const ANCESTORS_SHOWN: usize = 20;

pub(super) async fn page(
    visitor: Visitor,
    Extension(figures): Extension<Arc<Figures>>,
    Path(name): Path<String>,
    Query(pairs): Pairs,
) -> Response {
    visitor.show(render(&visitor, &figures, &name, api::value(&pairs, "observable")).await)
}

async fn render(
    visitor: &Visitor,
    figures: &Figures,
    name: &str,
    observable: Option<&str>,
) -> Result<Page, Refusal> {
    let client = &visitor.client;
    let view = client.inspect(api::dataset(name)?).await?;
    let holding = view.holding().map_err(|error| FaultKind::Damaged.because(error))?;
    let (manifest, may) = (holding.manifest(), |right| view.rights.contains(&right));
    let has_shots = manifest.is_some() && may(Right::Download);
    // A page that a paper links to must outlive its shots.
    let analysis = if has_shots {
        figures.analysis(visitor, &view).await.map_err(Refusal::from)
    } else {
        Ok(Arc::default())
    };
    let curve = figures.curve(visitor, &view).await.map_err(Refusal::from);
    let trouble = analysis.as_ref().err().or(curve.as_ref().err().filter(|_| view.is_study()));
    let trouble = trouble.map(|it| sentence(&it.0.message));
    let curve = curve.unwrap_or_default();
    let analysis = analysis.unwrap_or_default();
    let mut sections = Report::new(&view, manifest, &analysis, &curve, &[]).sections();
    if has_shots || view.is_study() && may(Right::Download) {
        sections.insert(1, Section { title: "Ask", body: ask(client, &view, observable).await });
    }
    sections.extend(
        holding.study().map(|study| Section { title: "Points", body: list_points(&view, study) }),
    );
    sections.push(Section { title: "Files", body: files(&view, &visitor.site) });
    let ancestors = match manifest {
        Some(manifest) => client.ancestors(manifest, ANCESTORS_SHOWN).await.manifests,
        None => Vec::new(),
    };
    sections.push(Section { title: "Versions", body: versions(&view, &ancestors) });
    sections.extend(may(Right::Cite).then(|| Section { title: "Cite", body: citation(&view) }));

    let mut about = view.schema_org();
    about["@context"] = "https://schema.org".into();
    let head = html! { script type="application/ld+json" { (PreEscaped(about.to_string().replace('<', "\\u003c"))) } };
    let body = html! {
        (heading(&view))
        @if view.is_study() && curve.hidden > 0 {
            p.notice { "Points that are not open to you are left out: " (curve.hidden) ". So there is no package either." }
        } @else if may(Right::Download) && api::package::is_offered(&view) {
            p.actions { a.button href={ (PREFIX) "/datasets/" (view.summary.name()) "/package" } rel="nofollow" { "Download the package" } }
        }
        nav.contents aria-label="On this page" { @for it in &sections { a href={ "#" (it.id()) } { (it.title) } } }
        @if let Some(latest) = view.versions.first().filter(|it| it.version > view.summary.version) {
            p.notice { "There is a later version: " a href={ "/datasets/" (latest.id) } { (view.summary.slug) "@" (latest.version) } "." }
        }
        @if let Some(study) = view.summary.batch.as_ref().filter(|_| curve.last.is_some()) {
            @let study = view.record.access.lab.as_ref().map_or(study.clone(), |lab| study.in_lab(lab));
            p.notice { "This is one point of the study " a href={ "/datasets/" (study) } { (study.short()) } "." }
        }
        @if let Some(why) = trouble { p.notice { "The figures that need the shots are left out. " (why) } }
        @for section in &sections { (section) }
    };
    Ok(Page { title: view.record.title().into(), head, body })
}

async fn ask(client: &Client, view: &View, observable: Option<&str>) -> Markup {
    let answer = match observable {
        Some(text) => {
            let mut request = EstimateRequest::default();
            request.observables.paulis.push(text.into());
            let dataset = DatasetRef::Version(view.summary.name());
            Some(client.estimate(dataset, &request).await.map_err(Refusal::from))
        }
        None => None,
    };
    html! {
        p { label for="observable" { "Estimate any Pauli string from the stored shots. Write a letter for each qubit, qubit 0 first, or name the qubits." } }
        form.inline action="#ask" {
            input #observable name="observable" value=[observable] placeholder="X0 Z1" required autocomplete="off" spellcheck="false";
            button { "Estimate" }
        }
        @match answer {
            Some(Ok(answer)) if answer.points.is_empty() => (estimates(&answer.estimates)),
            Some(Ok(answer)) => {
                @let curve = answer.curve();
                @for figure in draw_study(&curve) { (figure) }
                (points(&curve))
            },
            Some(Err(Refusal(fault))) => p.error role="alert" { (sentence(&fault.message)) " " (fault.help.as_deref().map(sentence).unwrap_or_default()) },
            None => {}
        }
    }
}

fn list_points(view: &View, study: &Study) -> Markup {
    let rows = html! {
        @for (point, name) in study.points.iter().zip(&view.points).take(FILES_SHOWN) {
            tr {
                td { @if let Some(name) = name { a href={ "/datasets/" (name) } { (point.name()) } } @else { (point.name()) } }
                td.prose { (place(&point.values)) }
            }
        }
    };
    html! {
        details {
            summary { "Each point is a dataset of its own" }
            (table(&["Dataset", "At"], rows))
            @if study.points.len() > FILES_SHOWN { p.quiet { "These are the first " (FILES_SHOWN) " of " (count(study.points.len() as u64)) "." } }
        }
    }
}

fn files(view: &View, site: &str) -> Markup {
    let (name, may_download) = (view.summary.name(), view.rights.contains(&Right::Download));
    let rows = html! { @for file in view.files.iter().take(FILES_SHOWN) { tr {
        td { @if may_download { a download=(file.name) href={ (PREFIX) "/datasets/" (name) "/files/" (file.sha256.hex()) } { (file.name) } } @else { (file.name) } }
        td.number { (file.bytes.map(count).unwrap_or_default()) }
        td.prose { code { (file.sha256.hex()) } }
    } } };
    html! {
        @if !view.is_study() { (table(&["File", ">Bytes", "SHA-256"], rows)) }
        @if view.files.len() > FILES_SHOWN { p.quiet { "These are the first " (FILES_SHOWN) " of " (view.files.len()) "." } }
        @if may_download {
            p { "This downloads the whole dataset, and verifies it:" }
            (command(&format!("shotbook pull {name} {site}")))
        } @else {
            p.quiet { "You may see this dataset, but not download it." @if let Some(contact) = view.record.contact() { " Ask " (contact) "." } }
        }
    }
}

fn versions(view: &View, ancestors: &[Manifest]) -> Markup {
    let rows = html! { @for it in &view.versions { tr {
        td { a href={ "/datasets/" (it.id) } aria-current=[(it.id == view.summary.id).then_some("page")] { "Version " (it.version) } }
        td { (time(it.registered_at)) }
        td { (it.state) }
        td.prose { (it.changes.as_deref().unwrap_or_default()) }
    } } };
    html! {
        (table(&["Version", "Stored", "State", "Changes"], rows))
        @if !ancestors.is_empty() { p { "Lineage: " (view.summary.name()) @for name in ancestors.iter().map(Manifest::name) { " ← " a href={ "/datasets/" (name) } { (name) } } } }
    }
}

fn citation(view: &View) -> Markup {
    let formats =
        [("bibtex", "BibTeX", "bib"), ("datacite", "DataCite", "json"), ("cff", "CFF", "cff")];
    html! {
        (command(&view.citation(CitationFormat::Text)))
        details { summary { "BibTeX" } (command(&view.citation(CitationFormat::Bibtex))) }
        p.actions {
            span.quiet { "Save as" }
            @for (format, title, extension) in formats {
                a download={ (view.summary.slug.short()) "." (extension) } href={ (PREFIX) "/datasets/" (view.summary.name()) "/citation?format=" (format) } { (title) }
            }
            @if let Some(doi) = &view.record.descriptive.doi { a href={ "https://doi.org/" (doi) } { "doi:" (doi) } }
        }
    }
}
