//! The command, the HTTP API and the web pages give one answer to one question.

use serde_json::Value;

use crate::site::{Site, token};

const EXPERIMENT: &str = "
runs:
  - {reference_slug: ghz, circuit: ghz, num_qubits: 3, shadow_size: 600, random_seed: 3,
     variant: v1, noise: readout_5e-2, estimator: median-of-means, observables: [ZZI, XXX]}";

fn site_with_a_dataset() -> (Site, String) {
    let site = Site::new();
    site.write("ghz.yml", EXPERIMENT);
    site.run("ghz.yml");
    let token = token(&site, "admin@lab", "admin");
    (site, token)
}

#[test]
fn the_command_and_the_api_estimate_alike_with_every_option() {
    let (site, token) = site_with_a_dataset();
    let questions = [
        ("", ""),
        ("ZZI", "observable=ZZI"),
        ("--estimator median-of-means", "estimator=median-of-means"),
        ("ZZI --estimator inverse", "observable=ZZI&estimator=inverse"),
        ("ZZI --no-mitigation", "observable=ZZI&mitigation=false"),
        ("ZZI --pauli-order qiskit", "observable=ZZI&pauli_order=qiskit"),
        ("--simultaneous", "simultaneous=true"),
    ];
    let mut answers = Vec::<Value>::new();
    for (flags, query) in questions {
        let command = site.json(&format!("estimate ghz {flags}"));
        let mut api = site.get(&format!("/datasets/ghz/estimates?{query}"), &token);
        for field in ["dataset", "digest", "estimator", "mitigated", "simultaneous", "estimates"] {
            assert!(!api[field].is_null() && api[field] == command[field], "{flags}: {field}");
        }
        assert!(!answers.contains(&api["estimates"]), "{flags} has changed nothing");
        answers.push(api["estimates"].take());
    }
    assert_eq!(answers[2], site.json("show ghz")["findings"]["estimates"]);

    let (_, page) = site.ask("GET /datasets/ghz?observable=ZZI", &token, "");
    let asked = page.split("id=\"ask\"").nth(1).unwrap().split("</table>").next().unwrap();
    let shown = |answer: &Value| format!("{:.2}", answer[0]["value"].as_f64().unwrap());
    assert_ne!(shown(&answers[1]), shown(&answers[2]));
    assert!(asked.contains(&shown(&answers[1])), "{asked}");
}

#[test]
fn the_api_refuses_an_option_that_it_cannot_read_and_opens_no_file() {
    let (site, token) = site_with_a_dataset();
    for query in ["estimator=mean", "mitigation=perhaps", "simultaneous=", "pauli_order=left"] {
        let line = format!("GET /api/v1/datasets/ghz/estimates?{query}");
        assert_eq!(site.ask(&line, &token, "").0, 400, "{query}");
    }
    site.write("more.txt", "YYX\n");
    let files = "observables=more.txt&hamiltonian=more.txt&fidelity=ghz";
    assert_eq!(
        site.get(&format!("/datasets/ghz/estimates?{files}"), &token),
        site.get("/datasets/ghz/estimates", &token)
    );
}
