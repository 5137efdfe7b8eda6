//! State vectors in NumPy's `.npy` format.
//!
//! A file is a magic string, a version, the length of a header, the header (a Python dictionary
//! with `descr`, `fortran_order` and `shape`), and the values. Only vectors are wanted here, which
//! read alike in either order, so two keys are looked up and no Python is parsed.

use num_complex::Complex64;

use crate::limits::MAX_STATE_QUBITS;
use crate::printable::quoted;

const MAGIC: &[u8] = b"\x93NUMPY";
/// With what precedes it, 128 bytes: the length to which NumPy pads the header of a vector.
const HEADER_BYTES: u8 = 118;

/// Why a file is not a state vector.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
pub enum NpyError {
    /// It does not begin as NumPy's files do.
    #[error("the initial state is not a `.npy` file")]
    NotNpy,
    /// It is a zip archive.
    #[error("the initial state is a `.npz` archive, not a single array")]
    Archive,
    /// It is a pickle, or an array of them.
    #[error("the initial state holds pickled Python objects, which are never loaded")]
    Pickle,
    /// Its header cannot be read.
    #[error("the header of the initial state's `.npy` file is damaged, or of an unknown version")]
    Header,
    /// Its values are of this type.
    #[error("the initial state has values of type {}, which are not amplitudes", quoted(.0))]
    Type(String),
    /// It is a square matrix with this many rows.
    #[error("the initial state is a {0} x {0} matrix, such as a density matrix, and not a vector")]
    Square(u64),
    /// It has this shape.
    #[error("the initial state has the shape {}, and is not a vector", quoted(.0))]
    Shape(String),
    /// It has this many values.
    #[error("the initial state has length {0}, but n qubits have 2^n amplitudes")]
    Length(u64),
    /// It is on this many qubits.
    #[error("the initial state is on {0} qubits, but the limit is {MAX_STATE_QUBITS}")]
    TooWide(u32),
    /// Its data are not as long as its header says.
    #[error("the initial state has {found} bytes of values, but its header promises {expected}")]
    Size {
        /// By the header.
        expected: usize,
        /// In the file.
        found: usize,
    },
}

impl NpyError {
    /// What to do about it.
    pub fn help(&self) -> &'static str {
        match self {
            Self::NotNpy | Self::Archive | Self::Pickle | Self::Type(_) => {
                "write it with `numpy.save(path, numpy.asarray(state, dtype=complex))`"
            }
            Self::Header | Self::Size { .. } => "save or copy the file again",
            Self::Square(_) => "save a pure state's amplitudes; a mixed state cannot be the start",
            Self::Shape(_) => "flatten it, so that bit k of the index is qubit k",
            Self::Length(_) => "give 2, 4, 8, ... amplitudes, one for each basis state",
            Self::TooWide(_) => "prepare the state with a circuit",
        }
    }
}

/// The 2^n values of a user's file.
pub(super) fn read(file: &[u8]) -> Result<Vec<Complex64>, NpyError> {
    let (header, data) = split(file)?;
    let element = Element::named(value_of(header, "descr")?)?;
    let length = vector_length(value_of(header, "shape")?)?;
    let expected = length * element.size();
    if data.len() != expected {
        return Err(NpyError::Size { expected, found: data.len() });
    }
    Ok(data.chunks_exact(element.size()).map(|bytes| element.read(bytes)).collect())
}

/// The canonical file, which is what `numpy.save` writes for these values.
pub(super) fn write(values: &[Complex64]) -> Vec<u8> {
    let length = values.len();
    let header = format!("{{'descr': '<c16', 'fortran_order': False, 'shape': ({length},), }}");
    let padded = format!("{header:0$}\n", usize::from(HEADER_BYTES) - 1);
    let mut file = [MAGIC, &[1, 0, HEADER_BYTES, 0], padded.as_bytes()].concat();
    file.reserve_exact(size_of_val(values));
    for value in values {
        // Adding 0 turns -0 into 0, so that equal states have equal hashes.
        file.extend((value.re + 0.0).to_le_bytes());
        file.extend((value.im + 0.0).to_le_bytes());
    }
    file
}

fn split(file: &[u8]) -> Result<(&str, &[u8]), NpyError> {
    let (length, rest) = match (file.strip_prefix(MAGIC), file) {
        (Some(&[1, _, a, b, ref rest @ ..]), _) => (u32::from_le_bytes([a, b, 0, 0]), rest),
        (Some(&[2 | 3, _, a, b, c, d, ref rest @ ..]), _) => {
            (u32::from_le_bytes([a, b, c, d]), rest)
        }
        (Some(_), _) => return Err(NpyError::Header),
        (None, [b'P', b'K', 3, 4, ..]) => return Err(NpyError::Archive),
        (None, [0x80, 2..=5, ..]) => return Err(NpyError::Pickle),
        (None, _) => return Err(NpyError::NotNpy),
    };
    let (header, data) = rest.split_at_checked(length as usize).ok_or(NpyError::Header)?;
    Ok((str::from_utf8(header).map_err(|_| NpyError::Header)?, data))
}

/// What stands between the quotes or the brackets after `key`.
fn value_of<'a>(header: &'a str, key: &str) -> Result<&'a str, NpyError> {
    let find = || {
        let (_, after) = header.split_once(key)?;
        let mut value = after.split_once(':')?.1.trim_start().chars();
        let close = match value.next()? {
            '(' => ')',
            '[' => ']',
            quote @ ('\'' | '"') => quote,
            _ => return None,
        };
        Some(value.as_str().split_once(close)?.0)
    };
    find().ok_or(NpyError::Header)
}

fn vector_length(shape: &str) -> Result<usize, NpyError> {
    let axes = shape.split(',').map(str::trim).filter(|axis| !axis.is_empty());
    // Python 2 wrote long integers as `4L`.
    let axes: Result<Vec<u64>, _> = axes.map(|axis| axis.trim_end_matches('L').parse()).collect();
    let length = match axes.map_err(|_| NpyError::Header)?[..] {
        [length] | [length, 1] | [1, length] => length,
        [rows, columns] if rows == columns => return Err(NpyError::Square(rows)),
        _ => return Err(NpyError::Shape(format!("({shape})"))),
    };
    match length.trailing_zeros() {
        _ if length < 2 || !length.is_power_of_two() => Err(NpyError::Length(length)),
        qubits if qubits as usize > MAX_STATE_QUBITS => Err(NpyError::TooWide(qubits)),
        qubits => Ok(1 << qubits),
    }
}

#[derive(Clone, Copy)]
struct Element {
    part: Part,
    is_complex: bool,
    is_big_endian: bool,
}

/// A real value, or half of a complex one. `numpy.array([0, 1])` holds integers.
#[derive(Clone, Copy)]
enum Part {
    F32,
    F64,
    I32,
    I64,
}

impl Element {
    fn named(descr: &str) -> Result<Self, NpyError> {
        let (part, is_complex) = match descr.strip_prefix(['<', '>']) {
            Some("f4") => (Part::F32, false),
            Some("f8") => (Part::F64, false),
            Some("c8") => (Part::F32, true),
            Some("c16") => (Part::F64, true),
            Some("i4") => (Part::I32, false),
            Some("i8") => (Part::I64, false),
            _ if descr.starts_with("|O") => return Err(NpyError::Pickle),
            _ => return Err(NpyError::Type(descr.to_owned())),
        };
        Ok(Self { part, is_complex, is_big_endian: descr.starts_with('>') })
    }

    fn size(self) -> usize {
        self.part_size() * if self.is_complex { 2 } else { 1 }
    }

    fn part_size(self) -> usize {
        match self.part {
            Part::F32 | Part::I32 => 4,
            Part::F64 | Part::I64 => 8,
        }
    }

    /// A real value has no bytes for its imaginary part, and no bytes read as 0.
    fn read(self, bytes: &[u8]) -> Complex64 {
        let (re, im) = bytes.split_at(self.part_size());
        Complex64::new(self.read_part(re), self.read_part(im))
    }

    fn read_part(self, bytes: &[u8]) -> f64 {
        let push = |bits: u64, &byte: &u8| bits << 8 | u64::from(byte);
        let bits = if self.is_big_endian {
            bytes.iter().fold(0, push)
        } else {
            bytes.iter().rfold(0, push)
        };
        match self.part {
            Part::F32 => f32::from_bits(bits as u32).into(),
            Part::F64 => f64::from_bits(bits),
            Part::I32 => (bits as i32).into(),
            Part::I64 => bits as i64 as f64,
        }
    }
}
