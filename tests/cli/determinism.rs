//! Same seed, same shots.

use crate::lab::{Lab, text};

const NOISY: &str = "
runs:
  - circuit: hardware_efficient
    num_qubits: 13
    shadow_size: 3000
    noise: {readout: {flip_0_to_1: 0.02, flip_1_to_0: 0.07}}";

#[test]
fn threads_workers_and_shard_sizes_change_not_one_byte() {
    let results = [
        "",
        "--threads 1",
        "--threads 5 --workers 3",
        "--workers 2 --shard-size 1000",
        "--threads 3 --workers 7 --shard-size 37",
    ]
    .map(|flags| {
        let lab = Lab::new();
        lab.write("noisy.yml", NOISY);
        let mut run = lab.run(&format!("noisy.yml {flags}"));
        // The shot file is named after its hash.
        ["digest", "shot_data", "estimates"].map(|field| run[field].take())
    });
    assert!(results.iter().all(|result| *result == results[0]), "{results:#?}");
}

#[test]
fn a_script_written_from_the_documented_rule_gives_the_same_digest() {
    let lab = Lab::new();
    for (circuit, seed, up, down) in
        [("ghz", 42, 0.0, 0.0), ("qft", u64::MAX, 0.0, 0.0), ("w", 7, 0.1, 0.25)]
    {
        let noise = format!("{{readout: {{flip_0_to_1: {up}, flip_1_to_0: {down}}}}}");
        lab.write(
            "one.yml",
            format!("runs: [{{circuit: {circuit}, num_qubits: 4, noise: {noise}}}]"),
        );
        let run = lab.run(&format!("one.yml --shadow-size 700 --seed {seed}"));
        let arguments = format!(
            "--circuit {circuit} --qubits 4 --shots 700 --seed {seed} --flip-0-to-1 {up} --flip-1-to-0 {down}"
        );
        assert_eq!(
            lab.python("tests/python/sampling_rule.py", &arguments).stdout.trim(),
            run["digest"]
        );
    }
}

#[test]
fn pyarrow_reads_the_shots_that_the_digest_names() {
    let lab = Lab::new();
    // More than one row group, and a width on each side of the choice of encoding.
    for (qubits, shots) in [(3, 140_000), (10, 500)] {
        lab.write(
            "one.yml",
            format!("runs: [{{circuit: w, num_qubits: {qubits}, shadow_size: {shots}}}]"),
        );
        let run = lab.run("one.yml");
        let read = lab.python("tests/python/read_shots.py", text(&run["shot_data"])).json();
        assert_eq!(read["digest"], run["digest"]);
        assert_eq!(read["rows"], shots);
        assert_eq!(read["num_qubits"], qubits);
    }
}

#[test]
fn regenerating_gives_the_stored_digest_and_stores_nothing() {
    let lab = Lab::new();
    lab.write("noisy.yml", NOISY);
    let slug = lab.run("noisy.yml")["slug"].take();
    let report = lab.json(&format!("verify {} --regenerate --shard-size 999", text(&slug)));
    assert_eq!(report["findings"][4]["check"], "regenerate");
    assert_eq!(report["findings"][4]["ok"], true);
    assert_eq!(lab.names_in("data/shots").len(), 1);
    assert!(lab.names_in("data/staging").is_empty());

    // Nor does it need a folder that can be written to.
    std::fs::remove_dir(lab.path("data/staging")).unwrap();
    lab.write("data/staging", "");
    assert_eq!(lab.json(&format!("verify {} --regenerate", text(&slug)))["ok"], true);
}

#[test]
fn engines_and_kernels_agree_on_the_digest() {
    let mut lab = Lab::new();
    lab.write(
        "clifford.yml",
        "runs: [{circuit: random_clifford, num_qubits: 7, shadow_size: 2000}]",
    );
    let chosen = lab.run("clifford.yml");
    assert_eq!(chosen["engine"], "stabilizer");
    for engine in ["statevector", "density_matrix"] {
        let named = lab.run(&format!("clifford.yml --backend {engine} --slug {engine}"));
        assert_eq!((text(&named["engine"]), &named["digest"]), (engine, &chosen["digest"]));
    }
    lab.write("noisy.yml", NOISY);
    let fastest = lab.run("noisy.yml");
    lab.variables.push(("SHOTBOOK_SIMD", "portable".into()));
    assert_eq!(lab.run("noisy.yml --slug portable")["digest"], fastest["digest"]);
}
