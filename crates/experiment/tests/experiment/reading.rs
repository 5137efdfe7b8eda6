//! What well-formed files mean.

use shotbook_experiment::{Experiment, Overrides, Run, Variant};

use crate::{accepted, bell, limits, load, load_with};

/// The parts of a run, each as `key=value`.
fn describe(run: &Run) -> Vec<String> {
    let (labels, plan) = (&run.labels, &run.plan);
    let observables: Vec<String> = (run.observables.iter())
        .map(|o| format!("{}:{}*{}", o.label, o.coefficient, o.pauli))
        .collect();
    let readout: Vec<String> = (plan.noise.readout().iter())
        .map(|error| format!("{}/{}", error.flip_0_to_1, error.flip_1_to_0))
        .collect();
    vec![
        format!("slug={}", run.slug),
        format!("experiment={}", labels.experiment),
        format!("name={}", labels.run_name),
        format!("parameters={:?}", labels.parameters),
        format!("backend={}", labels.backend_descriptor),
        format!("tags={}", labels.tags.join(",")),
        format!("shots={}", plan.shadow_size),
        format!("seed={}", plan.random_seed),
        format!("mem_shots={:?}", plan.mitigation.map(|m| m.mem_shots)),
        format!("readout={}", readout.join(",")),
        format!("observables={}", observables.join(",")),
        format!("estimator={}", run.estimator.name()),
    ]
}

#[track_caller]
fn assert_has(run: &Run, expected: &[&str]) {
    let found = describe(run);
    for part in expected {
        assert!(found.contains(&part.to_string()), "no {part} in {found:#?}");
    }
}

/// Every run of `input` is accepted, and the last has the `expected` parts.
#[track_caller]
fn check(input: &str, expected: &[&str]) {
    assert_has(accepted(load(input)).last().unwrap(), expected);
}

#[test]
fn omitted_keys_take_their_defaults() {
    check(
        "runs: [{circuit: ghz, num_qubits: 3}]",
        &[
            "slug=adhoc-ghz-v0-n3-s4096",
            "name=adhoc-ghz-v0-n3-s4096",
            "experiment=study",
            "backend=simulator",
            "seed=42",
            "mem_shots=None",
            "readout=",
            "estimator=matched",
            "observables=ZII:1*ZII,IZI:1*IZI,IIZ:1*IIZ,ZZI:1*ZZI,ZZZ:1*ZZZ",
        ],
    );
    check(&bell("variant: v1"), &["mem_shots=Some(512)"]);
    check(&bell("tags:\nnoise: null"), &["tags=", "readout="]);
}

#[test]
fn default_observables_never_repeat() {
    check(&bell(""), &["observables=ZI:1*ZI,IZ:1*IZ,ZZ:1*ZZ"]);
    check("runs: [{circuit: w, num_qubits: 1}]", &["observables=Z:1*Z"]);
}

#[test]
fn json_is_read_like_yaml() {
    check(
        "{\n\t\"phase\":\"p2\",\n\t\"runs\":[{\"circuit\":\"bell\",\"shadow_size\":12.0,\
         \"observables\":[{\"pauli\":\"XX\",\"coefficient\":-2e-1}]}]\n}",
        &["slug=p2-bell-v0-n2-s12", "observables=XX:-0.2*XX"],
    );
}

#[test]
fn scalars_stay_as_they_were_typed() {
    check(
        "runs: [{circuit: ghz, num_qubits: 1, observables: [Y, {pauli: y}]}]",
        &["observables=Y:1*Y,y:1*Y"],
    );
    check(&bell("tags: [no, 2024, 1.10]"), &["tags=no,2024,1.10"]);
    check(&bell("shadow_size: 1e4"), &["shots=10000"]);
    check(&bell("shadow_size: '10_000'"), &["shots=10000"]);
    check(&bell("random_seed: 18446744073709551615"), &["seed=18446744073709551615"]);
}

#[test]
fn keys_and_names_are_read_in_any_case() {
    let odd = "RUNS: [{Circuit: ＱＡＯＡ, Num-Qubits: 4, VARIANT: V1, Estimator: Median_Of_Means, \
               Scheme: Uniform, Parameters: {Layers: 2}}]";
    let clean = "runs: [{circuit: qaoa, num_qubits: 4, variant: v1, estimator: median-of-means, \
                 parameters: {layers: 2}}]";
    let [odd, clean] = [odd, clean].map(|text| {
        let mut run = accepted(load(text)).remove(0);
        run.authorship = Default::default();
        run
    });
    assert_eq!(odd, clean);
    check(&bell("backend: Aer_Simulator"), &["backend=Aer_Simulator"]);
}

#[test]
fn labels_hold_all_tags_and_parameters() {
    check(&format!("default_tags: [a, b]\n{}", bell("tags: [c, a, c]")), &["tags=a,b,c"]);
    check(
        "runs: [{circuit: hardware_efficient, num_qubits: 2, parameters: {seed: 7}}]",
        &[r#"parameters={"layers": 2.0, "seed": 7.0}"#],
    );
}

#[test]
fn an_odd_phase_still_makes_a_slug() {
    check(&format!("phase: ../Étape 2 (new)\n{}", bell("")), &["slug=tape-2-new-bell-v0-n2-s4096"]);
}

#[test]
fn readout_error_is_shared_or_per_qubit_or_in_a_file() {
    check(
        &bell("noise: {readout: {flip_0_to_1: 0.02, flip_1_to_0: [0.08, 5e-2]}}"),
        &["readout=0.02/0.08,0.02/0.05"],
    );
    check(&bell("noise: device.yml"), &["readout=0/0.25,0/0.5"]);
}

#[test]
fn observables_come_in_every_form() {
    check(
        &bell("observables: [ZI, X0 X1, 2 Y1, {pauli: IZ, coefficient: 0.5}]"),
        &["observables=ZI:1*ZI,X0 X1:1*XX,Y1:2*IY,IZ:0.5*IZ"],
    );
    check(&bell("observables: terms.txt"), &["observables=ZZ:1*ZZ,X0 X1:-0.5*XX"]);
    check(&bell("pauli_order: qiskit\nobservables: [XZ, X0]"), &["observables=XZ:1*ZX,X0:1*XI"]);
}

#[test]
fn own_keys_win_over_merges_and_earlier_merges_over_later() {
    check(
        "x-a: &a {shadow_size: 1, random_seed: 1}\n\
         x-b: &b {circuit: bell, shadow_size: 2, random_seed: 2}\n\
         runs: [{Random_Seed: 3, <<: [*a, *b]}]",
        &["shots=1", "seed=3"],
    );
}

const THREE_RUNS: &str = "\
runs:
  - {circuit: bell, shadow_size: 1, observables: [XX]}
  - {circuit: bell, shadow_size: 2, observables: [XZ], pauli_order: qiskit}
  - circuit: bell
    observables: *same_as_above
";

#[test]
fn same_as_above_without_an_anchor_is_the_previous_list() {
    check(THREE_RUNS, &["observables=XZ:1*ZX"]);
    let notes = load(THREE_RUNS).unwrap().notes;
    assert!(matches!(&notes[..], [note] if note.contains("study.yml:5: `*same_as_above`")));
}

#[test]
fn a_real_anchor_named_same_as_above_wins() {
    let anchored = THREE_RUNS.replace("[XX]", "&same_as_above [XX]");
    check(&anchored, &["observables=XX:1*XX"]);
    assert!(load(anchored).unwrap().notes.is_empty());
}

#[test]
fn unused_mem_shots_are_noted() {
    let notes = load(bell("mem_shots: 64")).unwrap().notes;
    assert!(matches!(&notes[..], [note] if note.contains("`mem_shots` is not used")));
}

#[test]
fn flags_replace_the_values_of_the_file() {
    let mut overrides = Overrides::default();
    overrides.backend = Some("statevector".into());
    overrides.variant = Some(Variant::V1);
    overrides.shadow_size = Some(7);
    overrides.mem_shots = Some(8);
    overrides.seed = Some(9);
    overrides.estimator = Some("inverse".parse().unwrap());
    let file = bell("backend: elsewhere\nshadow_size: 0\nmem_shots: 1\nrandom_seed: 1");
    assert_has(
        &accepted(load_with(file, &overrides))[0],
        &[
            "slug=adhoc-bell-v1-n2-s7",
            "backend=statevector",
            "mem_shots=Some(8)",
            "seed=9",
            "estimator=inverse",
        ],
    );
}

#[test]
fn a_rejected_run_leaves_the_others_standing() {
    let file = "runs: [{circuit: nope}, {circuit: bell, shadow_size: 0, name: b}, {circuit: bell}]";
    let runs = load(file).unwrap().runs;
    let [Err(first), Err(second), Ok(_)] = &runs[..] else {
        panic!("{runs:#?}");
    };
    assert_eq!((first.name.as_str(), &first.slug), ("run 1", &None));
    assert_eq!(second.name, "b");
    assert_eq!(second.slug, "adhoc-bell-v0-n2-s0".parse().ok());
}

#[test]
fn the_reference_is_the_two_ghz_runs() {
    let runs = accepted(Experiment::reference(&Overrides::default(), &limits()));
    let [baseline, mitigated] = &runs[..] else {
        panic!("{runs:#?}");
    };
    assert_has(
        baseline,
        &[
            "slug=phase1-ghz-v0-n3-s4096",
            "name=ghz-3q-baseline",
            "experiment=ghz-reference",
            "backend=aer_simulator",
            "tags=phase1,reference,ghz",
            "mem_shots=None",
        ],
    );
    assert_has(
        mitigated,
        &[
            "slug=phase1-ghz-v1-n3-s4096",
            "name=ghz-3q-mem",
            "tags=phase1,reference,ghz,mem",
            "mem_shots=Some(512)",
            "observables=ZII:1*ZII,IZI:1*IZI,IIZ:1*IIZ,ZZI:1*ZZI,ZZZ:1*ZZZ",
        ],
    );
}

#[test]
fn one_variant_makes_the_reference_runs_one_dataset() {
    for variant in [Variant::V0, Variant::V1] {
        let mut overrides = Overrides::default();
        overrides.variant = Some(variant);
        let runs = accepted(Experiment::reference(&overrides, &limits()));
        assert_eq!(runs[0].slug, runs[1].slug);
        assert_eq!(runs[0].plan.digest(), runs[1].plan.digest());
    }
}
