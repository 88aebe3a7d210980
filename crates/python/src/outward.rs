//! The library's A, as Python needs it.

use std::sync::{Mutex, PoisonError};

use numpy::{PyArray1, PyArrayMethods, PyReadonlyArray1};
use pyo3::exceptions::PyRuntimeError;
use pyo3::prelude::*;
use trustspa::Matrix;
use trustspa::binding::{Compressed, Entries, SharedOperator, shape_of};

use crate::errors::value_error;

type Array<'py, T> = Bound<'py, PyArray1<T>>;
/// The stored values, column by column. A sparse matrix also has the row of each, and the start of
/// each column.
type Part<'py> = (Array<'py, f64>, Option<(Array<'py, i32>, Array<'py, i32>)>);

/// It gives out copies and products, so nothing can write to it.
#[pyclass(frozen, module = "trustspa._native")]
pub struct Operator {
    pub shared: SharedOperator,
    scratch: Mutex<Vec<f64>>,
}

impl Operator {
    pub fn new(shared: SharedOperator) -> Self {
        let scratch = vec![0.0; (*shared).as_ref().scratch_len()];
        Self {
            shared,
            scratch: Mutex::new(scratch),
        }
    }

    fn inner(&self) -> &dyn trustspa::Operator {
        (*self.shared).as_ref()
    }
}

#[pymethods]
impl Operator {
    #[getter]
    fn shape(&self) -> (usize, usize) {
        shape_of(self.inner())
    }

    /// Whether its vectors are complex, and their number.
    #[getter]
    fn layout(&self) -> (bool, usize) {
        let layout = self.inner().layout();
        (layout.is_complex, layout.vectors)
    }

    /// A copy of the real part, and of any imaginary one. It is empty if A is matrix-free.
    fn parts<'py>(&self, py: Python<'py>) -> Vec<Part<'py>> {
        let copy = |matrix: &Matrix| {
            let indices = matrix.is_sparse().then(|| Compressed::of(matrix));
            let arrays = indices.map(|own| {
                (
                    PyArray1::from_vec(py, own.rows),
                    PyArray1::from_vec(py, own.starts),
                )
            });
            (PyArray1::from_slice(py, matrix.stored()), arrays)
        };
        let stored = Entries::stored(self.inner());
        stored.iter().flat_map(Entries::parts).map(copy).collect()
    }

    /// Both vectors are in its layout.
    fn product<'py>(
        &self,
        py: Python<'py>,
        vector: PyReadonlyArray1<f64>,
        is_transposed: bool,
    ) -> PyResult<Array<'py, f64>> {
        let (rows, columns) = (self.inner().rows(), self.inner().columns());
        let (needed, length) = if is_transposed {
            (rows, columns)
        } else {
            (columns, rows)
        };
        let vector = vector.as_slice()?;
        if vector.len() != needed {
            return Err(value_error(format!(
                "the vector has length {}, but {needed} is needed",
                vector.len()
            )));
        }
        let product = PyArray1::zeros(py, length, false);
        let mut writable = product.readwrite();
        let out = writable.as_slice_mut()?;
        let result = py.detach(|| {
            let scratch = &mut self.scratch.lock().unwrap_or_else(PoisonError::into_inner);
            if is_transposed {
                self.inner().try_apply_transpose(vector, out, scratch)
            } else {
                self.inner().try_apply(vector, out, scratch)
            }
        });
        drop(writable);
        result.map_err(|error| PyRuntimeError::new_err(error.to_string()))?;
        Ok(product)
    }
}
