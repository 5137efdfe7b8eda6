//! Damaged files give errors, never numbers. Damaged indexes cost nothing.

use std::fs;
use std::path::Path;

use serde_json::json;

use crate::lab::{Lab, text};
use crate::reference::{V0, V1, column, read_json};

fn flip(path: &Path, position: usize) {
    let mut bytes = fs::read(path).unwrap();
    bytes[position] ^= 1;
    fs::write(path, bytes).unwrap();
}

#[test]
fn one_flipped_byte_anywhere_in_a_shot_file_is_an_error() {
    let lab = Lab::new();
    let run = lab.run("");
    let path = lab.path(text(&run["shot_data"]));
    let size = fs::read(&path).unwrap().len();
    for position in [0, 100, size / 2, size - 30, size - 1] {
        flip(&path, position);
        let done = lab
            .shotbook(&format!("estimate {V0}"))
            .exits(1)
            .says(&[text(&run["shot_data"]), "damaged"]);
        assert_eq!(done.stdout, "");
        let runs = lab.shotbook("run --json").exits(1).json()["runs"].take();
        assert_eq!(column(&runs, "status"), json!(["failed", "replayed"]));
        assert_eq!(runs[0]["estimates"], json!([]));
        let findings =
            lab.shotbook(&format!("verify {V0} --json")).exits(1).json()["findings"].take();
        assert_eq!(column(&findings, "ok"), json!([true, false]));
        flip(&path, position);
    }
}

#[test]
fn force_repairs_a_lost_or_damaged_shot_file() {
    let lab = Lab::new();
    let runs = lab.json("run")["runs"].take();
    flip(&lab.path(text(&runs[0]["shot_data"])), 200);
    fs::remove_file(lab.path(text(&runs[1]["shot_data"]))).unwrap();
    lab.shotbook("run").exits(1).says(&["is damaged", "is missing", "--force"]);
    assert_eq!(column(&lab.json("run --force")["runs"], "id"), column(&runs, "id"));
    for slug in [V0, V1] {
        assert_eq!(lab.json(&format!("verify {slug}"))["ok"], true);
    }
}

#[test]
fn an_edited_manifest_is_found_out_and_never_overwritten() {
    let lab = Lab::new();
    let path = lab.run("")["manifest"].take();
    let mut manifest = read_json(&lab, text(&path));
    manifest["findings"]["estimates"][0]["value"] = json!(0.5);
    lab.write(text(&path), manifest.to_string());
    for command in [format!("show {V0}"), format!("estimate {V0}"), "run".into()] {
        lab.shotbook(&command).exits(1).says(&[text(&path), "checksum"]);
    }
    lab.shotbook(&format!("verify {}", text(&path))).exits(1);
    lab.shotbook("list").exits(0).says(&["left out", text(&path)]);
    assert_eq!(lab.run("--force")["version"], 2);
    assert_eq!(read_json(&lab, text(&path)), manifest);
}

#[test]
fn the_last_digit_of_a_large_seed_is_covered_too() {
    let lab = Lab::new();
    let path = lab.run(&format!("--seed {}", u64::MAX))["manifest"].take();
    let mut manifest = read_json(&lab, text(&path));
    manifest["plan"]["random_seed"] = json!(u64::MAX - 1);
    lab.write(text(&path), manifest.to_string());
    lab.shotbook(&format!("show {V0}")).exits(1).says(&["plan digest"]);
}

#[test]
fn a_manifest_that_git_or_an_editor_respaced_is_intact() {
    let lab = Lab::new();
    let path = lab.run("")["manifest"].take();
    let original = fs::read_to_string(lab.path(text(&path))).unwrap();
    lab.write(
        text(&path),
        format!("\u{feff}{}", original.replace('\n', "\r\n").replace("  ", "\t")),
    );
    assert_eq!(lab.json(&format!("verify {V0}"))["ok"], true);
}

#[test]
fn a_deleted_or_damaged_index_is_built_again() {
    let lab = Lab::new();
    let id = lab.run("")["id"].take();
    let listing = lab.json("list");
    let index = read_json(&lab, "data/manifests/reference_index.json");
    let harms: [fn(&Path); 5] = [
        |folder| fs::remove_dir_all(folder).unwrap(),
        |folder| fs::write(folder.join("conf"), "garbage").unwrap(),
        |folder| fs::write(folder.join("db"), [0xA5; 70_000]).unwrap(),
        |folder| flip(&folder.join("db"), 40),
        |folder| fs::remove_dir_all(folder).and_then(|()| fs::write(folder, "")).unwrap(),
    ];
    for harm in harms {
        harm(&lab.path("data/index"));
        lab.write("data/manifests/reference_index.json", "{\"cut");
        assert_eq!(lab.json(&format!("show {}", text(&id)))["slug"], V0);
        assert_eq!(lab.json("list"), listing);
        assert_eq!(read_json(&lab, "data/manifests/reference_index.json"), index);
        assert!(lab.path("data/index/db").exists());
    }
}
