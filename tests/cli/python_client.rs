//! The Python package, through its own tests in `tests/python/client.py`.

use crate::lab::Lab;

fn check(suite: &str) {
    Lab::new().python("tests/python/client.py", suite);
}

#[test]
fn python_runs_and_opens_datasets_in_a_folder() {
    check("Folder");
}

#[test]
fn python_agrees_with_qiskit() {
    check("Qiskit");
}

#[test]
fn python_pulls_from_a_remote_registry() {
    check("Remote");
}

#[test]
fn python_works_on_a_cluster() {
    check("Cluster");
}

#[test]
fn the_example_notebook_runs() {
    check("Notebook");
}
