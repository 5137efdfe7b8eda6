//! Qiskit's `Result.to_dict()`, and plain counts as `get_counts()` gives them.

use shotbook_experiment::PauliOrder;
use shotbook_text::Diagnostic;
use shotbook_text::yaml::Node;

use super::{Job, bits_in, each, find, required};
use crate::Hints;

pub(super) fn read(root: &Node, job: &mut Job) -> Result<(), Diagnostic> {
    job.backend = find(root, &["backend_name"])?.map(|name| name.label()).transpose()?;
    for result in required(root, &["results"])?.list("a list of results")? {
        let width = required(result, &["header", "memory_slots"])?.whole()?;
        job.begin(result, width, find(result, &["header", "metadata"])?.as_ref())?;
        // The memory has the shots in their order.
        match find(result, &["data", "memory"])? {
            Some(memory) => {
                for shot in memory.list("a list of outcomes")? {
                    job.add(shot, bits_in(shot, PauliOrder::Qiskit)?, 1)?;
                }
            }
            None => add_counts(&required(result, &["data", "counts"])?, PauliOrder::Qiskit, job)?,
        }
    }
    Ok(())
}

/// Those of one circuit, or a list of such.
pub(super) fn read_counts(
    root: &Node,
    order: Option<PauliOrder>,
    hints: &Hints,
    job: &mut Job,
) -> Result<(), Diagnostic> {
    let order = order.ok_or_else(|| root.place(crate::counts::no_bit_order("this file")))?;
    for counts in each(root) {
        let keys = Vec::from_iter(
            counts.names("a mapping from outcomes to counts")?.entries.into_iter().map(|it| it.0),
        );
        let Some(first) = keys.first() else { return Err(counts.error("these counts are empty")) };
        let width = match first.value.starts_with("0x") {
            true => hints.num_qubits.ok_or_else(|| {
                first
                    .node
                    .error("a hexadecimal outcome does not tell the number of qubits")
                    .with_help("pass --qubits")
            })?,
            false => first.value.replace(' ', "").len(),
        };
        if let Some(other) = keys
            .iter()
            .find(|it| !it.value.starts_with("0x") && it.value.replace(' ', "").len() != width)
        {
            return Err(other.node.expected(&format!("an outcome of {width} bits")));
        }
        job.begin(&counts, width as u64, None)?;
        add_counts(&counts, order, job)?;
    }
    Ok(())
}

pub(super) fn add_counts(
    counts: &Node,
    order: PauliOrder,
    job: &mut Job,
) -> Result<(), Diagnostic> {
    for (outcome, count) in counts.names("a mapping from outcomes to counts")?.entries {
        // A number has bit 0 at its right end, whoever wrote it.
        let order = if outcome.value.starts_with("0x") { PauliOrder::Qiskit } else { order };
        job.add(&outcome.node, bits_in(&outcome.node, order)?, count.whole()?)?;
    }
    // A mapping has no order, so the shots must not depend on the one that it was written in.
    job.circuits.last_mut().into_iter().for_each(|circuit| circuit.outcomes.sort_unstable());
    Ok(())
}
