//! Dependencies point one way, and no test is left out.

use std::fs;
use std::path::Path;
use std::process::Command;

use serde_json::Value;

use crate::lab::{Done, ROOT, text};

/// Who alone may use each of these.
const KEPT_TO: [(&str, &str); 3] =
    [("async-nats", "shotbook-bus"), ("sled", "shotbook-registry"), ("axum", "shotbook-gateway")];
const PURE: [&str; 4] = ["shotbook-circuit", "shotbook-qasm", "shotbook-sim", "shotbook-shadows"];

#[test]
fn each_crate_depends_only_on_those_below_it() {
    let metadata = metadata();
    let level = |path: &str| {
        let inside = path.strip_prefix(ROOT).unwrap();
        ["/crates/", "/proto", "/services/", "/"]
            .iter()
            .position(|it| inside.starts_with(it))
            .unwrap()
    };
    let packages = metadata["packages"].as_array().unwrap();
    assert!(PURE.iter().all(|name| packages.iter().any(|it| it["name"] == *name)));
    for package in packages {
        let (name, own) = (text(&package["name"]), level(text(&package["manifest_path"])));
        for dependency in
            package["dependencies"].as_array().unwrap().iter().filter(|it| it["kind"].is_null())
        {
            let used = text(&dependency["name"]);
            let is_below =
                dependency["path"].as_str().map(level).is_none_or(|it| it < own || it == 0);
            let is_allowed = KEPT_TO.iter().all(|&(it, user)| it != used || user == name);
            let is_impure = ["tokio", "futures"].contains(&used)
                || dependency["path"].is_string() && !PURE.contains(&used);
            assert!(
                is_below && is_allowed && !(PURE.contains(&name) && is_impure),
                "{name} uses {used}"
            );
        }
    }
}

/// A crate without unit or doc tests says so, which spares compiling it again for none.
#[test]
fn tests_are_switched_off_only_where_there_are_none() {
    let metadata = metadata();
    let packages = metadata["packages"].as_array().unwrap();
    let targets = packages.iter().flat_map(|it| it["targets"].as_array().unwrap());
    for library in targets.filter(|it| it["kind"][0] == "lib") {
        let source = source(Path::new(text(&library["src_path"])).parent().unwrap());
        for (switch, marks) in
            [("test", ["#[test]", "::test]"]), ("doctest", ["/// ```", "//! ```"])]
        {
            let has_tests = marks.iter().any(|mark| source.contains(mark));
            assert_eq!(library[switch], has_tests, "{}: {switch}", library["name"]);
        }
    }
}

fn metadata() -> Value {
    let mut cargo = Command::new(env!("CARGO"));
    cargo.current_dir(ROOT).args(["metadata", "--no-deps", "--offline", "--format-version=1"]);
    Done::from(cargo.output().unwrap()).exits(0).json()
}

fn source(path: &Path) -> String {
    match fs::read_dir(path) {
        Ok(entries) => entries.map(|entry| source(&entry.unwrap().path())).collect(),
        Err(_) if path.extension() == Some("rs".as_ref()) => fs::read_to_string(path).unwrap(),
        Err(_) => String::new(),
    }
}
