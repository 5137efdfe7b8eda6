//! Removing, and names that are taken.

use serde_json::json;

use crate::lab::{BINARY, Done, Lab, text};
use crate::site::BELL;
use crate::studies::scanned;

fn answering(lab: &Lab, answer: &str, arguments: &str) -> Done {
    let script = format!("echo {answer} | \"$0\" {arguments}");
    Done::from(lab.program("sh").args(["-c", &script, BINARY]).output().unwrap())
}

#[test]
fn rm_asks_frees_the_name_and_is_logged() {
    let lab = Lab::new();
    lab.write("e.yml", BELL);
    let first = lab.run("e.yml");
    answering(&lab, "n", "rm bell").exits(2).says(&["Remove bell@1?", "nothing was removed"]);
    assert_eq!(lab.json("show bell")["id"], first["id"]);
    answering(&lab, "Y", "rm bell").exits(0);
    lab.shotbook("show bell").exits(2);
    assert!(lab.shotbook("log").stdout.contains("removed bell@1"));

    let second = lab.run("e.yml --seed 2");
    assert_eq!((&second["status"], &second["version"]), (&json!("generated"), &json!(1)));
    lab.shotbook("rm bell --undo").exits(1).says(&["has been taken since"]);
    lab.json("log verify");
    lab.json("rm bell --yes");
    lab.json(&format!("rm {} --undo", text(&first["id"])));
    assert_eq!(lab.json("verify bell --regenerate")["ok"], true);
    assert_eq!(lab.json("show bell")["id"], first["id"]);
}

#[test]
fn a_study_goes_with_its_points_and_comes_back_until_gc() {
    let lab = scanned();
    lab.json("edit scan --set title=Edited");
    let study = lab.json("show scan");
    lab.shotbook(&format!("rm {} --yes", text(&study["points"][0]["dataset"])))
        .exits(1)
        .says(&["a point of the study scan@1"]);
    assert_eq!(lab.json("rm scan --yes")["removed"]["points"].as_array().unwrap().len(), 6);
    assert_eq!(lab.json("list"), json!({ "datasets": [], "studies": [], "unreadable": [] }));
    assert_eq!(lab.json("health")["orphaned_files"], json!([]));
    lab.json("rm scan --undo");
    assert_eq!(lab.json("show scan"), study);
    assert_eq!(lab.json("metadata scan")["metadata"]["descriptive"]["title"], "Edited");
    lab.json("log verify");

    lab.json("rm scan --yes");
    lab.json("gc --delete");
    assert!(lab.names_in("data/shots").is_empty());
    lab.shotbook("rm scan --undo").exits(2).says(&["gc"]);
}

#[test]
fn what_was_published_stays() {
    let lab = scanned();
    lab.json("publish scan");
    lab.edit("scan.yml", "[0, 1, 2]", "[0, 1, 2, 3]");
    lab.json("run scan.yml");
    lab.shotbook("rm scan --yes").exits(1).says(&["scan@1 was published"]);
    assert_eq!(lab.json("rm scan@2 --yes")["removed"]["points"].as_array().unwrap().len(), 2);
    assert_eq!(lab.json("verify scan")["dataset"], "scan@1");
}

#[test]
fn a_conventional_slug_that_another_plan_has_gets_a_suffix() {
    let lab = Lab::new();
    for (file, sweep) in [("one.yml", ""), ("many.yml", ", sweep: {gamma: [1, 2]}")] {
        lab.write(
            file,
            format!("runs: [{{circuit: qaoa, num_qubits: 3, shots: {}{sweep}}}]", 50 + sweep.len()),
        );
        let [plain, other] =
            ["0.1", "0.2"].map(|beta| lab.run(&format!("{file} --param beta={beta}")));
        assert_eq!(other["status"], "generated");
        assert!(text(&other["slug"]).len() > text(&plain["slug"]).len());
        for (beta, first) in [("0.2", other), ("0.1", plain)] {
            let again = lab.run(&format!("{file} --param beta={beta}"));
            assert_eq!((&again["status"], &again["id"]), (&json!("replayed"), &first["id"]));
        }
    }
}

#[test]
fn a_conflict_names_the_parameter_once_for_a_sweep() {
    let lab = Lab::new();
    lab.write("e.yml", "runs: [{reference_slug: s, circuit: qaoa, num_qubits: 3, shots: 50, sweep: {gamma: [1, 2, 3]}}]");
    lab.json("run e.yml --param beta=0.1");
    let errors = lab.shotbook("run e.yml --param beta=0.2").exits(1).stderr;
    assert_eq!(errors.matches("`beta` is 0.2 here and 0.1 there").count(), 1, "{errors}");
    assert_eq!(errors.matches("error:").count(), 1, "{errors}");
}

#[test]
fn removing_a_version_leaves_the_open_one_after_it_whole() {
    let lab = scanned();
    lab.run("pair.qasm --shots 10 --param a=3 --param b=3 --study scan");
    let open = lab.json("show scan");
    assert_eq!(lab.json("rm scan@1 --yes")["removed"]["points"], json!([]));
    lab.json("gc --delete");
    assert_eq!(lab.json("show scan")["points"], open["points"]);
    assert_eq!(lab.json("verify scan")["dataset"], "scan@2");
}

#[test]
fn a_sweep_strands_no_appended_point_and_mixes_no_plans() {
    let lab = scanned();
    lab.run("pair.qasm --shots 10 --param a=3 --param b=3 --study scan");
    lab.shotbook("run scan.yml")
        .exits(0)
        .says(&["scan@1 has these points; the latest version is 2"]);
    assert_eq!(lab.json("show scan")["points"].as_array().unwrap().len(), 7);

    lab.edit("scan.yml", "[0, 1, 2]", "[5, 2]");
    assert_eq!(
        lab.try_json("run scan.yml --seed 9")["sweeps"][0]["statuses"],
        json!({ "failed": 4 })
    );
    assert_eq!(lab.names_in("data/shots").len(), 7);
    lab.edit("scan.yml", "[Z0]", "[X0]");
    lab.shotbook("run scan.yml").exits(0).says(&["keep the estimates of their first run"]);
}
