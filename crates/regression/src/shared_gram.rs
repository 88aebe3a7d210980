//! Cross-validation on tall data, which is read only once.
//!
//! Let Z hold a column of ones, A and y. A fit sees the rows only through ZᵀZ, which is the sum of
//! those of its folds. So it can be made on that sum, or on its Cholesky factor, which has about as
//! many rows as columns. The held-out error is a quadratic form in the fold's own ZᵀZ.
//!
//! ZᵀZ squares the condition number. Where that could show in the result, the fold is solved on its
//! rows instead.

use std::ops::Range;

use trustspa_baselines::{CrossProducts, path_from_products};
use trustspa_lasso::internal::dot;
use trustspa_lasso::{Error, Layout, Matrix, Operator, Outcome};

use crate::engine::Engine;
use crate::fold_products::FoldProducts;
use crate::model::Model;
use crate::preparation::Preparation;
use crate::sample::{HeldOut, Sample};

/// The shares by which the diagonal is raised in turn, so that dependent columns have a factor.
const SHIFTS: [f64; 3] = [1e-14, 1e-13, 1e-12];
/// The most by which that, or rounding, may change a held-out error.
const MOST_ERROR: f64 = 1e-7;
/// A column that keeps less of its squared norm when centred cannot be standardised from ZᵀZ.
const LEAST_VARIANCE: f64 = 1e-6;
const SAFE_SQUARES: Range<f64> = 1e-100..1e100;

pub struct SharedGram<'a> {
    pub sample: Sample<'a>,
    pub preparation: Preparation,
    pub products: &'a FoldProducts,
}

/// A fit to all the rows.
#[doc(hidden)]
pub struct WholeFit {
    /// In the units of the data.
    pub coefficients: Vec<f64>,
    pub intercept: f64,
    /// The duality gap, in the units of the objective.
    pub gap: f64,
    pub iterations: usize,
}

impl SharedGram<'_> {
    /// `taus` are meant for all the rows. `None` if the fold must be solved on its rows.
    pub fn solve(
        &self,
        fold: usize,
        taus: &[f64],
        engine: Engine,
    ) -> Result<Option<HeldOut>, Error> {
        let held_out = &self.products.of_folds[fold];
        let training = self.products.sum(Some(fold));
        let (rows, held_out_rows) = (training.column(0)[0], held_out.column(0)[0]);
        let share = rows / (rows + held_out_rows);
        let taus: Vec<f64> = taus.iter().map(|tau| tau * share).collect();
        let Some(factors) = self.factors_of(&training) else {
            return Ok(None);
        };
        let Some(Fits { outcomes, shift }) = self.fits(&training, &factors, &taus, engine)? else {
            return Ok(None);
        };
        let squares = |j: usize| training.column(j)[j] + held_out.column(j)[j];
        let squares: Vec<f64> = (0..training.size()).map(squares).collect();
        let unit = self.sample.unit_of_y();

        let mut errors = Vec::new();
        for outcome in outcomes {
            let v = self.weights_of_residual(&training, &factors, &outcome.estimate);
            let error = held_out.squared_norm_of(&v) / held_out_rows;
            let size: f64 = v.iter().zip(&squares).map(|(v, own)| v * v * own).sum();
            let is_accurate = shift * size <= MOST_ERROR * error * rows;
            if !is_accurate {
                return Ok(None);
            }
            errors.push((error / unit / unit, outcome.status));
        }
        Ok(Some(HeldOut {
            weight: held_out_rows,
            errors,
        }))
    }

    /// `None` unless the products themselves can certify it.
    pub fn solve_whole(&self, tau: f64, engine: Engine) -> Result<Option<WholeFit>, Error> {
        let whole = self.products.sum(None);
        let Some(factors) = self.factors_of(&whole) else {
            return Ok(None);
        };
        let path = self.direct_path(&whole, 0.0, &factors, &[tau], engine)?;
        let Some(Outcome {
            mut estimate,
            last_score: Some(score),
            iterations,
            ..
        }) = path.and_then(|mut path| path.pop())
        else {
            return Ok(None);
        };
        let v = self.weights_of_residual(&whole, &factors, &estimate);
        for (coefficient, factor) in estimate.iter_mut().zip(&factors) {
            // Adding zero turns −0 into 0.
            *coefficient = *coefficient * factor + 0.0;
        }
        Ok(Some(WholeFit {
            coefficients: estimate,
            intercept: dot(&self.products.origins, &v) - v[0],
            gap: score.relative_gap * score.objective,
            iterations,
        }))
    }

    /// The v for which Zv is the residual of an `estimate` in the prepared units.
    fn weights_of_residual(
        &self,
        training: &CrossProducts,
        factors: &[f64],
        estimate: &[f64],
    ) -> Vec<f64> {
        let mut v = vec![0.0];
        v.extend(estimate.iter().zip(factors).map(|(f, own)| -f * own));
        v.push(1.0);
        if self.preparation.intercept {
            v[0] = -dot(training.column(0), &v) / training.column(0)[0];
        }
        v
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
        let shift = SHIFTS[0];
        if let Some(outcomes) = self.direct_path(training, shift, factors, taus, engine)? {
            return Ok(Some(Fits { outcomes, shift }));
        }

        let (objective, columns) = (self.sample.objective, self.sample.matrix.columns());
        let prepared = |shift| training.of_the_rest(self.preparation.intercept, shift, factors);
        let with_factor = |shift| Some((prepared(shift).into_factor()?, shift));
        let Some((mut factor, shift)) = SHIFTS.into_iter().find_map(with_factor) else {
            return Ok(None);
        };
        let y = factor.split_off((columns + 1) * columns);
        let matrix = Matrix::from_columns(columns + 1, columns, factor)?;
        let model = Model::with_objective(matrix, y, Preparation::default(), objective)?;
        let mut outcomes = Vec::new();
        model.solve_path(engine, taus, |outcome| outcomes.push(outcome))?;
        Ok(Some(Fits { outcomes, shift }))
    }

    /// From the products themselves, with their diagonal raised by the share `shift`.
    fn direct_path(
        &self,
        training: &CrossProducts,
        shift: f64,
        factors: &[f64],
        taus: &[f64],
        engine: Engine,
    ) -> Result<Option<Vec<Outcome>>, Error> {
        let Some(stopping) = engine.with_solver(|solver| solver.exact_stopping()) else {
            return Ok(None);
        };
        let (rows, columns) = (training.column(0)[0] as usize, self.sample.matrix.columns());
        let penalty = self
            .sample
            .objective
            .penalty(columns, Layout::REAL, false)?;
        let prepared = || training.of_the_rest(self.preparation.intercept, shift, factors);
        path_from_products(prepared, rows, &penalty, taus, stopping)
    }
}

/// One fold's path, in the prepared units.
struct Fits {
    outcomes: Vec<Outcome>,
    /// The share by which the diagonal of ZᵀZ was raised.
    shift: f64,
}
