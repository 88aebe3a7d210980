//! The columns of A, where they can be read one by one.

use trustspa_lasso::internal::{ProjectedMatrix, Real, assign_scaled, vectorised};
use trustspa_lasso::{Error, Matrix, Operator};

use super::kernels::assign_beside_norm;

#[derive(Clone, Copy)]
pub struct Columns<'a> {
    /// The stored entries.
    pub matrix: &'a Matrix,
    /// What is projected out of them, if anything. From a dense matrix, that is only the means.
    pub projected: Option<&'a ProjectedMatrix>,
}

impl<'a> Columns<'a> {
    /// Of a complex A, these are the real parts.
    pub fn of(operator: &'a dyn Operator) -> Result<Self, Error> {
        if let Some(parts) = operator.as_parts() {
            return Self::of(parts.real.as_ref());
        }
        let projected = operator.as_projected();
        let matrix = projected
            .map(ProjectedMatrix::stored)
            .or(operator.as_matrix());
        Ok(Self {
            matrix: matrix.ok_or(Error::NeedsMatrix)?,
            projected,
        })
    }

    /// The real parts, and any imaginary ones.
    pub fn of_each_part(operator: &'a dyn Operator) -> Result<Vec<Self>, Error> {
        match operator.as_parts() {
            Some(parts) => parts.iter().map(Self::of).collect(),
            None => Ok(vec![Self::of(operator)?]),
        }
    }

    pub fn squared_norm(self, j: usize) -> f64 {
        match self.projected {
            Some(projected) => projected.column_norm(j).powi(2),
            None => self.matrix.column(j).squared_norm(),
        }
    }

    /// The same as [`Self::write_scaled`] for the first of three columns that are wanted in turn.
    /// Returns the squared norm of the second.
    pub fn write_before<T: Real>(self, columns: [usize; 3], factor: f64, out: &mut [T]) -> f64 {
        if self.matrix.is_sparse() {
            self.write_scaled(columns[0], factor, out);
            return self.squared_norm(columns[1]);
        }
        let entries = columns.map(|j| self.matrix.column(j).values());
        let means = [self.mean(columns[0]), self.mean(columns[1])];
        assign_beside_norm(out, factor, entries, means)
    }

    /// Writes the rows of dense column j from `top` on.
    pub fn write_rows<T: Real>(self, j: usize, top: usize, out: &mut [T]) {
        let (entries, mean) = (&self.matrix.column(j).values()[top..], self.mean(j));
        vectorised(
            #[inline(always)]
            || {
                for (out, entry) in out.iter_mut().zip(entries) {
                    *out = T::narrow(entry - mean);
                }
            },
        );
    }

    /// What is still to be taken from each stored entry of dense column j.
    fn mean(self, j: usize) -> f64 {
        self.projected.map_or(0.0, |projected| projected.mean(j))
    }

    /// Writes all rows of column j, times `factor`.
    pub fn write_scaled<T: Real>(self, j: usize, factor: f64, out: &mut [T]) {
        match self.projected {
            Some(projected) => assign_scaled(out, factor, &projected.column(j)),
            None => self.matrix.column(j).write_scaled(factor, out),
        }
    }
}
