//! What is captured, what people add, other catalogues' forms, and citations.

use std::fs;

use serde_json::{Value, json};

use crate::devices::{RUN, approved, staff};
use crate::lab::{Lab, ROOT, text};
use crate::reference::column;

/// With all that publication needs.
pub(crate) const DESCRIBED: &str = "
metadata:
  title: A GHZ state
  description: Three qubits, measured in random bases.
  authors: [Some Author, {name: Other Author, orcid: 0000-0002-1825-0097}]
  contact: data@example.org
  license: CC-BY-4.0
  code_commit: 0123abc
  x-fridge: left
runs:
  - {circuit: ghz, num_qubits: 3, shots: 900, random_seed: 5, observables: [ZZI, XXX, ZII], reference_slug: ghz}
";

/// Every field of qmeta but those that describe the files, and two that it does not have.
const QMETA: &str = r#"{
  "schema_version": "qmeta/1.0.0", "dataset_id": "set-7", "title": "Pairs", "description": "Bell pairs.",
  "creator": {"name": "Some Author", "organization": "Example Lab", "contact_email": "a@example.org"},
  "created_at": "2025-05-02T10:00:00Z", "source_job_ids": ["job-1"], "provenance_log": "logs/1.txt",
  "provider": "example.org", "hardware_model": "Line-2", "qubit_count": 2, "active_qubits": [0, 1],
  "topology": [[0, 1]], "control_firmware_version": "3.10", "cryostat_temperature_k": 0.012,
  "co-located_noise_sources": "a lift", "calibration_id": "cal-3",
  "calibration_timestamp": "2025-05-02T09:00:00Z", "calibration_files": ["cal/3.csv"],
  "calibration_summary": {"mean_t1": 0.00009}, "calibration_raw": "cal/3.h5", "calibration_age_seconds": 3600,
  "T1_seconds": {"0": 0.00008, "1": 0.0001}, "T2_seconds": {"0": 0.00006, "1": 0.00007},
  "single_qubit_gate_fidelity": {"0": 0.9995, "1": 0.9993}, "two_qubit_gate_fidelity": {"0-1": 0.99},
  "readout_error": {"0": 0.1, "1": 0.2}, "SPAM_error": 0.03, "crosstalk_matrix": [[0, 1, 0.001]],
  "noise_model_reference": "line-2-may", "sdk": {"name": "kit", "version": "1.10"}, "runtime": "image:4",
  "job_wallclock_start": "2025-05-02T09:58:00Z", "job_wallclock_end": "2025-05-02T10:00:00Z", "shots": 100,
  "seed_rng": {"algorithm": "MT19937", "library": "kit", "version": "1.10", "seed": 18446744073709551615},
  "post_processing": {"scripts": ["tidy.py"], "version": "2", "checksum": "none"},
  "format": "csv", "compression": "none", "record_schema": "rows.json", "license": "CC0-1.0",
  "visibility": "restricted", "version": "2.1.0", "doi": "10.5555/pairs",
  "quantum_volume": 4, "Shift": {"crew": ["night", 2]}
}"#;

const NESTED: &str = "
dataset_id: doi:10.5555/scan.3
title: A scan
version: 0.3.0
experiment_type: noise_study
authors: [{name: Some Author, affiliation: Example Lab, orcid: 0000-0002-1825-0097}]
execution_environment:
  mode: hardware
  backend: line_2
  calibration_date: 2025-05-02
  shots: 64.0
  transpiler: {optimization_level: 1}
  queue: slow
provenance: {source_notebook: scan.ipynb, code_commit: 1234567, input_datasets: [scan.2]}
citation: {preferred_citation: Author (2025)}
funding: none
";

/// A lab that has run [`DESCRIBED`].
pub(crate) fn described() -> Lab {
    let lab = Lab::new();
    lab.write("ghz.yml", DESCRIBED);
    lab.run("ghz.yml");
    lab
}

pub(crate) fn record(lab: &Lab, dataset: &str) -> Value {
    lab.json(&format!("metadata {dataset}"))["metadata"].take()
}

#[track_caller]
fn assert_has(found: &Value, expected: Value) {
    for (name, value) in expected.as_object().unwrap() {
        assert_eq!(&found[name], value, "{name} in {found}");
    }
}

#[test]
fn a_record_has_what_was_captured_and_what_the_experiment_says() {
    let lab = described();
    let record = record(&lab, "ghz");
    assert_has(
        &record["descriptive"],
        json!({ "title": "A GHZ state", "experiment_type": "classical_shadows", "dataset_version": "1.0.0" }),
    );
    assert_eq!(record["descriptive"]["authors"][0], json!({ "name": "Some Author" }));
    let hash = lab.json("show ghz")["shot_data"]["sha256"].take();
    assert_has(
        &record["technical"],
        json!({ "mode": "simulator", "qubit_count": 3, "shots": 900, "gate_set": ["cx", "h"], "checksums": { "shots.parquet": text(&hash)[7..] } }),
    );
    assert_eq!(record["technical"]["seed_rng"]["seed"], 5);
    assert_eq!(record["governance"], json!({ "state": "draft", "license": "CC-BY-4.0" }));
    assert_eq!(record["extensions"], json!({ "x-fridge": "left" }));
    assert!(lab.shotbook("metadata ghz").exits(0).stdout.contains("Some Author"));

    lab.edit("ghz.yml", "A GHZ state", "A cat state");
    assert_eq!(lab.run("ghz.yml")["status"], "replayed");
    assert_eq!(self::record(&lab, "ghz@1")["descriptive"]["title"], "A cat state");
}

#[test]
fn an_edit_is_a_logged_revision_that_leaves_the_version_and_its_citation_valid() {
    let lab = described();
    let manifest = lab.json("show ghz");
    let cited = lab.shotbook("cite ghz").exits(0).stdout;
    let id = cited.trim().rsplit_once("urn:uuid:").unwrap().1;

    let edit = "edit ghz --set title=1984 --set contact= --set x-shelf=2 --reason typo";
    lab.json(edit);
    assert!(lab.shotbook(edit).exits(0).stdout.contains("already"));
    let after = lab.json(&format!("metadata {id}"));
    assert_has(&after, json!({ "dataset": "ghz@1", "id": manifest["id"] }));
    assert_has(&after["metadata"]["descriptive"], json!({ "title": "1984", "contact": null }));
    assert_eq!(after["metadata"]["extensions"], json!({ "x-fridge": "left", "x-shelf": 2 }));
    assert_eq!(column(&after["revisions"], "reason"), json!(["typo"]));
    assert_eq!(lab.json("show ghz"), manifest);
    assert_eq!(lab.json(&format!("verify {id}"))["ok"], true);
    let events = column(&lab.json("log")["entries"], "event");
    assert_eq!(events.as_array().unwrap().iter().filter(|it| *it == "revised").count(), 1);

    lab.shotbook("edit ghz --set titel=x --set contact=nobody --set usage=none")
        .exits(2)
        .says(&["did you mean `title`?", "data@example.org"]);
    assert_eq!(lab.json("metadata ghz"), after);

    lab.json("edit ghz --set title= --set created_at=");
    assert_eq!(lab.shotbook("cite ghz").stdout, cited.replace("A GHZ state", "ghz"));
}

#[test]
fn qmeta_comes_back_as_it_went_in_with_its_unknown_fields() {
    let lab = Lab::new();
    lab.write("pairs.csv", "00,11\n");
    lab.write("qmeta.json", QMETA);
    assert_eq!(lab.json("validate qmeta.json")["findings"], json!([]));
    lab.json("register pairs.csv --from qmeta.json");
    assert_eq!(record(&lab, "pairs")["extensions"].as_object().unwrap().len(), 2);

    let written = lab.json("metadata pairs --qmeta");
    assert_has(&written, serde_json::from_str(QMETA).unwrap());
    assert_has(&written, json!({ "file_count": 1, "size_bytes": 6 }));
    lab.write("again.json", written.to_string());
    lab.json("register pairs.csv --from again.json --data-dir other");
    assert_eq!(lab.json("metadata pairs --qmeta --data-dir other"), written);
}

#[test]
fn the_nested_form_is_sorted_into_layers_and_our_own_record_is_read_back() {
    let lab = Lab::new();
    lab.write("scan.csv", "0.1\n");
    lab.write("scan.yml", NESTED);
    lab.json("register scan.csv --from scan.yml");
    let found = record(&lab, "scan");
    assert_has(
        &found["descriptive"],
        json!({ "doi": "10.5555/scan.3", "dataset_version": "0.3.0", "preferred_citation": "Author (2025)" }),
    );
    assert_has(
        &found["technical"],
        json!({ "mode": "hardware", "backend": "line_2", "shots": 64, "calibration_timestamp": "2025-05-02T00:00:00Z" }),
    );
    assert_eq!(found["technical"]["calibration_age_seconds"], Value::Null);
    assert_eq!(found["provenance"]["code_commit"], "1234567");
    assert_eq!(
        found["extensions"],
        json!({ "execution_environment": { "queue": "slow" }, "funding": "none" })
    );

    lab.write("record.json", found.to_string());
    lab.json("register scan.csv --from record.json --data-dir other");
    let mut again = record(&lab, "scan --data-dir other");
    // Now that the record has a date, the age follows from it.
    again["technical"].as_object_mut().unwrap().shift_remove("calibration_age_seconds").unwrap();
    assert_eq!(again, found);
}

#[test]
fn validate_reports_every_problem_at_once_with_its_line() {
    let lab = Lab::new();
    lab.write(
        "bad.yml",
        "metadata:
  licnese: MIT
  contact: nobody
  authors:
    - Some Author
    - {name: Other Author, orcid: 0000-0002-1825-0098}
  readout_error:
    0: 2.3
    1: 0.02
    2: -1
  mode: abacus
  created_at: yesterday
runs: [{circuit: bell, random_seed: 1}]",
    );
    let findings = lab.shotbook("validate bad.yml --json").exits(1).json()["findings"].take();
    assert_eq!(column(&findings, "line"), json!([2, 3, 6, 8, 10, 11, 12]), "{findings:#}");
    lab.shotbook("run bad.yml").exits(2).says(&["bad.yml:2:3", "bad.yml:12:15"]);
    assert_eq!(lab.names_in("data/manifests"), [""; 0]);

    lab.write("short.json", r#"{"schema_version": "qmeta/1.0.0", "title": "T", "provider": "P"}"#);
    let findings = lab.shotbook("validate short.json --json").exits(1).json()["findings"].take();
    let missing =
        ["dataset_id", "created_at", "hardware_model"].map(|it| format!("`{it}` is missing"));
    assert_eq!(column(&findings, "message"), json!(missing));
}

#[test]
fn a_t1_of_42_seconds_is_a_warning() {
    let lab = Lab::new();
    lab.write("qmeta.json", QMETA.replace("0.00008", "42"));
    let findings = lab.json("validate")["findings"].take();
    assert_eq!(column(&findings, "severity"), json!(["warning"]));
    assert_eq!(findings[0]["line"], 10);
    assert!(text(&findings[0]["message"]).contains("T1 of 42 seconds on qubit 0"), "{findings}");
}

#[test]
fn any_files_can_be_registered_and_come_back_the_same() {
    let lab = Lab::new();
    let large = Vec::from_iter((0..3_000_000u32).map(|k| (k % 251) as u8));
    let files: [(&str, &[u8]); 4] =
        [("a.h5", &large), ("empty", b""), ("notes/copy.txt", b"x"), ("notes/é 5%.txt", b"x")];
    files.iter().for_each(|(name, bytes)| lab.write(&format!("scan/{name}"), bytes));
    lab.write("scan/.hidden", "left out");
    let status = |command| lab.json(command)["datasets"][0]["status"].take();
    assert_eq!([status("register scan"), status("register scan")], ["stored", "unchanged"]);
    assert_eq!(column(&lab.json("metadata scan")["files"], "name"), json!(files.map(|it| it.0)));
    assert_eq!(lab.json("verify scan")["ok"], true);
    lab.json("pack scan --out package");
    for (name, bytes) in files {
        assert!(fs::read(lab.path("package/raw").join(name)).unwrap() == bytes, "{name}");
    }

    lab.write("scan/empty", "no more");
    lab.shotbook("register scan").exits(1).says(&["other data", "--force"]);
    lab.write("sums.yml", format!("checksums: {{empty: {}}}", "a".repeat(64)));
    lab.shotbook("register scan --force --from sums.yml").exits(2).says(&["empty", "hash"]);
    lab.json("register scan --force --set changes=filled");
    let [old, new] = ["metadata scan@1", "metadata scan"].map(|command| lab.json(command));
    assert_eq!(column(&new["versions"], "changes"), json!(["filled", null]));
    assert!(old["id"] != new["id"] && old["dataset_id"] == new["dataset_id"]);
}

#[test]
fn a_device_dataset_is_emulated_under_its_own_calibration() {
    let lab = Lab::new();
    staff(&lab);
    lab.write(
        "bell.yml",
        "runs: [{circuit: bell, shots: 1800, shots_per_setting: 200, scheme: tailored, observables: [ZZ],
                 backend: 'ibm:fake_manila', reference_slug: pair}]",
    );
    approved(&lab, RUN);
    lab.json(RUN);
    let device = record(&lab, "pair")["technical"].take();
    assert_has(&device, json!({ "provider": "ibm", "hardware_model": "fake_manila" }));
    assert!(device["t1_seconds"].is_object() && device["calibration_timestamp"].is_string());

    assert_eq!(lab.json("emulate pair")["emulated"], "pair-v1-emulated@1");
    let [real, twin] = ["pair", "pair-v1-emulated"].map(|it| lab.json(&format!("show {it}")));
    assert_eq!(twin["provenance"]["parent"], real["id"]);
    let [real, twin] =
        [real, twin].map(|it| it["findings"]["estimates"][0]["value"].as_f64().unwrap());
    // Each has a standard error of about 0.012.
    assert!(twin < 0.96 && (real - twin).abs() < 0.08, "{real} and {twin}");

    lab.json("pack pair --out pair.zip");
    assert_eq!(lab.json("verify pair.zip")["ok"], true);
}

#[test]
fn a_device_that_gave_no_calibration_is_emulated_from_qmeta() {
    let lab = Lab::new();
    staff(&lab);
    lab.edit(
        "bell.yml",
        "shots: 100",
        "shots: 4000, scheme: tailored, observables: [ZZ], shots_per_setting: 1000",
    );
    approved(&lab, RUN);
    lab.json(RUN);
    lab.shotbook("emulate pair").exits(2).says(&["no calibration", "edit pair@1 --from"]);
    assert!(lab.shotbook("publish pair").exits(1).stdout.contains("calibration"));

    lab.write("qmeta.json", QMETA);
    lab.json("edit pair --from qmeta.json");
    let compared = lab.shotbook("emulate pair --slug twin").exits(0).stdout;
    assert!(compared.contains("ZZ"), "{compared}");
    // Readout errors of 0.1 and 0.2 scale it by 0.8 × 0.6, and the gates by 0.99.
    let value = lab.json("show twin")["findings"]["estimates"][0]["value"].as_f64().unwrap();
    assert!((value - 0.475).abs() < 0.06, "{value}");
}

#[test]
fn citations_keep_accents_braces_and_percent_signs() {
    let lab = described();
    let title = r"{GHZ} at 99% & an open { brace: #1 of a_b";
    let names = ["Zoë Exámple-Ñ", "Søme van Autor", "Tests and Trials Group"];
    lab.write("about.json", json!({ "title": title, "authors": names, "doi": "doi:10.5555/ghz", "created_at": "2025-03-01" }).to_string());
    lab.json("edit ghz --from about.json");
    for format in ["bibtex", "datacite", "cff"] {
        lab.write(format, lab.shotbook(&format!("cite ghz --format {format}")).exits(0).stdout);
        assert!(lab.read(format).contains("10.5555/ghz"), "{}", lab.read(format));
    }
    assert!(lab.read("bibtex").is_ascii());
    let authors = ["Exámple-Ñ, Zoë", "van Autor, Søme", "Tests and Trials Group"];
    let each = json!({ "title": title, "authors": authors });
    assert_eq!(
        lab.python("tests/python/read_citations.py", "bibtex datacite cff").json(),
        json!({ "bibtex": each, "datacite": each, "cff": each })
    );
    assert_eq!(
        lab.shotbook("cite ghz").exits(0).says(&["not published"]).stdout,
        format!(
            "{} (2025). {title} (version 1.0.0) [Data set]. https://doi.org/10.5555/ghz\n",
            names.join("; ")
        )
    );
}

#[test]
fn the_schemas_take_our_files_and_refuse_wrong_ones() {
    let lab = described();
    let faults = |arguments: &str| lab.python("tests/python/check_schema.py", arguments).json();
    let examples = ["device", "energy", "readout"].map(|name| {
        lab.write(&format!("{name}.yml"), fs::read(format!("{ROOT}/examples/{name}.yml")).unwrap());
        format!("{name}.yml")
    });
    let manifest = lab.run("ghz.yml")["manifest"].take();
    lab.write("bad.yml", "metadata: {mode: abacus}\nruns: [{circuit: bell, shots: many}]");
    assert_eq!(
        faults(&format!("experiment ghz.yml bad.yml {}", examples.join(" "))),
        json!(["$.metadata.mode", "$.runs[0].shots"])
    );
    lab.write("bad.json", lab.read(text(&manifest)).replace("\"version\": 1,", "\"version\": -1,"));
    assert_eq!(faults(&format!("manifest {} bad.json", text(&manifest))), json!(["$.version"]));

    lab.write("qmeta.json", QMETA);
    lab.json("edit ghz --from qmeta.json");
    lab.write("record.json", record(&lab, "ghz").to_string());
    lab.write("bad.json", r#"{"technical": {"shots": "many"}}"#);
    assert_eq!(faults("metadata record.json bad.json"), json!(["$.technical.shots"]));
}
