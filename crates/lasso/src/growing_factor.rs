//! The Cholesky factor L of the Gram matrix of columns that join one at a time.

use crate::kernels::{axpy, dot};

/// L, by rows.
#[derive(Debug, Clone, Default)]
pub struct GrowingFactor {
    /// Each up to the diagonal.
    rows: Vec<Vec<f64>>,
}

impl GrowingFactor {
    /// `overlaps` are the new column's inner products with those before it, and last with itself. Returns false,
    /// and changes nothing, if no more than `negligible` of its squared norm lies outside their span.
    pub fn append(&mut self, mut overlaps: Vec<f64>, negligible: f64) -> bool {
        let size = self.rows.len();
        self.solve_lower(&mut overlaps[..size], 0);
        let pivot = overlaps[size] - dot(&overlaps[..size], &overlaps[..size]);
        if pivot <= negligible {
            return false;
        }
        overlaps[size] = pivot.sqrt();
        self.rows.push(overlaps);
        true
    }

    /// Turns b into L⁻¹b, whose entries before `first` are there already.
    pub fn solve_lower(&self, b: &mut [f64], first: usize) {
        for (i, row) in self.rows.iter().enumerate().skip(first) {
            b[i] = (b[i] - dot(&row[..i], &b[..i])) / row[i];
        }
    }

    /// Turns b into L⁻ᵀb.
    pub fn solve_upper(&self, b: &mut [f64]) {
        for (i, row) in self.rows.iter().enumerate().rev() {
            b[i] /= row[i];
            let (earlier, own) = b.split_at_mut(i);
            axpy(earlier, -own[0], &row[..i]);
        }
    }
}
