//! Sweeps: their points, their random streams, and their summaries.

use std::collections::BTreeSet;

use serde_json::{Value, json};

use crate::lab::{Lab, text};
use crate::reference::column;

pub(crate) fn set_up(lab: &Lab, sweep: &str) {
    lab.write("c.qasm", "input float a;\ninput float b;\nqubit[2] q; ry(a) q[0]; ry(1 / b) q[1];");
    lab.write("s.yml", sweep);
    lab.write("e.yml", "runs: [{circuit: c.qasm, parameters: {b: 1}, sweep: s.yml, shots: 3000, observables: [Z0, Z1], reference_slug: s}]");
}

fn points(sweep: &str, table: &str) -> Vec<[f64; 2]> {
    let lab = Lab::new();
    set_up(&lab, sweep);
    lab.write("p.csv", table);
    let runs = lab.json("run e.yml --shots 1")["runs"].take();
    let point =
        |run: &Value| ["a", "b"].map(|name| run["parameters"][name].as_f64().unwrap_or(1.0));
    runs.as_array().unwrap().iter().map(point).collect()
}

#[test]
fn lists_ranges_grids_zips_and_tables_give_their_points_in_order() {
    let square = [[0.0, 1.0], [0.0, 2.0], [0.5, 1.0], [0.5, 2.0]];
    assert_eq!(points("{a: [0, 1/2], b: [1, 2]}", ""), square);
    assert_eq!(
        points("grid: {a: {from: 0, to: 0.5, count: 2}, b: {from: 1, to: 2.5, step: 1}}", ""),
        square
    );
    assert_eq!(
        points("a: {from: 0.1, to: 0.3, step: 0.1}", ""),
        [[0.1, 1.0], [0.2, 1.0], [0.3, 1.0]]
    );
    assert_eq!(points("zip: {a: [0, 0.5], b: [1, 2]}", ""), [square[0], square[3]]);
    assert_eq!(points("points: p.csv", ",a,b\n0,0,1\n1,0.5,2\n"), [square[0], square[3]]);
    assert_eq!(points("{points: p.csv, b: [1, 2]}", "\u{feff}a;\r\n0;\r\n0,5;\r\n"), square);
}

#[test]
fn random_points_have_their_distributions_and_more_of_them_keep_the_first() {
    let draw = |count, seed| {
        points(
            &format!(
                "random: {{count: {count}, seed: {seed}, a: {{normal: {{mean: 2, std: 0.5}}}}, b: {{uniform: [1, 3]}}}}"
            ),
            "",
        )
    };
    let many = draw(100, 1);
    assert_eq!(draw(3, 1), many[..3]);
    assert_ne!(draw(3, 2), many[..3]);
    for (k, variance) in [0.25, 1.0 / 3.0].into_iter().enumerate() {
        let mean =
            |of: fn(f64) -> f64| many.iter().map(|point| of(point[k] - 2.0)).sum::<f64>() / 100.0;
        assert!(mean(|x| x).abs() < 0.2 && (mean(|x| x * x) - variance).abs() < 0.12);
    }
}

#[test]
fn each_point_has_its_own_shots_and_the_summary_its_analytic_value() {
    let lab = Lab::new();
    set_up(
        &lab,
        "{name: scan, version: 4.0.2, points: p.csv, context_columns: [step, remark], context: {optimizer: spsa, rate: 0.1}}",
    );
    lab.write("p.csv", "step,a,remark\n1,0.5,=1+1\n2,2,x\n3,0.5,y\n");
    let done = lab.json("run e.yml --summary copy.csv");
    assert_eq!(
        BTreeSet::from_iter(
            done["runs"].as_array().unwrap().iter().map(|run| text(&run["digest"]))
        )
        .len(),
        3
    );
    let table =
        lab.python("tests/python/read_table.py", text(&done["sweeps"][0]["parquet"])).json();
    for row in table.as_array().unwrap() {
        let angle = if row["observable"] == "Z0" { row["a"].as_f64().unwrap() } else { 1.0 };
        assert!((row["value"].as_f64().unwrap() - angle.cos()).abs() < 0.1, "{row}");
    }
    assert_eq!(column(&table, "step"), json!([1.0, 1.0, 2.0, 2.0, 3.0, 3.0]));
    assert!(
        lab.read("copy.csv") == lab.read("data/sweeps/s.csv")
            && lab.read("copy.csv").contains(",'=1+1,")
    );
    let slug = text(&done["runs"][1]["slug"]);
    let manifest = lab.json(&format!("show {slug}"));
    assert_eq!(manifest["sweep"]["context"], json!({"optimizer": "spsa", "rate": 0.1}));
    assert!(manifest["releases"]["scan@4.0.2"]["sha256"].is_string());
    assert_eq!(lab.json(&format!("verify {slug} --regenerate"))["ok"], true);
    assert!(lab.shotbook("list").stdout.contains("s@1 (3 points)"));
}

#[test]
fn a_second_run_does_only_what_is_missing_and_new_points_leave_the_others() {
    let lab = Lab::new();
    set_up(&lab, "{a: 1, b: [1, 0, 2]}");
    let first =
        lab.shotbook("run e.yml --json").exits(1).says(&["b=0", "c.qasm:3"]).json()["runs"].take();
    assert_eq!(column(&first, "status"), json!(["generated", "failed", "generated"]));
    let (manifest, summary) =
        (lab.read(text(&first[0]["manifest"])), lab.read("data/sweeps/s.csv"));
    std::fs::remove_file(lab.path(text(&first[2]["manifest"]))).unwrap();

    lab.write("s.yml", "{b: [3, 2, 1], a: 1}");
    let second = lab.json("run e.yml")["runs"].take();
    assert_eq!(column(&second, "status"), json!(["generated", "generated", "replayed"]));
    assert_eq!(
        (&second[1]["digest"], lab.read(text(&first[0]["manifest"]))),
        (&first[2]["digest"], manifest)
    );
    lab.write("s.yml", "{a: 1, b: [1, 0, 2]}");
    lab.shotbook("run e.yml").exits(1);
    assert_eq!(lab.read("data/sweeps/s.csv"), summary);
}

#[test]
fn many_points_are_all_in_the_reference_index_and_the_log() {
    let lab = Lab::new();
    set_up(&lab, "a: {from: 0, to: 1, count: 90}");
    let runs = lab.json("run e.yml --shots 1")["runs"].take();
    lab.write("s.yml", "a: 1");
    lab.json("run e.yml --shots 2 --force");
    let index: Value =
        serde_json::from_str(&lab.read("data/manifests/reference_index.json")).unwrap();
    let last = text(&runs[89]["slug"]);
    assert_eq!(
        (index.as_object().unwrap().len(), text(&index[last])),
        (91, &*format!("manifests/{last}@2.json"))
    );
    assert!(lab.shotbook("log verify").exits(0).stdout.contains("all 93"));
}

#[test]
fn check_holds_every_point_to_the_assertions() {
    let lab = Lab::new();
    set_up(&lab, "a: [0, 9, 0.1, 0.2, 0.3, 0.4, 0.5, 0.6, 0.7, 0.8]");
    lab.edit("e.yml", "shots", "assert: {parameters: {a: [0, 1]}}, shots");
    assert!(lab.shotbook("check e.yml").exits(1).stdout.contains("at point 2 of 10, it is 9"));
}

#[test]
fn a_bad_sweep_is_refused_at_its_line() {
    for (sweep, words) in [
        ("a: [1]\nalpha: [1]", ["s.yml:2", "no input `alpha`"]),
        ("zip:\n  a: [1, 2]\n  b: [1]", ["s.yml:3", "equally many"]),
        ("random: {count: 2, a: {uniform: [0, 1]}}", ["s.yml:1", "`seed`"]),
        ("a: {from: 0, to: 1, step: 1e-12}", ["s.yml:1", "1 to 100000"]),
        (
            "a: {from: 0, to: 1, count: 1000}\nb: {from: 1, to: 2, count: 1000}",
            ["s.yml:2", "1000000 points"],
        ),
        ("points: p.csv", ["p.csv:3", "`oops`"]),
    ] {
        let lab = Lab::new();
        set_up(&lab, sweep);
        lab.write("p.csv", "a\n1\noops\n");
        lab.shotbook("run e.yml").exits(2).says(&words);
    }
}
