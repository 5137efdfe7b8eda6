//! `shotbook log`

use crate::lab::Lab;

const LOG: &str = "data/log/entries.jsonl";

fn three_entries() -> (Lab, Vec<String>) {
    let lab = Lab::new();
    lab.write("three.yml", "runs: [{circuit: bell, reference_slug: a}, {circuit: bell, reference_slug: b}, {circuit: bell, reference_slug: c}]");
    lab.run("three.yml --shots 10");
    let lines = lab.read(LOG).split_inclusive('\n').map(str::to_owned).collect();
    (lab, lines)
}

#[track_caller]
fn assert_found(lab: &Lab, command: &str, words: &str) {
    let said = lab.shotbook(command).exits(1).stdout;
    assert!(said.contains(words), "{said}");
}

#[test]
fn an_edited_removed_or_reordered_entry_is_found() {
    let (lab, lines) = three_entries();
    assert_eq!(lab.json("log verify")["ok"], true);
    let [a, b, c] = [0, 1, 2].map(|k| lines[k].as_str());
    for (log, words) in [
        ([a, &b.replace("\"version\":1", "\"version\":2"), c].concat(), "line 2 was edited"),
        ([a, c].concat(), "line 2 was written as line 3"),
        ([b, a, c].concat(), "line 1 was written as line 2"),
    ] {
        lab.write(LOG, log);
        assert_found(&lab, "log verify", words);
    }
}

#[test]
fn a_checkpoint_that_is_kept_elsewhere_shows_a_cut_off_or_rewritten_tail() {
    let (lab, lines) = three_entries();
    lab.write("kept.json", lab.shotbook("log checkpoint").exits(0).stdout);
    lab.run("--shots 10");
    assert_eq!(lab.json("log verify --checkpoint kept.json")["ok"], true);
    lab.write(LOG, lines[..2].concat());
    assert_found(&lab, "log verify --checkpoint kept.json", "cut off");
    lab.run("--shots 11");
    assert_found(&lab, "log verify --checkpoint kept.json", "rewritten");
}

#[test]
fn an_inclusion_proof_verifies_offline() {
    let (lab, _) = three_entries();
    let fingerprint = lab.tool("ssh-keygen", &["-l", "-f", "data/log/key"]).exits(0).stdout;
    let signer = fingerprint.split(' ').nth(1).unwrap();
    let elsewhere = Lab::new();
    elsewhere.write("proof.json", lab.shotbook("log prove b").exits(0).stdout);
    for slug in ["a", "b"] {
        elsewhere.write(slug, lab.read(&format!("data/manifests/{slug}@1.json")));
    }
    let command = format!("log verify --proof proof.json --signer {signer} --manifest b");
    assert_eq!(elsewhere.json(&command)["ok"], true);
    assert_eq!(elsewhere.names_in(""), ["a", "b", "proof.json"]);
    assert_found(&elsewhere, "log verify --proof proof.json --manifest a", "FAILED");
    assert_found(&elsewhere, "log verify --proof proof.json --signer SHA256:other", "FAILED");
    elsewhere.edit("proof.json", "\"index\": 1", "\"index\": 0");
    assert_found(&elsewhere, &command, "does not lead");
}
