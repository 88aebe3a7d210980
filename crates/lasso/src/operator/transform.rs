//! Row selection, centring and scaling, all of which keep a sparse matrix sparse.

use super::linear_map::Operator;
use super::matrix::{Matrix, Storage};
use super::sparse::Sparse;
use super::store::Store;
use crate::error::{Error, require_length};
use crate::kernels::{sum_about, vectorised};
use crate::pages::{Buffer, large_vec};

/// So many neighbouring rows are faster copied at once than one by one.
const LONG_RUN: usize = 16;

impl Matrix {
    /// The rows for which `keep` is true.
    pub fn select_rows(&self, keep: &[bool]) -> Result<Self, Error> {
        require_length("the row selection", self.rows(), keep.len())?;
        let kept: Vec<usize> = (0..keep.len()).filter(|&i| keep[i]).collect();
        let storage = match &self.storage {
            Storage::Dense(values) => {
                let mut selected = Buffer::with_capacity(kept.len() * self.columns());
                let runs: Vec<&[usize]> = kept.chunk_by(|i, next| i + 1 == *next).collect();
                let are_runs_long = kept.len() >= LONG_RUN * runs.len();
                for column in values.chunks(self.rows()) {
                    if are_runs_long {
                        for run in &runs {
                            selected.extend_from_slice(&column[run[0]..][..run.len()]);
                        }
                    } else {
                        let start = selected.len();
                        selected.grow_to(start + kept.len());
                        for (entry, &i) in selected[start..].iter_mut().zip(&kept) {
                            *entry = column[i];
                        }
                    }
                }
                Storage::Dense(Store::Paged(selected))
            }
            Storage::Sparse(sparse) => {
                let mut renumbered = vec![None; keep.len()];
                for (&old, new) in kept.iter().zip(0..) {
                    renumbered[old] = Some(new);
                }
                let mut selected = Sparse::with_capacity(sparse.values.len());
                for j in 0..self.columns() {
                    let (rows, values, _) = sparse.column(j);
                    for (&i, &value) in rows.iter().zip(values) {
                        if let Some(row) = renumbered[i as usize] {
                            selected.push(row, value);
                        }
                    }
                    selected.end_column();
                }
                selected.offsets.clone_from(&sparse.offsets);
                Storage::Sparse(selected)
            }
        };
        Self::unchecked(kept.len(), self.columns(), storage)
    }

    /// Subtracts from each column its mean, and returns the means too.
    /// A constant column becomes exactly zero.
    pub fn centred(mut self) -> (Self, Vec<f64>) {
        let rows = self.rows();
        if let Storage::Dense(values) = &mut self.storage {
            let means = centre_columns(values, rows);
            return (self, means);
        }
        let mut centred = Sparse::with_capacity(self.stored_entries());
        let mut means = Vec::with_capacity(self.columns());
        for column in (0..self.columns()).map(|j| self.column(j)) {
            // An offset on a nearly full column would cancel most of its digits.
            if 2 * column.values().len() > rows {
                let mut full = column.to_vec();
                means.push(centre(&mut full));
                for (i, value) in (0..).zip(full) {
                    centred.push(i, value);
                }
                centred.offsets.push(0.0);
            } else {
                let stored_mean = column.values().iter().sum::<f64>() / rows as f64;
                means.push(stored_mean + column.offset());
                centred
                    .rows
                    .as_vec_mut()
                    .extend(column.rows().unwrap_or_default());
                centred.values.as_vec_mut().extend(column.values());
                centred.offsets.push(-stored_mean);
            }
            centred.end_column();
        }
        self.storage = Storage::Sparse(centred);
        (self, means)
    }

    /// Multiplies column j by `factors[j]`.
    pub fn scaled(mut self, factors: &[f64]) -> Result<Self, Error> {
        let (rows, columns) = (self.rows(), self.columns());
        require_length("the column factors", columns, factors.len())?;
        for (j, factor) in factors.iter().enumerate() {
            let values = match &mut self.storage {
                Storage::Dense(values) => &mut values.to_mut()[j * rows..][..rows],
                Storage::Sparse(sparse) => {
                    if let Some(offset) = sparse.offsets.get_mut(j) {
                        *offset *= factor;
                    }
                    &mut sparse.values.to_mut()[sparse.starts[j]..sparse.starts[j + 1]]
                }
            };
            values.iter_mut().for_each(|value| *value *= factor);
        }
        Self::checked(rows, columns, self.storage)
    }
}

/// Returns the means. Shared columns are copied one by one, and centred while they are in the cache.
fn centre_columns(values: &mut Store<f64>, rows: usize) -> Vec<f64> {
    if !values.is_shared() {
        return values.to_mut().chunks_mut(rows).map(centre).collect();
    }
    let mut copy = large_vec(values.len());
    let copy_and_centre = |column: &[f64]| {
        let start = copy.len();
        copy.extend_from_slice(column);
        centre(&mut copy[start..])
    };
    let means = values.chunks(rows).map(copy_and_centre).collect();
    *values = Store::Owned(copy);
    means
}

/// Works from the first value, so that a constant leaves no rounding error behind.
fn centre(values: &mut [f64]) -> f64 {
    let first = values[0];
    let shift = sum_about(values, first) / values.len() as f64;
    vectorised(
        #[inline(always)]
        || (values.iter_mut()).for_each(|value| *value = (*value - first) - shift),
    );
    first + shift
}
