//! Other tools' data in, and shots and results out.

use std::fs;

use serde_json::{Value, json};
use shotbook_experiment::Digest;

use crate::estimates::covers;
use crate::lab::{Lab, text};
use crate::reference::{V0, V1, column};

/// Qubit 0 is 1, qubit 1 is 0, and qubit 2 is |+>, with qubit 0 leftmost.
pub(crate) const COUNTS: &str = "basis,outcome,count\nZZX,100,30\nZZZ,100,12\nZZZ,101,8\n";

fn import(lab: &Lab, arguments: &str) -> Value {
    lab.json(&format!("import {arguments}"))["datasets"][0].take()
}

fn number(value: &Value) -> f64 {
    value.as_f64().unwrap()
}

fn assert_agrees_with_pennylane(lab: &Lab, dataset: &str, theirs: &Value) {
    let strings = Vec::from_iter(theirs["strings"].as_array().unwrap().iter().map(text)).join(" ");
    lab.write("subsystems.txt", "2");
    let ours = lab.json(&format!(
        "estimate {dataset} {strings} --estimator inverse --entropies subsystems.txt"
    ));
    for (k, value) in theirs["values"].as_array().unwrap().iter().enumerate() {
        assert!((number(&ours["estimates"][k]["value"]) - number(value)).abs() < 1e-12, "{k}");
    }
    assert!(covers(&ours["entropies"][0], number(&theirs["entropy"])), "{ours} {theirs}");
}

#[test]
fn pennylane_agrees_on_its_own_shots_and_on_ours() {
    let lab = Lab::new();
    let theirs = lab.python("tests/python/pennylane_peer.py", "draw drawn.npz").json();
    let imported = import(&lab, "drawn.npz");
    assert_agrees_with_pennylane(&lab, "drawn", &theirs);
    for other in ["unnamed.npz", "stacked.npy"] {
        assert_eq!(import(&lab, other)["digest"], imported["digest"], "{other}");
    }
    lab.shotbook("import signs.npz").exits(2).says(&["signs.npz", "-1 at `bits["]);
    lab.shotbook("import short.npz").exits(2).says(&["[5, 3]"]);
    lab.shotbook("import pickled.npz").exits(2).says(&["pickles"]);
    lab.write("cut.npz", &fs::read(lab.path("drawn.npz")).unwrap()[..5000]);
    lab.shotbook("import cut.npz").exits(2).says(&["not an intact"]);

    lab.write(
        "e.yml",
        "runs: [{reference_slug: ours, circuit: hardware_efficient, num_qubits: 3}]",
    );
    let run = lab.run("e.yml");
    assert_eq!(lab.json("export ours --out ours.npz")["shots"], 4096);
    let theirs = lab.python("tests/python/pennylane_peer.py", "read ours.npz").json();
    assert_agrees_with_pennylane(&lab, "ours", &theirs);
    assert_eq!(import(&lab, "ours.npz --slug back")["digest"], run["digest"]);
}

#[test]
fn a_moved_quartumse_folder_is_imported_once_and_answers_the_reference_runs() {
    let lab = Lab::new();
    let theirs = lab.python("tests/python/quartumse_folder.py", "").json();
    let imported = lab.json("import theirs")["datasets"].take();
    assert_eq!(column(&imported, "slug"), json!([V0, V1]));
    for slug in [V0, V1] {
        let ours = lab.json(&format!("estimate {slug} --estimator inverse --no-mitigation"));
        assert_eq!(ours["estimates"][0]["value"], theirs[slug]);
        assert_eq!(lab.json(&format!("verify {slug}"))["ok"], true);
    }
    let corrected = &imported[1]["estimates"];
    assert!(number(&theirs[V1]) < 0.9 && covers(&corrected[0], 1.0) && covers(&corrected[1], 0.0));
    let files = &lab.json(&format!("show {V0}"))["provenance"]["imported"]["files"];
    let original = Digest::of(&fs::read(lab.path("theirs/shots/b.parquet")).unwrap());
    assert_eq!(files[1]["sha256"], original.to_string());

    assert_eq!(column(&lab.json("import theirs")["datasets"], "id"), column(&imported, "id"));
    let runs = lab.json("run")["runs"].take();
    assert_eq!(column(&runs, "status"), json!(["replayed", "replayed"]));
    assert_eq!(column(&runs, "digest"), column(&imported, "digest"));
    lab.shotbook("run --seed 1").exits(0).says(&["another plan has the slug"]);
    lab.write("w.yml", format!("runs: [{{reference_slug: {V0}, circuit: w, num_qubits: 3}}]"));
    lab.shotbook("run w.yml").exits(1).says(&["`circuit`"]);
    lab.shotbook(&format!("verify {V0} --regenerate")).exits(1);
    assert_eq!(lab.run("--force")["version"], 2);

    fs::remove_dir_all(lab.path("calibrations")).unwrap();
    lab.shotbook("import theirs --data-dir bare").exits(0).says(&["confusion_matrix.npz"]);
    lab.shotbook("run --data-dir bare").exits(0).says(&["not corrected"]);
    lab.write("theirs/shots/a.parquet", "other bytes");
    lab.shotbook("import theirs --data-dir partly").exits(1).says(&["a.json:", "checksum"]);
    assert_eq!(column(&lab.json("list --data-dir partly")["datasets"], "slug"), json!([V0]));
}

#[test]
fn huangs_three_files_go_together() {
    let lab = Lab::new();
    lab.write("m.txt", "\u{feff}2\r\nZ 1 X -1 \r\nz -1 x -1\r\n\r\nZ 1 Y 1\r\n");
    lab.write("o.txt", "2\n1 Z 0\n2 Z 0 X 1\n1 X 1\n");
    let imported = import(&lab, "m.txt");
    assert_eq!(imported["digest"], Digest::of(b"ZX 01\nZX 11\nZY 00\n").to_string());
    let found = lab.json("estimate m --observables o.txt")["estimates"].take();
    assert_eq!(column(&found, "value"), json!([1.0 / 3.0, 0.0, -1.0]));
    lab.shotbook("estimate m").exits(2).says(&["no observables"]);
    lab.write("e.yml", "runs: [{reference_slug: m, circuit: bell}]");
    lab.shotbook("run e.yml").exits(1).says(&["imported", "shotbook estimate"]);

    lab.write("m.txt", "2\nZ 1 Z 1\n");
    lab.shotbook("import m.txt").exits(1).says(&["taken", "--force"]);
    assert_eq!(import(&lab, "m.txt --force")["version"], 2);
}

#[test]
fn counts_in_every_form_are_the_same_shots() {
    let lab = Lab::new();
    lab.write("c.csv", COUNTS);
    lab.shotbook("import c.csv").exits(2).says(&["--bit-order"]);
    let digest = import(&lab, "c.csv --bit-order shotbook")["digest"].take();
    let found = lab.json("estimate c Z0 Z1 X2 Z2 Y2")["estimates"].take();
    assert_eq!(column(&found, "value"), json!([-1.0, 1.0, 1.0, 0.2, null]));
    lab.shotbook("estimate c Z0 --estimator inverse").exits(2).says(&["uniformly random"]);
    for (k, (flags, content)) in [
        ("--bit-order qiskit", "\"xzz\";\"001\";30;\nZZZ;001;12;\n;;\nZZZ;101;8;"),
        ("--bit-order shotbook", "Count\tNote\tBasis\tBitstring\n30\ta\tZZX\t100\n12\t\tZZZ\t100\n8\t\tZZZ\t101"),
        ("--bit-order qiskit --pauli-order shotbook", r#"{"ZZX": {"0 01": 30}, "ZZZ": {"001": 12, "101": 8}}"#),
        ("", r#"{"bit_order": "qiskit", "counts": {"XZZ": {"001": 30}, "ZZZ": {"101": 8, "001": 12}}}"#),
        (
            "--bit-order shotbook",
            r#"[{"basis": "ZZX", "counts": {"100": 10}}, {"basis": "ZZZ", "counts": {"100": 12, "101": 8}},
                {"basis": "ZZX", "counts": {"100": 20}}]"#,
        ),
    ].into_iter().enumerate() {
        lab.write("counts", content);
        assert_eq!(import(&lab, &format!("counts --slug form{k} {flags}"))["digest"], digest, "{content}");
    }
}

#[test]
fn faults_in_foreign_text_have_their_line_and_store_nothing() {
    let lab = Lab::new();
    for (content, said) in [
        ("2\nZ 1 Z 1\nZ 1\n", ["bad:3", "1 qubits, not 2"]),
        ("2\nZ 1 Z 0\n", ["bad:2", "1 or -1"]),
        ("2\nZ 1 Q 1\n", ["bad:2", "X, Y or Z"]),
        ("99999999999\nZ 1\n", ["bad:1", "qubits"]),
        ("2\n", ["`bad`", "no shots"]),
        ("", ["`bad`", "no counts"]),
        ("ZZ,00,5\nZZ,1,5\n", ["bad:2", "leading zeros"]),
        ("ZZ,00,5\nZI,10,5\n", ["bad:2", "not rotated"]),
        ("ZZ,00,5\nZZZ,100,5\n", ["bad:2", "2 letters"]),
        ("ZZ,00,5\nZZ,01,0.5\n", ["bad:2", "a count"]),
        ("ZZ,00,5\nZZ,01,1,024\n", ["bad:2", "fills 4"]),
        ("ZZ,00,5\nZZ,01,1e18\n", ["bad:2", "in parts"]),
        ("{\"ZZ\": {\"00\": 5,\n\"01\": -1}}", ["bad:2", "negative"]),
        ("{\"counts\": {},\n\"bit_order\": \"shotbook\"}", ["bad:2", "--bit-order"]),
    ] {
        lab.write("bad", content);
        lab.shotbook("import bad --bit-order qiskit").exits(2).says(&said);
    }
    assert!(lab.names_in("data/manifests").is_empty());
}

#[test]
fn an_import_finds_out_whether_its_settings_were_random_and_repeated() {
    let lab = Lab::new();
    for (k, (flags, uniform, repeats)) in [
        ("", true, 1.0..1.01),
        ("--shots-per-setting 16", true, 16.0..18.5),
        ("--scheme counts", false, 4096.0..4097.0),
    ]
    .into_iter()
    .enumerate()
    {
        lab.write("e.yml", "runs: [{circuit: ghz, num_qubits: 3}]");
        lab.run(&format!("e.yml --slug s{k} {flags}"));
        lab.json(&format!("export s{k} --out i{k}.npz"));
        import(&lab, &format!("i{k}.npz"));
        let design = &lab.json(&format!("show i{k}"))["provenance"]["imported"]["design"];
        assert!(
            design["uniform"] == uniform && repeats.contains(&number(&design["shots_per_setting"])),
            "{design}"
        );
    }
}

#[test]
fn results_read_back_from_csv_and_parquet() {
    let lab = Lab::new();
    lab.run("");
    lab.write("subsystems.txt", "0 1");
    for file in ["out.csv", "out.PARQUET"] {
        let asked = format!("estimate {V0} ZZI XII --entropies subsystems.txt --fidelity ghz");
        let printed = lab.json(&format!("{asked} --out {file}"));
        let rows = lab.python("tests/python/read_table.py", file).json();
        assert_eq!(
            column(&rows, "observable"),
            json!(["ZZI", "XII", "fidelity", "entropy 0 1", "purity 0 1"])
        );
        assert_eq!(rows[1]["value"], printed["estimates"][1]["value"]);
        assert_eq!(rows[3]["ci_high"], printed["entropies"][0]["ci"][1]);
        assert_eq!((&rows[3]["stderr"], &rows[0]["digest"]), (&Value::Null, &printed["digest"]));
    }
    assert_eq!(lab.json(&format!("export {V1} --out stored.csv"))["estimates"], 5);
    assert_eq!(lab.json(&format!("export {V0} --out stored.csv"))["estimates"], 5);
    lab.write("counts.csv", COUNTS);
    lab.shotbook(&format!("export {V0} --out counts.csv")).exits(2).says(&["something else"]);
    lab.shotbook(&format!("export {V1} --out v1.npz")).exits(0).says(&["without the readout"]);
    lab.shotbook(&format!("export {V1} --out stored.xlsx")).exits(2).says(&[".npz"]);
}
