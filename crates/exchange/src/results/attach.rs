//! What a user adds to outcomes: their bases, their circuit and a readout calibration.

use std::path::Path;

use shotbook_experiment::{CircuitFile, PauliOrder};
use shotbook_manifest::{Calibration, CalibrationUse};
use shotbook_names::Digest;
use shotbook_plan::{FileHash, Limits, Plan};
use shotbook_shadows::{Basis, ReadoutCalibration, ShotBlock};
use shotbook_text::table::lines;
use shotbook_text::{Diagnostic, yaml};

use super::{Circuit, Job, calibration};
use crate::collect::Collector;
use crate::counts::in_order;
use crate::{File, Foreign, Format, Hints, expected};

/// A job's shots, and the calibration that its own circuits have measured, if any has.
pub(crate) fn into_shots(
    job: &mut Job,
    hints: &Hints,
    files: &mut Vec<FileHash>,
) -> Result<(Option<Collector>, Option<ReadoutCalibration>), Diagnostic> {
    let (calibrating, measuring): (Vec<_>, Vec<_>) =
        std::mem::take(&mut job.circuits).into_iter().partition(|it| it.prepared.is_some());
    let readout =
        (!calibrating.is_empty()).then(|| calibration::of_circuits(&calibrating)).transpose()?;
    let Some(width) = measuring.first().map(|it| it.width) else { return Ok((None, readout)) };
    let settings = match &hints.bases {
        Some(given) => given_bases(given, &measuring, hints, files, &mut job.notes)?,
        None => own_bases(&measuring, &mut job.notes)?,
    };
    let mut shots = Collector::new(width)?;
    for (circuit, bases) in measuring.iter().zip(settings) {
        circuit.outcomes.iter().try_for_each(|(ones, times)| shots.push(&bases, ones, *times))?;
    }
    Ok((Some(shots), readout))
}

/// Adds the circuit and the calibration that the hints name. `own` is one that came with the shots.
pub(crate) fn attach(
    foreign: &mut Foreign,
    format: Format,
    own: Option<ReadoutCalibration>,
    hints: &Hints,
) -> Result<(), Diagnostic> {
    let (width, mut files) = (foreign.shots[0].num_qubits(), Vec::new());
    let too_wide = |file: &File, qubits: usize| {
        file.error(format_args!("has {qubits} qubits, but the shots have {width}"))
            .with_help("give one for the very qubits that were measured")
    };
    if let Some(path) = &hints.circuit {
        let file = File::read(path)?;
        let program =
            CircuitFile::from_bytes(path, &file.bytes)?.bind(&Default::default())?.program;
        if program.num_qubits() != width {
            return Err(too_wide(&file, program.num_qubits()));
        }
        if !program.measures_in_order()? {
            return Err(file
                .error("does not measure each qubit k into bit k, but bits are taken for qubits")
                .with_help("give a circuit whose qubits are in the order of the bits"));
        }
        let shots = foreign.shots.iter().map(ShotBlock::len).sum::<usize>() as u64;
        foreign.draft.plan = Some(Plan::new(program, shots).settle(&Limits::none())?);
        foreign.draft.labels.circuit = file.original().name;
        files.push(file.original());
    }
    let mut readout = own;
    if let Some(path) = &hints.calibration {
        let file = File::read(path)?;
        let hints = Hints { num_qubits: Some(width), ..hints.clone() };
        let read = calibration::read(
            &yaml::parse(file.text()?)?,
            hints.bit_order.or(format.bit_order()),
            &hints,
        )?;
        if read.num_qubits() != width {
            return Err(too_wide(&file, read.num_qubits()));
        }
        readout = Some(read);
        files.push(file.original());
    }
    if let Some(readout) = readout {
        let measured =
            Calibration::imported(Digest::of_json(&readout), chrono::Utc::now(), readout);
        foreign.draft.calibration = Some(CalibrationUse { reused: false, measured });
    }
    foreign.draft.provenance.imported.iter_mut().for_each(|it| it.files.append(&mut files));
    Ok(())
}

/// A list with commas, or else a file with one on each line. A single setting serves every circuit.
fn given_bases(
    given: &str,
    circuits: &[Circuit],
    hints: &Hints,
    files: &mut Vec<FileHash>,
    notes: &mut Vec<String>,
) -> Result<Vec<Vec<Basis>>, Diagnostic> {
    let order = hints.pauli_order.or(hints.bit_order);
    let read = |text: &str| setting(text, order.unwrap_or_default(), circuits[0].width);
    let mut settings = Vec::new();
    if given.chars().all(|c| "XYZxyz, ".contains(c)) {
        settings = given.split(',').map(read).collect::<Result<_, _>>()?;
    } else {
        let file = File::read(Path::new(given))?;
        let source = file.text()?;
        for (start, line) in lines(source.text()) {
            settings
                .push(read(line).map_err(|error| source.place(start..start + line.len(), error))?);
        }
        files.push(file.original());
    }
    if order.is_none() && settings.iter().any(|it| !it.iter().eq(it.iter().rev())) {
        notes.push("the leftmost letter of a setting is qubit 0; pass --pauli-order qiskit if it is the rightmost".into());
    }
    match settings.len() {
        1 => Ok(vec![settings.remove(0); circuits.len()]),
        count if count == circuits.len() => Ok(settings),
        count => Err(Diagnostic::new(format!(
            "there are {count} settings for {} circuits",
            circuits.len()
        ))
        .with_help("give one for each circuit, in the job's order")),
    }
}

/// Those that the circuits' metadata name. A circuit that stands alone may be taken to measure Z.
fn own_bases(circuits: &[Circuit], notes: &mut Vec<String>) -> Result<Vec<Vec<Basis>>, Diagnostic> {
    let mut bases = |circuit: &Circuit| match &circuit.bases {
        Some(said) => said.keyword(|text| setting(text, PauliOrder::Shotbook, circuit.width)),
        None if circuits.len() == 1 => {
            notes.push("every qubit is taken to be measured in Z; --bases says otherwise".into());
            Ok(vec![Basis::Z; circuit.width])
        }
        None => Err(circuit
            .node
            .error(format!("the bases of these {} circuits are not known", circuits.len()))
            .with_help("pass --bases with a setting for each, as in XXX,ZZZ, or with one for all")),
    };
    circuits.iter().map(&mut bases).collect()
}

fn setting(text: &str, order: PauliOrder, width: usize) -> Result<Vec<Basis>, Diagnostic> {
    let bases = in_order(text, order, Basis::from_letter).filter(|it| it.len() == width);
    bases.ok_or_else(|| {
        expected(&format!("a setting of {width} letters"), text)
            .with_help("write X, Y or Z for each qubit")
    })
}
