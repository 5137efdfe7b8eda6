//! The `results.json` of a gate-model task on Amazon Braket.

use shotbook_experiment::PauliOrder;
use shotbook_text::Diagnostic;
use shotbook_text::yaml::Node;

use super::{Job, bits_in, find, required};

pub(super) fn is_result(node: &Node) -> bool {
    let is_brakets =
        |key: &str| ["braketSchemaHeader", "measuredQubits", "taskMetadata"].contains(&key);
    node.entries().iter().any(|(key, _)| is_brakets(&key.value))
}

pub(super) fn read(task: &Node, job: &mut Job) -> Result<(), Diagnostic> {
    // A column for each of these, in their order. The dataset has them from the lowest up.
    let labels = required(task, &["measuredQubits"])?;
    let labels =
        labels.list("a list of qubits")?.iter().map(Node::whole).collect::<Result<Vec<_>, _>>()?;
    let mut columns = Vec::from_iter(0..labels.len());
    columns.sort_by_key(|&column| labels[column]);
    let sorted = Vec::from_iter(columns.iter().map(|&column| labels[column]));
    if job.notes.is_empty() && !sorted.iter().copied().eq(0..labels.len() as u64) {
        job.notes.push(format!("qubits 0, 1, ... of the dataset are the task's qubits {sorted:?}"));
    }
    let by_qubit = |node: &Node, row: Vec<bool>| match row.len() == columns.len() {
        true => Ok(columns.iter().map(|&column| row[column]).collect()),
        false => Err(node.error(format!(
            "this shot has {} bits, but {} qubits were measured",
            row.len(),
            columns.len()
        ))),
    };

    let device = find(task, &["taskMetadata", "deviceId"])?.map(|it| it.label()).transpose()?;
    // An ARN ends in the device's name.
    job.backend = device.and_then(|it| it.rsplit('/').next().map(String::from));
    job.begin(task, labels.len() as u64, None)?;
    if let Some(shots) = find(task, &["measurements"])? {
        for shot in shots.list("a list of shots")? {
            let bit = |node: &Node| match node.whole()? {
                bit @ (0 | 1) => Ok(bit == 1),
                _ => Err(node.expected("0 or 1")),
            };
            let row = shot.list("a list of bits")?.iter().map(bit).collect::<Result<_, _>>()?;
            job.add(shot, by_qubit(shot, row)?, 1)?;
        }
        return Ok(());
    }
    // Some devices report only each outcome's share.
    let shots = required(task, &["taskMetadata", "shots"])?.whole()?;
    for (outcome, share) in required(task, &["measurementProbabilities"])?
        .names("a mapping from outcomes to their shares")?
        .entries
    {
        job.add_share(
            &share,
            by_qubit(&outcome.node, bits_in(&outcome.node, PauliOrder::Shotbook)?)?,
            shots,
        )?;
    }
    job.check_total(shots)
}
