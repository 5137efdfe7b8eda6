//! Bytes that NumPy and Arrow use where they lie.

use std::ffi::c_int;

use pyo3::ffi;
use pyo3::prelude::*;

/// Python's buffer protocol on a vector. Rust never looks at the bytes again, so they may be written.
#[pyclass(module = "shotbook._native")]
pub(crate) struct Buffer(pub(crate) Vec<u8>);

#[pymethods]
#[expect(unsafe_code, reason = "the buffer protocol has no safe form")]
impl Buffer {
    unsafe fn __getbuffer__(
        this: Bound<Self>,
        view: *mut ffi::Py_buffer,
        flags: c_int,
    ) -> PyResult<()> {
        let (start, length) = {
            let bytes = &mut this.try_borrow_mut()?.0;
            (bytes.as_mut_ptr().cast(), bytes.len() as ffi::Py_ssize_t)
        };
        // SAFETY: Python gives a valid `view`. The view holds a reference to this object, whose
        // vector is neither resized nor dropped before the object is.
        match unsafe { ffi::PyBuffer_FillInfo(view, this.as_ptr(), start, length, 0, flags) } {
            0 => Ok(()),
            _ => Err(PyErr::fetch(this.py())),
        }
    }
}

/// 0, `step`, 2 `step` and so on, as integers of 4 or else 8 bytes: Arrow's offsets and row numbers.
#[pyfunction]
pub(crate) fn multiples(count: usize, step: usize, item_bytes: usize) -> Buffer {
    let values = (0..count).map(|index| index * step);
    Buffer(match item_bytes {
        4 => values.flat_map(|value| (value as u32).to_ne_bytes()).collect(),
        _ => values.flat_map(|value| (value as u64).to_ne_bytes()).collect(),
    })
}
