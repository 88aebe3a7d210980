//! A matrix from whose columns a few dense directions are projected out, such as an intercept's.
//!
//! Doing that to the entries would fill a sparse matrix, and copy a shared one. So the projection
//! stays implicit.

use std::ops::Range;

use super::matrix::{Matrix, Storage};
use crate::error::Error;
use crate::kernels::{axpy, dot, norm, sum_and_squares};

/// A column that keeps less of its squared norm when centred would lose digits in every product.
const LEAST_VARIANCE: f64 = 0.05;
const SAFE_SQUARES: Range<f64> = 1e-100..1e100;
/// A smaller matrix is copied in no time.
const LEAST_ENTRIES: usize = 1 << 16;

/// Column j is that of a stored matrix, less an orthonormal basis times the column's coordinates in
/// it.
#[derive(Debug, Clone)]
pub struct ProjectedMatrix {
    matrix: Matrix,
    basis: Vec<Vec<f64>>,
    /// Column after column.
    coordinates: Vec<f64>,
}

impl ProjectedMatrix {
    /// `matrix` is sparse and has no offsets. `coordinates` holds basisᵀ times each of its columns
    /// in turn.
    pub fn new(matrix: Matrix, basis: Vec<Vec<f64>>, coordinates: Vec<f64>) -> Self {
        Self {
            matrix,
            basis,
            coordinates,
        }
    }

    /// Centres a large dense matrix that is shared with its owner. `None` for any other, and if a
    /// column is not finite, or has a mean that is large beside its spread.
    ///
    /// It is for the working-set solver, and for a y that is centred too.
    pub fn centring(matrix: &Matrix) -> Option<Self> {
        let is_shared = matches!(&matrix.storage, Storage::Dense(values) if values.is_shared());
        if !is_shared || matrix.stored_entries() < LEAST_ENTRIES {
            return None;
        }
        let entry = (matrix.rows as f64).sqrt().recip();
        let coordinate_of = |column: &[f64]| {
            let (sum, squares) = sum_and_squares(column);
            let coordinate = sum * entry;
            let variance = 1.0 - coordinate * coordinate / squares;
            (SAFE_SQUARES.contains(&squares) && variance >= LEAST_VARIANCE).then_some(coordinate)
        };
        let columns = matrix.stored().chunks(matrix.rows);
        Some(Self {
            coordinates: columns.map(coordinate_of).collect::<Option<_>>()?,
            basis: vec![vec![entry; matrix.rows]],
            matrix: matrix.clone(),
        })
    }

    /// What [`Self::centring`] takes from each entry of column j.
    pub fn mean(&self, j: usize) -> f64 {
        self.coordinates[j] * self.basis[0][0]
    }

    /// The matrix before the projection.
    pub fn stored(&self) -> &Matrix {
        &self.matrix
    }

    /// The directions that are projected out.
    pub fn basis(&self) -> &[Vec<f64>] {
        &self.basis
    }

    /// The coordinates of stored column j in the basis.
    pub fn coordinates(&self, j: usize) -> &[f64] {
        &self.coordinates[j * self.basis.len()..][..self.basis.len()]
    }

    /// All rows of column j.
    pub fn column(&self, j: usize) -> Vec<f64> {
        let mut column = self.matrix.column(j).to_vec();
        for (direction, coordinate) in self.basis.iter().zip(self.coordinates(j)) {
            axpy(&mut column, -coordinate, direction);
        }
        column
    }

    /// ‖aⱼ‖, by Pythagoras.
    pub fn column_norm(&self, j: usize) -> f64 {
        let stored = norm(self.matrix.column(j).values());
        if stored == 0.0 {
            return 0.0;
        }
        let cosine = norm(self.coordinates(j)) / stored;
        stored * (1.0 - cosine * cosine).max(0.0).sqrt()
    }

    /// Multiplies column j by `factors[j]`.
    pub fn scaled(mut self, factors: &[f64]) -> Result<Self, Error> {
        self.matrix = self.matrix.scaled(factors)?;
        let of_columns = self.coordinates.chunks_mut(self.basis.len().max(1));
        for (coordinates, factor) in of_columns.zip(factors) {
            coordinates.iter_mut().for_each(|own| *own *= factor);
        }
        Ok(self)
    }

    pub(super) fn apply_all(&self, f: &[f64], out: &mut [f64]) {
        self.matrix.apply_all(f, out);
        self.project(out);
    }

    /// Writes the entries `which` of Aᵀr, or all of them. `scratch` is as long as r.
    pub(crate) fn correlate(
        &self,
        r: &[f64],
        which: Option<&[usize]>,
        out: &mut [f64],
        scratch: &mut [f64],
    ) {
        let projected = &mut scratch[..r.len()];
        projected.copy_from_slice(r);
        self.project(projected);
        match which {
            Some(which) => self.matrix.correlate_some(projected, which, out),
            None => self.matrix.correlate_all(projected, out),
        }
    }

    fn project(&self, vector: &mut [f64]) {
        for direction in &self.basis {
            axpy(vector, -dot(direction, vector), direction);
        }
    }
}

#[test]
fn only_a_shared_matrix_with_moderate_means_is_centred_implicitly() {
    use std::sync::Arc;

    let (rows, columns) = (331, 200);
    let entries = |mean: f64| -> Vec<f64> {
        let entry = |i: usize| mean + libm::sin((i * i) as f64);
        (0..rows * columns).map(entry).collect()
    };
    let shared =
        |mean| Matrix::from_shared_columns(rows, columns, Arc::new(entries(mean))).unwrap();
    let owned = Matrix::from_columns(rows, columns, entries(2.0)).unwrap();
    for refused in [&owned, &shared(10.0), &shared(f64::NAN)] {
        assert!(ProjectedMatrix::centring(refused).is_none());
    }
    let implicit = ProjectedMatrix::centring(&shared(2.0)).unwrap();
    let (explicit, means) = owned.centred();
    for (j, mean) in means.into_iter().enumerate() {
        let mut difference = implicit.column(j);
        axpy(&mut difference, -1.0, explicit.column(j).values());
        assert!(norm(&difference) < 1e-12 && (implicit.mean(j) - mean).abs() < 1e-14);
    }
}
