//! A dense matrix rounded to 8 bits, which gives Aᵀr to within a known bound from an eighth of the memory.

use trustspa_lasso::internal::{dot, large_vec, norm_max, vectorised};
use trustspa_lasso::{Matrix, Operator};

/// A matrix with fewer entries lies in the cache, where exact passes are as cheap as estimates.
const MIN_ENTRIES: usize = 1 << 17;
const COLUMN_LEVELS: f64 = 127.0;
const RESIDUAL_LEVELS: f64 = 8191.0;
/// Rows whose products can be summed in 32 bits.
const SAFE_ROWS: usize = 2048;
/// Adding this leaves a number's nearest integer in the low bits of the sum.
const ROUNDER: f32 = 12_582_912.0;

pub struct Sketch {
    levels: Vec<i8>,
    /// For each column, the size of one level.
    steps: Vec<f64>,
    residual: Vec<i16>,
    /// The last estimate is off by at most this times the column's step.
    error_per_step: f64,
}

impl Sketch {
    pub fn suits(matrix: &Matrix) -> bool {
        !matrix.is_sparse() && matrix.stored_entries() >= MIN_ENTRIES
    }

    /// Also writes the exact Aᵀr, since each column is in the cache anyway.
    pub fn new(matrix: &Matrix, r: &[f64], correlation: &mut [f64]) -> Self {
        let mut levels = large_vec(matrix.stored_entries());
        let mut steps = Vec::with_capacity(matrix.columns());
        for (j, correlation) in correlation.iter_mut().enumerate() {
            let column = matrix.column(j).values();
            *correlation = dot(column, r);
            let step = step_for(column, COLUMN_LEVELS);
            let scale = step.recip();
            levels.resize(levels.len() + column.len(), 0);
            let out = &mut levels[j * column.len()..];
            vectorised(
                #[inline(always)]
                || {
                    for (out, value) in out.iter_mut().zip(column) {
                        *out = ((value * scale) as f32 + ROUNDER).to_bits() as i8;
                    }
                },
            );
            steps.push(step);
        }
        Self { levels, steps, residual: vec![0; r.len()], error_per_step: 0.0 }
    }

    /// Writes an estimate of Aᵀr.
    pub fn estimate(&mut self, r: &[f64], correlation: &mut [f64]) {
        let (step, mut rounding, mut length) = (step_for(r, RESIDUAL_LEVELS), 0.0, 0.0);
        for (level, value) in self.residual.iter_mut().zip(r) {
            *level = (value / step).round() as i16;
            rounding += (value - step * f64::from(*level)).abs();
            length += value.abs();
        }
        // With a = â + e and r = r̂ + d: |aᵀr − âᵀr̂| ≤ ‖e‖∞‖r‖₁ + ‖â‖∞‖d‖₁. A level's half is
        // rounded up to cover the arithmetic's own error.
        self.error_per_step = 0.501 * length + COLUMN_LEVELS * rounding;
        let columns = self.levels.chunks_exact(r.len()).zip(&self.steps);
        vectorised(
            #[inline(always)]
            || {
                for (correlation, (column, column_step)) in correlation.iter_mut().zip(columns) {
                    let mut total = 0.0;
                    for (column, residual) in column.chunks(SAFE_ROWS).zip(self.residual.chunks(SAFE_ROWS)) {
                        let mut sum = 0i32;
                        for (&a, &r) in column.iter().zip(residual) {
                            sum = sum.wrapping_add(i32::from(a).wrapping_mul(i32::from(r)));
                        }
                        total += f64::from(sum);
                    }
                    *correlation = total * step * column_step;
                }
            },
        );
    }

    /// The most by which the last estimate of aⱼᵀr can be wrong.
    pub fn error_bound(&self, j: usize) -> f64 {
        self.error_per_step * self.steps[j]
    }
}

/// Never so small that its reciprocal overflows.
fn step_for(values: &[f64], levels: f64) -> f64 {
    (norm_max(values) / levels).max(f64::MIN_POSITIVE)
}
