//! A readout calibration that its authors have measured themselves.

use std::collections::BTreeMap;

use shotbook_experiment::PauliOrder;
use shotbook_shadows::ReadoutCalibration;
use shotbook_text::Diagnostic;
use shotbook_text::yaml::Node;

use super::{Circuit, Job, bits_in, qiskit};
use crate::Hints;

/// Up to this width, the counts of all states are kept as one matrix.
const FULL_QUBITS: usize = 6;

/// A circuit, and the state that it has prepared.
type Prepared<'a> = (Vec<bool>, &'a Circuit);

/// From a mapping of prepared states to their counts, or from a provider's result. `order` is that of
/// the shots that it is for.
pub(super) fn read(
    root: &Node,
    order: Option<PauliOrder>,
    hints: &Hints,
) -> Result<ReadoutCalibration, Diagnostic> {
    if let Some(format) = super::format_of(root, hints) {
        let hints = Hints { bit_order: order, ..hints.clone() };
        return of_circuits(&super::read(format, root, &hints)?.circuits)
            .map_err(|error| root.place(error));
    }
    let order = order.ok_or_else(|| root.place(crate::counts::no_bit_order("this file")))?;
    let (mut job, mut states) = (Job::default(), Vec::new());
    for (state, counts) in root.names("a mapping from prepared states to their counts")?.entries {
        job.begin(&counts, states.push_mut(bits_in(&state.node, order)?).len() as u64, None)?;
        qiskit::add_counts(&counts, order, &mut job)?;
    }
    of_states(states.into_iter().zip(&job.circuits).collect()).map_err(|error| root.place(error))
}

/// Unless they say what they have prepared, they are all zeros and all ones, or else every state in rising order.
pub(super) fn of_circuits(circuits: &[Circuit]) -> Result<ReadoutCalibration, Diagnostic> {
    let state = |(place, circuit): (usize, &Circuit)| match (&circuit.prepared, circuits.len()) {
        (Some(said), _) => bits_in(said, PauliOrder::Shotbook),
        (None, 2) => Ok(vec![place == 1; circuit.width]),
        (None, count) if count.is_power_of_two() && count.ilog2() as usize == circuit.width => {
            Ok((0..circuit.width).map(|qubit| place >> qubit & 1 == 1).collect())
        }
        (None, count) => Err(Diagnostic::new(format!(
            "it is not known which states these {count} circuits have prepared"
        ))
        .with_help("give two, for all zeros and all ones; or one for each state, in rising order")),
    };
    let states = circuits.iter().enumerate().map(state).collect::<Result<Vec<_>, _>>()?;
    of_states(states.into_iter().zip(circuits).collect())
}

fn of_states(prepared: Vec<Prepared>) -> Result<ReadoutCalibration, Diagnostic> {
    let width = prepared.first().map_or(0, |(state, _)| state.len());
    if width == 0
        || prepared.iter().any(|(state, circuit)| (state.len(), circuit.width) != (width, width))
    {
        return Err(Diagnostic::new(
            "the prepared states and the outcomes are not all of one width",
        ));
    }
    let calibration = match full_counts(&prepared, width) {
        Some(rows) => ReadoutCalibration::from_counts(rows),
        None => {
            let (shots, flips) = flips(&prepared, width)?;
            ReadoutCalibration::from_flips(shots, flips)
        }
    };
    let checked = calibration.and_then(|it| it.check_invertible().map(|()| it));
    checked.map_err(|error| {
        Diagnostic::new(error.to_string())
            .with_help("check the bit order, and which states were prepared")
    })
}

/// By the prepared state and the one that was read, if every state was prepared.
fn full_counts(prepared: &[Prepared], width: usize) -> Option<Vec<Vec<u64>>> {
    let size = (width <= FULL_QUBITS).then(|| 1_usize << width)?;
    let index =
        |bits: &[bool]| bits.iter().rev().fold(0, |index, &one| 2 * index + usize::from(one));
    let mut rows = BTreeMap::new();
    for (state, circuit) in prepared {
        let row = rows.entry(index(state)).or_insert(vec![0; size]);
        circuit.outcomes.iter().for_each(|(ones, times)| row[index(ones)] += times);
    }
    (rows.len() == size).then(|| rows.into_values().collect())
}

/// How often each qubit was prepared as 0 and as 1, and its wrong readings of each.
fn flips(prepared: &[Prepared], width: usize) -> Result<(u64, Vec<[u64; 2]>), Diagnostic> {
    let (mut shots, mut flips) = (vec![[0; 2]; width], vec![[0; 2]; width]);
    for (state, circuit) in prepared {
        for (ones, times) in &circuit.outcomes {
            for qubit in 0..width {
                shots[qubit][usize::from(state[qubit])] += times;
                flips[qubit][usize::from(state[qubit])] +=
                    if ones[qubit] == state[qubit] { 0 } else { *times };
            }
        }
    }
    match shots.iter().position(|&it| it != [shots[0][0]; 2]) {
        None => Ok((shots[0][0], flips)),
        Some(qubit) => {
            let [zeros, ones] = shots[qubit];
            Err(Diagnostic::new(format!(
                "qubit {qubit} was prepared as 0 in {zeros} shots, and as 1 in {ones}"
            ))
            .with_help(
                "prepare every qubit as 0 and as 1 equally often, as with all zeros and all ones",
            ))
        }
    }
}
