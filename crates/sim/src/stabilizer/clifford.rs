//! Recognises Clifford gates from their matrices, so that the gate table needs no second column.

use std::collections::HashMap;

use num_complex::Complex64;
use shotbook_circuit::{Gate, Instruction};

use crate::local::conjugate_back;

/// An angle this close to a multiple of pi/2 counts as one. Files round to 15 digits or so.
const TOLERANCE: f64 = 1e-12;

/// i^phase X^x Z^z, where bit j of `x` and `z` is the gate's j-th qubit.
#[derive(Clone, Copy, Default, PartialEq)]
pub(super) struct Image {
    pub x: u8,
    pub z: u8,
    pub phase: u8,
}

/// A gate U on one or two qubits, by what U† P U is for P = X and Z on each.
#[derive(Clone, Copy)]
pub(crate) struct Clifford {
    pub(super) qubits: [usize; 2],
    /// X and Z of the first qubit, then of the second; `None` where P stays as it is.
    pub(super) images: Images,
}

type Images = [Option<Image>; 4];

/// Remembers what it has recognised, since a circuit has few different gates.
#[derive(Default)]
pub(super) struct Recogniser(HashMap<Key, Option<Images>>);

/// The gate, its angles, and the polarity of an extra control.
type Key = (Gate, [Option<u64>; 4], Option<bool>);

impl Recogniser {
    pub(super) fn recognise(&mut self, gate: &Instruction) -> Option<Clifford> {
        let qubits = match gate.qubits() {
            [a] => [a.index(); 2],
            [a, b] => [a.index(), b.index()],
            _ => return None,
        };
        let angles = [0, 1, 2, 3].map(|k| gate.params().get(k).map(|angle| angle.to_bits()));
        let key = (gate.gate(), angles, gate.controls().next().map(|control| control.positive));
        Some(Clifford { qubits, images: (*self.0.entry(key).or_insert_with(|| images(gate)))? })
    }
}

fn images(gate: &Instruction) -> Option<Images> {
    let width = gate.qubits().len();
    let mut images = [None; 4];
    for (k, image) in images[..2 * width].iter_mut().enumerate() {
        let bit = 1 << (k / 2);
        let generator =
            Image { x: bit * u8::from(k % 2 == 0), z: bit * u8::from(k % 2 == 1), phase: 0 };
        let mut matrix: Vec<_> = generator.entries(width).collect();
        conjugate_back(gate, &mut matrix);
        let is_it = |pauli: &Image| {
            pauli.entries(width).zip(&matrix).all(|(a, b)| (a - b).norm() < TOLERANCE)
        };
        let mut paulis = (0..4 << (2 * width)).map(|code: u8| Image {
            phase: code & 3,
            x: code >> 2 & ((1 << width) - 1),
            z: code >> (2 + width),
        });
        *image = Some(paulis.find(is_it)?).filter(|found| *found != generator);
    }
    Some(images)
}

impl Image {
    /// X^x Z^z takes |column> to (-1)^(z . column) |column xor x>.
    fn entries(self, width: usize) -> impl Iterator<Item = Complex64> {
        (0..1 << (2 * width)).map(move |at: u8| {
            let (row, column) = (at & ((1 << width) - 1), at >> width);
            let phase = u32::from(self.phase) + 2 * (self.z & column).count_ones();
            Complex64::I.powu(phase % 4) * f64::from(row == column ^ self.x)
        })
    }
}
