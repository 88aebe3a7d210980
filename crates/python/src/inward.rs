//! A user's A, as the library needs it.

use std::sync::{Arc, OnceLock};

use numpy::{PyArray1, PyArray2, PyArrayMethods, PyReadonlyArray1, PyUntypedArrayMethods};
use pyo3::prelude::*;
use trustspa::binding::{Compressed, Resolvent, SharedOperator};
use trustspa::{Error, Layout, Matrix, Operator};

use crate::borrowed::Borrowed;
use crate::errors::from_exception;
use crate::outward;

/// What `trustspa._matrices.as_operator` gives.
#[derive(FromPyObject)]
pub enum Given<'py> {
    Real(Part<'py>),
    Complex {
        real: Part<'py>,
        imaginary: Part<'py>,
    },
    /// One of the library's own, which `trustspa.instance` has handed out.
    Native {
        native: Bound<'py, outward::Operator>,
    },
    MatrixFree {
        rows: usize,
        columns: usize,
        is_complex: bool,
        apply: Py<PyAny>,
        apply_transpose: Py<PyAny>,
    },
}

/// A real matrix.
#[derive(FromPyObject)]
pub enum Part<'py> {
    Dense(Bound<'py, PyArray2<f64>>),
    Sparse {
        rows: usize,
        data: Bound<'py, PyArray1<f64>>,
        indices: Bound<'py, PyArray1<u32>>,
        indptr: PyReadonlyArray1<'py, i32>,
    },
}

/// A without the interpreter's lock. A large matrix takes a while to build, so that is put off.
pub enum Detached {
    /// The real part, and any imaginary one.
    Stored(Entries, Option<Entries>),
    Native(NativeOperator),
    MatrixFree(PythonOperator),
}

pub enum Entries {
    /// With the numbers of rows and of columns.
    ByColumns(usize, usize, Borrowed<f64>),
    ByRows(usize, usize, Borrowed<f64>),
    Sparse {
        rows: usize,
        starts: Vec<i32>,
        indices: Arc<Borrowed<u32>>,
        values: Arc<Borrowed<f64>>,
    },
}

impl Given<'_> {
    pub fn detached(self) -> PyResult<Detached> {
        Ok(match self {
            Self::Real(real) => Detached::Stored(real.detached()?, None),
            Self::Complex { real, imaginary } => {
                Detached::Stored(real.detached()?, Some(imaginary.detached()?))
            }
            Self::Native { native } => {
                Detached::Native(NativeOperator(native.get().shared.clone()))
            }
            Self::MatrixFree {
                rows,
                columns,
                is_complex,
                apply,
                apply_transpose,
            } => Detached::MatrixFree(PythonOperator {
                rows,
                columns,
                layout: Layout::new(is_complex, 1),
                apply,
                apply_transpose,
                first_exception: None,
            }),
        })
    }
}

impl Part<'_> {
    fn detached(self) -> PyResult<Entries> {
        Ok(match self {
            Self::Dense(array) => {
                let (rows, columns) = (array.shape()[0], array.shape()[1]);
                if array.is_fortran_contiguous() {
                    Entries::ByColumns(rows, columns, Borrowed::new(array)?)
                } else {
                    Entries::ByRows(rows, columns, Borrowed::new(array)?)
                }
            }
            Self::Sparse {
                rows,
                data,
                indices,
                indptr,
            } => Entries::Sparse {
                rows,
                starts: indptr.to_vec()?,
                indices: Arc::new(Borrowed::new(indices)?),
                values: Arc::new(Borrowed::new(data)?),
            },
        })
    }
}

impl Entries {
    /// The number of stored values.
    pub fn count(&self) -> usize {
        match self {
            Self::ByColumns(rows, columns, _) | Self::ByRows(rows, columns, _) => rows * columns,
            Self::Sparse { values, .. } => (**values).as_ref().len(),
        }
    }

    pub fn is_dense(&self) -> bool {
        !matches!(self, Self::Sparse { .. })
    }

    /// An array by columns is read in place, and so are compressed columns that are in order.
    pub fn into_matrix(self) -> Result<Matrix, Error> {
        match self {
            Self::ByColumns(rows, columns, array) => {
                Matrix::from_shared_columns(rows, columns, Arc::new(array))
            }
            Self::Sparse {
                rows,
                ref starts,
                ref indices,
                ref values,
            } => {
                let starts = starts.iter().map(|&start| start as usize).collect();
                Matrix::from_shared_compressed(rows, starts, indices.clone(), values.clone())
                    .map_or_else(|| self.into_own_matrix(), Ok)
            }
            Self::ByRows(..) => self.into_own_matrix(),
        }
    }

    /// It shares nothing, so that no later write to the array can reach it.
    pub fn into_own_matrix(self) -> Result<Matrix, Error> {
        match self {
            Self::ByColumns(rows, columns, array) => {
                Matrix::from_columns(rows, columns, array.as_ref().to_vec())
            }
            Self::ByRows(rows, columns, array) => Matrix::from_rows(rows, columns, array.as_ref()),
            Self::Sparse {
                rows,
                starts,
                indices,
                values,
            } => {
                let signed = (*indices).as_ref().iter().map(|&row| row as i32);
                let compressed = Compressed {
                    rows: signed.collect(),
                    starts,
                };
                compressed.with_values(rows, (*values).as_ref())
            }
        }
    }
}

/// Its products never enter Python.
pub struct NativeOperator(SharedOperator);

impl NativeOperator {
    fn inner(&self) -> &dyn Operator {
        (*self.0).as_ref()
    }
}

impl Operator for NativeOperator {
    fn rows(&self) -> usize {
        self.inner().rows()
    }

    fn columns(&self) -> usize {
        self.inner().columns()
    }

    fn layout(&self) -> Layout {
        self.inner().layout()
    }

    fn scratch_len(&self) -> usize {
        self.inner().scratch_len()
    }

    fn common_column_norm(&self) -> Option<f64> {
        self.inner().common_column_norm()
    }

    fn as_resolvent(&self) -> Option<&dyn Resolvent> {
        self.inner().as_resolvent()
    }

    fn apply(&self, f: &[f64], out: &mut [f64], scratch: &mut [f64]) {
        self.inner().apply(f, out, scratch);
    }

    fn apply_transpose(&self, r: &[f64], out: &mut [f64], scratch: &mut [f64]) {
        self.inner().apply_transpose(r, out, scratch);
    }

    fn try_apply(&self, f: &[f64], out: &mut [f64], scratch: &mut [f64]) -> Result<(), Error> {
        self.inner().try_apply(f, out, scratch)
    }

    fn try_apply_transpose(
        &self,
        r: &[f64],
        out: &mut [f64],
        scratch: &mut [f64],
    ) -> Result<(), Error> {
        self.inner().try_apply_transpose(r, out, scratch)
    }
}

/// The first exception of a solve's operator or callback, which its caller gets as itself.
pub type FirstException = Arc<OnceLock<PyErr>>;

/// Two functions of a vector. The package has wrapped them, and checks what they return.
pub struct PythonOperator {
    rows: usize,
    columns: usize,
    layout: Layout,
    apply: Py<PyAny>,
    apply_transpose: Py<PyAny>,
    /// With this, it is not called again after an exception.
    pub first_exception: Option<FirstException>,
}

impl PythonOperator {
    fn product(&self, function: &Py<PyAny>, vector: &[f64], out: &mut [f64]) -> Result<(), Error> {
        if self
            .first_exception
            .as_ref()
            .is_some_and(|first| first.get().is_some())
        {
            return Err(Error::Cancelled);
        }
        Python::attach(|py| {
            let mut call = || -> PyResult<()> {
                let product = function.call1(py, (PyArray1::from_slice(py, vector),))?;
                let product: PyReadonlyArray1<f64> = product.extract(py)?;
                out.copy_from_slice(product.as_slice()?);
                Ok(())
            };
            call().map_err(|exception| {
                let error = from_exception(py, &exception);
                if let Some(first) = &self.first_exception {
                    let _ = first.set(exception);
                }
                error
            })
        })
    }
}

impl Operator for PythonOperator {
    fn rows(&self) -> usize {
        self.rows * self.layout.parts()
    }

    fn columns(&self) -> usize {
        self.columns * self.layout.parts()
    }

    fn layout(&self) -> Layout {
        self.layout
    }

    fn apply(&self, f: &[f64], out: &mut [f64], _: &mut [f64]) {
        self.product(&self.apply, f, out)
            .unwrap_or_else(|_| out.fill(f64::NAN));
    }

    fn apply_transpose(&self, r: &[f64], out: &mut [f64], _: &mut [f64]) {
        self.product(&self.apply_transpose, r, out)
            .unwrap_or_else(|_| out.fill(f64::NAN));
    }

    fn try_apply(&self, f: &[f64], out: &mut [f64], _: &mut [f64]) -> Result<(), Error> {
        self.product(&self.apply, f, out)
    }

    fn try_apply_transpose(&self, r: &[f64], out: &mut [f64], _: &mut [f64]) -> Result<(), Error> {
        self.product(&self.apply_transpose, r, out)
    }
}
