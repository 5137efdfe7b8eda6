//! A sweep or an optimisation as one thing.

use std::path::Path;
use std::time::Instant;

use serde_json::{Value, json};

use crate::crashes::all_verify;
use crate::lab::{Lab, ROOT, text};
use crate::reference::column;

const HEADER: &str = "OPENQASM 3; include \"stdgates.inc\";";
pub(crate) const SCAN: &str = "
metadata: {title: A scan, description: Two angles., authors: [Example Lab], contact: data@example.org, license: CC0-1.0}
runs: [{reference_slug: scan, circuit: pair.qasm, shots: 2000, observables: [Z0], sweep: {a: [0, 1, 2], b: [0.5, 1.5]}}]";

/// Writes `scan.yml`. Its state is cos(a/2)|00> + sin(a/2)|11>, beside a third qubit at the angle b.
pub(crate) fn write_scan(lab: &Lab) {
    lab.write("pair.qasm", format!("{HEADER} input float a; input float b; qubit[3] q; ry(a) q[0]; cx q[0], q[1]; ry(b) q[2];"));
    lab.write("scan.yml", SCAN);
}

pub(crate) fn scanned() -> Lab {
    let lab = Lab::new();
    write_scan(&lab);
    lab.json("run scan.yml");
    lab
}

pub(crate) fn number(value: &Value) -> f64 {
    value.as_f64().unwrap_or_else(|| panic!("{value} is no number"))
}

/// Within twice its interval, which a right estimate all but never leaves.
#[track_caller]
pub(crate) fn assert_agrees(estimate: &Value, truth: f64) {
    let width = number(&estimate["ci"][1]) - number(&estimate["ci"][0]);
    assert!((number(&estimate["value"]) - truth).abs() <= width, "{estimate} is not {truth}");
}

fn points(output: &Value) -> &[Value] {
    output["points"].as_array().unwrap()
}

/// The Renyi-2 entropy of either half of the pair.
fn entropy(a: f64) -> f64 {
    -((a / 2.0).cos().powi(4) + (a / 2.0).sin().powi(4)).log2()
}

#[test]
fn a_quench_is_run_published_packed_imported_and_cited_with_one_command_each() {
    let lab = Lab::new();
    let sweep =
        lab.json(&format!("run {ROOT}/examples/quench.yml --shots 200"))["sweeps"][0].take();
    assert_eq!((&sweep["study"], &sweep["points"]), (&json!("quench@1"), &json!(33)));
    assert_eq!(lab.json("publish quench")["state"], "published");
    lab.json("pack quench --out quench.zip");
    let id = lab.json("import quench.zip --data-dir theirs")["datasets"][0]["id"].take();
    let citation = lab.json("cite quench --data-dir theirs");
    assert_eq!(citation, lab.json("cite quench"));
    assert!(text(&citation["citation"]).contains(text(&id)));

    let cards = lab.json("search --data-dir theirs");
    assert_eq!((&cards["total"], &cards["datasets"][0]["points"]), (&json!(1), &json!(33)));
    assert_eq!(cards["datasets"][0]["facets"]["backend"], json!(["statevector"]));
    assert_eq!(lab.json("verify quench --regenerate --data-dir theirs")["ok"], true);
    lab.json("export quench --out table.csv --data-dir theirs");
    assert_eq!(lab.read("table.csv"), lab.read("data/sweeps/quench.csv"));
}

#[test]
fn new_questions_are_answered_at_every_point() {
    let lab = scanned();
    lab.write("h.txt", "2 Z0\n-1 Z2");
    lab.write("x.txt", "X0 X1\nX2");
    lab.write("half.txt", "0");
    let answer = lab.json("estimate scan Z2 --hamiltonian h.txt --sum across=x.txt --entropies half.txt --fidelity ideal --out t.csv");
    assert_eq!(points(&answer).len(), 6);
    for point in points(&answer) {
        let [a, b] = ["a", "b"].map(|name| number(&point["parameters"][name]));
        assert_eq!(column(&point["estimates"], "observable"), json!(["Z2", "energy", "across"]));
        for (place, truth) in
            [b.cos(), 2.0 * a.cos() - b.cos(), a.sin() + b.sin()].into_iter().enumerate()
        {
            assert_agrees(&point["estimates"][place], truth);
        }
        assert_agrees(&point["entropies"][0], entropy(a));
        assert_agrees(&point["fidelity"], 1.0);
    }
    let table = lab.read("t.csv");
    assert!(table.starts_with("a,b,observable,value,") && table.contains("\n2.0,1.5,entropy 0,"));
    assert_eq!(table.lines().count(), 1 + 6 * 5);

    let low = |flags: &str| {
        number(
            &lab.json(&format!("estimate scan Z2 {flags}"))["points"][1]["estimates"][0]["ci"][0],
        )
    };
    assert!(low("--simultaneous") < low(""), "the intervals of all points hold together");
    lab.shotbook("estimate scan --sum energy=x.txt").exits(2).says(&["cannot name a sum"]);
    lab.shotbook("estimate scan --fit linear").exits(2).says(&["no noise factors"]);
}

#[test]
fn a_file_asks_for_sums_entropies_and_fidelities_and_they_are_kept() {
    let lab = Lab::new();
    write_scan(&lab);
    lab.edit(
        "scan.yml",
        "observables: [Z0]",
        "sums: {up: [Z0, Z2], pair: [0.5 X0 X1]}, entropies: [[1]], fidelity: ideal",
    );
    lab.json("run scan.yml");
    for point in points(&lab.json("show scan")) {
        let [a, b] = ["a", "b"].map(|name| number(&point["parameters"][name]));
        assert_eq!(
            column(&point["estimates"], "observable"),
            json!(["up", "pair", "entropy 1", "fidelity"])
        );
        for (place, truth) in
            [a.cos() + b.cos(), a.sin() / 2.0, entropy(a), 1.0].into_iter().enumerate()
        {
            assert_agrees(&point["estimates"][place], truth);
        }
    }
    assert_eq!(lab.json("verify scan")["ok"], true);
}

#[test]
fn seed_shots_and_noise_strength_are_swept() {
    let lab = Lab::new();
    lab.write("idle.qasm", format!("{HEADER} qubit q; id q;"));
    lab.write("e.yml", "runs: [{reference_slug: s, circuit: idle.qasm, scheme: tailored, observables: [Z], noise: {readout: {flip_0_to_1: 0.1}},
        sweep: {noise_scale: [0, 2], shots: [1000, 4000], seed: [1, 2]}}]");
    let runs = lab.json("run e.yml")["runs"].take();
    for run in runs.as_array().unwrap() {
        let (at, estimate) = (&run["parameters"], &run["estimates"][0]);
        assert_agrees(estimate, 1.0 - 0.2 * number(&at["noise_scale"]));
        assert_eq!(number(&estimate["shots"]), number(&at["shots"]));
        assert_eq!(
            number(&lab.json(&format!("show {}", text(&run["slug"])))["plan"]["random_seed"]),
            number(&at["seed"])
        );
    }
}

#[test]
fn parameters_keep_the_names_that_qiskit_had_for_them() {
    let lab = Lab::new();
    lab.write(
        "q.qasm",
        format!(
            "{HEADER} input float _θ_0_; input float t_0; qubit[2] q; rx(_θ_0_) q[0]; rx(t_0) q[1];"
        ),
    );
    lab.write("e.yml", "runs: [{reference_slug: s, circuit: q.qasm, observables: [Z0, Z1], sweep: {zip: {'θ[0]': [0, pi], t: [pi, 0]}}}]");
    let run = lab.run("e.yml");
    assert_eq!(column(&run["estimates"], "value"), json!([1.0, -1.0]));
    assert!(lab.read("data/sweeps/s.csv").starts_with("θ[0],t,observable,"));
    assert_eq!(lab.json("show s")["study"]["parameters"], json!(["θ[0]", "t"]));

    // Points that were stored by the inputs' names get the author's when a sweep replays them.
    let authors = lab.read("e.yml");
    lab.write("e.yml", authors.replace("'θ[0]'", "_θ_0_").replace(" t:", " t_0:"));
    lab.json("run e.yml --data-dir old");
    std::fs::remove_file(lab.path("old/manifests/s@1.json")).unwrap();
    lab.write("e.yml", authors);
    assert_eq!(lab.run("e.yml --data-dir old")["status"], "replayed");
    lab.json("pack s --out s.zip --data-dir old");
    lab.json("import s.zip --data-dir other");
    lab.json("export s --out s.csv --data-dir other");
    assert_eq!(lab.read("s.csv"), lab.read("data/sweeps/s.csv"));
}

#[test]
fn a_sweep_that_grows_is_the_next_version_and_diff_says_what_changed() {
    let lab = scanned();
    let first = lab.json("show scan");
    assert_eq!(lab.json("run scan.yml")["sweeps"][0]["study"], "scan@1");
    lab.edit("scan.yml", "[0, 1, 2]", "[1, 2, 3]");
    let sweep = lab.json("run scan.yml")["sweeps"][0].take();
    assert_eq!(
        (&sweep["study"], &sweep["statuses"]),
        (&json!("scan@2"), &json!({ "generated": 2, "replayed": 4 }))
    );
    assert_eq!(lab.json("show scan@1"), first);
    assert_eq!(lab.json("show scan")["dataset_id"], first["dataset_id"]);
    let changes = |command: &str| lab.shotbook(command).exits(1).json()["changes"].take();
    assert_eq!(
        column(&changes("diff scan@1 scan@2 --json"), "kind"),
        json!(["shots", "points_removed", "points_added"])
    );

    lab.edit("pair.qasm", "qubit[3] q;", "qubit[3] q; x q[0];");
    lab.json("run scan.yml --slug flipped");
    let moved = changes("diff scan flipped --json");
    assert!(
        column(&moved, "subject").as_array().unwrap().contains(&json!("Z0 at a=3, b=0.5")),
        "{moved}"
    );
    lab.shotbook(&format!("diff scan {}", text(&first["points"][0]["dataset"])))
        .exits(2)
        .says(&["study cannot be compared"]);
}

#[test]
fn runs_are_appended_and_a_cited_version_stays_as_it_was() {
    let lab = Lab::new();
    write_scan(&lab);
    let append = |step: u32| {
        lab.run(&format!("pair.qasm --shots 50 --param a=1 --param b=0.{} --study loop --step {step} --loss -{step}.5", step % 2))
    };
    let digests = [2, 0, 1].map(|step| append(step)["digest"].take());
    assert_ne!(digests[0], digests[1], "a point that comes again has new shots");
    assert_eq!(append(1)["status"], "replayed");
    let open = lab.json("show loop");
    assert_eq!(open["is_open"], true);
    assert_eq!(open["points"][2]["cells"], json!({ "loss": "-2.5", "step": "2" }));
    assert!(text(&lab.json("cite loop")["citation"]).contains(text(&open["id"])));

    append(3);
    let [cited, grown] = [text(&open["id"]), "loop"].map(|name| lab.json(&format!("show {name}")));
    assert_eq!((points(&cited).len(), points(&grown).len(), &grown["version"]), (3, 4, &json!(2)));
    lab.json("report loop --figures figures");
    assert!(lab.read("figures/trace.svg").contains("[3.0,-3.5]"));
    lab.json("log verify");
}

#[test]
fn a_sweep_of_release_1_is_a_study_and_its_files_stay() {
    let lab = Lab::new();
    crate::golden::copy(&Path::new(ROOT).join("tests/golden/v1-shared"), &lab.path(""));
    // Its log came without its key, so a new one begins.
    std::fs::remove_dir_all(lab.path("data/log")).unwrap();
    let manifests = || {
        ["12276f746eec", "7b653bb85d66"]
            .map(|key| lab.read(&format!("data/manifests/sweep-{key}@1.json")))
    };
    let (before, study) = (manifests(), lab.json("show sweep"));
    assert_eq!(column(&column(&study["points"], "parameters"), "t"), json!([0.5, 1.5]));
    lab.json("export sweep --out table.csv");
    assert_eq!(lab.read("table.csv"), lab.read("data/sweeps/sweep.csv"));
    lab.json("edit sweep --set title=Old");
    lab.json("pack sweep --out sweep.zip");
    assert_eq!(lab.json("import sweep.zip --data-dir other")["datasets"][0]["id"], study["id"]);
    assert_eq!(lab.json("verify sweep --regenerate --data-dir other")["ok"], true);
    assert_eq!(manifests(), before);
}

#[test]
fn counts_lineage_and_arrays_cover_every_point() {
    let lab = scanned();
    assert_eq!(lab.json("lineage scan")["datasets"].as_array().unwrap().len(), 6);
    assert_eq!(lab.json("export scan --out all.npz")["shots"], 12_000);
    let last = "import numpy; print(numpy.load('all.npz')['recipes_5'].shape)";
    assert_eq!(lab.tool("python", &["-c", last]).stdout.trim(), "(2000, 3)");
    lab.json("run scan.yml --slug counted --scheme counts");
    let counts = lab.json("counts counted")["points"][0]["counts"].take();
    assert_eq!(number(&counts["000"]) + number(&counts["100"]), 2000.0);
}

#[test]
fn a_package_is_read_without_shotbook_and_a_swapped_point_is_found() {
    let lab = scanned();
    lab.json("pack scan --out package");
    let found = lab.python("tests/python/read_package.py", "package").json();
    assert!(text(&found["notebooks"][1]).contains("has 2000 shots"), "{found}");
    assert_eq!(lab.json("import package --slug copy")["datasets"][0]["status"], "stored");
    assert_eq!(lab.json("import package --slug copy")["datasets"][0]["status"], "unchanged");
    assert_eq!(lab.json("diff scan copy")["changes"], json!([]));

    let names = lab.names_in("package/provenance/points");
    let [first, second] = [0, 1].map(|place| format!("package/provenance/points/{}", names[place]));
    lab.write(&first, lab.read(&second));
    let report = lab.shotbook("import package --data-dir other").exits(1).stdout;
    assert!(report.contains("is not the point that the study names"), "{report}");
    assert!(!lab.path("other/manifests").exists());
}

#[test]
fn a_damaged_or_missing_point_fails_the_study() {
    let lab = scanned();
    let shots = lab.names_in("data/shots");
    lab.write(&format!("data/shots/{}", shots[0]), "damaged");
    assert!(lab.shotbook("verify scan").exits(1).stdout.contains("fails for 1 of 6 points"));
    lab.shotbook("publish scan").exits(1);
    lab.shotbook("pack scan --out p.zip").exits(1);
    std::fs::remove_file(lab.path("data/manifests").join(format!("{}@1.json", &shots[0][..17])))
        .unwrap();
    lab.shotbook("estimate scan Z0").exits(1).says(&["lacks its point", &shots[0][..17]]);
}

#[test]
fn a_kill_while_points_are_stored_together_leaves_each_whole_or_absent() {
    const KILLS: u32 = 6;
    let experiment = "runs: [{reference_slug: s, circuit: qaoa, num_qubits: 3, shots: 20, sweep: {gamma: {from: 0, to: 1, count: 100}}}]";
    let (whole, lab) = (Lab::new(), Lab::new());
    whole.write("e.yml", experiment);
    lab.write("e.yml", experiment);
    let started = Instant::now();
    whole.json("run e.yml");
    let duration = started.elapsed();
    for kill in 1..=KILLS {
        let mut child = lab.spawn("run e.yml");
        std::thread::sleep(duration * kill / (KILLS + 2));
        child.kill().unwrap();
        child.wait().unwrap();
        let listing = lab.json("list");
        assert_eq!(listing["unreadable"], json!([]));
        if listing["datasets"] != json!([]) {
            lab.json("verify s");
            let manifests = lab.json("log verify")["findings"][1]["detail"].take();
            assert!(text(&manifests).contains("not in this log: 0"), "{manifests}");
        }
    }
    lab.json("run e.yml");
    assert_eq!(lab.read("data/sweeps/s.csv"), whole.read("data/sweeps/s.csv"));
    assert_eq!(lab.json("verify s@1")["ok"], true);
}

#[test]
fn two_commands_at_once_keep_one_study() {
    let lab = Lab::new();
    write_scan(&lab);
    let children = [(); 3].map(|()| lab.spawn("run scan.yml --json"));
    for child in children {
        assert_eq!(crate::lab::Done::from(child).exits(0).json()["sweeps"][0]["study"], "scan@1");
    }
    assert_eq!(all_verify(&lab).as_array().unwrap().len(), 6);
}
