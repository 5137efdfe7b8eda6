//! `entangling: true`, held to exact values.

use serde_json::Value;

use crate::devices::{approved, staff};
use crate::estimates::covers;
use crate::lab::{Lab, text};
use crate::optimized::{exact, lab, reach, write};
use crate::studies::number;

/// One entangling setting measures all three terms, and a Bell pair has the energy 3.
const BELL: &str = "circuit: bell, hamiltonian: h.txt, prior: ideal, entangling: true";

fn bell(keys: &str) -> Lab {
    let lab = Lab::new();
    lab.write("h.txt", "1 XX\n-1 YY\n1 ZZ");
    lab.write("e.yml", format!("runs: [{{{BELL}, reference_slug: a, {keys}}}]"));
    lab
}

/// The qubits of each two-qubit gate, for each setting.
fn pairs(lab: &Lab, slug: &str) -> Vec<Vec<[i32; 2]>> {
    let groups = lab.json(&format!("show {slug}"))["plan"]["scheme"]["optimized"]["groups"].take();
    let pair = |gate: &str| {
        let qubits = gate.split_whitespace().skip(1).map(|it| it.parse().unwrap());
        Vec::from_iter(qubits).try_into().ok()
    };
    let of_group =
        |it: &Value| it["entangler"].as_str().unwrap_or("").split(',').filter_map(pair).collect();
    groups.as_array().unwrap().iter().map(of_group).collect()
}

#[test]
fn it_narrows_the_energy_and_its_shots_answer_later_questions() {
    let lab = lab("shots: 4000");
    let by_qubit = lab.run("e.yml")["estimates"][0].take();
    write(&lab, "shots: 4000, entangling: true, reference_slug: a");
    let run = lab.run("e.yml --shard-size 700");
    let energy = &run["estimates"][0];
    assert!(
        covers(energy, exact(&lab, "--param tilt=0")) && reach(energy) < reach(&by_qubit),
        "{energy} {by_qubit}"
    );
    assert_eq!(lab.run("e.yml --data-dir other --threads 1")["digest"], run["digest"]);
    assert_eq!(lab.json("show a")["format_version"], 2);
    for command in [
        "verify a --regenerate",
        "report a",
        "check e.yml",
        "compare e.yml --repeats 2",
        "pack a --out a.zip",
    ] {
        lab.json(command);
    }
    lab.json("import a.zip --data-dir theirs");

    let strings = "ZIII ZZII XXYY XYYX XXXX YYYY ZZZZ --hamiltonian sum.txt";
    lab.write("sum.txt", "1 IIZI\n2 YXXY\n0.5 IIII");
    let later = lab.json(&format!("estimate a {strings} --simultaneous --data-dir theirs"));
    let truths = lab.json(&format!("exact c.qasm {strings} --param tilt=0"));
    for place in 0..8 {
        let (found, truth) =
            (&later["estimates"][place], number(&truths["estimates"][place]["value"]));
        assert!(covers(found, truth) && reach(found) < 0.4, "{found} {truth}");
    }
}

#[test]
fn every_engine_draws_the_same_shots() {
    let lab = lab("shots: 500, entangling: true");
    let digests = ["statevector", "density_matrix", "mps"]
        .map(|it| lab.run(&format!("e.yml --param tilt=0.7 --backend {it}"))["digest"].take());
    assert!(digests.iter().all(|it| *it == digests[0]), "{digests:?}");
}

#[test]
fn gates_keep_to_their_cap_and_to_coupled_qubits() {
    let lab = lab("entangling: true, reference_slug: free");
    lab.run("e.yml");
    assert!(pairs(&lab, "free").iter().any(|it| it.len() > 2));

    write(&lab, "entangling: {max_two_qubit_gates: 2, connectivity: Line}, reference_slug: line");
    let energy = lab.run("e.yml --param tilt=0.4")["estimates"][0].take();
    assert!(covers(&energy, exact(&lab, "--param tilt=0.4")), "{energy}");
    let settings = pairs(&lab, "line");
    assert_eq!(settings.iter().map(Vec::len).max(), Some(2));
    assert!(settings.concat().iter().all(|[a, b]| (a - b).abs() == 1));

    write(&lab, "entangling: {connectivity: [[3, 2]]}, reference_slug: pair");
    lab.run("e.yml");
    let gates = pairs(&lab, "pair").concat();
    assert!(!gates.is_empty() && gates.iter().all(|[a, b]| a + b == 5), "{gates:?}");
}

/// Each of the two `cx` gates leaves 0.9 of every string.
#[test]
fn its_gates_suffer_noise_which_extrapolation_removes() {
    let lab = bell("shots: 20000, noise: {depolarizing: {two_qubit: 0.1}}");
    for engine in ["stabilizer", "statevector", "density_matrix"] {
        let done = lab.shotbook(&format!("run e.yml --backend {engine} --force --json")).exits(0);
        let energy = done.json()["runs"][0]["estimates"][0].take();
        assert!((number(&energy["value"]) - 3.0 * 0.81).abs() < 0.03, "{energy}");
        done.says(&["own gates have noise"]);
        assert!(text(&lab.json("estimate a XX")["estimates"][0]["warning"]).contains("own gates"));
    }
    let energy = lab.run("e.yml --zne 1,3,5 --force")["estimates"][0].take();
    assert!(covers(&energy, 3.0) && reach(&energy) < 0.4, "{energy}");
    let thrice = number(&energy["extrapolation"]["raw"][1]["value"]);
    assert!((thrice - 3.0 * 0.81_f64.powi(3)).abs() < 0.05, "{energy}");
}

#[test]
fn readout_error_is_corrected_for_the_energy_and_for_later_questions() {
    let lab = bell("shots: 20000, noise: {readout: {flip_0_to_1: 0.03, flip_1_to_0: 0.1}}");
    for method in ["matrix", "twirled"] {
        let energy =
            lab.run(&format!("e.yml --mitigation {method} --mem-shots 20000 --force"))["estimates"]
                [0]
            .take();
        assert!(covers(&energy, 3.0) && reach(&energy) < 0.05, "{energy}");
        let later = lab.json("estimate a YY XI")["estimates"].take();
        assert!(covers(&later[0], -1.0) && reach(&later[0]) < 0.02, "{later}");
        assert!(later[1]["value"].is_null());
    }
    assert!(!covers(&lab.json("estimate a YY --no-mitigation")["estimates"][0], -1.0));
}

#[test]
fn a_device_runs_the_gates() {
    let lab = bell("shots: 2000");
    staff(&lab);
    let run = "run e.yml --backend ibm:fake_manila --ssh-key author";
    approved(&lab, run);
    let energy = lab.json(run)["runs"][0]["estimates"][0].take();
    assert!((2.4..3.0).contains(&number(&energy["value"])), "{energy}");
    assert_eq!(pairs(&lab, "a").concat().len(), 1);
    lab.json("verify a");
}

#[test]
fn what_would_misread_its_shots_is_refused_by_name() {
    let lab = bell("shots: 10");
    assert_eq!(text(&lab.run("e.yml")["status"]), "generated");
    lab.write("parts.txt", "0");
    for command in ["export a --out a.npz", "estimate a --entropies parts.txt", "bases e.yml"] {
        lab.shotbook(command).exits(2).says(&["`entangling`"]);
    }
    for (run, words) in [
        (&*format!("{BELL}, entropies: [[0]]"), "entropies need"),
        ("circuit: bell, hamiltonian: [XX], entangling: maybe", "`true`, `false` or a mapping"),
        ("circuit: bell, hamiltonian: [XX], entangling: {connectivity: [[0, 2]]}", "[0, 2]"),
        (
            "circuit: bell, hamiltonian: [XX], entangling: {connectivity: [0, 1]}",
            "a pair of qubits",
        ),
        ("circuit: ghz, num_qubits: 65, hamiltonian: [X0], entangling: true", "up to 64 qubits"),
    ] {
        lab.write("e.yml", format!("runs: [{{{run}}}]"));
        lab.shotbook("run e.yml").exits(2).says(&["e.yml:1", words]);
    }
}
