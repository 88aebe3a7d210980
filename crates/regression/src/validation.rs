//! Chooses τ by K-fold cross-validation.

use rayon::prelude::*;
use trustspa_lasso::internal::require;
use trustspa_lasso::{Error, Matrix, Operator, Problem, Solver, Status};

use crate::engine::Engine;
use crate::folds::{fold_of_each_grouped_row, fold_of_each_row};
use crate::model::{Model, Refinement};
use crate::objective::{Objective, kept, require_one_for_each_row};
use crate::preparation::Preparation;

/// The data to cross-validate on.
#[derive(Debug, Clone, Copy)]
#[non_exhaustive]
pub struct Sample<'a> {
    /// A, as it was before any preparation.
    pub matrix: &'a Matrix,
    /// y.
    pub measurements: &'a [f64],
    /// Its weights weigh the held-out errors too. Rows of weight zero are in no fold.
    pub objective: &'a Objective,
    /// Rows with the same number stay in one fold; none by default.
    pub groups: Option<&'a [usize]>,
}

impl<'a> Sample<'a> {
    /// Without groups.
    pub fn new(matrix: &'a Matrix, measurements: &'a [f64], objective: &'a Objective) -> Self {
        Self { matrix, measurements, objective, groups: None }
    }

    fn select(&self, keep: &[bool]) -> Result<(Matrix, Vec<f64>, Objective), Error> {
        Ok((self.matrix.select_rows(keep)?, kept(self.measurements, keep), self.objective.of_rows(keep)))
    }
}

/// The settings of a cross-validation.
#[derive(Debug, Clone, Copy)]
#[non_exhaustive]
pub struct CrossValidation {
    /// From 2 to the number of rows, or of groups.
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

    /// The position of the largest τ whose error is within one standard error of the least.
    pub fn within_one_standard_error(&self) -> usize {
        let bound = self.errors[self.best] + self.standard_errors[self.best];
        let within = (0..self.taus.len()).filter(|&i| self.errors[i] <= bound);
        within.max_by(|&i, &j| self.taus[i].total_cmp(&self.taus[j])).unwrap_or(self.best)
    }
}

impl CrossValidation {
    /// With the other settings at their defaults.
    pub fn new(folds: usize, preparation: Preparation) -> Self {
        Self { folds, preparation, seed: 1, threads: 1, refinement: None }
    }

    /// Tries `taus`, which are meant for all the rows, as [`Model::taus`] gives them.
    pub fn run(&self, matrix: &Matrix, y: &[f64], taus: &[f64], solver: &dyn Solver) -> Result<Validation, Error> {
        self.run_on(Sample::new(matrix, y, &Objective::default()), taus, Engine::Lasso(solver))
    }

    /// The same for any objective, and with groups.
    pub fn run_on(&self, sample: Sample, taus: &[f64], engine: Engine) -> Result<Validation, Error> {
        require(!taus.is_empty(), "cross-validation needs at least one tau")?;
        let fold_of = self.deal(sample)?;
        let try_fold = |fold: usize| self.held_out_errors(sample, &fold_of, fold, taus, engine);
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

    fn deal(&self, Sample { matrix, measurements, objective, groups }: Sample) -> Result<Vec<Option<usize>>, Error> {
        let rows = matrix.rows();
        require_one_for_each_row("the vector of measurements", rows, measurements.len())?;
        require_one_for_each_row("the vector of groups", rows, groups.map_or(rows, <[usize]>::len))?;
        objective.check(rows, matrix.columns())?;
        let counts: Vec<bool> = (0..rows).map(|i| objective.weight(i) > 0.0).collect();
        let counted = counts.iter().filter(|&&counts| counts).count();
        let has_rows = (2..=counted).contains(&self.folds);
        require(has_rows, "the number of folds must be from 2 to the number of rows that have weight")?;
        let dealt = match groups {
            Some(groups) => fold_of_each_grouped_row(&kept(groups, &counts), self.folds, self.seed),
            None => fold_of_each_row(counted, self.folds, self.seed),
        };
        require(dealt.contains(&(self.folds - 1)), "the number of folds must not be above the number of groups")?;
        let mut dealt = dealt.into_iter();
        Ok(counts.into_iter().map(|counts| if counts { dealt.next() } else { None }).collect())
    }

    fn held_out_errors(
        &self,
        sample: Sample,
        fold_of: &[Option<usize>],
        fold: usize,
        taus: &[f64],
        engine: Engine,
    ) -> Result<Vec<(f64, Status)>, Error> {
        let rows =
            |held_out: bool| Vec::from_iter(fold_of.iter().map(|own| own.is_some_and(|own| (own == fold) == held_out)));
        let (matrix, y, objective) = sample.select(&rows(false))?;
        let (test_matrix, test_y, test_objective) = sample.select(&rows(true))?;
        let training_weight: f64 = (0..y.len()).map(|i| objective.weight(i)).sum();
        let test_weight: f64 = (0..test_y.len()).map(|i| test_objective.weight(i)).sum();
        // The squared error sums over rows, so τ shrinks with their weight.
        let taus: Vec<f64> = taus.iter().map(|tau| tau * training_weight / (training_weight + test_weight)).collect();
        let model = Model::with_objective(matrix, y, self.preparation, &objective)?;
        let test = Problem::new(&test_matrix, &test_y, 1.0)?;

        let mut errors = Vec::new();
        model.solve_path(engine, &taus, |outcome| {
            let refined = match self.refinement {
                Some(refinement) => model.refine(taus[errors.len()], outcome, refinement),
                None => Ok(outcome),
            };
            errors.push(refined.map(|outcome| {
                let fit = model.in_original_units(&outcome.estimate);
                let residuals = test.residual(&fit.coefficients).into_iter().enumerate();
                let squares =
                    residuals.map(|(i, residual)| test_objective.weight(i) * (residual - fit.intercept).powi(2));
                (squares.sum::<f64>() / test_weight, outcome.status)
            }));
        })?;
        errors.into_iter().collect()
    }
}

fn mean_and_standard_error(mut values: Vec<f64>) -> (f64, f64) {
    // Sorted, so that the numbering of the folds cannot change the rounding.
    values.sort_by(f64::total_cmp);
    let count = values.len() as f64;
    let mean = values.iter().sum::<f64>() / count;
    let distance = values.iter().fold(0.0, |distance, value| libm::hypot(distance, value - mean));
    (mean, distance / (count - 1.0).sqrt() / count.sqrt())
}
