//! What worked with release 1 still works. `tests/golden/v1-interface` has the record of it.
//!
//! Anything may be added, and nothing may go or change. `tests/release-1` holds the crates to the same.

mod pattern;
mod schema;
mod transcript;

use std::fs;
use std::net::TcpListener;
use std::path::{Path, PathBuf};

use serde_json::Value;
use shotbook_audit::SigningKey;

use crate::cluster::rig::Process;
use crate::golden::copy;
use crate::lab::{Done, Lab, ROOT, tool};
use crate::site::Site;
use schema::{Flow, Schemas};
use transcript::Player;

#[test]
fn every_command_flag_and_value_is_accepted() {
    let lab = Lab::new();
    for line in read(frozen("commands.txt")).lines().filter(|line| !line.starts_with('#')) {
        let words = Vec::from_iter(line.split(' ').map(|word| Vec::from_iter(word.split('|'))));
        for turn in 0..words.iter().map(Vec::len).max().unwrap() {
            let chosen = Vec::from_iter(words.iter().map(|values| values[turn % values.len()]));
            // Words are parsed in order, so the help is reached only if all before it are known.
            let done = lab.shotbook(&format!("{} --help", chosen.join(" ")));
            assert_eq!(done.status, Some(0), "{}\n{}", chosen.join(" "), done.stderr);
        }
    }
}

#[test]
fn every_setting_is_known_in_a_file_and_as_a_variable() {
    let lab = lab();
    lab.json("list --settings settings.toml");
    // A cluster's settings are read only if there is one. The error comes before any connection.
    let silent = TcpListener::bind("127.0.0.1:0").unwrap();
    let nats = format!("nats://{}", silent.local_addr().unwrap());
    for name in read(frozen("variables.txt")).lines().filter(|line| !line.starts_with('#')) {
        let mut list = lab.command("list");
        list.env("SHOTBOOK_NATS", &nats).env(name, "no such value");
        Done::from(list.output().unwrap()).exits(2).says(&[name]);
    }
}

#[test]
fn new_runs_give_the_same_results() {
    Player::new(&lab()).check("runs.txt");
}

#[test]
fn commands_that_store_nothing_give_the_same_results() {
    Player::new(&lab()).check("files.txt");
}

#[test]
fn stored_shots_give_the_same_results() {
    let lab = lab_with("v1");
    lab.write("data/shots/orphan-0123456789abcdef.parquet", "");
    Player::new(&lab).check("stored.txt");
}

#[test]
fn a_shared_folder_is_described_packed_and_audited_as_it_was() {
    Player::new(&lab_with("v1-shared")).check("shared.txt");
}

#[test]
fn a_policy_and_an_adapter_still_lead_to_a_device() {
    let lab = lab();
    for name in ["author", "lead", "operator"] {
        let key = SigningKey::generate();
        lab.write(name, key.to_openssh());
        lab.edit("policy.yml", &format!("KEY-OF-{name}"), &key.public().to_openssh());
    }
    lab.edit("policy.yml", "PYTHON", &Value::from(tool("python").to_str()).to_string());
    lab.write("shotbook.toml", "policy = 'policy.yml'\nssh_key = 'author'");
    Player::at(&Site::on(lab, &[])).check("devices.txt");
}

#[test]
fn a_cluster_gives_the_same_results() {
    let mut lab = lab();
    let mut nats = lab.program(tool("nats-server"));
    nats.args(["--jetstream", "--store_dir", "nats", "--addr", "127.0.0.1", "--port", "-1"]);
    let mut nats = Process::start(&lab, nats);
    nats.await_log("Server is ready", 1);
    let log = nats.log();
    let address = log.split("client connections on ").nth(1).unwrap().lines().next().unwrap();
    lab.variables.push(("SHOTBOOK_NATS", format!("nats://{address}")));
    Player::at(&Site::on(lab, &[])).check("cluster.txt");
}

#[test]
fn the_api_and_the_pages_answer_as_they_did() {
    let lab = lab_with("v1-shared");
    // Its key is not kept, so nothing could be added to it.
    fs::remove_dir_all(lab.path("data/log")).unwrap();
    copy(&golden("v1/data"), &lab.path("partner"));
    let manifest = lab.read("partner/manifests/a-plain@1.json");
    lab.write("offer.json", serde_json::json!({ "manifest": manifest }).to_string());
    Player::at(&Site::on(lab, &[("SHOTBOOK_REQUESTS_PER_SECOND", "100000")])).check("http.txt");
}

#[test]
fn every_route_is_still_described() {
    let (old, new) = (json(frozen("openapi.json")), Site::new().get("/openapi.json", ""));
    assert_eq!(new["servers"], old["servers"]);
    let schemas = Schemas { old: &old, new: &new, old_types: &old, new_types: &new };
    for (path, methods) in old["paths"].as_object().unwrap() {
        for (method, old) in methods.as_object().unwrap() {
            let (route, new) = (format!("{method} {path}"), &new["paths"][path][method]);
            assert!(new.is_object(), "{route} is gone");
            let [before, now] = [old, new].map(|it| it["parameters"].as_array().unwrap());
            let is_same = |a: &Value, b: &Value| a["name"] == b["name"] && a["in"] == b["in"];
            for parameter in before {
                assert!(now.iter().any(|it| is_same(it, parameter)), "{route} lacks {parameter}");
            }
            for parameter in now.iter().filter(|it| it["required"] == true) {
                let was = before.iter().any(|it| is_same(it, parameter) && it["required"] == true);
                assert!(was, "{route} now requires {parameter}");
            }
            for (part, flow) in [
                ("/requestBody/content", Flow::In),
                ("/responses/200/content", Flow::Out),
                ("/responses/default/content", Flow::Out),
            ] {
                for (media, body) in old.pointer(part).iter().flat_map(|it| it.as_object().unwrap())
                {
                    let now = new.pointer(part).and_then(|it| it.get(media));
                    let now = now.unwrap_or_else(|| panic!("{route} lacks {media} in {part}"));
                    schemas.check(
                        &format!("{route} {part}"),
                        &body["schema"],
                        &now["schema"],
                        flow,
                    );
                }
            }
        }
    }
}

/// The contract test of `proto` holds the files in `proto/schemas` to the types.
#[test]
fn every_subject_field_and_variant_is_still_in_the_schemas() {
    let both = |name: &str| {
        [frozen("schemas"), Path::new(ROOT).join("proto/schemas")].map(|it| json(it.join(name)))
    };
    let [old_types, new_types] = &both("types.json");
    for file in ["subjects.json", "envelope.json", "types.json"] {
        let [old, new] = &both(file);
        let schemas = Schemas { old, new, old_types, new_types };
        // The other types are reached from a subject. These travel as signed text.
        let is_root =
            |name: &str| file != "types.json" || ["Request", "Decision", "Dossier"].contains(&name);
        for (name, old) in old["$defs"].as_object().unwrap().iter().filter(|it| is_root(it.0)) {
            let new = new["$defs"].get(name).unwrap_or_else(|| panic!("{name} is gone"));
            schemas.check(name, old, new, Flow::In);
            schemas.check(
                &format!("{name} ok"),
                &old["$defs"]["ok"],
                &new["$defs"]["ok"],
                Flow::Out,
            );
        }
    }
    for file in ["experiment.json", "manifest.json", "metadata.json"] {
        let [old, new] = &both(file);
        Schemas { old, new, old_types, new_types }.check(file, old, new, Flow::In);
    }
}

#[test]
fn python_keeps_its_names_and_its_results() {
    lab_with("v1").python("tests/python/release_1.py", "");
}

/// A lab with the files that the transcripts name.
fn lab() -> Lab {
    let lab = Lab::new();
    copy(&frozen("inputs"), &lab.path(""));
    lab
}

fn lab_with(folder: &str) -> Lab {
    let lab = lab();
    copy(&golden(folder), &lab.path(""));
    lab
}

fn golden(name: &str) -> PathBuf {
    Path::new(ROOT).join("tests/golden").join(name)
}

fn frozen(name: &str) -> PathBuf {
    golden("v1-interface").join(name)
}

fn read(path: PathBuf) -> String {
    fs::read_to_string(&path).unwrap_or_else(|error| panic!("{}: {error}", path.display()))
}

fn json(path: PathBuf) -> Value {
    serde_json::from_str(&read(path)).unwrap()
}
