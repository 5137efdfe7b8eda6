//! The Python package with its native module, through its own tests in `tests/python`.

use std::env::consts::{DLL_PREFIX, DLL_SUFFIX};
use std::path::Path;

use crate::golden::copy;
use crate::lab::{BINARY, Done, Lab, ROOT, tool};

/// A lab whose Python has the package, as if its wheel were installed.
fn installed() -> Lab {
    let mut lab = Lab::new();
    let library = Path::new(BINARY).with_file_name(format!("deps/{DLL_PREFIX}_native{DLL_SUFFIX}"));
    let mut install = lab.program(tool("python"));
    install.arg(Path::new(ROOT).join("tests/python/install.py")).arg(library).arg("site");
    Done::from(install.spawn().unwrap()).exits(0);
    lab.variables.push(("PYTHONPATH", lab.path("site").display().to_string()));
    lab.variables.push(("MPLBACKEND", "agg".into()));
    lab
}

fn check(file: &str, suites: &str) {
    installed().python(&format!("tests/python/{file}.py"), suites);
}

#[test]
fn python_runs_and_opens_datasets_in_a_folder() {
    check("client", "Folder");
}

#[test]
fn python_does_its_work_in_its_own_process() {
    check("client", "Native");
}

#[test]
fn python_agrees_with_qiskit() {
    check("client", "Qiskit");
}

#[test]
fn python_pulls_from_a_remote_registry() {
    check("client", "Remote");
}

#[test]
fn python_works_on_a_cluster() {
    check("client", "Cluster");
}

#[test]
fn the_example_notebook_runs() {
    check("client", "Notebook");
}

#[test]
fn qiskits_primitives_run_here_on_a_cluster_and_on_a_device() {
    check("primitives", "");
}

#[test]
fn the_pennylane_device_agrees_with_pennylanes_own() {
    check("pennylane_device", "");
}

#[test]
fn other_libraries_objects_are_taken_as_they_are() {
    check("their_objects", "");
}

/// The frozen script puts the bare source on its path, unless the package is loaded already.
#[test]
fn the_native_module_keeps_the_results_of_release_1() {
    let (lab, root) = (installed(), Path::new(ROOT));
    copy(&root.join("tests/golden/v1-interface/inputs"), &lab.path(""));
    copy(&root.join("tests/golden/v1"), &lab.path(""));
    let script =
        "import runpy, sys, shotbook._native; runpy.run_path(sys.argv.pop(), None, '__main__')";
    let frozen = root.join("tests/python/release_1.py");
    lab.tool("python", &["-c", script, frozen.to_str().unwrap()]).exits(0);
}
