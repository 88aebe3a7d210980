//! The prepared A: a stored matrix, less a part in the span of a few dense vectors.
//!
//! Taking out the intercept and the unpenalised columns would fill a sparse matrix, so that part stays implicit.

use std::sync::OnceLock;

use trustspa_lasso::internal::{axpy, divided, dot, norm_max, unit_for};
use trustspa_lasso::{Column, Error, Matrix, Operator};

use crate::basis::Basis;
use crate::effects::{Effect, sparse_axpy, sparse_dot};

/// Column j is the stored values of `matrix`, less `basis` times its `pending` coordinates, and is orthogonal to `basis`.
#[derive(Debug, Clone)]
pub struct Design {
    matrix: Matrix,
    basis: Basis,
    /// Column after column.
    pending: Vec<f64>,
    /// Whether `matrix` is the whole design, through its own offsets if need be.
    is_stored: bool,
    /// Found when it is first asked for, since that takes a pass over the matrix.
    unit: OnceLock<f64>,
}

/// A vector of the rows' length, as `stored` plus the basis times `coordinates`. Adding a column to it is as cheap
/// as the column is sparse.
pub struct Residual {
    stored: Vec<f64>,
    coordinates: Vec<f64>,
}

impl Design {
    pub fn stored(matrix: Matrix) -> Self {
        Self::new(matrix, Basis::default(), Vec::new(), true)
    }

    /// From the result of [`Matrix::centred`].
    pub fn centred(matrix: Matrix) -> Self {
        if !matrix.is_sparse() {
            return Self::stored(matrix);
        }
        let root = (matrix.rows() as f64).sqrt();
        let basis = Basis { vectors: vec![vec![root.recip(); matrix.rows()]] };
        let pending = (0..matrix.columns()).map(|j| -root * matrix.column(j).offset()).collect();
        Self::new(matrix, basis, pending, true)
    }

    pub fn implicit(matrix: Matrix, basis: Basis, pending: Vec<f64>) -> Self {
        Self::new(matrix, basis, pending, false)
    }

    fn new(matrix: Matrix, basis: Basis, pending: Vec<f64>, is_stored: bool) -> Self {
        Self { unit: OnceLock::new(), matrix, basis, pending, is_stored }
    }

    /// 1, unless the entries are so small or large that their squares are at risk.
    pub fn unit(&self) -> f64 {
        *self.unit.get_or_init(|| unit_for(norm_max(self.matrix.stored())))
    }

    /// A copy, divided by its unit.
    pub fn in_own_unit(&self) -> Result<Self, Error> {
        let matrix = self.matrix.clone().scaled(&vec![self.unit().recip(); self.columns()])?;
        Ok(Self::new(matrix, self.basis.clone(), divided(&self.pending, self.unit()), self.is_stored))
    }

    /// Column j but for its part along [`Self::intercept`], if that leaves it sparse.
    pub fn as_effect(&self, j: usize) -> Option<Effect> {
        let column = self.matrix.column(j);
        let rows = column.rows().filter(|rows| 8 * rows.len() <= self.rows() && self.basis.len() <= 1)?;
        let values = column.values();
        (dot(values, values) > 0.0).then(|| Effect { column: Some(j), rows: rows.to_vec(), values: values.to_vec() })
    }

    /// The one vector that is implicitly taken out of the columns, if there is one.
    pub fn intercept(&self) -> Option<Effect> {
        self.basis.vectors.first().cloned().map(Effect::intercept)
    }

    /// Whether the methods on single columns are right: they know of no offsets but those of [`Self::centred`].
    pub fn has_plain_columns(&self) -> bool {
        self.basis.len() > 0 || (0..self.columns()).all(|j| self.matrix.column(j).offset() == 0.0)
    }

    /// The work in one product with this column, as a share of that with all.
    pub fn share_of(&self, j: usize) -> f64 {
        self.matrix.column(j).values().len() as f64 / self.matrix.stored_entries().max(1) as f64
    }

    pub fn squared_norm(&self, j: usize) -> f64 {
        let (values, pending) = (self.matrix.column(j).values(), self.pending(j));
        dot(values, values) - dot(pending, pending)
    }

    pub fn column(&self, j: usize) -> Vec<f64> {
        let mut column = self.residual(vec![0.0; self.rows()]);
        self.add_column(&mut column, 1.0, j);
        self.settle(column)
    }

    /// `values` must be orthogonal to the basis, as y and every column are.
    pub fn residual(&self, values: Vec<f64>) -> Residual {
        Residual { stored: values, coordinates: vec![0.0; self.basis.len()] }
    }

    pub fn settle(&self, Residual { mut stored, coordinates }: Residual) -> Vec<f64> {
        self.basis.vectors.iter().zip(coordinates).for_each(|(vector, factor)| axpy(&mut stored, factor, vector));
        stored
    }

    #[inline]
    pub fn add_column(&self, residual: &mut Residual, factor: f64, j: usize) {
        let column = self.matrix.column(j);
        match column.rows() {
            None => axpy(&mut residual.stored, factor, column.values()),
            Some(rows) => sparse_axpy(&mut residual.stored, factor, rows, column.values()),
        }
        residual.coordinates.iter_mut().zip(self.pending(j)).for_each(|(own, pending)| *own -= factor * pending);
    }

    #[inline]
    pub fn correlate(&self, j: usize, residual: &Residual) -> f64 {
        let implied: f64 = self.pending(j).iter().zip(&residual.coordinates).map(|(a, b)| a * b).sum();
        stored_dot(self.matrix.column(j), &residual.stored) + implied
    }

    #[inline]
    fn pending(&self, j: usize) -> &[f64] {
        &self.pending[j * self.basis.len()..][..self.basis.len()]
    }
}

#[inline]
fn stored_dot(column: Column, vector: &[f64]) -> f64 {
    match column.rows() {
        None => dot(column.values(), vector),
        Some(rows) => sparse_dot(rows, column.values(), vector),
    }
}

impl Operator for Design {
    fn rows(&self) -> usize {
        self.matrix.rows()
    }

    fn columns(&self) -> usize {
        self.matrix.columns()
    }

    fn apply(&self, f: &[f64], out: &mut [f64], _: &mut [f64]) {
        self.matrix.apply(f, out, &mut []);
        if !self.is_stored {
            self.basis.project_out(out);
        }
    }

    fn apply_transpose(&self, r: &[f64], out: &mut [f64], scratch: &mut [f64]) {
        if self.is_stored {
            return self.matrix.apply_transpose(r, out, &mut []);
        }
        let projected = &mut scratch[..r.len()];
        projected.copy_from_slice(r);
        self.basis.project_out(projected);
        self.matrix.apply_transpose(projected, out, &mut []);
    }

    fn scratch_len(&self) -> usize {
        if self.is_stored { 0 } else { self.rows() }
    }

    fn as_matrix(&self) -> Option<&Matrix> {
        self.is_stored.then_some(&self.matrix)
    }
}
