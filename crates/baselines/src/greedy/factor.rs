//! The Cholesky factor L of the Gram matrix of columns that join one at a time, and least squares from it.

use trustspa_lasso::internal::{axpy, dot};

/// A column that keeps less than this share of its squared norm lies in the span of those before it.
const DEPENDENT: f64 = 1e-13;

#[derive(Default)]
pub struct Factor {
    /// Each up to the diagonal.
    rows: Vec<Vec<f64>>,
    /// L⁻¹Aᵀy.
    projected: Vec<f64>,
}

impl Factor {
    /// `overlaps` are the new column's inner products with those before it, and last with itself. Returns
    /// false, and changes nothing, if it depends on them.
    pub fn append(&mut self, mut overlaps: Vec<f64>, overlap_with_y: f64) -> bool {
        let size = self.rows.len();
        for (i, row) in self.rows.iter().enumerate() {
            overlaps[i] = (overlaps[i] - dot(&row[..i], &overlaps[..i])) / row[i];
        }
        let pivot = overlaps[size] - dot(&overlaps[..size], &overlaps[..size]);
        if pivot <= DEPENDENT * overlaps[size] {
            return false;
        }
        overlaps[size] = pivot.sqrt();
        self.projected.push((overlap_with_y - dot(&overlaps[..size], &self.projected)) / overlaps[size]);
        self.rows.push(overlaps);
        true
    }

    /// One coefficient for each column.
    pub fn least_squares(&self) -> Vec<f64> {
        let mut solution = self.projected.clone();
        for (i, row) in self.rows.iter().enumerate().rev() {
            solution[i] /= row[i];
            let (earlier, own) = solution.split_at_mut(i);
            axpy(earlier, -own[0], &row[..i]);
        }
        solution
    }
}
