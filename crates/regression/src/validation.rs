//! Chooses τ by K-fold cross-validation.

use rayon::prelude::*;
use trustspa_lasso::internal::{norm_max, require, unit_for};
use trustspa_lasso::{Cancellation, Error, Matrix, Operator, Problem, Solver, Status};

use crate::engine::Engine;
use crate::folds::{fold_of_each_grouped_row, fold_of_each_row};
use crate::held_out::{Curve, Point};
use crate::model::{Model, Refinement};
use crate::objective::{Objective, kept, require_one_for_each_row};
use crate::preparation::Preparation;

/// The most decades by which a path is extended.
const MOST_EXTENSIONS: usize = 20;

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
        Self {
            matrix,
            measurements,
            objective,
            groups: None,
        }
    }

    /// Errors are squared in this unit.
    fn unit_of_y(&self) -> f64 {
        unit_for(norm_max(self.measurements))
    }

    fn select(&self, keep: &[bool]) -> Result<(Matrix, Vec<f64>, Objective), Error> {
        Ok((
            self.matrix.select_rows(keep)?,
            kept(self.measurements, keep),
            self.objective.of_rows(keep),
        ))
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
    /// For each, the mean squared error over the held-out rows. So a fold counts by its rows, or by
    /// their weight.
    pub errors: Vec<f64>,
    /// The standard error of that mean, from the folds, weighted likewise.
    pub standard_errors: Vec<f64>,
    /// The position of the least error.
    pub best: usize,
    /// The solves, over all folds, that ended without meeting their stopping rule.
    pub unconverged: usize,
    /// Whether [`CrossValidation::search`] stopped because a further decade of τ hardly changed the
    /// error.
    pub has_levelled_off: bool,
    /// Found before the errors were put in the units of y², where they may underflow.
    within_one_standard_error: usize,
}

impl Validation {
    fn of(curve: &Curve, unit_of_y: f64) -> Self {
        let each = |value: fn(&Point) -> f64| {
            curve
                .0
                .iter()
                .map(|point| value(point) * unit_of_y * unit_of_y)
                .collect()
        };
        Self {
            taus: curve.0.iter().map(|point| point.tau).collect(),
            errors: each(|point| point.error),
            standard_errors: each(|point| point.standard_error),
            best: curve.best(),
            unconverged: curve.0.iter().map(|point| point.unconverged).sum(),
            has_levelled_off: false,
            within_one_standard_error: curve.within_one_standard_error(),
        }
    }

    /// The τ with the least error.
    pub fn tau(&self) -> f64 {
        self.taus[self.best]
    }

    /// The position of the largest τ whose error is within one standard error of the least.
    pub fn within_one_standard_error(&self) -> usize {
        self.within_one_standard_error
    }
}

impl CrossValidation {
    /// With the other settings at their defaults.
    pub fn new(folds: usize, preparation: Preparation) -> Self {
        Self {
            folds,
            preparation,
            seed: 1,
            threads: 1,
            refinement: None,
        }
    }

    /// Tries `taus`, which are meant for all the rows, as [`Model::taus`] gives them.
    pub fn run(
        &self,
        matrix: &Matrix,
        y: &[f64],
        taus: &[f64],
        solver: &dyn Solver,
    ) -> Result<Validation, Error> {
        self.run_on(
            Sample::new(matrix, y, &Objective::default()),
            taus,
            Engine::Lasso(solver),
        )
    }

    /// The same for any objective, and with groups.
    pub fn run_on(
        &self,
        sample: Sample,
        taus: &[f64],
        engine: Engine,
    ) -> Result<Validation, Error> {
        Ok(Validation::of(
            &Curve(self.points_at(sample, taus, engine)?),
            sample.unit_of_y(),
        ))
    }

    /// The same for falling `taus`, but while the best lies at an end, a further decade is tried
    /// there. No τ above `ceiling` is added; [`Model::tau_max`] is the one to give.
    pub fn search(
        &self,
        sample: Sample,
        taus: &[f64],
        ceiling: f64,
        engine: Engine,
    ) -> Result<Validation, Error> {
        let mut curve = Curve(self.points_at(sample, taus, engine)?);
        let mut has_levelled_off = false;
        for _ in 0..MOST_EXTENSIONS {
            let more = curve.next_decade(ceiling);
            if more.is_empty() || has_levelled_off {
                break;
            }
            has_levelled_off = !curve.extend(self.points_at(sample, &more, engine)?);
        }
        Ok(Validation {
            has_levelled_off,
            ..Validation::of(&curve, sample.unit_of_y())
        })
    }

    fn points_at(&self, sample: Sample, taus: &[f64], engine: Engine) -> Result<Vec<Point>, Error> {
        require(!taus.is_empty(), "cross-validation needs at least one tau")?;
        let fold_of = self.deal(sample)?;
        let cancellation = Cancellation::current();
        let try_fold = |fold: usize| {
            cancellation.check()?;
            let errors =
                cancellation.during(|| self.held_out_errors(sample, &fold_of, fold, taus, engine));
            cancellation.check()?;
            errors
        };
        let pool = rayon::ThreadPoolBuilder::new()
            .num_threads(self.threads.clamp(1, self.folds))
            .build();
        let pool =
            pool.map_err(|_| Error::Invalid("the threads for the folds could not be started"))?;
        let folds: Vec<Fold> = pool.install(|| {
            (0..self.folds)
                .into_par_iter()
                .with_max_len(1)
                .map(try_fold)
                .collect::<Result<_, _>>()
        })?;
        let point = |(i, &tau): (usize, &f64)| {
            let unconverged = folds
                .iter()
                .filter(|fold| fold.errors[i].1 != Status::Converged)
                .count();
            Point::of(
                tau,
                folds
                    .iter()
                    .map(|fold| (fold.errors[i].0, fold.weight))
                    .collect(),
                unconverged,
            )
        };
        Ok(taus.iter().enumerate().map(point).collect())
    }

    fn deal(
        &self,
        Sample {
            matrix,
            measurements,
            objective,
            groups,
        }: Sample,
    ) -> Result<Vec<Option<usize>>, Error> {
        let rows = matrix.rows();
        require_one_for_each_row("the vector of measurements", rows, measurements.len())?;
        require_one_for_each_row(
            "the vector of groups",
            rows,
            groups.map_or(rows, <[usize]>::len),
        )?;
        objective.check(rows, matrix.columns())?;
        let counts: Vec<bool> = (0..rows).map(|i| objective.weight(i) > 0.0).collect();
        let counted = counts.iter().filter(|&&counts| counts).count();
        let has_rows = (2..=counted).contains(&self.folds);
        require(
            has_rows,
            "the number of folds must be from 2 to the number of rows that have weight",
        )?;
        let dealt = match groups {
            Some(groups) => fold_of_each_grouped_row(&kept(groups, &counts), self.folds, self.seed),
            None => fold_of_each_row(counted, self.folds, self.seed),
        };
        require(
            dealt.contains(&(self.folds - 1)),
            "the number of folds must not be above the number of groups",
        )?;
        let mut dealt = dealt.into_iter();
        Ok(counts
            .into_iter()
            .map(|counts| if counts { dealt.next() } else { None })
            .collect())
    }

    fn held_out_errors(
        &self,
        sample: Sample,
        fold_of: &[Option<usize>],
        fold: usize,
        taus: &[f64],
        engine: Engine,
    ) -> Result<Fold, Error> {
        let rows = |held_out: bool| {
            Vec::from_iter(
                fold_of
                    .iter()
                    .map(|own| own.is_some_and(|own| (own == fold) == held_out)),
            )
        };
        let (matrix, y, objective) = sample.select(&rows(false))?;
        let (test_matrix, test_y, test_objective) = sample.select(&rows(true))?;
        let training_weight: f64 = (0..y.len()).map(|i| objective.weight(i)).sum();
        let test_weight: f64 = (0..test_y.len()).map(|i| test_objective.weight(i)).sum();
        // The squared error sums over rows, so τ shrinks with their weight.
        let taus: Vec<f64> = taus
            .iter()
            .map(|tau| tau * (training_weight / (training_weight + test_weight)))
            .collect();
        let model = Model::with_objective(matrix, y, self.preparation, &objective)?;
        let test = Problem::new(&test_matrix, &test_y, 1.0)?;

        let (mut errors, unit) = (Vec::new(), sample.unit_of_y());
        model.solve_path(engine, &taus, |outcome| {
            let refined = match self.refinement {
                Some(refinement) => model.refine(taus[errors.len()], outcome, refinement),
                None => Ok(outcome),
            };
            errors.push(refined.map(|outcome| {
                let fit = model.in_original_units(&outcome.estimate);
                let residuals = test.residual(&fit.coefficients).into_iter().enumerate();
                let squares = residuals.map(|(i, residual)| {
                    test_objective.weight(i) / test_weight
                        * ((residual - fit.intercept) / unit).powi(2)
                });
                (squares.sum::<f64>(), outcome.status)
            }));
        })?;
        Ok(Fold {
            weight: test_weight,
            errors: errors.into_iter().collect::<Result<_, _>>()?,
        })
    }
}

struct Fold {
    weight: f64,
    /// For each τ, the mean squared error, and how the solve ended.
    errors: Vec<(f64, Status)>,
}
