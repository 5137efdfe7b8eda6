//! The web pages and a report, in a real browser.

use crate::devices::{RUN, approved, gated, staff};
use crate::lab::Lab;
use crate::site::{BELL, Site, describe, token};

const RUNS: &str = "
metadata: {visibility: public, authors: [Example Lab], license: CC-BY-4.0, keywords: [entanglement]}
runs:
  - {reference_slug: cat, circuit: ghz, num_qubits: 3, shadow_size: 4096, variant: v1, noise: {readout: {flip_1_to_0: 0.08}}}
  - {reference_slug: wide, circuit: ghz, num_qubits: 40, shadow_size: 500, variant: v1, noise: {readout: {flip_1_to_0: 0.03}}}
  - {reference_slug: hidden, circuit: bell, shadow_size: 50}
  - {reference_slug: scan, circuit: qaoa, num_qubits: 4, shadow_size: 2000, observables: [Z0 Z1, X0],
     sweep: {gamma: {from: 0.1, to: 3, count: 21}}}";
const MARKUP: &str = "</script><img src=x onerror=alert(1)>";

#[test]
fn visitors_find_read_ask_cite_and_sign_in() {
    let lab = Lab::new();
    staff(&lab);
    let site = Site::on(lab, &[]);
    site.write("e.yml", RUNS);
    site.json("run e.yml");
    describe(
        &site,
        "cat",
        "{title: A three-qubit cat state under readout error,
        description: 'Classical shadows of a GHZ state, with and without readout correction.'}",
    );
    describe(
        &site,
        "hidden",
        &format!(
            "{{visibility: institution, title: &it '{MARKUP}', description: *it, authors: [*it], keywords: [*it]}}"
        ),
    );
    describe(
        &site,
        "scan",
        "authors: [{name: Example Lab, affiliation: Example University, orcid: 0000-0002-1825-0097}]",
    );
    approved(&site, RUN);
    site.json(RUN);
    site.edit("bell.yml", "circuit: bell", "circuit: ghz, num_qubits: 3");
    site.edit("bell.yml", "model-1", "model-2");
    gated(&site, &format!("{RUN} --force"));
    site.json("report cat");
    site.python(
        "tests/python/browse.py",
        &format!("{} {}", site.url, token(&site, "member@here", "member")),
    );
}

#[test]
fn pages_follow_the_rights_of_the_api() {
    let (site, empty) = (Site::new(), Site::new());
    site.write("e.yml", BELL);
    site.run("e.yml");
    for page in ["GET /", "GET /datasets/bell"] {
        assert_eq!(site.ask(page, "", ""), empty.ask(page, "", ""));
    }
    let callers = [
        String::new(),
        token(&site, "one@there", "reader"),
        token(&site, "two@here", "member"),
        "stale".into(),
    ];
    let request = "/requests/00000000-0000-4000-8000-000000000000";
    for (page, statuses) in [
        ("/", [200, 200, 200, 401]),
        ("/datasets/bell", [404, 404, 200, 401]),
        ("/activity", [401, 403, 200, 401]),
        ("/sign-in", [200; 4]),
    ] {
        assert_eq!(
            callers.each_ref().map(|it| site.ask(&format!("GET {page}"), it, "").0),
            statuses,
            "{page}"
        );
    }
    assert_eq!(site.ask(&format!("GET {request}"), &callers[1], "").0, 403);

    assert!(site.ask("GET /activity", &callers[2], "").1.contains("No request for device time"));

    describe(&site, "bell", "{visibility: public, rights: [view]}");
    let (status, page) = site.ask("GET /datasets/bell?observable=XX", "", "");
    assert!(
        status == 200
            && !["#ask", "#convergence", "#cite", "/files/"].iter().any(|it| page.contains(it))
    );

    let cookie = format!("shotbook={}", token(&site, "keeper@here", "admin"));
    let edit = site.request("PATCH /api/v1/datasets/bell", "").header("cookie", cookie);
    assert_eq!(edit.body(r#"{"patch": {"title": "x"}}"#).send().unwrap().status(), 401);
    let foreign = site.request("POST /sign-out", "").header("sec-fetch-site", "cross-site");
    assert_eq!(foreign.send().unwrap().status(), 403);
}
