//! Cross-validation on tall data, which is read only once.
//!
//! Let Z hold a column of ones, A and y. A fit sees the rows only through ZᵀZ, which is the sum of
//! those of its folds. So it can be made on the Cholesky factor of that sum, which has about as many
//! rows as columns. The held-out error is a quadratic form in the fold's own ZᵀZ.
//!
//! ZᵀZ squares the condition number. Where that could show in the result, the fold is solved on its
//! rows instead.

use std::ops::Range;

use rayon::prelude::*;
use trustspa_baselines::CrossProducts;
use trustspa_lasso::internal::{dot, prefetch, sum_about};
use trustspa_lasso::{Cancellation, Error, Layout, Matrix, Operator};

use crate::engine::Engine;
use crate::model::Model;
use crate::preparation::Preparation;
use crate::sample::{HeldOut, Sample, Split};
use crate::spread::is_constant;

/// Each fit sums the products of all the other folds.
const MOST_FOLDS: usize = 50;
/// Fewer entries than this are solved on their rows in no time.
const LEAST_ENTRIES: usize = 1 << 15;
/// The shares by which the diagonal is raised in turn, so that dependent columns have a factor.
const SHIFTS: [f64; 3] = [1e-14, 1e-13, 1e-12];
/// The most by which that, or rounding, may change a held-out error.
const MOST_ERROR: f64 = 1e-7;
/// A column that keeps less of its squared norm when centred cannot be standardised from ZᵀZ.
const LEAST_VARIANCE: f64 = 1e-6;
const SAFE_SQUARES: Range<f64> = 1e-100..1e100;

pub struct SharedGram<'a> {
    sample: Sample<'a>,
    preparation: Preparation,
    /// For each fold, ZᵀZ of its held-out rows. With an intercept, A and y are taken about their
    /// means.
    of_folds: Vec<CrossProducts>,
}

impl<'a> SharedGram<'a> {
    /// `None` unless the data is plain, dense and tall, and each row is held out once.
    pub fn new(
        sample: Sample<'a>,
        preparation: Preparation,
        folds: usize,
        split_of: &(dyn Fn(usize) -> Split + Sync),
    ) -> Option<Self> {
        let (matrix, objective) = (sample.matrix, sample.objective);
        let (rows, columns) = (matrix.rows(), matrix.columns());
        let is_plain = sample.layout == Layout::REAL
            && objective.weights.is_none()
            && objective.unpenalized.is_empty()
            && objective.total_variation.is_none();
        // The folds' products then take no more memory than A.
        let is_tall = folds <= MOST_FOLDS && rows >= folds.max(4) * (columns + 2);
        if !(is_plain && is_tall) || matrix.is_sparse() || rows * columns < LEAST_ENTRIES {
            return None;
        }
        let splits: Vec<Split> = (0..folds).map(split_of).collect();
        let is_flat = |j| is_constant(matrix.column(j), rows, preparation.intercept);
        if !divide_the_rows(&splits, rows) || (0..columns).any(is_flat) {
            return None;
        }

        let ones = vec![1.0; rows];
        let mut of_z = vec![&ones[..]];
        of_z.extend((0..columns).map(|j| matrix.column(j).values()));
        of_z.push(sample.measurements);
        let mean_of = |column: &&[f64]| sum_about(column, 0.0) / rows as f64;
        let mut origins = vec![0.0; of_z.len()];
        if preparation.intercept {
            origins.splice(1.., of_z[1..].iter().map(mean_of));
        }
        let fill = |j: usize, rows: &[usize], out: &mut [f64]| {
            let (column, origin) = (of_z[j], origins[j]);
            let next = of_z[(j + 1) % of_z.len()];
            for (out, rows) in out.chunks_mut(8).zip(rows.chunks(8)) {
                // A band of one column is too short for the CPU to fetch ahead by itself.
                prefetch(next, rows[0]);
                for (out, &i) in out.iter_mut().zip(rows) {
                    *out = column[i] - origin;
                }
            }
        };
        let cancellation = Cancellation::current();
        let of_fold = |split: &Split| {
            cancellation.check().ok()?;
            Some(CrossProducts::of_rows(&split.held_out, of_z.len(), fill))
        };
        Some(Self {
            sample,
            preparation,
            of_folds: splits.par_iter().map(of_fold).collect::<Option<_>>()?,
        })
    }

    /// `taus` are meant for all the rows. `None` if the fold must be solved on its rows.
    pub fn solve(
        &self,
        fold: usize,
        taus: &[f64],
        engine: Engine,
    ) -> Result<Option<HeldOut>, Error> {
        let held_out = &self.of_folds[fold];
        let mut others: Vec<&CrossProducts> = self.of_folds.iter().collect();
        others.remove(fold);
        let training = CrossProducts::sum(&others);
        let Some((model, factors, shift)) = self.model_of(&training)? else {
            return Ok(None);
        };
        let (rows, held_out_rows) = (training.column(0)[0], held_out.column(0)[0]);
        let share = rows / (rows + held_out_rows);
        let taus: Vec<f64> = taus.iter().map(|tau| tau * share).collect();
        let squares = |j: usize| training.column(j)[j] + held_out.column(j)[j];
        let squares: Vec<f64> = (0..factors.len() + 2).map(squares).collect();
        let unit = self.sample.unit_of_y();

        let (mut errors, mut is_accurate) = (Vec::new(), true);
        model.solve_path(engine, &taus, |outcome| {
            // Zv is the residual.
            let mut v = vec![0.0];
            v.extend(
                outcome
                    .estimate
                    .iter()
                    .zip(&factors)
                    .map(|(f, own)| -f * own),
            );
            v.push(1.0);
            if self.preparation.intercept {
                v[0] = -dot(training.column(0), &v) / rows;
            }
            let error = held_out.squared_norm_of(&v) / held_out_rows;
            let size: f64 = v.iter().zip(&squares).map(|(v, own)| v * v * own).sum();
            is_accurate &= shift * size <= MOST_ERROR * error * rows;
            errors.push((error / unit / unit, outcome.status));
        })?;
        Ok(is_accurate.then_some(HeldOut {
            weight: held_out_rows,
            errors,
        }))
    }

    /// The model on the factor, what each of its columns was multiplied by, and the shift.
    fn model_of(&self, training: &CrossProducts) -> Result<Option<(Model, Vec<f64>, f64)>, Error> {
        let columns = self.sample.matrix.columns();
        let size = columns + 2;
        let square = |j: usize| training.column(j)[j];
        let mut attempts = SHIFTS.into_iter();
        let factor = attempts.find_map(|shift| Some((training.factor(shift)?, shift)));
        let is_in_range = (0..size).all(|j| SAFE_SQUARES.contains(&square(j)));
        let Some((factor, shift)) = factor.filter(|_| is_in_range) else {
            return Ok(None);
        };
        // The first row of the factor is the part along the column of ones.
        let first_row = usize::from(self.preparation.intercept);
        let column = |j: usize| &factor[j * size..][first_row..size];
        let mut factors = vec![1.0; columns];
        let mut values = Vec::with_capacity(size * columns);
        for (j, factor) in (1..).zip(&mut factors) {
            if self.preparation.standardize {
                let squared_norm = dot(column(j), column(j));
                if squared_norm < LEAST_VARIANCE * square(j) {
                    return Ok(None);
                }
                *factor = (square(0) / squared_norm).sqrt();
            }
            values.extend(column(j).iter().map(|value| value * *factor));
        }
        let matrix = Matrix::from_columns(size - first_row, columns, values)?;
        let y = column(size - 1).to_vec();
        let model =
            Model::with_objective(matrix, y, Preparation::default(), self.sample.objective)?;
        Ok(Some((model, factors, shift)))
    }
}

/// Whether each row is held out by one split, and is fitted once by each of the others.
fn divide_the_rows(splits: &[Split], rows: usize) -> bool {
    let is_each_row_once = |listed: &mut dyn Iterator<Item = &usize>| {
        let mut counts = vec![0; rows];
        listed.for_each(|&row| counts[row] += 1);
        counts.iter().all(|&count| count == 1)
    };
    let is_whole =
        |split: &Split| is_each_row_once(&mut split.training.iter().chain(&split.held_out));
    splits.iter().all(is_whole)
        && is_each_row_once(&mut splits.iter().flat_map(|own| &own.held_out))
}
