//! The code map of `docs/architecture.md`: who may use whom, and what each crate must never know.

use std::collections::{BTreeMap, BTreeSet};
use std::fs;
use std::path::{Path, PathBuf};
use std::process::Command;

use serde_json::Value;

use crate::lab::{Done, ROOT, text};

/// Something that a crate must never know.
#[derive(Clone, Copy)]
enum Never {
    /// It depends on none of these, however indirectly.
    Reaches(&'static [&'static str]),
    /// Its source has none of these texts.
    Says(&'static [&'static str]),
    /// Only these of its files have the text.
    SaysOnlyIn(&'static str, &'static [&'static str]),
}
use Never::{Reaches, Says, SaysOnlyIn};

const FILES: Never = Says(&["std::fs", "fs::", "Source::read(", "read_bytes("]);
const ASYNC_CODE: Never = Reaches(&["tokio", "futures"]);
const THE_BUS: Never = Reaches(&["bus"]);
const QUANTUM: Never = Reaches(&["circuit", "shadows"]);
const PARQUET: Never = Reaches(&["parquet"]);
const USERS_FILES: Never = Reaches(&["experiment"]);
const THE_LAYOUT: Never = Says(&["\"manifests/", "\"staging", ".lock(&"]);
const CALLS: Never = Says(&[".call(", "bus.table(", ".table::<"]);

struct Rule {
    folder: &'static str,
    /// The crates of this workspace that it depends on, by their folders' names.
    uses: &'static str,
    never: &'static [Never],
}

/// Each crate uses only those before it.
const RULES: &[Rule] = &[
    Rule { folder: "crates/names", uses: "", never: &[FILES, QUANTUM] },
    Rule { folder: "crates/text", uses: "names", never: &[QUANTUM, ASYNC_CODE] },
    Rule { folder: "crates/storage", uses: "", never: &[QUANTUM, THE_LAYOUT, Says(&["serde"])] },
    Rule { folder: "crates/audit", uses: "names", never: &[FILES, QUANTUM] },
    Rule { folder: "crates/metadata", uses: "names text", never: &[QUANTUM, THE_BUS] },
    Rule { folder: "crates/bus", uses: "", never: &[QUANTUM] },
    Rule { folder: "crates/circuit", uses: "", never: &[FILES, ASYNC_CODE] },
    Rule { folder: "crates/qasm", uses: "circuit", never: &[FILES, ASYNC_CODE] },
    Rule { folder: "crates/shadows", uses: "", never: &[FILES, ASYNC_CODE] },
    Rule { folder: "crates/splitting", uses: "shadows", never: &[FILES, ASYNC_CODE] },
    Rule { folder: "crates/linalg", uses: "", never: &[FILES, ASYNC_CODE, QUANTUM] },
    Rule { folder: "crates/sim", uses: "circuit linalg shadows", never: &[FILES, ASYNC_CODE] },
    Rule {
        folder: "crates/noise",
        uses: "circuit names sim text",
        never: &[Reaches(&["plan"]), ASYNC_CODE],
    },
    Rule {
        folder: "crates/plan",
        uses: "circuit names noise qasm shadows sim splitting text",
        never: &[FILES, ASYNC_CODE],
    },
    Rule {
        folder: "crates/rehearsal",
        uses: "circuit plan shadows sim text",
        never: &[FILES, ASYNC_CODE],
    },
    Rule {
        folder: "crates/experiment",
        uses: "circuit names noise plan qasm shadows sim text",
        never: &[THE_BUS],
    },
    Rule {
        folder: "crates/manifest",
        uses: "audit metadata names plan shadows sim storage text",
        never: &[PARQUET, USERS_FILES, THE_LAYOUT],
    },
    Rule {
        folder: "crates/shot-file",
        uses: "manifest names shadows storage",
        never: &[THE_LAYOUT, THE_BUS],
    },
    Rule {
        folder: "crates/dataset",
        uses: "manifest shot-file",
        never: &[Says(&["fn ", "struct ", "enum "])],
    },
    Rule {
        folder: "crates/gate",
        uses: "audit circuit manifest names noise plan shadows text",
        never: &[THE_BUS, USERS_FILES],
    },
    Rule {
        folder: "crates/report",
        uses: "circuit manifest metadata names plan shadows",
        never: &[THE_BUS, FILES],
    },
    Rule {
        folder: "crates/diff",
        uses: "circuit experiment manifest names noise plan shadows sim text",
        never: &[THE_BUS],
    },
    Rule {
        folder: "crates/exchange",
        uses: "experiment manifest names plan shadows text",
        never: &[THE_BUS],
    },
    Rule {
        folder: "crates/package",
        uses: "audit exchange manifest metadata names plan qasm shadows text",
        never: &[THE_BUS, THE_LAYOUT],
    },
    Rule {
        folder: "proto",
        uses: "audit bus gate manifest metadata names plan shadows text",
        never: &[PARQUET, USERS_FILES],
    },
    Rule {
        folder: "services/registry",
        uses: "audit bus gate manifest metadata names plan proto shadows shot-file storage text",
        never: &[
            USERS_FILES,
            SaysOnlyIn("std::fs", &["index.rs", "cards.rs"]),
            Says(&["Estimator", "EnergyTally", ".prepare("]),
        ],
    },
    Rule {
        folder: "services/planner",
        uses: "audit bus gate manifest metadata names plan proto rehearsal shadows",
        never: &[FILES, USERS_FILES, PARQUET],
    },
    Rule {
        folder: "services/simulator",
        uses: "bus names plan proto shadows sim",
        never: &[FILES, USERS_FILES, PARQUET, Says(&["Observable"])],
    },
    Rule {
        folder: "services/calibrator",
        uses: "bus manifest plan proto shadows",
        never: &[FILES, USERS_FILES, PARQUET],
    },
    Rule {
        folder: "services/estimator",
        uses: "bus manifest plan proto rehearsal shadows",
        never: &[
            FILES,
            USERS_FILES,
            PARQUET,
            Says(&["Engine", ".prepare("]),
            SaysOnlyIn("shotbook_rehearsal", &["analysis.rs"]),
        ],
    },
    Rule {
        folder: "services/approver",
        uses: "bus gate manifest names plan proto rehearsal text",
        never: &[USERS_FILES, PARQUET, Says(&["process::", "dispatcher::"])],
    },
    Rule {
        folder: "services/dispatcher",
        uses: "bus gate manifest names plan proto shadows",
        never: &[USERS_FILES, PARQUET, Says(&["approver::"])],
    },
    Rule {
        folder: "client",
        uses: "approver audit bus calibrator diff dispatcher estimator exchange experiment gate \
            manifest metadata names noise package plan planner proto registry rehearsal \
            report shadows sim simulator text",
        never: &[Says(&["println!", "print!", "stdout()", "stderr()", "stdin()"])],
    },
    Rule {
        folder: "services/gateway",
        uses: "bus client gate manifest metadata names proto report shadows",
        never: &[CALLS, FILES, Says(&["resolve_dataset", "data_dir"])],
    },
    Rule {
        folder: "src",
        uses: "bus client diff exchange experiment gate gateway manifest metadata names plan \
            proto rehearsal report shadows text",
        never: &[CALLS, FILES],
    },
    Rule {
        folder: "python/native",
        uses: "bus client experiment shadows shotbook",
        never: &[CALLS, FILES],
    },
];

/// Who alone may depend on each of these.
const KEPT_TO: [(&str, &[&str]); 9] = [
    ("pyo3", &["native"]),
    ("faer", &["linalg"]),
    ("async-nats", &["bus"]),
    ("sled", &["registry"]),
    ("axum", &["gateway"]),
    ("clap", &["shotbook"]),
    ("reqwest", &["client", "shotbook"]),
    ("csv", &["text", "exchange"]),
    ("parquet", &["shot-file", "exchange"]),
];

#[test]
fn each_crate_uses_exactly_what_its_rule_allows() {
    let crates = crates();
    let ruled = BTreeSet::from_iter(RULES.iter().map(Rule::name));
    assert_eq!(BTreeSet::from_iter(crates.keys().map(String::as_str)), ruled);
    let mut below = BTreeSet::new();
    for rule in RULES {
        let (name, allowed) = (rule.name(), BTreeSet::from_iter(rule.uses.split_whitespace()));
        let uses = crates[name].iter().map(String::as_str);
        let (ours, others): (BTreeSet<_>, BTreeSet<_>) = uses.partition(|it| ruled.contains(it));
        assert_eq!(ours, allowed, "{name}");
        assert!(allowed.is_subset(&below), "{name} uses a crate that is above it");
        for (kept, users) in KEPT_TO {
            assert_eq!(others.contains(kept), users.contains(&name), "{name} and {kept}");
        }
        below.insert(name);
    }
}

#[test]
fn no_service_uses_another() {
    let services = Vec::from_iter(RULES.iter().filter(|rule| rule.folder.starts_with("services/")));
    assert_eq!(services.len(), shotbook_proto::cluster::Role::ALL.len());
    for (user, used) in services.iter().flat_map(|a| services.iter().map(move |b| (a, b))) {
        assert!(!user.uses.split(' ').any(|it| it == used.name()), "{}", user.folder);
    }
}

#[test]
fn no_crate_knows_what_it_must_never_know() {
    let (crates, mut faults) = (crates(), Vec::new());
    for rule in RULES {
        let (name, reached) = (rule.name(), reached_from(&crates, rule.name()));
        let files = source_files(&rule.source());
        let saying = |text: &'static str| files.iter().filter(move |(_, code)| code.contains(text));
        for never in rule.never {
            match *never {
                Reaches(others) => {
                    let known = others.iter().filter(|other| reached.contains(**other));
                    faults.extend(known.map(|other| format!("{name} depends on {other}")));
                }
                Says(texts) => {
                    for text in texts {
                        faults.extend(saying(text).map(|(path, _)| format!("{path:?} has {text}")));
                    }
                }
                SaysOnlyIn(text, allowed) => {
                    let is_allowed = |path: &Path| allowed.iter().any(|file| path.ends_with(file));
                    let strays = saying(text).filter(|(path, _)| !is_allowed(path));
                    faults.extend(strays.map(|(path, _)| format!("{path:?} has {text}")));
                }
            }
        }
    }
    assert!(faults.is_empty(), "{faults:#?}");
}

#[test]
fn the_code_map_has_a_row_for_each_crate() {
    let page = fs::read_to_string(Path::new(ROOT).join("docs/architecture.md")).unwrap();
    for rule in RULES {
        assert!(page.contains(&format!("\n| `{}` |", rule.folder)), "{}", rule.folder);
    }
}

/// A crate without unit or doc tests says so, which spares compiling it again for none.
#[test]
fn tests_are_switched_off_only_where_there_are_none() {
    let metadata = metadata();
    let packages = metadata["packages"].as_array().unwrap();
    let targets = packages.iter().flat_map(|it| it["targets"].as_array().unwrap());
    for library in targets.filter(|it| it["kind"][0] == "lib") {
        let files = source_files(Path::new(text(&library["src_path"])).parent().unwrap());
        for (switch, marks) in
            [("test", ["#[test]", "::test]"]), ("doctest", ["/// ```", "//! ```"])]
        {
            let has_tests = marks.iter().any(|mark| files.values().any(|code| code.contains(mark)));
            assert_eq!(library[switch], has_tests, "{}: {switch}", library["name"]);
        }
    }
}

impl Rule {
    fn name(&self) -> &'static str {
        match self.folder {
            "src" => "shotbook",
            folder => folder.rsplit('/').next().unwrap(),
        }
    }

    fn source(&self) -> PathBuf {
        let folder = Path::new(ROOT).join(self.folder);
        if self.folder == "src" { folder } else { folder.join("src") }
    }
}

/// Each of the product's crates, and what it depends on in a build of the binary.
fn crates() -> BTreeMap<String, Vec<String>> {
    let short = |name: &Value| text(name).trim_start_matches("shotbook-").to_owned();
    let metadata = metadata();
    let mut crates = BTreeMap::new();
    for package in metadata["packages"].as_array().unwrap() {
        let all = package["dependencies"].as_array().unwrap().iter();
        let built = all.filter(|it| it["kind"].is_null() && it["optional"] == false);
        if !text(&package["manifest_path"]).starts_with(&format!("{ROOT}/tests")) {
            crates.insert(short(&package["name"]), built.map(|it| short(&it["name"])).collect());
        }
    }
    crates
}

fn reached_from<'a>(crates: &'a BTreeMap<String, Vec<String>>, name: &str) -> BTreeSet<&'a str> {
    let (mut reached, mut next) = (BTreeSet::new(), Vec::from_iter(&crates[name]));
    while let Some(used) = next.pop() {
        if reached.insert(used.as_str()) {
            next.extend(crates.get(used).into_iter().flatten());
        }
    }
    reached
}

fn metadata() -> Value {
    let mut cargo = Command::new(env!("CARGO"));
    cargo.current_dir(ROOT).args(["metadata", "--no-deps", "--offline", "--format-version=1"]);
    Done::from(cargo.output().unwrap()).exits(0).json()
}

fn source_files(path: &Path) -> BTreeMap<PathBuf, String> {
    match fs::read_dir(path) {
        Ok(entries) => entries.flat_map(|entry| source_files(&entry.unwrap().path())).collect(),
        Err(_) if path.extension() == Some("rs".as_ref()) => {
            BTreeMap::from([(path.into(), fs::read_to_string(path).unwrap())])
        }
        Err(_) => BTreeMap::new(),
    }
}
