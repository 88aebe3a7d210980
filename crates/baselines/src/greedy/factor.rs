//! Least squares on columns that join one at a time.

use trustspa_lasso::internal::Cholesky;

/// A column that keeps less than this share of its squared norm lies in the span of those before
/// it.
const DEPENDENT: f64 = 1e-13;

#[derive(Default)]
pub struct Factor {
    cholesky: Cholesky,
    /// L⁻¹Aᵀy.
    projected: Vec<f64>,
}

impl Factor {
    /// `overlaps` are the new column's inner products with those before it, and last with itself.
    /// Returns false, and changes nothing, if it depends on them.
    pub fn append(&mut self, overlaps: Vec<f64>, overlap_with_y: f64) -> bool {
        let size = self.projected.len();
        let negligible = DEPENDENT * overlaps[size];
        if !self.cholesky.append(overlaps, negligible) {
            return false;
        }
        self.projected.push(overlap_with_y);
        self.cholesky.solve_lower(&mut self.projected, size);
        true
    }

    /// One coefficient for each column.
    pub fn least_squares(&self) -> Vec<f64> {
        let mut solution = self.projected.clone();
        self.cholesky.solve_upper(&mut solution);
        solution
    }
}
