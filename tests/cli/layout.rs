//! Dependencies point one way.

use std::process::Command;

use crate::lab::{Done, ROOT, text};

/// Who alone may use each of these.
const KEPT_TO: [(&str, &str); 3] =
    [("async-nats", "shotbook-bus"), ("sled", "shotbook-registry"), ("axum", "shotbook-gateway")];
const PURE: [&str; 4] = ["shotbook-circuit", "shotbook-qasm", "shotbook-sim", "shotbook-shadows"];

#[test]
fn each_crate_depends_only_on_those_below_it() {
    let mut cargo = Command::new(env!("CARGO"));
    cargo.current_dir(ROOT).args(["metadata", "--no-deps", "--offline", "--format-version=1"]);
    let metadata = Done::from(cargo.output().unwrap()).exits(0).json();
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
