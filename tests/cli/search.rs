//! `shotbook search`

use serde_json::json;

use crate::lab::{Lab, text};
use crate::site::{BELL, describe};

fn catalogue() -> Lab {
    let lab = Lab::new();
    lab.write("e.yml", BELL);
    lab.run("e.yml");
    describe(&lab, "bell", "{description: A Schrödinger cat, keywords: [small], license: MIT}");
    for (slug, fields) in [
        ("cat", "{title: Schrodinger cat states, keywords: [small, device], authors: [Example Lab], qubit_count: 27,
          mode: hardware, provider: acme, backend: ring, hardware_model: R1, shots: 9000, visibility: public,
          created_at: 2025-03-04T12:00:00Z, calibration_age_seconds: 3600,
          two_qubit_gate_fidelity: {0-1: 0.99, 1-2: 0.97}, readout_error: {'0': 0.01, '1': 0.03}}"),
        ("other", "{title: Something else, experiment_type: variational_benchmark, state: internal}"),
    ] {
        lab.write("file.csv", slug);
        lab.json(&format!("register file.csv --slug {slug}"));
        describe(&lab, slug, fields);
    }
    lab
}

fn found(lab: &Lab, conditions: &str) -> String {
    let results = lab.json(&format!("search {conditions}"));
    let names = results["datasets"].as_array().unwrap().iter().map(|hit| text(&hit["name"]));
    Vec::from_iter(names.map(|name| name.trim_end_matches("@1"))).join(" ")
}

#[test]
fn words_are_ranked_and_every_condition_narrows() {
    let lab = catalogue();
    let hash = text(&lab.json("metadata other")["files"][0]["sha256"]).to_owned();
    for (conditions, names) in [
        ("SCHRÖDINGER cat", "cat bell"),
        ("cat dog", ""),
        ("--provider acme", "cat"),
        ("--backend ring", "cat"),
        ("--hardware-model r1", "cat"),
        ("--mode device", "cat"),
        ("--mode simulator", "bell"),
        ("--experiment-type variational_benchmark", "other"),
        ("--tag small --tag device", "cat"),
        ("example", "cat"),
        ("--license MIT", "bell"),
        ("--visibility public", "cat"),
        ("--state internal", "other"),
        (&format!("--hash {hash:.20}"), "other"),
        ("--qubits 2..26", "bell"),
        ("--shots 301..", "cat"),
        ("--date 2025-03-04", "cat"),
        ("--calibration-age ..1h", "cat"),
        ("--calibration-age ..59m", ""),
        ("--gate-fidelity 0.975..0.985", "cat"),
        ("--readout-error 0.015..0.025", "cat"),
        ("cat --offset 1 --limit 1", "bell"),
    ] {
        assert_eq!(found(&lab, conditions), names, "{conditions}");
    }
    let all = lab.json("search --limit 1");
    assert_eq!(all["total"], 3);
    assert_eq!(
        all["facets"]["tag"],
        json!([{ "value": "small", "count": 2 }, { "value": "device", "count": 1 }])
    );
    assert_eq!(all["facets"]["author"], json!([{ "value": "Example Lab", "count": 1 }]));
    lab.shotbook("search --qubits many").exits(2).says(&["2..8"]);
    lab.shotbook("search --qubits 8..2").exits(2).says(&["lower end first"]);
}

#[test]
fn the_catalogue_is_only_a_cache() {
    let lab = catalogue();
    lab.write("data/catalogue/cards", "damaged");
    assert_eq!(found(&lab, "cat"), "cat bell");
    let manifest = lab.names_in("data/manifests").into_iter().find(|it| it.starts_with("cat"));
    std::fs::remove_file(lab.path("data/manifests").join(manifest.unwrap())).unwrap();
    assert_eq!(found(&lab, "cat"), "bell");
}
