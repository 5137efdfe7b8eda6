//! The identity of plans, and their life on the wire.

use shotbook_experiment::{Difference, Digest, Overrides, PlanError, Run};

use crate::{accepted, bell, limits, load, load_with};

fn run(keys: &str) -> Run {
    accepted(load(format!("runs: [{{{keys}}}]"))).remove(0)
}

/// The plans differ in the `expected` fields, and their digests agree with that.
#[track_caller]
fn check(ours: &str, theirs: &str, expected: &[&str]) {
    let (ours, theirs) = (run(ours).plan, run(theirs).plan);
    let differences = ours.differences(&theirs);
    let fields: Vec<_> = differences.iter().map(|d| d.field).collect();
    assert_eq!(fields, expected);
    assert_eq!(ours.digest() == theirs.digest(), expected.is_empty());
    let json = serde_json::to_string(&differences).unwrap();
    assert_eq!(differences, serde_json::from_str::<Vec<Difference>>(&json).unwrap());
}

#[test]
fn only_what_decides_the_shots_tells_plans_apart() {
    for (keys, expected) in [
        ("name: a, tags: [b], observables: [XX]", &[][..]),
        ("backend: aer_simulator, estimator: inverse", &[]),
        ("backend: stabilizer, mem_shots: 9", &[]),
        ("backend: statevector", &["backend"]),
        ("noise: {depolarizing: {one_qubit: [0, 0], two_qubit: {0-1: 0}}}", &[]),
        ("noise: depol_low", &["noise"]),
        ("noise: {readout: {flip_0_to_1: -0.0}}", &[]),
        ("noise: {readout: {flip_0_to_1: 1e-300}}", &["noise"]),
        ("shadow_size: 1, random_seed: 1", &["shadow_size", "random_seed"]),
        ("variant: v1", &["variant"]),
    ] {
        check("circuit: bell", &format!("circuit: bell, {keys}"), expected);
    }
    check("circuit: bell", "circuit: ghz, num_qubits: 2", &[]);
    check("circuit: bell", "circuit: w, num_qubits: 2", &["circuit", "backend"]);
    check("circuit: bell", "circuit: ghz, num_qubits: 3", &["circuit", "num_qubits"]);
    check("circuit: bell, variant: v1", "circuit: bell, variant: v1, mem_shots: 1", &["mem_shots"]);
}

#[test]
fn seeds_beyond_a_double_stay_distinct() {
    check(
        "circuit: bell, random_seed: 9007199254740992",
        "circuit: bell, random_seed: 9007199254740993",
        &["random_seed"],
    );
}

/// Stored datasets are found by this digest: if it changes, none of them replays.
#[test]
fn the_digest_is_that_of_the_documented_json() {
    let plan = run("circuit: bell, variant: v1").plan;
    let text = "OPENQASM 3.0;\ninclude \"stdgates.inc\";\nqubit[2] q;\nh q[0];\ncx q[0], q[1];\n";
    assert_eq!(plan.circuit.qasm(), text);
    let json = concat!(
        r#"{"circuit":{"num_qubits":2,"sha256":"TEXT"},"#,
        r#""engine":"stabilizer","mem_shots":"512","noise":{},"#,
        r#""random_seed":"42","scheme":"uniform","shadow_size":"4096","version":"shotbook-plan/1"}"#,
    );
    let json = json.replace("TEXT", &Digest::of(text.as_bytes()).to_string());
    assert_eq!(plan.digest(), Digest::of(json.as_bytes()));
}

#[test]
fn a_run_survives_json_and_messagepack() {
    let keys =
        "variant: v1\nnoise: device.yml\nrandom_seed: 0xffffffffffffffff\nbackend: statevector";
    let run = accepted(load(bell(keys))).remove(0);
    let json = serde_json::to_vec(&run).unwrap();
    assert_eq!(serde_json::from_slice::<Run>(&json).unwrap(), run);
    let packed = rmp_serde::to_vec_named(&run).unwrap();
    assert_eq!(rmp_serde::from_slice::<Run>(&packed).unwrap(), run);
}

#[test]
fn a_run_from_elsewhere_is_checked() {
    let refusal = |spoil: &dyn Fn(&mut Run)| {
        let mut bell = run("circuit: bell");
        spoil(&mut bell);
        bell.settle(&limits()).unwrap_err()
    };
    let wide = run("circuit: w, num_qubits: 3, noise: {readout: {flip_0_to_1: 0.1}}");
    assert!(matches!(
        refusal(&|run| run.observables = wide.observables.clone()),
        PlanError::ObservableWidth { width: 3, .. }
    ));
    assert!(matches!(
        refusal(&|run| run.plan.noise = wide.plan.noise.clone()),
        PlanError::Noise(_)
    ));
    assert!(matches!(
        refusal(&|run| run.observables[0].coefficient = f64::NAN),
        PlanError::Coefficient(_)
    ));
    assert!(matches!(
        refusal(&|run| run.labels.phase = "\x1b[2J".into()),
        PlanError::ControlCharacter(_)
    ));
}

#[test]
fn the_flag_for_an_engines_option_reaches_the_plan() {
    let mut flags = Overrides::default();
    flags.engine_options.set("depth", 8.0);
    let rejected = load_with(bell(""), &flags).unwrap().runs.remove(0).unwrap_err();
    assert_eq!(rejected.error.message(), "no engine has an option `depth`");
}
