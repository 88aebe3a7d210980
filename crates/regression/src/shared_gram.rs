//! Cross-validation on tall data, which is read only once.
//!
//! Let Z hold a column of ones, A and y. A fit sees the rows only through ZᵀZ, which is the sum of
//! those of its folds. So it can be made on that sum, or on its Cholesky factor, which has about as
//! many rows as columns. The held-out error is a quadratic form in the fold's own ZᵀZ.
//!
//! ZᵀZ squares the condition number. Where that could show in the result, the fold is solved on its
//! rows instead.

use std::ops::Range;

use rayon::prelude::*;
use trustspa_baselines::{CrossProducts, path_from_products};
use trustspa_lasso::internal::{are_finite, dot, prefetch, sum_about};
use trustspa_lasso::{Cancellation, Error, Layout, Matrix, Operator, Status};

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
    /// `None` unless the data is plain, dense, tall and finite, and each row is held out once.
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
            let products = CrossProducts::of_rows(&split.held_out, of_z.len(), fill);
            // The products with the column of ones sum every entry.
            are_finite(products.column(0)).then_some(products)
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
        let (rows, held_out_rows) = (training.column(0)[0], held_out.column(0)[0]);
        let share = rows / (rows + held_out_rows);
        let taus: Vec<f64> = taus.iter().map(|tau| tau * share).collect();
        let Some(factors) = self.factors_of(&training) else {
            return Ok(None);
        };
        let Some(Fits { estimates, shift }) = self.fits(&training, &factors, &taus, engine)? else {
            return Ok(None);
        };
        let squares = |j: usize| training.column(j)[j] + held_out.column(j)[j];
        let squares: Vec<f64> = (0..training.size()).map(squares).collect();
        let unit = self.sample.unit_of_y();

        let mut errors = Vec::new();
        for (estimate, status) in estimates {
            // Zv is the residual.
            let mut v = vec![0.0];
            v.extend(estimate.iter().zip(&factors).map(|(f, own)| -f * own));
            v.push(1.0);
            if self.preparation.intercept {
                v[0] = -dot(training.column(0), &v) / rows;
            }
            let error = held_out.squared_norm_of(&v) / held_out_rows;
            let size: f64 = v.iter().zip(&squares).map(|(v, own)| v * v * own).sum();
            let is_accurate = shift * size <= MOST_ERROR * error * rows;
            if !is_accurate {
                return Ok(None);
            }
            errors.push((error / unit / unit, status));
        }
        Ok(Some(HeldOut {
            weight: held_out_rows,
            errors,
        }))
    }

    /// What each column of A, and then y, is multiplied by. `None` if the products cannot tell.
    fn factors_of(&self, training: &CrossProducts) -> Option<Vec<f64>> {
        let square = |j: usize| training.column(j)[j];
        if !(0..training.size()).all(|j| SAFE_SQUARES.contains(&square(j))) {
            return None;
        }
        let factor = |j: usize| {
            let is_y = j + 1 == training.size();
            if is_y || !self.preparation.standardize {
                return Some(1.0);
            }
            let mut squared_norm = square(j);
            if self.preparation.intercept {
                squared_norm -= training.column(0)[j].powi(2) / square(0);
            }
            (squared_norm >= LEAST_VARIANCE * square(j)).then(|| (square(0) / squared_norm).sqrt())
        };
        (1..training.size()).map(factor).collect()
    }

    /// From the products themselves where that can be done, and else from their factor.
    fn fits(
        &self,
        training: &CrossProducts,
        factors: &[f64],
        taus: &[f64],
        engine: Engine,
    ) -> Result<Option<Fits>, Error> {
        let (objective, columns) = (self.sample.objective, self.sample.matrix.columns());
        let prepared = |shift| training.of_the_rest(self.preparation.intercept, shift, factors);
        if let Some(stopping) = engine.with_solver(|solver| solver.exact_stopping()) {
            let (rows, shift) = (training.column(0)[0] as usize, SHIFTS[0]);
            let penalty = objective.penalty(columns, Layout::REAL, false)?;
            let path = path_from_products(&prepared(shift), rows, &penalty, taus, stopping)?;
            if let Some(path) = path {
                let estimates = path.into_iter().map(|f| (f, Status::Converged)).collect();
                return Ok(Some(Fits { estimates, shift }));
            }
        }

        let with_factor = |shift| Some((prepared(shift).into_factor()?, shift));
        let Some((mut factor, shift)) = SHIFTS.into_iter().find_map(with_factor) else {
            return Ok(None);
        };
        let y = factor.split_off((columns + 1) * columns);
        let matrix = Matrix::from_columns(columns + 1, columns, factor)?;
        let model = Model::with_objective(matrix, y, Preparation::default(), objective)?;
        let mut estimates = Vec::new();
        model.solve_path(engine, taus, |outcome| {
            estimates.push((outcome.estimate, outcome.status));
        })?;
        Ok(Some(Fits { estimates, shift }))
    }
}

/// One fold's path, in the prepared units.
struct Fits {
    estimates: Vec<(Vec<f64>, Status)>,
    /// The share by which the diagonal of ZᵀZ was raised.
    shift: f64,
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
