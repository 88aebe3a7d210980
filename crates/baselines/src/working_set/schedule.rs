//! How fast the rounds lower τ and admit columns.

use trustspa_lasso::{Matrix, Operator};

#[derive(Clone, Copy)]
pub struct Schedule {
    /// Each round lowers τ to this share of ‖Aᵀr‖∞, and at least to the second share of the last τ.
    stage_factors: (f64, f64),
    /// A round admits this share of the support's size, and at least the second number of columns.
    quota: (f64, usize),
    /// A round that cannot be the last ends at this share of the full problem's gap.
    gap_share: f64,
}

const DENSE: Schedule = Schedule { stage_factors: (0.2, 0.8), quota: (0.3, 128), gap_share: 0.1 };
/// Stages keep a support from outgrowing the rows, which it cannot where they are several times the columns.
const TALL: Schedule = Schedule { stage_factors: (0.02, 0.8), ..DENSE };
const TALL_FROM: usize = 4;
/// Fewer and bolder rounds: there is no sketch to score the columns by, and those that join late are short.
const SPARSE: Schedule = Schedule { stage_factors: (0.1, 0.5), quota: (2.0, 256), gap_share: 0.3 };
/// With fewer rows, such a round would admit more columns than any support can hold.
const ROWS_FOR_BOLD_ROUNDS: usize = 1000;
/// No round that cannot be the last needs a smaller gap.
const LOOSE_GAP: f64 = 0.02;

impl Schedule {
    pub fn of(matrix: &Matrix) -> Self {
        match matrix.is_sparse() {
            true if matrix.rows() >= ROWS_FOR_BOLD_ROUNDS => SPARSE,
            false if matrix.rows() >= TALL_FROM * matrix.columns() => TALL,
            _ => DENSE,
        }
    }

    pub fn next_stage(self, peak: f64, last_stage: f64) -> f64 {
        (self.stage_factors.0 * peak).min(self.stage_factors.1 * last_stage)
    }

    pub fn quota(self, support: usize) -> usize {
        ((self.quota.0 * support as f64) as usize).max(self.quota.1)
    }

    pub fn loose_gap(self, full_gap: f64) -> f64 {
        LOOSE_GAP.max(self.gap_share * full_gap)
    }

    /// With no more violators than this, a round may be the last.
    pub fn few_violators(support: usize) -> usize {
        DENSE.quota(support) / 2
    }
}
