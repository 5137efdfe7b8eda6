//! Getting the most from each shot: `precision`, `compare`, repeated settings and twirling.

use serde_json::{Value, json};

use crate::estimates::covers;
use crate::lab::{Lab, text};
use crate::reference::column;

fn lab(run: &str) -> Lab {
    let lab = Lab::new();
    lab.write("e.yml", format!("runs: [{{{run}}}]"));
    lab
}

fn widest_reach(run: &Value) -> f64 {
    let reach = |e: &Value| (e["ci"][1].as_f64().unwrap() - e["ci"][0].as_f64().unwrap()) / 2.0;
    run["estimates"].as_array().unwrap().iter().map(reach).fold(0.0, f64::max)
}

#[test]
fn a_precision_is_reached_with_few_shots_to_spare() {
    for questions in
        ["observables: [XII, 2 ZZZ, ZZI]", "hamiltonian: [XII, -0.5 ZZZ, 0.3 IYZ, 7 III]"]
    {
        let lab = lab(&format!("circuit: ghz, num_qubits: 3, precision: 0.02, {questions}"));
        for flags in ["", "--scheme tailored", "--tailoring grouped --shots-per-setting 10"] {
            let done = lab.shotbook(&format!("run e.yml {flags} --json")).exits(0);
            let run =
                &done.says(&["shots for 95% intervals of ±0.02", "hardest"]).json()["runs"][0];
            assert!((0.018..=0.0203).contains(&widest_reach(run)), "{flags}: {run}");
            assert!(text(&run["slug"]).starts_with("adhoc-ghz-v0-n3-p0.02"));
        }
        assert_eq!(lab.run("e.yml")["status"], "replayed");
        assert_eq!(lab.run("e.yml --shots 10")["slug"], "adhoc-ghz-v0-n3-s10");
    }
}

#[test]
fn a_precision_that_the_calibration_spoils_gets_a_note() {
    let lab =
        lab("circuit: bell, observables: [ZI], precision: 0.01, variant: v1, noise: readout_5e-2");
    lab.shotbook("run e.yml").exits(0).says(&["not ±0.01", "mem_shots"]);
    assert_eq!(lab.run("e.yml --mem-shots 1000000 --force")["notes"], json!([]));
}

#[test]
fn what_cannot_be_planned_is_refused_at_its_line() {
    for (run, said) in [
        ("precision: 0", "not above 0"),
        ("precision: 1e-9", "needs more than"),
        ("precision: 1e-9, scheme: tailored", "needs more than"),
        ("precision: 0.1, shots: 5", "keep one"),
        ("precision: 0.1, scheme: counts", "for shadows"),
        ("shots_per_setting: 0", "1 or more"),
        ("tailoring: best", "least_error"),
        ("mitigation: twirled, scheme: counts", "cannot be twirled"),
        ("noise: {correlated_readout: [{qubits: [0, 2], flip: 0.1}]}", "qubit 2"),
        ("noise: {correlated_readout: [{qubits: [0, 1]}]}", "`flip`"),
    ] {
        lab(&format!("circuit: bell, {run}"))
            .shotbook("run e.yml")
            .exits(2)
            .says(&["e.yml:1", said]);
    }
}

/// Both terms have the value 0, and never share a shot.
#[test]
fn a_comparison_finds_the_errors_that_theory_gives() {
    let lab = lab("circuit: bell, hamiltonian: [XZ, ZX], shots: 900");
    let schemes = &lab.json("compare e.yml --repeats 400 --target 0.01")["runs"][0]["schemes"];
    let names =
        ["uniform", "tailored", "shadow_grouping", "derandomization", "grouped", "optimized"];
    assert_eq!(column(schemes, "scheme"), json!(names));
    for (k, share) in [1.0 / 9.0, 0.5, 0.5, 0.5, 0.5, 0.5].into_iter().enumerate() {
        let (variance, found) = (2.0_f64 / share, &schemes[k]["energy"]);
        let ratio = |key: &str, exact: f64| (found[key].as_f64().unwrap() / exact - 1.0).abs();
        assert!(ratio("error", (variance / 900.0).sqrt()) < 0.12, "{found}");
        assert!(ratio("shots_for_target", variance / 1e-4) < 0.03, "{found}");
    }
    assert!(
        lab.shotbook("compare e.yml XX --repeats 2").exits(0).stdout.contains("worst observable")
    );
    assert!(!lab.path("data").exists());
}

#[test]
fn twirling_corrects_correlated_errors_on_a_wide_register_where_matrices_do_not() {
    let noise = "{readout: {flip_0_to_1: 0.01, flip_1_to_0: 0.06}, correlated_readout: [{qubits: [0, 1], flip: 0.1}]}";
    let lab = lab(&format!(
        "circuit: ghz, num_qubits: 40, shots: 50000, observables: [Z0 Z1, Z1 Z39, Z5], mem_shots: 20000, \
         hamiltonian: [Z0 Z1, Z1 Z2], noise: {noise}"
    ));
    let twirled = lab.run("e.yml --mitigation twirled");
    for (k, exact) in [1.0, 1.0, 0.0, 2.0].into_iter().enumerate() {
        let found = &twirled["estimates"][k];
        assert!(covers(found, exact) && !covers(found, exact - 0.1), "{found}");
    }
    let by_matrix = lab.run("e.yml --mitigation matrix");
    assert!(by_matrix["estimates"][0]["value"].as_f64().unwrap() > 1.3);
    let slug = text(&twirled["slug"]);
    assert_eq!(lab.json(&format!("verify {slug} --regenerate --shard-size 777"))["ok"], true);
    assert_eq!(lab.json(&format!("estimate {slug}"))["estimates"], twirled["estimates"]);
}

#[test]
fn repeated_settings_are_those_of_single_shots_each_taken_several_times() {
    let lab = lab("circuit: w, num_qubits: 4");
    let bases = |flags: &str| {
        let run = lab.run(&format!("e.yml {flags}"));
        column(
            &lab.python("tests/python/read_table.py", text(&run["shot_data"])).json(),
            "measurement_bases",
        )
    };
    let (single, repeated) =
        (bases("--shots 20"), bases("--shots 98 --shots-per-setting 5 --shard-size 7"));
    assert!((0..98).all(|shot| repeated[shot].is_string() && repeated[shot] == single[shot / 5]));
}

#[test]
fn simultaneous_intervals_share_out_the_five_percent() {
    let lab = lab("reference_slug: s, circuit: bell");
    lab.run("e.yml");
    let found = &lab.json("estimate s ZZ XX XI IX --simultaneous")["estimates"][0];
    let exact = 2.0 * (0.025_f64 / 4.0).powf(1.0 / found["shots"].as_f64().unwrap()) - 1.0;
    assert!((found["ci"][0].as_f64().unwrap() - exact).abs() < 1e-9, "{found}");
}
