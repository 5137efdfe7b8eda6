//! What a manifest records of its origin, and `shotbook lineage`.

use serde_json::json;
use shotbook_experiment::Digest;

use crate::lab::{Lab, text};
use crate::reference::column;

#[test]
fn the_repository_the_files_and_the_agent_are_recorded_without_typing() {
    let mut lab = Lab::new();
    lab.variables
        .extend([("SHOTBOOK_AGENT", "drafter".into()), ("SHOTBOOK_SOFTWARE", "qiskit=2.2".into())]);
    lab.write("e.yml", "runs: [{circuit: bell, shots: 10}]");
    for arguments in [&["init"][..], &["add", "."], &["commit", "-m", "An experiment"]] {
        lab.tool("git", arguments).exits(0);
    }
    let head = lab.tool("git", &["rev-parse", "HEAD"]).stdout;
    let recorded = |slug: &str| {
        lab.run(&format!("e.yml --slug {slug}"));
        lab.json(&format!("show {slug}"))["provenance"]["authorship"].take()
    };
    let (first, second) = (recorded("first"), recorded("second"));
    assert_eq!(second["git"], json!({"commit": head.trim(), "dirty": false}));
    assert_eq!(first["agent"], "drafter");
    assert_eq!(first["sources"][0]["sha256"], json!(Digest::of(lab.read("e.yml").as_bytes())));
    assert_eq!(first["environment"]["software"][2], json!({"name": "qiskit", "version": "2.2"}));
    lab.edit("e.yml", "10", "11");
    assert_eq!(recorded("third")["git"]["dirty"], true);
}

#[test]
fn lineage_walks_parents_and_versions_and_the_prov_package_loads_it() {
    let lab = Lab::new();
    lab.write("a.yml", "runs: [{circuit: bell, shots: 10, reference_slug: a}]");
    lab.write("b.yml", "provenance: {parent: a, agent: 'odd: <name>', prompt: \"two\\nlines\"}\nruns: [{circuit: bell, variant: v1, reference_slug: b}]");
    lab.shotbook("run b.yml").exits(2).says(&["`parent` is unknown"]);
    let ids = [lab.run("a.yml"), lab.run("a.yml --seed 1 --force"), lab.run("b.yml")]
        .map(|run| run["id"].clone());
    let chain = lab.json("lineage b")["datasets"].take();
    assert_eq!(column(&chain, "id"), json!([ids[2], ids[1], ids[0]]));
    let steps = &chain[0]["provenance"]["transforms"];
    assert_eq!(column(steps, "name"), json!(["plan", "simulate", "calibrate", "estimate"]));
    assert_eq!(steps[1]["outputs"][0]["digest"], lab.json("show b")["shot_data"]["digest"]);

    lab.write("prov.json", lab.shotbook("lineage b --prov").exits(0).stdout);
    let loaded = lab.python("tests/python/read_prov.py", "prov.json").json();
    let link = json!([2, 1].map(|k| format!("uuid:{}", text(&ids[k]))));
    assert!(loaded["derived"].as_array().unwrap().contains(&link), "{loaded}");
    assert!(text(&loaded["provn"]).contains("odd: <name>"));
}
