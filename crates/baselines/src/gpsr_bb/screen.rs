//! Skips the columns whose step is sure to be zero, which changes no iterate.
//!
//! An entry at zero stays there while |aⱼᵀr| ≤ τ, and |aⱼᵀr| ≤ |aⱼᵀr₀| + ‖aⱼ‖‖r − r₀‖, where r₀ is
//! the residual of the last pass over all columns.
//!
//! `Screening` bounds aⱼᵀr too, but by a pass over a sketch of a dense matrix. This bound needs no
//! pass at all, which suits GPSR-BB's many short steps, and it serves sparse matrices too.

use trustspa_lasso::internal::{Products, squared_distance};

use crate::iterate::Iterate;

/// Keeps the bound clear of rounding errors.
const SAFE_SHARE: f64 = 1.0 - 1e-9;

pub struct Screen {
    /// Empty for a matrix-free operator, which cannot skip columns.
    column_norms: Vec<f64>,
    /// r₀ and Aᵀr₀.
    residual: Vec<f64>,
    correlation: Vec<f64>,
    columns: Vec<usize>,
    /// The passes since r₀, with that one, and the columns that they read.
    passes: usize,
    columns_read: usize,
}

impl Screen {
    pub fn new(at: &Iterate, a: &mut Products) -> Self {
        let squared_norms = a
            .operator()
            .as_matrix()
            .map(|_| a.squared_column_norms())
            .unwrap_or_default();
        Self {
            column_norms: squared_norms.into_iter().map(f64::sqrt).collect(),
            residual: at.residual.clone(),
            correlation: at.correlation.clone(),
            columns: (0..at.f.len()).collect(),
            passes: 1,
            columns_read: at.f.len(),
        }
    }

    /// The other columns get their aⱼᵀr₀. Like their aⱼᵀr it is below τ, so the duality gap stays
    /// exact.
    pub fn columns_that_may_move(&mut self, at: &mut Iterate, tau: f64) -> &[usize] {
        if self.column_norms.is_empty() {
            return &self.columns;
        }
        let distance = squared_distance(&at.residual, &self.residual).sqrt();
        let stays = |j: usize| {
            at.f[j] == 0.0
                && self.correlation[j].abs() + self.column_norms[j] * distance < SAFE_SHARE * tau
        };
        self.columns.clear();
        self.columns.extend((0..at.f.len()).filter(|&j| !stays(j)));
        // The bound loosens as r moves. Renewing it pays once a pass costs more than the mean since
        // r₀.
        if self.columns.len() * self.passes > self.columns_read {
            self.columns.clear();
            self.columns.extend(0..at.f.len());
        }
        at.correlation.copy_from_slice(&self.correlation);
        &self.columns
    }

    /// Follows the pass over those columns.
    pub fn learn(&mut self, at: &Iterate) {
        if self.columns.len() == at.f.len() && !self.column_norms.is_empty() {
            self.residual.copy_from_slice(&at.residual);
            self.correlation.copy_from_slice(&at.correlation);
            (self.passes, self.columns_read) = (0, 0);
        }
        self.passes += 1;
        self.columns_read += self.columns.len();
    }
}
