//! `scheme: optimized`, held to exact energies.

use serde_json::{Value, json};

use crate::devices::{approved, shots_spent, staff};
use crate::estimates::covers;
use crate::lab::{Lab, text};
use crate::reference::column;
use crate::studies::number;

/// Two electrons in a small molecule's four orbitals: large diagonal terms, and a double excitation.
pub(crate) const HAMILTONIAN: &str = "-0.1 IIII\n0.9 ZIII\n0.9 IZII\n-0.3 IIZI\n-0.3 IIIZ\n0.17 ZZII\n0.12 ZIZI\n\
    0.16 ZIIZ\n0.16 IZZI\n0.12 IZIZ\n0.17 IIZZ\n-0.09 XXYY\n-0.09 YYXX\n0.09 XYYX\n0.09 YXXY\n\
    0.05 XZXI\n0.05 YZYI\n0.0004 IXZX\n0.0004 IYZY\n";
/// Near the ground state if `tilt` is 0, and far from it if that is large.
const CIRCUIT: &str = "input float tilt; qubit[4] q; ry(-0.15) q[2]; cx q[2], q[3]; x q[0]; x q[1];
    cx q[2], q[0]; cx q[2], q[1]; rx(tilt) q; ry(tilt) q[0];";

pub(crate) fn lab(keys: &str) -> Lab {
    let lab = Lab::new();
    lab.write("h.txt", HAMILTONIAN);
    lab.write("c.qasm", CIRCUIT);
    write(&lab, keys);
    lab
}

pub(crate) fn write(lab: &Lab, keys: &str) {
    let run = "circuit: c.qasm, parameters: {tilt: 0}, hamiltonian: h.txt, scheme: optimized";
    lab.write("e.yml", format!("runs: [{{{run}, {keys}}}]"));
}

pub(crate) fn exact(lab: &Lab, flags: &str) -> f64 {
    number(&lab.json(&format!("exact c.qasm --hamiltonian h.txt {flags}"))["estimates"][0]["value"])
}

pub(crate) fn reach(energy: &Value) -> f64 {
    (number(&energy["ci"][1]) - number(&energy["ci"][0])) / 2.0
}

#[test]
fn the_energy_is_stored_verified_and_answered_again_however_its_terms_are_ordered() {
    let lab = lab("shots: 2000, reference_slug: a");
    let run = lab.run("e.yml --shard-size 300");
    let energy = &run["estimates"][0];
    assert!(covers(energy, exact(&lab, "--param tilt=0")), "{energy}");
    assert_eq!(energy["terms"]["unmeasured"], 0);
    assert_eq!(lab.run("e.yml --data-dir other --threads 1")["digest"], run["digest"]);
    assert_eq!(lab.run("e.yml")["estimates"], run["estimates"]);

    let manifest = lab.json("show a");
    assert_eq!(manifest["format_version"], 2);
    assert_eq!(manifest["plan"]["scheme"]["optimized"]["prior"], "auto");
    lab.json("verify a --regenerate");
    lab.json("report a");
    lab.json("pack a --out a.zip");
    lab.json("import a.zip --data-dir theirs");
    lab.write("reversed.txt", Vec::from_iter(HAMILTONIAN.lines().rev()).join("\n"));
    let later = lab.json("estimate a Z0 --hamiltonian reversed.txt --data-dir theirs");
    assert_eq!(later["estimates"][1], *energy);
    assert!(covers(&later["estimates"][0], -f64::cos(0.15)));

    lab.write("other.txt", "1 ZIII\n1 XXYY");
    let other = &lab.json("estimate a --hamiltonian other.txt")["estimates"][0];
    assert!(covers(other, -f64::cos(0.15) - f64::sin(-0.15)), "{other}");
}

#[test]
fn it_is_the_narrowest_scheme_where_the_prior_is_right() {
    let lab = lab("shots: 1000");
    let schemes = &lab.json("compare e.yml --repeats 40")["runs"][0]["schemes"];
    let (optimized, others) = schemes.as_array().unwrap().split_last().unwrap();
    assert_eq!(optimized["scheme"], "optimized");
    for other in others {
        assert!(
            number(&optimized["energy"]["reach"]) < number(&other["energy"]["reach"]),
            "{schemes}"
        );
    }
}

#[test]
fn a_wrong_prior_costs_width_and_the_ideal_one_wins_it_back() {
    let lab = lab("shots: 20000");
    let truth = exact(&lab, "--param tilt=1.1");
    let wrong = lab.run("e.yml --param tilt=1.1")["estimates"][0].take();
    write(&lab, "shots: 20000, prior: Ideal");
    let right = lab.run("e.yml --param tilt=1.1")["estimates"][0].take();
    assert!(covers(&wrong, truth) && covers(&right, truth), "{wrong} {right}");
    assert!(reach(&right) < reach(&wrong), "{wrong} {right}");
}

#[test]
fn a_pilot_takes_a_tenth_of_the_shots_and_comes_near_the_ideal_prior() {
    let lab = lab("shots: 20000, prior: ideal");
    let ideal = lab.run("e.yml")["estimates"][0].take();
    write(&lab, "shots: 20000, prior: pilot, reference_slug: a");
    let energy = lab.run("e.yml")["estimates"][0].take();
    assert!(
        covers(&energy, exact(&lab, "--param tilt=0")) && reach(&energy) < 1.5 * reach(&ideal),
        "{energy} {ideal}"
    );
    let plan = lab.json("show a")["plan"].take();
    let stored = &plan["scheme"]["optimized"];
    assert_eq!(
        json!([stored["prior"], stored["pilot_shots"], plan["shadow_size"]]),
        json!(["pilot", 2000, 18000])
    );
    assert_eq!(lab.run("e.yml")["status"], "replayed");
    lab.json("verify a --regenerate");
}

#[test]
fn each_point_of_a_sweep_has_the_prior_of_its_own_state() {
    for prior in ["ideal", "pilot"] {
        let lab = lab("shots: 1");
        let digests = ["0, 1.1", "1.1, 0"].map(|tilts| {
            let keys = format!(
                "prior: {prior}, precision: 0.2, reference_slug: a, sweep: {{tilt: [{tilts}]}}"
            );
            lab.write("s.yml", format!("runs: [{{circuit: c.qasm, hamiltonian: h.txt, {keys}}}]"));
            column(&lab.json("run s.yml")["runs"], "digest")
        });
        assert_eq!([&digests[0][0], &digests[0][1]], [&digests[1][1], &digests[1][0]]);
    }
    let lab = lab("prior: pilot, sweep: {shots: [100, 1000]}");
    let runs = lab.json("run e.yml")["runs"].take();
    assert_eq!([0, 1].map(|it| number(&runs[it]["estimates"][0]["shots"])), [90.0, 900.0]);
}

#[test]
fn a_devices_pilot_and_its_shots_have_one_approval_and_are_spent_once() {
    let lab = lab("shots: 300, prior: pilot, reference_slug: a");
    staff(&lab);
    let run = "run e.yml --backend lab:mock --ssh-key author";
    approved(&lab, run);
    assert_eq!(lab.json(run)["runs"][0]["estimates"][0]["shots"], 270);
    assert_eq!(lab.json(run)["runs"][0]["status"], "replayed");
    assert_eq!(shots_spent(&lab), 300);
    lab.json("verify a");
    // Every qubit of this device reads 0, so the pilot shows that terms in Z need few shots.
    let groups = lab.json("show a")["plan"]["scheme"]["optimized"]["groups"].take();
    let in_z = groups.as_array().unwrap().iter().filter(|it| it["bases"] == "ZZZZ");
    assert!(in_z.map(|it| number(&it["share"])).sum::<f64>() < 0.6, "{groups}");

    for (keys, words) in [("precision: 0.1", "`precision`"), ("entangling: true", "`entangling`")] {
        write(&lab, &format!("prior: pilot, {keys}"));
        lab.shotbook(run).exits(2).says(&["e.yml:1", "on a device", words]);
    }
}

#[test]
fn a_run_that_falls_short_of_its_precision_is_extended_however_it_is_sharded() {
    let lab = lab("precision: 0.04, shots_per_setting: 3, reference_slug: a");
    let run = lab.run("e.yml --param tilt=1.1");
    let energy = &run["estimates"][0];
    assert!(covers(energy, exact(&lab, "--param tilt=1.1")), "{energy}");
    assert!((0.03..=0.04).contains(&reach(energy)), "{energy}");
    let plan = lab.json("show a")["plan"].take();
    assert!(3.0 * number(&plan["scheme"]["optimized"]["stages"][0]) < number(&plan["shadow_size"]));

    let elsewhere = lab.run("e.yml --param tilt=1.1 --shard-size 100 --data-dir other");
    assert_eq!(elsewhere["digest"], run["digest"]);
    let again = lab.run("e.yml --param tilt=1.1");
    assert_eq!((text(&again["status"]), &again["estimates"]), ("replayed", &run["estimates"]));
    lab.json("verify a --regenerate");
}

#[test]
fn it_works_with_readout_correction_extrapolation_repeats_and_sweeps() {
    let noise = "noise: {readout: {flip_1_to_0: 0.06}, depolarizing: {two_qubit: 0.02}}";
    let lab =
        lab(&format!("shots: 30001, shots_per_setting: 50, {noise}, zne: [1, 3], mem_shots: 9000"));
    let truth = exact(&lab, "--param tilt=0");
    for method in ["matrix", "twirled"] {
        let energy = &lab.run(&format!("e.yml --mitigation {method}"))["estimates"][0];
        assert!(covers(energy, truth) && reach(energy) < 0.08, "{energy}");
        assert!(!covers(&energy["extrapolation"]["raw"][0], truth), "{energy}");
    }
    lab.write(
        "s.yml",
        "runs: [{circuit: c.qasm, hamiltonian: h.txt, max_settings: 9, sweep: {tilt: [0, 0.5]}}]",
    );
    let runs = lab.json("run s.yml")["runs"].take();
    assert!(covers(&runs[1]["estimates"][0], exact(&lab, "--param tilt=0.5")));
    let plans = [0, 1]
        .map(|k| lab.json(&format!("show {}", text(&runs[k]["slug"])))["plan"]["scheme"].take());
    assert_eq!(plans[0], plans[1]);
    assert!(plans[0]["optimized"]["groups"].as_array().unwrap().len() <= 9);
}

#[test]
fn a_device_gets_the_settings_that_the_simulator_would() {
    let lab = lab("shots: 300, reference_slug: a");
    staff(&lab);
    approved(&lab, "run e.yml --backend lab:mock --ssh-key author");
    lab.json("run e.yml --backend lab:mock --ssh-key author");
    lab.json("verify a");
    // On this device every qubit reads 0, so each string that is measured has the sign +1.
    let sum: f64 =
        HAMILTONIAN.lines().map(|it| it.split(' ').next().unwrap().parse::<f64>().unwrap()).sum();
    assert!(covers(&lab.json("show a")["findings"]["estimates"][0], sum));
}

#[test]
fn a_precision_is_reached_with_far_fewer_shots_than_tailored_bases_need() {
    let lab = lab("precision: 0.01");
    let [optimized, tailored] = ["optimized", "tailored"]
        .map(|it| lab.run(&format!("e.yml --scheme {it}"))["estimates"][0].take());
    assert!((0.008..=0.01).contains(&reach(&optimized)), "{optimized}");
    assert!(
        5.0 * number(&optimized["shots"]) < number(&tailored["shots"]),
        "{optimized} {tailored}"
    );
}

#[test]
fn what_cannot_be_planned_is_refused_by_name() {
    let lab = lab("shots: 10");
    for (run, words) in [
        ("circuit: bell, scheme: optimized", "needs a Hamiltonian"),
        ("circuit: bell, hamiltonian: [XX, YY, ZZ], max_settings: 2", "takes 3 settings"),
        ("circuit: bell, hamiltonian: [XX], prior: pilot, shots: 9", "one in 10"),
        ("circuit: bell, hamiltonian: [XX], prior: hunch", "unknown prior"),
        ("circuit: ghz, num_qubits: 30, hamiltonian: [X0], prior: ideal", "up to 24 qubits"),
        ("circuit: ghz, num_qubits: 129, hamiltonian: [X0], prior: auto", "up to 128 qubits"),
    ] {
        lab.write("e.yml", format!("runs: [{{{run}}}]"));
        lab.shotbook("run e.yml").exits(2).says(&["e.yml:1", words]);
    }
    lab.write(
        "e.yml",
        "runs: [{circuit: ghz, num_qubits: 128, hamiltonian: [Z0 Z127], prior: auto, shots: 1}]",
    );
    assert_eq!(column(&lab.run("e.yml")["estimates"], "value"), json!([1.0]));
}
