//! Chooses τ by K-fold cross-validation.

use trustspa_lasso::internal::require;
use trustspa_lasso::{Error, Matrix, Operator, Solver, Status};

use crate::engine::Engine;
use crate::folds::{fold_of_each_grouped_row, fold_of_each_row};
use crate::held_out::{Curve, Point};
use crate::model::Refinement;
use crate::objective::{Objective, kept};
use crate::preparation::Preparation;
use crate::sample::{Sample, Split};
use crate::splits::{SplitSettings, Splits};

/// The most decades by which a path is extended.
const MOST_EXTENSIONS: usize = 20;
pub(crate) const NO_TAUS: &str = "cross-validation needs at least one tau";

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
    /// Whether the solver finds the minimiser, and so sees the rows only through their products.
    /// Folds of tall data can then share those; false.
    #[doc(hidden)]
    pub may_share_gram: bool,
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
            may_share_gram: false,
        }
    }

    /// Tries `taus`, which are meant for all the rows, as [`Model::taus`](crate::Model::taus) gives them.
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
        self.validate(sample, taus, None, engine)
    }

    /// The same for falling `taus`, but while the best lies at an end, a further decade is tried
    /// there. No τ above `ceiling` is added; [`Model::tau_max`](crate::Model::tau_max) is the one to give.
    pub fn search(
        &self,
        sample: Sample,
        taus: &[f64],
        ceiling: f64,
        engine: Engine,
    ) -> Result<Validation, Error> {
        self.validate(sample, taus, Some(ceiling), engine)
    }

    /// Without a `ceiling`, no τ is added.
    fn validate(
        &self,
        sample: Sample,
        taus: &[f64],
        ceiling: Option<f64>,
        engine: Engine,
    ) -> Result<Validation, Error> {
        require(!taus.is_empty(), NO_TAUS)?;
        let fold_of = self.deal(sample)?;
        let split_of = |fold: usize| Split::of_fold(&fold_of, fold);
        let splits = Splits::new(self.of_splits(), sample, self.folds, &split_of)?;
        let mut curve = Curve(points_at(&splits, sample, taus, engine)?);
        let mut has_levelled_off = false;
        for _ in 0..MOST_EXTENSIONS {
            let more = ceiling.map_or_else(Vec::new, |ceiling| curve.next_decade(ceiling));
            if more.is_empty() || has_levelled_off {
                break;
            }
            has_levelled_off = !curve.extend(points_at(&splits, sample, &more, engine)?);
        }
        Ok(Validation {
            has_levelled_off,
            ..Validation::of(&curve, sample.unit_of_y())
        })
    }

    pub(crate) fn of_splits(&self) -> SplitSettings {
        SplitSettings {
            preparation: self.preparation,
            refinement: self.refinement,
            threads: self.threads,
            may_share_gram: self.may_share_gram,
        }
    }

    fn deal(&self, sample: Sample) -> Result<Vec<Option<usize>>, Error> {
        sample.check()?;
        let Sample {
            objective, groups, ..
        } = sample;
        let rows = sample.matrix.rows();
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
}

fn points_at(
    splits: &Splits,
    sample: Sample,
    taus: &[f64],
    engine: Engine,
) -> Result<Vec<Point>, Error> {
    let folds = splits.solve(sample, taus, engine)?;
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
