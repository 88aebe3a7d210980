//! The columns of A, where they can be read one by one.

use trustspa_lasso::internal::{ProjectedMatrix, Real, assign_scaled};
use trustspa_lasso::{Error, Matrix, Operator};

#[derive(Clone, Copy)]
pub struct Columns<'a> {
    /// The stored entries.
    pub matrix: &'a Matrix,
    /// What is projected out of them, if anything. The matrix is then sparse.
    pub projected: Option<&'a ProjectedMatrix>,
}

impl<'a> Columns<'a> {
    pub fn of(operator: &'a dyn Operator) -> Result<Self, Error> {
        let projected = operator.as_projected();
        let matrix = projected
            .map(ProjectedMatrix::stored)
            .or(operator.as_matrix());
        Ok(Self {
            matrix: matrix.ok_or(Error::NeedsMatrix)?,
            projected,
        })
    }

    pub fn squared_norm(self, j: usize) -> f64 {
        match self.projected {
            Some(projected) => projected.column_norm(j).powi(2),
            None => self.matrix.column(j).squared_norm(),
        }
    }

    /// Writes all rows of column j, times `factor`.
    pub fn write_scaled<T: Real>(self, j: usize, factor: f64, out: &mut [T]) {
        match self.projected {
            Some(projected) => assign_scaled(out, factor, &projected.column(j)),
            None => self.matrix.column(j).write_scaled(factor, out),
        }
    }
}
