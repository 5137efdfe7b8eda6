//! The parts of a report, which web pages share.

use maud::{Markup, Render, html};
use shotbook_manifest::{Manifest, View};
use shotbook_metadata::Person;

use crate::tables::{TABLE_ROWS, beside, checks, points};
use crate::words::{self, count, cut, term};
use crate::{Figure, Report, draw_study};

/// A titled part of a page.
pub struct Section {
    /// Its heading.
    pub title: &'static str,
    /// The rest.
    pub body: Markup,
}

impl Section {
    /// Its anchor.
    pub fn id(&self) -> String {
        self.title.to_lowercase().replace(' ', "-")
    }
}

impl Render for Section {
    fn render(&self) -> Markup {
        html! { section id=(self.id()) { h2 { (self.title) } (self.body) } }
    }
}

/// A version's title, authors, abstract and key figures.
pub fn heading(View { record, summary, points, .. }: &View) -> Markup {
    let (about, it, rules) = (&record.descriptive, &record.technical, &record.governance);
    let figures = [
        ("Points", (!points.is_empty()).then(|| count(points.len() as u64))),
        ("Qubits", it.qubit_count.map(count)),
        ("Shots", it.shots.map(count)),
        ("Backend", it.backend.clone()),
        ("Taken", about.created_at.map(|time| time.0.date_naive().to_string())),
        ("Licence", rules.license.clone()),
    ];
    html! {
        header.title {
            p.eyebrow { code { (summary.name()) } " " span.tag { (record.state()) } }
            h1 { (record.title()) }
            @if let Some(authors) = &about.authors { ul.authors { @for person in authors { (author(person)) } } }
            @if let Some(why) = &rules.deprecation_reason {
                p.notice { strong { "Deprecated. " } (why) @if let Some(next) = &rules.successor { " Use " code { (next) } " instead." } }
            }
            @for text in [&about.description, &about.usage].into_iter().flatten() { p.abstract { (text.trim()) } }
            dl.figures { @for (name, value) in figures { @if let Some(value) = value { div { dt { (name) } dd { (value) } } } } }
        }
    }
}

fn author(Person { name, affiliation, orcid, .. }: &Person) -> Markup {
    html! {
        li {
            (name)
            @if let Some(place) = affiliation { span.quiet { (place) } }
            @if let Some(id) = orcid { a.quiet href={ "https://orcid.org/" (id) } rel="author" { "ORCID " (id) } }
        }
    }
}

/// Names with their values. One without a name belongs to the one before.
pub fn facts<'a>(fields: impl IntoIterator<Item = (&'a str, String)>) -> Markup {
    html! { dl.facts { @for (name, value) in fields { @if !name.is_empty() { dt { (name) } } dd { (value) } } } }
}

/// Text to be copied.
pub fn command(text: &str) -> Markup {
    html! { .copyable { pre tabindex="0" { (text.trim_end()) } } }
}

impl Report<'_> {
    /// The parts that this dataset has, in order.
    pub fn sections(&self) -> Vec<Section> {
        let drawn = |figures: Vec<Figure>| html! { @for figure in figures { (figure) } };
        let device = self.manifest.and_then(|it| it.provenance.device.as_ref());
        let made = Vec::from_iter(device.iter().flat_map(|it| &it.checks).chain(self.checks));
        let all = &self.manifest.map(Manifest::estimates).unwrap_or_default();
        let results = html! {
            (self.noise())
            (drawn(self.results()))
            @if !all.is_empty() { (beside(all, &self.analysis.exact, |it| self.name(it))) }
        };
        let study = drawn(draw_study(self.curve));
        let (results, sweep) = match self.view.is_study() {
            true => (html! { (results) (study) (points(self.curve)) }, html! {}),
            false => (results, study),
        };
        let sections = [
            ("Results", results),
            ("Extrapolation", drawn(self.extrapolation())),
            ("Convergence", drawn(self.convergence())),
            ("Sweep", sweep),
            ("Calibration", html! { (self.calibration()) (drawn(self.readout())) }),
            ("Circuit", self.circuit_section()),
            ("Checks", html! { @if !made.is_empty() { (checks(made)) } }),
            ("Provenance", self.provenance()),
            ("Reproduce", self.reproduce()),
        ];
        let sections = sections.into_iter().filter(|(_, body)| !body.0.is_empty());
        sections.map(|(title, body)| Section { title, body }).collect()
    }

    /// The manifest of its own shots, or for a study that of its last point.
    pub(crate) fn typical(&self) -> Option<&Manifest> {
        self.manifest.or(self.curve.last.as_deref().filter(|_| self.view.is_study()))
    }

    fn circuit_section(&self) -> Markup {
        html! {
            @for figure in self.circuit() {
                @if self.view.is_study() { p { "This is the circuit at the last point." } }
                (figure)
            }
        }
    }

    /// Without this, an interval that misses its exact value would look like a fault.
    fn noise(&self) -> Markup {
        let Some((manifest, noise)) = self.typical().and_then(|it| Some((it, words::noise(it)?)))
        else {
            return html! {};
        };
        let is_extrapolated = !manifest.shot_data.noise_factors.is_empty();
        let corrected = match (manifest.calibration.is_some(), is_extrapolated) {
            (true, true) => {
                "Readout error is corrected, and the noise of the gates is extrapolated to zero."
            }
            (false, true) => {
                "The noise of the gates is extrapolated to zero. Readout error is not corrected."
            }
            (true, false) => "Readout error is corrected, and no other noise is.",
            (false, false) => "None of it is corrected.",
        };
        let has_exact = !self.analysis.exact.is_empty()
            || self.view.is_study() && self.curve.exact.iter().flatten().any(Option::is_some);
        html! {
            p {
                strong { @if self.view.is_study() { "Noise at the last point: " } @else { "Noise: " } } (noise) ". "
                @if is_extrapolated {
                    (corrected)
                } @else if has_exact {
                    (corrected) " The estimates are of the noisy state and the exact values of the ideal one, "
                    "so an interval that misses its exact value shows the effect of the noise."
                }
            }
        }
    }

    fn calibration(&self) -> Markup {
        let (record, it) = (&self.view.record, &self.view.record.technical);
        let microseconds = |times: &Option<std::collections::BTreeMap<String, f64>>| {
            let times = times.as_ref().filter(|it| !it.is_empty())?;
            Some(format!("{:.1} µs", 1e6 * times.values().sum::<f64>() / times.len() as f64))
        };
        let fields = [
            ("calibrated", it.calibration_timestamp.map(|time| words::time(time.0))),
            ("mean T1", microseconds(&it.t1_seconds)),
            ("mean T2", microseconds(&it.t2_seconds)),
            ("mean gate fidelity", record.gate_fidelity().map(|it| format!("{it:.4}"))),
            ("mean readout error", record.readout_error().map(|it| format!("{it:.4}"))),
        ];
        let fields =
            Vec::from_iter(fields.into_iter().filter_map(|(name, value)| Some((name, value?))));
        html! { @if !fields.is_empty() { (facts(fields)) } }
    }

    fn provenance(&self) -> Markup {
        let it = &self.view.summary;
        let mut fields = vec![
            ("version ID", it.id.to_string()),
            ("stored", words::time(it.registered_at)),
            ("content digest", it.digest.to_string()),
        ];
        if let Some(Manifest { plan, circuit, releases, provenance, findings, .. }) = self.manifest
        {
            fields.extend(
                circuit.iter().map(|it| ("circuit", format!("{}, {}", it.name, it.sha256))),
            );
            fields.extend(circuit.iter().flat_map(|it| {
                words::listed(
                    "parameters",
                    it.parameters
                        .iter()
                        .take(TABLE_ROWS)
                        .map(|(name, value)| format!("{name} = {value}")),
                )
            }));
            fields.extend(words::listed("releases", releases.keys().cloned()));
            fields.extend(plan.iter().map(|it| {
                (
                    "measurement",
                    format!(
                        "{}, seed {}, {} estimator",
                        it.scheme.describe(),
                        it.random_seed,
                        findings.estimator
                    ),
                )
            }));
            fields.extend(self.manifest.and_then(words::noise).map(|noise| ("noise", noise)));
            fields.extend(self.manifest.and_then(words::truncation));
            fields.extend(plan.as_ref().and_then(words::zne));
            let terms = Vec::from_iter(
                findings
                    .hamiltonian
                    .iter()
                    .take(TABLE_ROWS)
                    .map(|it| term(it.coefficient, &it.label)),
            );
            fields.extend((!terms.is_empty()).then(|| {
                (
                    "Hamiltonian",
                    format!(
                        "{} terms: {}",
                        findings.hamiltonian.len(),
                        cut(&terms.join(", "), 300)
                    ),
                )
            }));
            fields.extend(words::provenance(provenance));
            fields.push((
                "steps",
                Vec::from_iter(provenance.transforms.iter().map(|it| &*it.name)).join(" → "),
            ));
        }
        if let Some(last) = self.typical().filter(|_| self.view.is_study()) {
            fields.push(("parameters", cut(&self.curve.parameters.join(", "), 300)));
            fields.push(("last point", last.name().to_string()));
            fields.extend(last.plan.as_ref().and_then(words::zne));
            fields.extend(words::provenance(&last.provenance));
        }
        let files = self.view.files.iter().take(TABLE_ROWS).filter(|_| self.manifest.is_none());
        fields
            .extend(words::listed("files", files.map(|it| format!("{}, {}", it.name, it.sha256))));
        facts(fields)
    }

    fn reproduce(&self) -> Markup {
        let plan = self.typical().and_then(Manifest::own_plan);
        let (about, flag) = match plan {
            Some(plan) if plan.device().is_none() => (
                "This draws the shots again from their plan, and confirms that they and the estimates are the same.",
                " --regenerate",
            ),
            _ if self.view.summary.shots > 0 => {
                ("This checks the stored shots, and computes the estimates from them again.", "")
            }
            _ => ("This checks the stored files.", ""),
        };
        html! { p { (about) } (command(&format!("shotbook verify {}{flag}", self.view.summary.name()))) }
    }
}
