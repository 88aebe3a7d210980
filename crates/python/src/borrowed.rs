//! The entries of a NumPy array, for reading without the interpreter's lock.

use std::panic::RefUnwindSafe;

use numpy::ndarray::Dimension;
use numpy::{Element, PyArray, PyArrayMethods};
use pyo3::prelude::*;

use crate::errors::value_error;

/// It keeps the array alive.
pub struct Borrowed<T> {
    _array: Py<PyAny>,
    entries: *const [T],
}

// SAFETY: the pointer is only read through, and a reference to a Python object may be on any thread.
unsafe impl<T: Sync> Send for Borrowed<T> {}
// SAFETY: as above.
unsafe impl<T: Sync> Sync for Borrowed<T> {}
impl<T> RefUnwindSafe for Borrowed<T> {}

impl<T: Element> Borrowed<T> {
    /// It fails unless the entries are contiguous and aligned.
    pub fn new<D: Dimension>(array: Bound<PyArray<T, D>>) -> PyResult<Self> {
        let entries: *const [T] = array.try_readonly()?.as_slice().map_err(value_error)?;
        Ok(Self {
            entries,
            _array: array.into_any().unbind(),
        })
    }
}

impl<T> AsRef<[T]> for Borrowed<T> {
    fn as_ref(&self) -> &[T] {
        // SAFETY: `new` saw this slice. NumPy neither frees nor moves the entries of an array that
        // has another reference, and users are told not to write to A meanwhile.
        unsafe { &*self.entries }
    }
}
