//! ZᵀZ for a tall Z, and a square matrix with the same inner products.

use trustspa_lasso::internal::{axpy, dot, support_of};

use super::factor::factorise;
use super::gram::Gram;
use super::grid::{Grid, PADDING};
use super::kernels::add_triangle;

/// The rows that are taken at a time, so that they stay in the cache.
const BAND: usize = 512;

/// ZᵀZ, in double precision. It is not a stable interface.
pub struct CrossProducts {
    size: usize,
    /// Both triangles.
    entries: Vec<f64>,
}

impl CrossProducts {
    /// Of the `rows` of a Z with `size` columns. `fill` writes column j at some of those rows.
    pub fn of_rows(
        rows: &[usize],
        size: usize,
        fill: impl Fn(usize, &[usize], &mut [f64]),
    ) -> Self {
        let mut gram = Gram::<f64>::expecting(size);
        let mut band = Grid::expecting(BAND, size);
        gram.entries.resize(size, size);
        band.resize(BAND, size);
        for rows in rows.chunks(BAND) {
            for j in 0..size {
                let (filled, rest) = band.column_mut(j).split_at_mut(rows.len());
                fill(j, rows, filled);
                rest.fill(0.0);
            }
            let padded_rows = 0..rows.len().next_multiple_of(PADDING);
            add_triangle(&mut gram.entries, 0, &band, padded_rows);
        }
        gram.mirror_from(0);
        let columns: Vec<&[f64]> = (0..size).map(|j| gram.entries.column(j)).collect();
        Self {
            size,
            entries: columns.concat(),
        }
    }

    /// For the rows of all the `parts` together, of which there is at least one.
    pub fn sum(parts: &[&Self]) -> Self {
        let mut entries = parts[0].entries.clone();
        for part in &parts[1..] {
            axpy(&mut entries, 1.0, &part.entries);
        }
        Self {
            size: parts[0].size,
            entries,
        }
    }

    /// Those of the columns after the first, each times its factor. Before that, the diagonal is
    /// raised by the share `shift`, and the first column is projected out of the others if
    /// `is_projected`.
    pub fn of_the_rest(&self, is_projected: bool, shift: f64, factors: &[f64]) -> Self {
        let (first_square, with_first) = (self.column(0)[0], &self.column(0)[1..]);
        let mut entries = Vec::with_capacity(factors.len().pow(2));
        for (j, own) in factors.iter().enumerate() {
            let start = entries.len();
            entries.extend_from_slice(&self.column(j + 1)[1..]);
            let column = &mut entries[start..];
            column[j] *= 1.0 + shift;
            if is_projected {
                axpy(column, -with_first[j] / first_square, with_first);
            }
            for (entry, other) in column.iter_mut().zip(factors) {
                *entry *= own * other;
            }
        }
        Self {
            size: factors.len(),
            entries,
        }
    }

    /// The number of columns of Z.
    pub fn size(&self) -> usize {
        self.size
    }

    /// The products of column j with every column.
    pub fn column(&self, j: usize) -> &[f64] {
        &self.entries[j * self.size..][..self.size]
    }

    /// ‖Zv‖².
    pub fn squared_norm_of(&self, v: &[f64]) -> f64 {
        let term = |j: usize| {
            let column = self.column(j);
            let above_diagonal = dot(&column[..j], &v[..j]);
            v[j] * (2.0 * above_diagonal + column[j] * v[j])
        };
        support_of(v).into_iter().map(term).sum()
    }

    /// The columns, end to end, of an upper triangular R for which RᵀR is this. `None` if this
    /// is not positive definite.
    pub fn into_factor(self) -> Option<Vec<f64>> {
        let (size, mut lower) = (self.size, self.entries);
        let in_place = faer::MatMut::from_column_major_slice_mut(&mut lower, size, size);
        if !factorise(in_place) {
            return None;
        }
        let mut upper = vec![0.0; size * size];
        for (j, column) in upper.chunks_mut(size).enumerate() {
            (0..=j).for_each(|i| column[i] = lower[i * size + j]);
        }
        Some(upper)
    }
}
