use std::sync::Arc;

use super::matrix::Matrix;
use super::projected::ProjectedMatrix;
use crate::error::Error;
use crate::layout::Layout;

/// The linear map A. Implement it to solve with a transform of your own.
///
/// The products may panic if a slice has the wrong length.
pub trait Operator: Send + Sync {
    /// The number of measurements, m.
    fn rows(&self) -> usize;

    /// The number of unknowns, n.
    fn columns(&self) -> usize;

    /// Writes Af to `out`. `scratch` holds [`Self::scratch_len`] values of no meaning.
    fn apply(&self, f: &[f64], out: &mut [f64], scratch: &mut [f64]);

    /// Writes Aᵀr to `out`.
    fn apply_transpose(&self, r: &[f64], out: &mut [f64], scratch: &mut [f64]);

    /// [`Self::apply`] for an operator that can fail, such as one that calls other code. An error
    /// ends the solve, which returns it. Solves use this in place of `apply`, so that one may
    /// simply panic with the error.
    fn try_apply(&self, f: &[f64], out: &mut [f64], scratch: &mut [f64]) -> Result<(), Error> {
        self.apply(f, out, scratch);
        Ok(())
    }

    /// The same for [`Self::apply_transpose`].
    fn try_apply_transpose(
        &self,
        r: &[f64],
        out: &mut [f64],
        scratch: &mut [f64],
    ) -> Result<(), Error> {
        self.apply_transpose(r, out, scratch);
        Ok(())
    }

    /// The working space that a product needs, so that iterations need not allocate.
    fn scratch_len(&self) -> usize {
        0
    }

    /// The stored entries, unless the operator is matrix-free.
    fn as_matrix(&self) -> Option<&Matrix> {
        None
    }

    /// The stored entries and the projection, if the operator consists of those.
    #[doc(hidden)]
    fn as_projected(&self) -> Option<&ProjectedMatrix> {
        None
    }

    /// The norm that all columns have, or nearly, if that is known. For a matrix-free operator it
    /// saves the solvers that rescale columns from estimating their norms.
    fn common_column_norm(&self) -> Option<f64> {
        None
    }

    /// What its real rows and columns stand for. If they are complex, the transpose is Aᴴ.
    fn layout(&self) -> Layout {
        Layout::REAL
    }

    /// The operators that it applies to each of its vectors, if it consists of those.
    #[doc(hidden)]
    fn as_parts(&self) -> Option<&Parts> {
        None
    }

    /// Its resolvent, if that costs no more than a product.
    #[doc(hidden)]
    fn as_resolvent(&self) -> Option<&dyn Resolvent> {
        None
    }
}

/// An A for which the proximal step on ½‖Af − y‖² has a closed form.
pub trait Resolvent {
    /// Writes (I + `weight` · AᵀA)⁻¹ f. `scratch` is that of a product.
    fn resolve(&self, weight: f64, f: &[f64], out: &mut [f64], scratch: &mut [f64]);

    /// Whether A only copies.
    fn is_identity(&self) -> bool {
        false
    }
}

/// A = `real` + i · `imaginary`, where both are real. Without the second, the first is all of A, and
/// may be complex itself.
#[derive(Clone)]
pub struct Parts {
    /// Re A, or A.
    pub real: Arc<dyn Operator>,
    /// Im A.
    pub imaginary: Option<Arc<dyn Operator>>,
}

impl Parts {
    /// Of a stored A.
    pub fn of_matrices(real: Matrix, imaginary: Option<Matrix>) -> Self {
        Self {
            real: Arc::new(real),
            imaginary: imaginary.map(|own| Arc::new(own) as _),
        }
    }

    /// Those that there are, the real one first.
    pub fn iter(&self) -> impl Iterator<Item = &dyn Operator> {
        let parts = std::iter::once(&self.real).chain(&self.imaginary);
        parts.map(|part| part.as_ref())
    }

    /// Whether their single columns can be read.
    pub fn are_stored(&self) -> bool {
        self.real.as_matrix().is_some() || self.real.as_projected().is_some()
    }
}

/// So that several operators can share a factor.
impl Operator for Arc<dyn Operator> {
    fn rows(&self) -> usize {
        self.as_ref().rows()
    }

    fn columns(&self) -> usize {
        self.as_ref().columns()
    }

    fn apply(&self, f: &[f64], out: &mut [f64], scratch: &mut [f64]) {
        self.as_ref().apply(f, out, scratch);
    }

    fn apply_transpose(&self, r: &[f64], out: &mut [f64], scratch: &mut [f64]) {
        self.as_ref().apply_transpose(r, out, scratch);
    }

    fn try_apply(&self, f: &[f64], out: &mut [f64], scratch: &mut [f64]) -> Result<(), Error> {
        self.as_ref().try_apply(f, out, scratch)
    }

    fn try_apply_transpose(
        &self,
        r: &[f64],
        out: &mut [f64],
        scratch: &mut [f64],
    ) -> Result<(), Error> {
        self.as_ref().try_apply_transpose(r, out, scratch)
    }

    fn scratch_len(&self) -> usize {
        self.as_ref().scratch_len()
    }

    fn as_matrix(&self) -> Option<&Matrix> {
        self.as_ref().as_matrix()
    }

    fn as_projected(&self) -> Option<&ProjectedMatrix> {
        self.as_ref().as_projected()
    }

    fn common_column_norm(&self) -> Option<f64> {
        self.as_ref().common_column_norm()
    }

    fn layout(&self) -> Layout {
        self.as_ref().layout()
    }

    fn as_parts(&self) -> Option<&Parts> {
        self.as_ref().as_parts()
    }

    fn as_resolvent(&self) -> Option<&dyn Resolvent> {
        self.as_ref().as_resolvent()
    }
}

impl Operator for Matrix {
    fn rows(&self) -> usize {
        self.rows
    }

    fn columns(&self) -> usize {
        self.columns
    }

    /// Skips the columns where f is zero.
    fn apply(&self, f: &[f64], out: &mut [f64], _: &mut [f64]) {
        self.apply_all(f, out);
    }

    fn apply_transpose(&self, r: &[f64], out: &mut [f64], _: &mut [f64]) {
        self.correlate_all(r, out);
    }

    fn as_matrix(&self) -> Option<&Matrix> {
        Some(self)
    }
}

impl Operator for ProjectedMatrix {
    fn rows(&self) -> usize {
        self.stored().rows
    }

    fn columns(&self) -> usize {
        self.stored().columns
    }

    fn apply(&self, f: &[f64], out: &mut [f64], _: &mut [f64]) {
        self.apply_all(f, out);
    }

    fn apply_transpose(&self, r: &[f64], out: &mut [f64], scratch: &mut [f64]) {
        self.correlate(r, None, out, scratch);
    }

    fn scratch_len(&self) -> usize {
        self.rows()
    }

    fn as_projected(&self) -> Option<&ProjectedMatrix> {
        Some(self)
    }
}
