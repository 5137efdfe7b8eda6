//! Versions of circuits and parameter sets.

use serde_json::json;
use shotbook_experiment::Digest;

use crate::lab::{Lab, text};
use crate::reference::column;

fn released() -> Lab {
    let lab = Lab::new();
    lab.write("ansatz.qasm", "// @version 2.1.0\ninclude \"pair.inc\";\ninput float t;\nqubit[2] q; ry(t) q[0]; pair q[0], q[1];");
    lab.write("pair.inc", "gate pair a, b { cx a, b; }");
    lab.write("best.yml", "name: grid\nversion: 4.0.2\nt: 0.5\n");
    lab.write("e.yml", "runs: [{circuit: ansatz.qasm, parameters: best.yml, shots: 10}]");
    lab.run("e.yml");
    lab
}

#[test]
fn the_manifest_names_both_versions_and_other_content_under_them_is_refused() {
    let lab = released();
    let releases =
        lab.json(&format!("show {}", text(&lab.run("e.yml")["slug"])))["releases"].take();
    assert_eq!(
        releases["grid@4.0.2"]["sha256"],
        json!(Digest::of(lab.read("best.yml").as_bytes()))
    );
    assert_eq!(releases["ansatz@2.1.0"]["kind"], "circuit");
    lab.edit("best.yml", "\n", "\r\n");
    assert_eq!(lab.run("e.yml")["status"], "replayed");
    for (file, old, new, name) in
        [("best.yml", "0.5", "0.6", "grid@4.0.2"), ("pair.inc", "cx", "cz", "ansatz@2.1.0")]
    {
        lab.edit(file, old, new);
        lab.shotbook("run e.yml --force").exits(1).says(&[name, "other content"]);
        lab.shotbook("check e.yml").exits(1);
        lab.edit(file, new, old);
    }
}

#[test]
fn check_fails_a_bump_that_is_too_small_and_the_changelog_keeps_the_release() {
    let lab = released();
    lab.edit("pair.inc", "cx a, b;", "cx a, b; h b;");
    lab.edit("ansatz.qasm", "2.1.0", "2.2.0\n// @changes Turns <b> too.");
    assert!(
        lab.shotbook("check e.yml").exits(1).stdout.contains("must be at least 3.0.0, not 2.2.0")
    );
    lab.shotbook("run e.yml").exits(1).says(&["must be at least 3.0.0"]);
    lab.edit("ansatz.qasm", "2.2.0", "3.0.0");
    lab.json("check e.yml --strict");
    assert_eq!(lab.run("e.yml")["status"], "generated");
    let entry = lab.json("releases ansatz")["releases"][1].take();
    assert_eq!((&entry["previous"], &entry["bump"]), (&json!("2.1.0"), &json!("major")));
    assert_eq!(column(&entry["changes"], "kind"), json!(["depth", "gate_added"]));
    let changelog = lab.read("data/releases/circuit/ansatz/CHANGELOG.md");
    assert!(
        changelog.starts_with("## ansatz@3.0.0") && changelog.contains("Turns &#60;b&#62; too."),
        "{changelog}"
    );
}
