//! The two arrays of PennyLane's `classical_shadow`, each with a row for every shot.
//!
//! `bits` holds 0 for the eigenvalue +1, and `recipes` 0, 1 and 2 for X, Y and Z.

use std::io::{self, Cursor, Write};

use shotbook_plan::NpyArray;
use shotbook_shadows::{Basis, ShotBlock};
use shotbook_text::Diagnostic;
use zip::write::SimpleFileOptions;
use zip::{CompressionMethod, ZipWriter};

use crate::File;
use crate::archive::{array, unpack};
use crate::collect::Collector;

const HELP: &str = "write `numpy.savez(path, bits=bits, recipes=recipes)`";

/// An `.npz` archive of these shots, whose arrays are of `int8`.
pub fn to_npz(blocks: &[ShotBlock]) -> io::Result<Vec<u8>> {
    archive(&mut [(String::new(), blocks)].into_iter())
}

/// The same for each point of a study, as `bits_0`, `recipes_0`, `bits_1` and so on.
pub fn points_to_npz(points: &[Vec<ShotBlock>]) -> io::Result<Vec<u8>> {
    archive(
        &mut points.iter().enumerate().map(|(number, blocks)| (format!("_{number}"), &blocks[..])),
    )
}

/// Each pair of arrays comes with the end of their names.
fn archive(pairs: &mut dyn Iterator<Item = (String, &[ShotBlock])>) -> io::Result<Vec<u8>> {
    let options = SimpleFileOptions::default().compression_method(CompressionMethod::Deflated);
    let mut archive = ZipWriter::new(Cursor::new(Vec::new()));
    for (suffix, blocks) in pairs {
        let shots = blocks.iter().map(ShotBlock::len).sum();
        let header =
            NpyArray::header("|i1", &[shots, blocks.first().map_or(0, ShotBlock::num_qubits)]);
        for (name, zero) in [("bits", b'0'), ("recipes", b'X')] {
            archive
                .start_file(format!("{name}{suffix}.npy"), options.compression_level(Some(2)))?;
            archive.write_all(&header)?;
            for (bases, outcomes) in blocks.iter().map(ShotBlock::to_text) {
                let letters = if zero == b'X' { bases } else { outcomes };
                archive
                    .write_all(&Vec::from_iter(letters.into_iter().map(|letter| letter - zero)))?;
            }
        }
    }
    Ok(archive.finish()?.into_inner())
}

pub(crate) fn read(file: &File) -> Result<Collector, Diagnostic> {
    if !file.bytes.starts_with(b"PK") {
        return stacked(file, &file.bytes);
    }
    let bits = unpack(file, &["bits", "arr_0"])?;
    let (bits, recipes) = match (bits, unpack(file, &["recipes", "arr_1"])?) {
        (Some(bits), Some(recipes)) => (bits, recipes),
        (Some(both), None) => return stacked(file, &both),
        (None, _) => return Err(file.error("has no array `bits`").with_help(HELP)),
    };
    let arrays = [array(file, "bits", &bits)?, array(file, "recipes", &recipes)?];
    match arrays.each_ref().map(NpyArray::shape) {
        [&[shots, width], other] if other == [shots, width] => {
            collect(file, shots, width, |which, shot, qubit| arrays[which].real(&[shot, qubit]))
        }
        [bits, recipes] => Err(file
            .error(format_args!("has `bits` of shape {bits:?} and `recipes` of shape {recipes:?}"))
            .with_help("both have a row for each shot and a column for each qubit")),
    }
}

/// Both in one array, as a QNode returns them.
fn stacked(file: &File, npy: &[u8]) -> Result<Collector, Diagnostic> {
    let both = array(file, "bits", npy)?;
    let &[2, shots, width] = both.shape() else {
        return Err(file.error("has no array `recipes`").with_help(HELP));
    };
    collect(file, shots, width, |which, shot, qubit| both.real(&[which, shot, qubit]))
}

fn collect(
    file: &File,
    shots: usize,
    width: usize,
    value: impl Fn(usize, usize, usize) -> f64,
) -> Result<Collector, Diagnostic> {
    let refused = |error: Diagnostic| {
        file.error(format_args!("is refused: {}", error.message()))
            .with_help(error.help().unwrap_or(HELP))
    };
    let mut collector = Collector::new(width).map_err(refused)?;
    collector.make_room(shots as u64).map_err(refused)?;
    let digit = |which: usize, shot, qubit| {
        let found = value(which, shot, qubit);
        (0..2 + which).find(|&digit| digit as f64 == found).ok_or_else(|| {
            let name = ["bits", "recipes"][which];
            file.error(format_args!("has {found} at `{name}[{shot}, {qubit}]`"))
                .with_help("`bits` holds 0 and 1, and `recipes` 0, 1 and 2 for X, Y and Z")
        })
    };
    let (mut bases, mut ones) = (vec![Basis::Z; width], vec![false; width]);
    for shot in 0..shots {
        for qubit in 0..width {
            ones[qubit] = digit(0, shot, qubit)? == 1;
            bases[qubit] = Basis::ALL[digit(1, shot, qubit)?];
        }
        collector.push(&bases, &ones, 1)?;
    }
    Ok(collector)
}
