//! A package's `README.md`.

use shotbook_manifest::{Holding, View, markdown};
use shotbook_metadata::CitationFormat;

pub(crate) fn text(view: &View, holding: &Holding) -> String {
    let (record, summary) = (&view.record, &view.summary);
    let about = [&record.descriptive.description, &record.descriptive.usage].into_iter().flatten();
    let facts = [
        ("Dataset", Some(summary.name().to_string())),
        ("ID of this version", Some(summary.id.to_string())),
        ("State", Some(record.state().to_string())),
        ("Licence", record.governance.license.clone()),
        ("Contact", record.contact().map(ToString::to_string)),
        ("Backend", record.technical.backend.clone()),
        ("Points", holding.study().map(|it| it.points.len().to_string())),
        (
            "Shots",
            (summary.shots > 0)
                .then(|| format!("{} of {} qubits", summary.shots, summary.num_qubits)),
        ),
    ];
    let facts = facts
        .into_iter()
        .filter_map(|(name, value)| Some(format!("- {name}: {}\n", markdown(&value?))));
    let data = match holding {
        Holding::Files(it) if it.study.is_some() => {
            "`processed/estimates.csv` has a row for each point and estimate. Its column `dataset` names the \
             point's folder in `raw/`, whose `shots.parquet` has a row for each shot, with qubit 0 leftmost."
        }
        Holding::Files(_) => "`raw/` has the data as they were registered.",
        Holding::Shots(_) => {
            "`raw/shots.parquet` has a row for each shot, in which the leftmost character is qubit 0. \
             `processed/` has the estimates that were made from it."
        }
    };
    format!(
        "# {}\n\n{}{}\n## Use\n\n```sh\nsha256sum -c checksums.sha256\nshotbook verify .    # also recomputes the estimates\n\
         shotbook import . --data-dir ../data\n```\n\n{data} `notebooks/` verifies and reads them without Shotbook, and `provenance/` \
         says where they came from.\n\n## Cite\n\n{}\n",
        markdown(record.title()),
        String::from_iter(about.map(|text| markdown(text.trim()) + "\n\n")),
        String::from_iter(facts),
        markdown(&view.citation(CitationFormat::Text)),
    )
}
