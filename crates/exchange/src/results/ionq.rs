//! IonQ's histograms. A key is a whole number, whose lowest bit is qubit 0, and its value a count or a share.

use shotbook_text::Diagnostic;
use shotbook_text::yaml::Node;

use super::{Job, each, find};
use crate::Hints;

/// Where a job has its histogram.
const PLACES: [&[&str]; 3] = [&["data", "histogram"], &["histogram"], &["probabilities"]];

/// Whether it is a job with its histogram, or the histograms of several circuits by their IDs.
pub(super) fn is_job(root: &Node) -> bool {
    PLACES.iter().any(|path| find(root, path).is_ok_and(|it| it.is_some())) || by_id(root).is_some()
}

pub(super) fn read(root: &Node, hints: &Hints, job: &mut Job) -> Result<(), Diagnostic> {
    let stated = |key: &str| find(root, &[key])?.map(|it| it.whole()).transpose();
    let (width, shots) = (
        hints.num_qubits.map(|it| it as u64).or(stated("qubits")?),
        hints.shots.or(stated("shots")?),
    );
    let width = width.ok_or_else(|| {
        root.error("a histogram does not tell the number of qubits").with_help("pass --qubits")
    })?;
    job.backend =
        find(root, &["target"])?.or(find(root, &["backend"])?).map(|it| it.label()).transpose()?;
    let inside = PLACES.iter().find_map(|path| find(root, path).transpose()).transpose()?;
    if let Some(registers) =
        inside.as_ref().map(|it| find(it, &["registers"])).transpose()?.flatten()
    {
        return Err(registers
            .error("histograms by register are not read")
            .with_help("download the format that ends in `.json.v1`"));
    }
    for histogram in inside.map(|it| vec![it]).or(by_id(root)).unwrap_or_else(|| each(root)) {
        let entries = histogram.names("a mapping from outcomes to counts or shares")?.entries;
        let total = entries.iter().map(|(_, value)| value.real()).sum::<Result<f64, _>>()?;
        let shares_of = match (total < 1.5, shots) {
            (true, None) => {
                return Err(histogram
                    .error("these shares do not tell the number of shots")
                    .with_help("pass --shots"));
            }
            (are_shares, shots) => shots.filter(|_| are_shares),
        };
        job.begin(&histogram, width, None)?;
        for (outcome, value) in entries {
            let number: u128 = outcome
                .value
                .parse()
                .map_err(|_| outcome.node.expected("an outcome as a whole number"))?;
            let ones = (0..u128::BITS).map(|bit| number >> bit & 1 == 1).collect();
            match shares_of {
                Some(shots) => job.add_share(&value, ones, shots)?,
                None => job.add(&outcome.node, ones, value.whole()?)?,
            }
        }
        shots.map(|shots| job.check_total(shots)).transpose()?;
    }
    Ok(())
}

fn by_id(root: &Node) -> Option<Vec<Node>> {
    let entries = root.entries();
    let is_id = |key: &str| key.parse::<shotbook_manifest::Id>().is_ok();
    (!entries.is_empty() && entries.iter().all(|(key, _)| is_id(&key.value)))
        .then(|| entries.into_iter().map(|it| it.1).collect())
}
