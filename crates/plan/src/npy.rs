//! Arrays in NumPy's `.npy` format.
//!
//! A file is a magic string, a version, the length of a header, the header (a Python dictionary
//! with `descr`, `fortran_order` and `shape`), and the values. The keys are looked up, and no
//! Python is parsed.

use num_complex::Complex64;
use shotbook_names::quoted;

use crate::limits::MAX_STATE_QUBITS;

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

/// The numbers in a `.npy` file.
pub struct NpyArray<'a> {
    shape: Vec<usize>,
    is_fortran: bool,
    element: Element,
    data: &'a [u8],
}

impl<'a> NpyArray<'a> {
    /// Reads the header, and checks that all values are there.
    pub fn read(file: &'a [u8]) -> Result<Self, NpyError> {
        let array = Self::read_header(file)?;
        array.check_size().map(|()| array)
    }

    /// The beginning of a file whose values have the type `descr`, and follow row by row.
    pub fn header(descr: &str, shape: &[usize]) -> Vec<u8> {
        let axes = Vec::from_iter(shape.iter().map(usize::to_string)).join(", ");
        let shape = if shape.len() == 1 { axes + "," } else { axes };
        let header =
            format!("{{'descr': '{descr}', 'fortran_order': False, 'shape': ({shape}), }}");
        let padded = format!("{header:0$}\n", usize::from(HEADER_BYTES) - 1);
        [MAGIC, &[1, 0, HEADER_BYTES, 0], padded.as_bytes()].concat()
    }

    /// The length of each axis.
    pub fn shape(&self) -> &[usize] {
        &self.shape
    }

    /// The value at `index`, or NaN if it has an imaginary part.
    ///
    /// # Panics
    /// If `index` is outside the shape.
    pub fn real(&self, index: &[usize]) -> f64 {
        let (axes, step) = (self.shape.iter().zip(index), |at, (length, k)| at * length + k);
        let at: usize = if self.is_fortran { axes.rfold(0, step) } else { axes.fold(0, step) };
        let value =
            self.element.read(&self.data[at * self.element.size()..][..self.element.size()]);
        if value.im == 0.0 { value.re } else { f64::NAN }
    }

    fn read_header(file: &'a [u8]) -> Result<Self, NpyError> {
        let (header, data) = split(file)?;
        let element = Element::named(value_of(header, "descr")?)?;
        let axes = value_of(header, "shape")?.split(',').map(str::trim);
        // Python 2 wrote long integers as `4L`.
        let axes = axes.filter(|axis| !axis.is_empty()).map(|a| a.trim_end_matches('L').parse());
        let shape = axes.collect::<Result<_, _>>().map_err(|_| NpyError::Header)?;
        Ok(Self { shape, is_fortran: header.contains("True"), element, data })
    }

    fn check_size(&self) -> Result<(), NpyError> {
        let expected = self.shape.iter().copied().fold(self.element.size(), usize::saturating_mul);
        match self.data.len() {
            found if found == expected => Ok(()),
            found => Err(NpyError::Size { expected, found }),
        }
    }
}

/// The 2^n values of a user's file.
pub(crate) fn read(file: &[u8]) -> Result<Vec<Complex64>, NpyError> {
    let array = NpyArray::read_header(file)?;
    check_vector(&array.shape)?;
    array.check_size()?;
    let values = array.data.chunks_exact(array.element.size());
    Ok(values.map(|bytes| array.element.read(bytes)).collect())
}

/// The canonical file, which is what `numpy.save` writes for these values.
pub(crate) fn write(values: &[Complex64]) -> Vec<u8> {
    let mut file = NpyArray::header("<c16", &[values.len()]);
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

fn check_vector(shape: &[usize]) -> Result<(), NpyError> {
    let length = match *shape {
        [length] | [length, 1] | [1, length] => length as u64,
        [rows, columns] if rows == columns => return Err(NpyError::Square(rows as u64)),
        _ => return Err(NpyError::Shape(format!("{shape:?}").replace('[', "(").replace(']', ")"))),
    };
    match length.trailing_zeros() {
        _ if length < 2 || !length.is_power_of_two() => Err(NpyError::Length(length)),
        qubits if qubits as usize > MAX_STATE_QUBITS => Err(NpyError::TooWide(qubits)),
        _ => Ok(()),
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
    /// Of this many bytes.
    Signed(u32),
    Unsigned(u32),
}

impl Element {
    fn named(descr: &str) -> Result<Self, NpyError> {
        let (part, is_complex) = match descr.strip_prefix(['<', '>', '|']) {
            Some("f4") => (Part::F32, false),
            Some("f8") => (Part::F64, false),
            Some("c8") => (Part::F32, true),
            Some("c16") => (Part::F64, true),
            Some("b1") => (Part::Unsigned(1), false),
            Some(name @ ("i1" | "i2" | "i4" | "i8" | "u1" | "u2" | "u4" | "u8")) => {
                let bytes = u32::from(name.as_bytes()[1] - b'0');
                (
                    if name.starts_with('i') { Part::Signed(bytes) } else { Part::Unsigned(bytes) },
                    false,
                )
            }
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
            Part::F32 => 4,
            Part::F64 => 8,
            Part::Signed(bytes) | Part::Unsigned(bytes) => bytes as usize,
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
            Part::Signed(bytes) => ((bits << (64 - 8 * bytes)) as i64 >> (64 - 8 * bytes)) as f64,
            Part::Unsigned(_) => bits as f64,
        }
    }
}
