//! A package's notebooks. They hold nothing of its users' text, and read it from its files.

use serde_json::{Value, json};
use shotbook_manifest::Holding;

const VERIFY: [&str; 2] = [
    "# Verify\n\nEvery file must have the hash that `manifest.json` gives it.",
    include_str!("verify.py"),
];
const SHOTS: [&str; 2] = [
    "# Analyse\n\nExpectation values from the first 100,000 raw shots, with no correction of readout error.",
    include_str!("shots.py"),
];
const STUDY: [&str; 2] =
    ["# Analyse\n\nThe study's estimates, and the first point's shots.", include_str!("study.py")];
const FILES: [&str; 2] = [
    "# The data",
    "sorted(item[\"path\"] for item in manifest[\"files\"] if item[\"path\"].startswith(\"raw/\"))",
];

pub(crate) fn verify() -> Value {
    notebook(&[VERIFY])
}

pub(crate) fn analyse(holding: &Holding) -> Value {
    let analysis = match holding {
        Holding::Shots(_) => SHOTS,
        Holding::Files(it) if it.study.is_some() => STUDY,
        Holding::Files(_) => FILES,
    };
    notebook(&[VERIFY, analysis])
}

fn notebook(steps: &[[&str; 2]]) -> Value {
    let cells = steps.iter().enumerate().flat_map(|(k, [text, code])| {
        [
            json!({ "cell_type": "markdown", "id": format!("text-{k}"), "metadata": {}, "source": text }),
            json!({ "cell_type": "code", "id": format!("code-{k}"), "metadata": {}, "source": code.trim_end(), "outputs": [], "execution_count": null }),
        ]
    });
    let kernel = json!({ "name": "python3", "display_name": "Python 3", "language": "python" });
    json!({ "nbformat": 4, "nbformat_minor": 5, "metadata": { "kernelspec": kernel }, "cells": Value::from_iter(cells) })
}
