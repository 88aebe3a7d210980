//! A dense matrix rounded to 8 bits, which gives Aᵀr to within a known bound from an eighth of the
//! memory.

#[cfg(target_arch = "x86_64")]
mod avx2;
#[cfg(target_arch = "x86_64")]
mod avx512;
mod kernels;

use trustspa_lasso::internal::{Buffer, norm_max};
use trustspa_lasso::{Matrix, Operator};

use self::kernels::{BLOCK, Scan, nearest_integer};

/// A matrix with fewer entries lies in the cache, where exact passes are as cheap as estimates.
const MIN_ENTRIES: usize = 1 << 17;
const COLUMN_LEVELS: f64 = 127.0;
const RESIDUAL_LEVELS: f64 = 8191.0;

pub struct Sketch {
    /// Each column is filled up with zeros to whole blocks, as is `residual`.
    levels: Buffer<i8>,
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
        let (height, columns) = (r.len().next_multiple_of(BLOCK), matrix.columns());
        let column = |j: usize| matrix.column(j.min(columns - 1)).values();
        let mut levels = Buffer::with_capacity(height * columns);
        let mut steps = Vec::with_capacity(columns);
        let mut scan = Scan::of(column(0), r);
        for (j, correlation) in correlation.iter_mut().enumerate() {
            *correlation = scan.correlation;
            let step = step_for(scan.peak, COLUMN_LEVELS);
            steps.push(step);
            levels.grow_to((j + 1) * height);
            scan = kernels::round_beside_scan(
                column(j),
                step.recip(),
                &mut levels[j * height..],
                column(j + 1),
                r,
            );
        }
        Self {
            levels,
            steps,
            residual: vec![0; height],
            error_per_step: 0.0,
        }
    }

    /// Writes an estimate of Aᵀr.
    pub fn estimate(&mut self, r: &[f64], correlation: &mut [f64]) {
        let step = self.round_residual(r);
        kernels::products(&self.levels, &self.residual, correlation);
        for (correlation, column_step) in correlation.iter_mut().zip(&self.steps) {
            *correlation = *correlation * step * column_step;
        }
    }

    /// The most by which the last estimate of aⱼᵀr can be wrong.
    pub fn error_bound(&self, j: usize) -> f64 {
        self.error_per_step * self.steps[j]
    }

    /// Returns the size of one level.
    fn round_residual(&mut self, r: &[f64]) -> f64 {
        let (step, mut rounding, mut length) = (step_for(norm_max(r), RESIDUAL_LEVELS), 0.0, 0.0);
        let scale = step.recip();
        for (level, value) in self.residual.iter_mut().zip(r) {
            *level = nearest_integer(value * scale) as i16;
            rounding += (value - step * f64::from(*level)).abs();
            length += value.abs();
        }
        // With a = â + e and r = r̂ + d: |aᵀr − âᵀr̂| ≤ ‖e‖∞‖r‖₁ + ‖â‖∞‖d‖₁. A level's half is
        // rounded up to cover the arithmetic's own error.
        self.error_per_step = 0.501 * length + COLUMN_LEVELS * rounding;
        step
    }
}

/// Never so small that its reciprocal overflows.
fn step_for(peak: f64, levels: f64) -> f64 {
    (peak / levels).max(f64::MIN_POSITIVE)
}

#[test]
fn every_estimate_is_within_its_bound_and_the_first_correlations_are_exact() {
    for (rows, columns) in [(1, 1), (15, 6), (64, 9), (2100, 3)] {
        let wave = |i: usize| libm::sin((i * i) as f64 + 1.0);
        // A column of equal entries against equal residuals makes the largest integer sums.
        let entry = |i: usize| {
            if i < rows {
                3.0
            } else {
                wave(i) * (1 + i / rows) as f64
            }
        };
        let matrix =
            Matrix::from_columns(rows, columns, (0..rows * columns).map(entry).collect()).unwrap();
        for r in [vec![-2.0; rows], (7..rows + 7).map(wave).collect()] {
            let (mut first, mut estimate) = (vec![0.0; columns], vec![0.0; columns]);
            let mut sketch = Sketch::new(&matrix, &r, &mut first);
            sketch.estimate(&r, &mut estimate);
            for j in 0..columns {
                let exact: f64 = matrix
                    .column(j)
                    .values()
                    .iter()
                    .zip(&r)
                    .map(|(a, r)| a * r)
                    .sum();
                assert!((first[j] - exact).abs() < 1e-9);
                assert!((estimate[j] - exact).abs() <= sketch.error_bound(j));
                assert!(sketch.error_bound(j) < 0.1 * rows as f64);
            }
        }
    }
}
