//! `init` and `validate`, with real git and real git-lfs.

use crate::lab::{Done, Lab, text};

pub(crate) fn git(lab: &Lab, arguments: &str) -> Done {
    lab.tool("git", &Vec::from_iter(arguments.split(' ')))
}

pub(crate) fn commit(lab: &Lab) -> Done {
    git(lab, "add --all").exits(0);
    git(lab, "commit -m Work")
}

fn committed() -> Lab {
    let lab = Lab::new();
    lab.json("init");
    lab.json("check experiment.yml --strict");
    lab.json("run experiment.yml");
    commit(&lab).exits(0);
    lab
}

#[test]
fn a_new_repository_runs_commits_and_stays_clean() {
    let lab = committed();
    assert_eq!(git(&lab, "lfs ls-files").stdout.lines().count(), 6);
    assert_eq!(lab.run("experiment.yml")["status"], "replayed");
    assert_eq!(git(&lab, "status --porcelain").stdout, "");
    assert_eq!(lab.json("validate")["files"], 11);
}

#[test]
fn init_overwrites_nothing() {
    let lab = Lab::new();
    git(&lab, "init").exits(0);
    let own = ["README.md", ".gitattributes", ".git/hooks/pre-commit"];
    own.iter().for_each(|name| lab.write(name, "# mine"));
    git(&lab, "config diff.shotbook.command mine").exits(0);
    lab.shotbook("init").exits(0).says(&["diff=shotbook", "shotbook validate --staged"]);
    assert!(own.iter().all(|name| lab.read(name) == "# mine"));
    assert_eq!(git(&lab, "config diff.shotbook.command").stdout, "mine\n");
}

#[test]
fn git_diff_shows_the_meaning_and_check_holds_the_version_against_a_commit() {
    let lab = committed();
    lab.edit("circuits/ansatz.qasm", "ry(theta)", "ry(2 * theta)");
    lab.edit("circuits/ansatz.qasm", "1.0.0", "1.0.1");
    lab.edit("params/grid.yml", "count: 5", "count: 9");
    lab.write("circuits/new.qasm", "qubit q;");
    git(&lab, "add --intent-to-add .").exits(0);
    let shown = git(&lab, "diff").exits(0).stdout;
    for words in ["ansatz.qasm: minor", "ry(theta) q[0]", "points added (4)", "+qubit q;"] {
        assert!(shown.contains(words), "no {words:?} in {shown}");
    }
    assert!(
        lab.shotbook("check experiment.yml --data-dir empty")
            .exits(1)
            .stdout
            .contains("at least 1.1.0, not 1.0.1")
    );
}

#[test]
fn the_hook_refuses_what_is_staged_and_wrong() {
    let lab = committed();
    let manifest = text(&lab.run("experiment.yml")["manifest"]).to_owned();
    for (file, old, new, words) in [
        ("circuits/ansatz.qasm", "q[1];", "q[2];", "circuits/ansatz.qasm:9"),
        ("experiment.yml", "shots", "shoots", "unknown key `shoots`"),
        ("experiment.yml", "random_seed: 1", "name: unseeded", "no seed"),
        ("params/grid.yml", "1.0.0", "1.0", "not a semantic version"),
        (&manifest, "2000", "2001", "checksum"),
    ] {
        let sound = lab.read(file);
        lab.edit(file, old, new);
        git(&lab, "add --all").exits(0);
        lab.write(file, sound);
        git(&lab, "commit -m Work").exits(1).says(&[words]);
    }
    lab.write("big.bin", vec![1; 6 << 20]);
    assert!(lab.shotbook("validate").exits(1).stdout.contains("not in Git LFS"));
    commit(&lab).exits(1).says(&["`big.bin`", "not in Git LFS"]);
    git(&lab, "mv big.bin artifacts/big.bin").exits(0);
    git(&lab, "add --renormalize .").exits(0);
    commit(&lab).exits(0);
}

#[test]
fn a_pointer_in_place_of_a_shot_file_is_named_with_its_remedy() {
    let (origin, lab) = (committed(), Lab::new());
    git(&lab, &format!("clone file://{} .", origin.path("").display())).exits(0);
    lab.shotbook("run experiment.yml").exits(1).says(&["Git LFS pointer", "git lfs pull"]);
    lab.json("validate");
    assert!(lab.shotbook("doctor").exits(1).stdout.contains("only a Git LFS pointer"));
    lab.json("init");
    git(&lab, "lfs pull").exits(0);
    assert_eq!(lab.run("experiment.yml")["status"], "replayed");
}

#[test]
fn a_file_may_be_gone_only_once_its_retention_has_ended() {
    let lab = committed();
    lab.write("scan.txt", "1 2 3");
    lab.json("register scan.txt");
    let stored = format!("results/files/{}", lab.names_in("results/files")[0]);
    std::fs::remove_file(lab.path(&stored)).unwrap();
    commit(&lab).exits(1).says(&["is missing or damaged"]);
    lab.write(&stored, "1 2 3");
    lab.json("edit scan --set state=archived --set deprecation_reason=old --set retention_class=temporary");
    lab.json("gc --delete");
    assert!(!lab.path(&stored).exists());
    commit(&lab).exits(0);
    lab.shotbook("verify scan").exits(1).says(&["its retention has ended"]);
}
