//! Results as providers hand them back, and what a user attaches to them.

use std::path::Path;

use serde_json::{Value, json};

use crate::lab::{Lab, ROOT, text};
use crate::reference::column;
use crate::studies::{assert_agrees, number};

fn values(lab: &Lab, question: &str) -> Value {
    column(&lab.json(&format!("estimate {question}"))["estimates"], "value")
}

#[test]
fn qiskits_results_are_read_as_its_own_libraries_save_them() {
    let lab = Lab::new();
    lab.python("tests/python/vendor_results.py", "");
    lab.write("bases.txt", "ZZZZZZZZZZ\nZZZZZZZZZX # the last qubit is turned");
    for name in ["primitive", "result", "memory", "registers", "counts"] {
        let flags = if name == "counts" { "--format qiskit" } else { "" };
        lab.json(&format!("import {name}.json --bases bases.txt {flags}"));
        assert_eq!(
            values(&lab, &format!("{name} Z0 Z1 Z8 X9")),
            json!([-1.0, 1.0, 1.0, 1.0]),
            "{name}"
        );
        assert_agrees(&lab.json(&format!("estimate {name} Z9"))["estimates"][0], 0.0);
    }
    lab.json("import counts.json --bases ZZZZZZZZZZ,XZZZZZZZZZ --bit-order qiskit --slug mirrored");
    assert_eq!(
        lab.json("show mirrored")["shot_data"]["digest"],
        lab.json("show counts")["shot_data"]["digest"]
    );

    lab.shotbook("import counts.json --bases bases.txt")
        .exits(2)
        .says(&["which end", "--bit-order"]);
    lab.shotbook("import primitive.json")
        .exits(2)
        .says(&["bases of these 2 circuits", "primitive.json:1"]);
    lab.shotbook("import primitive.json --bases ZZ").exits(2).says(&["10 letters"]);
    lab.shotbook("import result.json --bit-order shotbook").exits(2).says(&["rightmost"]);
    lab.shotbook("import values.json").exits(2).says(&["no shots", "sampler"]);
    lab.write("cut.json", lab.read("primitive.json").replacen("\"eJ", "\"eX", 1));
    lab.shotbook("import cut.json").exits(2).says(&["damaged"]);
}

#[test]
fn brakets_tasks_are_read_by_their_shots_or_by_their_shares() {
    let lab = Lab::new();
    // As Braket's own simulator has saved it: qubit 0 is 1, qubit 1 is +, and qubit 2 is 0.
    lab.write(
        "task.json",
        std::fs::read(Path::new(ROOT).join("tests/providers/braket.json")).unwrap(),
    );
    lab.shotbook("import task.json").exits(0).says(&["taken to be measured in Z"]);
    assert_eq!(values(&lab, "task Z0 Z2"), json!([-1.0, 1.0]));

    let shares = |shots: u32| {
        json!({
            "measurementProbabilities": { "10": 0.75, "11": 0.25 }, "measuredQubits": [7, 4],
            "taskMetadata": { "shots": shots, "deviceId": "arn:aws:braket:us-east-1::device/qpu/ionq/Forte-1" },
        })
    };
    lab.write("shares.json", shares(100).to_string());
    lab.shotbook("import shares.json --bases XZ")
        .exits(0)
        .says(&["qubits [4, 7]", "leftmost letter"]);
    assert_eq!(values(&lab, "shares X0 Z1"), json!([0.5, -1.0]));
    assert_eq!(
        lab.json("show shares")["metadata"]["reference_dataset"]["backend_descriptor"],
        "Forte-1"
    );
    lab.write("shares.json", shares(10).to_string());
    lab.shotbook("import shares.json").exits(2).says(&["7.50", "no whole number"]);
}

#[test]
fn ionqs_histograms_have_qubit_0_in_the_lowest_bit() {
    let lab = Lab::new();
    let shares = json!({ "1": 0.75, "3": 0.25 });
    let files = [
        (json!({ "1": 300, "3": 100 }), "--qubits 3"),
        (shares.clone(), "--qubits 3 --shots 400"),
        (
            json!({ "qubits": 3, "shots": 400, "target": "qpu.aria-1", "data": { "histogram": shares } }),
            "",
        ),
        (json!({ "a06df3f3-0000-4000-8000-000000000001": shares }), "--qubits 3 --shots 400"),
    ];
    for (place, (content, flags)) in files.into_iter().enumerate() {
        lab.write("job.json", content.to_string());
        lab.json(&format!("import job.json --slug job{place} {flags}"));
        assert_eq!(
            values(&lab, &format!("job{place} Z0 Z1 Z2")),
            json!([-1.0, 0.5, 1.0]),
            "{content}"
        );
    }
    lab.shotbook("import job.json --qubits 3").exits(2).says(&["--shots"]);
    lab.shotbook("import job.json --shots 400").exits(2).says(&["--qubits"]);
    lab.shotbook("import job.json --qubits 1 --shots 400").exits(2).says(&["more than 1 bits"]);
    lab.write("job.json", r#"{"1": 1e12, "3": 1}"#);
    lab.shotbook("import job.json --qubits 3").exits(2).says(&["in parts"]);
}

#[test]
fn an_attached_calibration_and_circuit_correct_a_fidelity() {
    let lab = Lab::new();
    // The state is |1> on qubit 0 and |0> on qubit 1. Qubit 0 reads a 1 as 0 in a fifth of the shots.
    lab.write("c.json", r#"{"01": 8000, "00": 2000}"#);
    lab.write("state.qasm", "OPENQASM 3; include \"stdgates.inc\"; qubit[2] q; x q[0];");
    let calibrations = [
        json!({ "00": { "00": 5000 }, "01": { "01": 4000, "00": 1000 }, "10": { "10": 5000 }, "11": { "11": 4000, "10": 1000 } }),
        json!({ "00": { "00": 5000 }, "11": { "11": 4000, "10": 1000 } }),
        json!([{ "00": 5000 }, { "11": 4000, "10": 1000 }]),
    ];
    for (place, calibration) in calibrations.iter().enumerate() {
        lab.write("readout.json", calibration.to_string());
        lab.json(&format!("import c.json --slug c{place} --bit-order qiskit --circuit state.qasm --calibration readout.json"));
        let fidelity = |flag| {
            number(
                &lab.json(&format!("estimate c{place} --fidelity ideal {flag}"))["fidelity"]["value"],
            )
        };
        assert!(
            (fidelity("") - 1.0).abs() < 1e-3 && (fidelity("--no-mitigation") - 0.8).abs() < 1e-9
        );
        let manifest = lab.json(&format!("show c{place}"));
        assert_eq!(manifest["format_version"], if place == 0 { 1 } else { 2 });
        assert_eq!(
            column(&manifest["provenance"]["imported"]["files"], "name"),
            json!(["c.json", "state.qasm", "readout.json"])
        );
    }
    lab.write("crossed.qasm", "qubit[2] q; bit[2] c; c[1] = measure q[0]; c[0] = measure q[1];");
    lab.shotbook("import c.json --bit-order qiskit --circuit crossed.qasm")
        .exits(2)
        .says(&["bit k"]);
    lab.json("pack c1 --out c.zip");
    assert_eq!(lab.json("verify c.zip")["ok"], true);
    lab.json("report c1");

    for (calibration, cause) in [
        (json!({ "00": { "00": 50 } }), "as 1 in 0"),
        (json!({ "0": { "0": 500 }, "1": { "1": 500 } }), "has 1 qubits, but the shots have 2"),
        (json!([{ "00": 5 }, { "01": 5 }, { "11": 5 }]), "which states these 3 circuits"),
    ] {
        lab.write("readout.json", calibration.to_string());
        lab.shotbook("import c.json --bit-order qiskit --calibration readout.json")
            .exits(2)
            .says(&[cause]);
    }
}

#[test]
fn the_bases_that_are_handed_out_are_those_of_the_run() {
    let lab = Lab::new();
    lab.write(
        "e.yml",
        "runs: [{circuit: bell, shots: 500, variant: v1, mem_shots: 70, random_seed: 3}]",
    );
    let handed = lab.json("bases e.yml")["runs"][0].take();
    let slug = lab.run("e.yml")["slug"].take();
    for setting in handed["settings"].as_array().unwrap() {
        let matching = lab.json(&format!("estimate {} {}", text(&slug), text(&setting["bases"])));
        assert_eq!(matching["estimates"][0]["shots"], setting["shots"]);
    }
    assert_eq!(handed["settings"].as_array().unwrap().len(), 9);
    assert_eq!(column(&handed["calibration"], "prepared"), json!(["00", "10", "01", "11"]));
    lab.shotbook("bases e.yml --zne 1,3").exits(2).says(&["`zne`"]);
}
