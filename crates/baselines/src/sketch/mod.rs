//! A dense matrix rounded to 8 bits, which gives Aᵀr to within a known bound from an eighth of the
//! memory.

#[cfg(target_arch = "x86_64")]
mod avx2;
#[cfg(target_arch = "x86_64")]
mod avx512;
mod errors;
mod guesses;
mod kernels;

use trustspa_lasso::internal::{Buffer, norm_1, norm_max, vectorised};
use trustspa_lasso::{Matrix, Operator};

use self::errors::Errors;
use self::guesses::Guesses;
use self::kernels::{BLOCK, COLUMN_LEVELS, FINE_LEVELS, Scan, nearest_integer};

/// A matrix with fewer entries lies in the cache, where exact passes are as cheap as estimates.
const MIN_ENTRIES: usize = 1 << 17;
const RESIDUAL_LEVELS: f64 = 8191.0;
/// The product of a shorter column costs hardly more than a guess at it.
const LEAST_ROWS_FOR_GUESSES: usize = 256;

pub struct Sketch {
    /// Each column is filled up with zeros to whole blocks, as is `residual`.
    levels: Buffer<i8>,
    residual: Vec<i16>,
    /// The rows below these are zero, so r adds no error there, however large it is.
    filled_rows: usize,
    errors: Errors,
    guesses: Guesses,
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
        let mut errors = Errors::with_capacity(columns);
        let mut lengths = Vec::with_capacity(columns);
        let mut scan = Scan::of(column(0), r);
        for (j, correlation) in correlation.iter_mut().enumerate() {
            *correlation = scan.correlation;
            let step = step_for(scan.peak, COLUMN_LEVELS);
            levels.grow_to((j + 1) * height);
            let squares;
            (squares, scan) = kernels::round_beside_scan(
                column(j),
                FINE_LEVELS / step,
                &mut levels[j * height..],
                column(j + 1),
                r,
            );
            errors.add_column(step, squares.of_remainders, r.len());
            lengths.push((squares.of_levels as f64).sqrt());
        }
        Self {
            levels,
            residual: vec![0; height],
            filled_rows: filled_rows(matrix),
            guesses: Guesses::new(lengths, errors.steps()),
            errors,
        }
    }

    /// Writes an estimate of Aᵀr. It may be a much rougher one on the support of `f`, and for the
    /// entries that are sure to be below `least`. Returns the share of the columns that it read.
    pub fn estimate(&mut self, r: &[f64], f: &[f64], least: f64, correlation: &mut [f64]) -> f64 {
        let r = &r[..self.filled_rows];
        let step = step_for(norm_max(r), RESIDUAL_LEVELS);
        let rounding = self.round_residual(r, step);
        // In a tall matrix they cost too much, and its `lengths` may have wrapped around.
        let may_guess = least > 0.0 && (LEAST_ROWS_FOR_GUESSES..=f.len()).contains(&r.len());
        let share = if may_guess {
            self.multiply_where_needed(f, least / step, correlation)
        } else {
            kernels::products(&self.levels, &self.residual, None, correlation);
            self.guesses.slacks.fill(0.0);
            1.0
        };
        self.errors
            .correct(r, step, rounding, &self.guesses.slacks, correlation);
        share
    }

    /// Returns the share of the columns that it read. `least` is in the levels of r.
    fn multiply_where_needed(&mut self, f: &[f64], least: f64, products: &mut [f64]) -> f64 {
        let residual: Vec<f64> = self.residual.iter().map(|&level| level.into()).collect();
        let open = self
            .guesses
            .guess(&residual, f, least, &self.errors, products);
        kernels::products(&self.levels, &self.residual, open.as_deref(), products);
        let Some(open) = open else {
            self.guesses.record(residual, products);
            return 1.0;
        };
        open.len() as f64 / f.len() as f64
    }

    /// The most by which the last estimate of aⱼᵀr can be wrong.
    #[inline(always)]
    pub fn error_bound(&self, j: usize) -> f64 {
        self.errors.bound(j)
    }

    /// The same for each column.
    #[inline(always)]
    pub fn error_bounds(&self) -> impl Iterator<Item = f64> {
        self.errors.bounds()
    }

    /// The `exact` products of these `columns` with `r` improve their estimates for a similar r.
    pub fn learn(&mut self, r: &[f64], columns: &[usize], exact: &[f64]) {
        self.errors.learn(&r[..self.filled_rows], columns, exact);
    }

    /// Returns the sum of the roundings' magnitudes.
    fn round_residual(&mut self, r: &[f64], step: f64) -> f64 {
        let scale = step.recip();
        let mut roundings = r.to_vec();
        vectorised(
            #[inline(always)]
            || {
                for (level, value) in self.residual.iter_mut().zip(&mut roundings) {
                    *level = nearest_integer(*value * scale) as i16;
                    *value -= step * f64::from(*level);
                }
            },
        );
        norm_1(&roundings)
    }
}

/// The rows down to the last that is not zero, or else the first.
fn filled_rows(matrix: &Matrix) -> usize {
    let mut filled = 1;
    for j in 0..matrix.columns() {
        let below = &matrix.column(j).values()[filled..];
        let last = below.iter().rposition(|&value| value != 0.0);
        filled += last.map_or(0, |i| i + 1);
    }
    filled
}

/// Never so small that the reciprocal of a fine level overflows.
fn step_for(peak: f64, levels: f64) -> f64 {
    (peak / levels).max(FINE_LEVELS * f64::MIN_POSITIVE)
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
            sketch.estimate(&r, &[], 0.0, &mut estimate);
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

#[cfg(test)]
fn waves(length: usize, phase: f64) -> Vec<f64> {
    let wave = |i: usize| libm::sin((i * i) as f64 + phase);
    (0..length).map(wave).collect()
}

#[test]
fn known_errors_narrow_the_bounds_and_never_break_them() {
    let (rows, columns) = (203, 40);
    let matrix = Matrix::from_columns(rows, columns, waves(rows * columns, 1.0)).unwrap();
    let (mut exact, mut estimate) = (vec![0.0; columns], vec![0.0; columns]);
    let mut r = waves(rows, 2.0);
    let mut sketch = Sketch::new(&matrix, &r, &mut exact);
    for turn in 0..60 {
        // Small turns, a reversal, and a turn against the very rounding of column 0.
        let factor = if turn == 30 { -3.0 } else { 0.9 };
        let size = norm_max(&r);
        let step = norm_max(matrix.column(0).values()) / COLUMN_LEVELS;
        let rounding = |a: &f64| a / step - (a / step).round();
        let change = match turn % 3 {
            0 => matrix.column(0).values().iter().map(rounding).collect(),
            _ => waves(rows, 0.3 * f64::from(turn)),
        };
        for (entry, change) in r.iter_mut().zip(change) {
            *entry = factor * *entry + 0.03 * size * change;
        }
        sketch.estimate(&r, &[], 0.0, &mut estimate);
        matrix.apply_transpose(&r, &mut exact, &mut []);
        for j in 0..columns {
            assert!((estimate[j] - exact[j]).abs() <= sketch.error_bound(j));
        }
        if turn % 10 == 1 {
            assert!(sketch.error_bound(0) < 0.3 * sketch.error_bound(columns - 1));
        }
        if turn % 10 == 0 {
            sketch.learn(&r, &[0, 1, 2], &exact);
        }
        // Products with another r teach nothing.
        sketch.learn(&vec![1.0; rows], &[3], &vec![1e3; columns]);
    }
}

#[test]
fn a_large_residual_in_a_last_row_of_zeros_does_not_widen_the_bound() {
    let column = [waves(99, 1.0), vec![0.0]].concat();
    let matrix = Matrix::from_columns(100, 1, column).unwrap();
    let [small, large] = [0.0, 1e6].map(|last| {
        let r = [waves(99, 2.0), vec![last]].concat();
        let mut sketch = Sketch::new(&matrix, &r, &mut [0.0]);
        sketch.estimate(&r, &[], 0.0, &mut [0.0]);
        sketch.error_bound(0)
    });
    assert_eq!(small, large);
}

#[test]
fn guesses_spare_most_columns_and_keep_within_their_bounds() {
    use trustspa_lasso::internal::norm;

    let (rows, columns) = (260, 400);
    let matrix = Matrix::from_columns(rows, columns, waves(rows * columns, 1.0)).unwrap();
    let (mut exact, mut estimate) = (vec![0.0; columns], vec![0.0; columns]);
    let (start, direction) = (waves(rows, 2.0), waves(2 * rows, 3.0).split_off(rows));
    let mut sketch = Sketch::new(&matrix, &start, &mut exact);
    let f: Vec<f64> = (0..columns).map(|j| f64::from(j % 50 == 0)).collect();
    let mut passes = 0.0;
    for turn in 0..40 {
        // It rests at first. Then it bends towards one column, which makes that guess the worst.
        let time = f64::from(turn.max(3) - 3);
        let bend = matrix.column(7).values();
        let entry = |i: usize| start[i] + 0.03 * time * direction[i] + 1e-3 * time * time * bend[i];
        let r: Vec<f64> = (0..rows).map(entry).collect();
        matrix.apply_transpose(&r, &mut exact, &mut []);
        let least = 3.0 * norm(&r);
        passes += sketch.estimate(&r, &f, least, &mut estimate);
        for j in 0..columns {
            assert!((estimate[j] - exact[j]).abs() <= sketch.error_bound(j));
            if f[j] == 0.0 && exact[j].abs() > least {
                assert!(sketch.error_bound(j) < 0.05 * least);
            }
        }
        sketch.learn(&r, &[0, 7, 8, 50], &exact);
    }
    assert!(exact[7] > 4.0 * norm(&start) && (3.0..20.0).contains(&passes));
}
