use super::matrix::Matrix;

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

    /// The working space that a product needs, so that iterations need not allocate.
    fn scratch_len(&self) -> usize {
        0
    }

    /// The stored entries, unless the operator is matrix-free.
    fn as_matrix(&self) -> Option<&Matrix> {
        None
    }

    /// The norm that all columns have, or nearly, if that is known. For a matrix-free operator it saves the
    /// solvers that rescale columns from estimating their norms.
    fn common_column_norm(&self) -> Option<f64> {
        None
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
