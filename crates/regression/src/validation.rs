//! Chooses τ by K-fold cross-validation.

use rayon::prelude::*;
use trustspa_lasso::internal::require;
use trustspa_lasso::{Error, Matrix, Outcome, Problem, Solver, Status};

use crate::folds::fold_of_each_row;
use crate::model::{Model, Preparation};

/// A step that follows each solve, such as `trustspa_baselines::refit`.
pub type Refinement = fn(&Problem, Outcome) -> Outcome;

/// The settings of a cross-validation.
#[derive(Debug, Clone, Copy)]
#[non_exhaustive]
pub struct CrossValidation {
    /// From 2 to the number of rows.
    pub folds: usize,
    /// Each fold fits its own centring and scaling, on its training rows alone.
    pub preparation: Preparation,
    /// Deals the rows into folds; 1.
    pub seed: u64,
    /// Folds solved at a time; 1. The result does not depend on it.
    pub threads: usize,
    /// None by default.
    pub refinement: Option<Refinement>,
}

/// The error on held-out rows, along a path.
#[derive(Debug, Clone, PartialEq)]
#[non_exhaustive]
pub struct Validation {
    /// The values tried.
    pub taus: Vec<f64>,
    /// For each, the mean over the folds of the mean squared error.
    pub errors: Vec<f64>,
    /// The standard error of that mean.
    pub standard_errors: Vec<f64>,
    /// The position of the least error.
    pub best: usize,
    /// The solves, over all folds, that ended without meeting their stopping rule.
    pub unconverged: usize,
}

impl Validation {
    /// The τ with the least error.
    pub fn tau(&self) -> f64 {
        self.taus[self.best]
    }
}

impl CrossValidation {
    /// With the other settings at their defaults.
    pub fn new(folds: usize, preparation: Preparation) -> Self {
        Self { folds, preparation, seed: 1, threads: 1, refinement: None }
    }

    /// Tries `taus`, which are meant for all the rows, as [`Model::taus`] gives them.
    pub fn run(&self, matrix: &Matrix, y: &[f64], taus: &[f64], solver: &dyn Solver) -> Result<Validation, Error> {
        require((2..=y.len()).contains(&self.folds), "the number of folds must be from 2 to the number of rows")?;
        require(!taus.is_empty(), "cross-validation needs at least one tau")?;
        let fold_of = fold_of_each_row(y.len(), self.folds, self.seed);
        let try_fold = |fold: usize| {
            let rows =
                |held_out: bool| select(matrix, y, fold_of.iter().map(|&own| (own == fold) == held_out).collect());
            self.held_out_errors(rows(false)?, rows(true)?, taus, solver)
        };
        let pool = rayon::ThreadPoolBuilder::new().num_threads(self.threads.clamp(1, self.folds)).build();
        let pool = pool.map_err(|_| Error::Invalid("the threads for the folds could not be started"))?;
        let by_fold: Vec<Vec<(f64, Status)>> =
            pool.install(|| (0..self.folds).into_par_iter().with_max_len(1).map(try_fold).collect::<Result<_, _>>())?;

        let at_tau = |i: usize| mean_and_standard_error(by_fold.iter().map(|errors| errors[i].0).collect());
        let (errors, standard_errors): (Vec<f64>, Vec<f64>) = (0..taus.len()).map(at_tau).unzip();
        let best = (0..taus.len()).min_by(|&i, &j| errors[i].total_cmp(&errors[j])).unwrap_or(0);
        let unconverged = by_fold.iter().flatten().filter(|(_, status)| *status != Status::Converged).count();
        Ok(Validation { taus: taus.to_vec(), errors, standard_errors, best, unconverged })
    }

    fn held_out_errors(
        &self,
        (training_matrix, training_y): (Matrix, Vec<f64>),
        (test_matrix, test_y): (Matrix, Vec<f64>),
        taus: &[f64],
        solver: &dyn Solver,
    ) -> Result<Vec<(f64, Status)>, Error> {
        // The squared error sums over rows, so τ shrinks with their number.
        let all_rows = training_y.len() + test_y.len();
        let taus: Vec<f64> = taus.iter().map(|tau| tau * training_y.len() as f64 / all_rows as f64).collect();
        let model = Model::new(training_matrix, training_y, self.preparation)?;
        let test = Problem::new(&test_matrix, &test_y, 1.0)?;
        let training = model.problem(taus[0])?;
        let at_each_tau: Vec<Problem> = taus.iter().map(|&tau| training.with_tau(tau)).collect::<Result<_, _>>()?;

        let mut errors = Vec::new();
        solver.solve_path(&training, &taus, &mut |mut outcome| {
            if let Some(refine) = self.refinement {
                outcome = refine(&at_each_tau[errors.len()], outcome);
            }
            let fit = model.in_original_units(&outcome.estimate);
            let residuals = test.residual(&fit.coefficients);
            let squares = residuals.iter().map(|residual| (residual - fit.intercept).powi(2));
            errors.push((squares.sum::<f64>() / test_y.len() as f64, outcome.status));
        })?;
        Ok(errors)
    }
}

fn select(matrix: &Matrix, y: &[f64], keep: Vec<bool>) -> Result<(Matrix, Vec<f64>), Error> {
    let kept = y.iter().zip(&keep).filter(|(_, keep)| **keep).map(|(value, _)| *value);
    Ok((matrix.select_rows(&keep)?, kept.collect()))
}

fn mean_and_standard_error(mut values: Vec<f64>) -> (f64, f64) {
    // Sorted, so that the numbering of the folds cannot change the rounding.
    values.sort_by(f64::total_cmp);
    let count = values.len() as f64;
    let mean = values.iter().sum::<f64>() / count;
    let distance = values.iter().fold(0.0, |distance, value| libm::hypot(distance, value - mean));
    (mean, distance / (count - 1.0).sqrt() / count.sqrt())
}
