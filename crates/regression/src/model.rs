//! Prepared data under its objective.

use trustspa_lasso::internal::{log_spaced, norm, require};
use trustspa_lasso::{Error, Matrix, Operator, Outcome, Problem, Score, Solver, Stopping};

use crate::centring;
use crate::descent::CoordinateDescent;
use crate::engine::{Engine, lasso};
use crate::objective::{Objective, kept, require_one_for_each_row};
use crate::penalty::Penalty;
use crate::preparation::Preparation;
use crate::prepared::{Fit, Prepared};
use crate::projection::Projection;
use crate::spread::{extremes, is_constant, values_of};
use crate::task::Task;
use crate::views::Scaled;

const PATH_POINTS: usize = 60;
/// The smallest τ, as a share of ‖Aᵀy‖∞. With more columns than rows, a smaller one only interpolates.
const WIDE_END: f64 = 1e-3;
const TALL_END: f64 = 1e-4;
/// No τ makes ridge regression zero, so its path starts where it would for this l1 ratio, as glmnet's does.
const LEAST_L1_RATIO: f64 = 1e-3;

/// A step that follows each solve, such as `trustspa_baselines::refit`.
pub type Refinement = fn(&Problem, Outcome) -> Outcome;

/// Prepared data. A large sparse matrix stays sparse.
///
/// Estimates are in the prepared units, until [`Model::in_original_units`] turns one into a [`Fit`].
#[derive(Debug, Clone)]
pub struct Model {
    prepared: Prepared,
    penalty: Penalty,
    rounded: Vec<usize>,
}

impl Model {
    /// Centres and scales the data in place, for the LASSO.
    pub fn new(matrix: Matrix, measurements: Vec<f64>, preparation: Preparation) -> Result<Self, Error> {
        Self::with_objective(matrix, measurements, preparation, &Objective::default())
    }

    /// The same for any objective. Means and scales are weighted as the rows are.
    pub fn with_objective(
        matrix: Matrix,
        measurements: Vec<f64>,
        preparation: Preparation,
        objective: &Objective,
    ) -> Result<Self, Error> {
        let (rows, columns) = (matrix.rows(), matrix.columns());
        require_one_for_each_row("the vector of measurements", rows, measurements.len())?;
        objective.check(rows, columns)?;
        let counts: Vec<bool> = (0..rows).map(|i| objective.weight(i) > 0.0).collect();
        if counts.contains(&false) {
            let (matrix, measurements) = (matrix.select_rows(&counts)?, kept(&measurements, &counts));
            return Self::with_objective(matrix, measurements, preparation, &objective.of_rows(&counts));
        }

        let is_rescaled = preparation.intercept || preparation.standardize;
        let constant: Vec<bool> =
            (0..columns).map(|j| is_rescaled && is_constant(matrix.column(j), rows, preparation.intercept)).collect();
        let varies = |j: usize| matches!(extremes(values_of(matrix.column(j), rows)), (least, most) if least < most);
        let rounded = (0..columns).filter(|&j| constant[j] && varies(j)).collect();

        let mut unpenalized = objective.unpenalized.clone();
        unpenalized.sort_unstable();
        unpenalized.dedup();
        let (only_bounded, free) =
            if objective.positive { (unpenalized, Vec::new()) } else { (Vec::new(), unpenalized) };
        let prepared = if objective.weights.is_none() && free.is_empty() {
            centring::prepare(matrix, measurements, preparation, &constant)?
        } else {
            let weights = (0..rows).map(|i| objective.weight(i)).collect();
            Projection::new(&matrix, weights, preparation, &constant).prepare(&measurements, &free)?
        };
        let is_finite = norm(&prepared.measurements).is_finite();
        require(is_finite, "the measurements must be finite, and small enough to square")?;
        let penalty = Penalty { l1_ratio: objective.l1_ratio, positive: objective.positive, only_bounded };
        Ok(Self { prepared, penalty, rounded })
    }

    /// The columns that vary by rounding alone. They are taken as constant, and their coefficients are zero.
    pub fn constant_but_for_rounding(&self) -> &[usize] {
        &self.rounded
    }

    /// Whether this is a LASSO on a stored matrix, which every solver can take.
    pub fn is_stored_lasso(&self) -> bool {
        self.penalty.is_lasso() && self.prepared.design.as_matrix().is_some()
    }

    /// The LASSO on the prepared data. An error if the model is positive or has a ridge, and so is no LASSO.
    pub fn problem(&self, tau: f64) -> Result<Problem<'_>, Error> {
        require(self.penalty.is_lasso(), "this model is positive or has a ridge, so it is no LASSO; use Model::solve")?;
        lasso(self.task(), tau)
    }

    /// The least τ at which every penalised coefficient is zero; infinite for ridge regression.
    pub fn tau_max(&self) -> Result<f64, Error> {
        let peak = self.peak()?;
        Ok(if peak > 0.0 { peak / self.penalty.l1_ratio } else { 0.0 })
    }

    /// What a τ given as a ratio is a share of: [`Self::tau_max`], or a stand-in where that is zero or infinite.
    pub fn tau_unit(&self) -> Result<f64, Error> {
        let peak = self.peak()?;
        Ok(if peak > 0.0 { peak / self.penalty.l1_ratio.max(LEAST_L1_RATIO) } else { 1.0 })
    }

    /// The usual path: 60 values, from the τ at which all is zero down to 10⁻³ of ‖Aᵀy‖∞, or 10⁻⁴ for tall data.
    pub fn taus(&self) -> Result<Vec<f64>, Error> {
        let design = &self.prepared.design;
        let end = if design.columns() < design.rows() { TALL_END } else { WIDE_END };
        self.taus_down_to(end * self.penalty.l1_ratio.max(LEAST_L1_RATIO))
    }

    /// 60 values, from [`Self::tau_unit`] down to the share `end` of it.
    pub fn taus_down_to(&self, end: f64) -> Result<Vec<f64>, Error> {
        require(end > 0.0 && end < 1.0, "a path must end at a share of its first tau that is between 0 and 1")?;
        let largest = self.tau_unit()?;
        let share = |i: usize| i as f64 / (PATH_POINTS - 1) as f64;
        Ok((0..PATH_POINTS).map(|i| largest * log_spaced(1.0, end, share(i))).collect())
    }

    /// Solves at one τ.
    pub fn solve(&self, engine: Engine, tau: f64) -> Result<Outcome, Error> {
        engine.solve(self.task(), tau, None)
    }

    /// Solves at each of `taus`, largest first, and hands each outcome to `each`.
    pub fn solve_path(&self, engine: Engine, taus: &[f64], mut each: impl FnMut(Outcome)) -> Result<(), Error> {
        engine.solve_path(self.task(), taus, &mut each)
    }

    /// Solves at each of `taus`, largest first, and hands each fit to `each`.
    pub fn path(&self, solver: &dyn Solver, taus: &[f64], mut each: impl FnMut(Fit)) -> Result<(), Error> {
        self.solve_path(Engine::Lasso(solver), taus, |outcome| each(self.in_original_units(&outcome.estimate)))
    }

    /// The objective, and its own duality gap. Panics unless `estimate` has one entry for each column.
    pub fn score(&self, tau: f64, estimate: &[f64]) -> Result<Score, Error> {
        let (task, problem) = (self.task(), lasso(self.task(), tau)?);
        Ok(if self.penalty.is_lasso() {
            problem.score(estimate)
        } else {
            task.score(&task.evaluate(estimate.to_vec()), tau)
        })
    }

    /// √(Σ wᵢrᵢ²). Panics unless `estimate` has one entry for each column.
    pub fn residual_norm(&self, estimate: &[f64]) -> Result<f64, Error> {
        Ok(norm(&lasso(self.task(), 1.0)?.residual(estimate)))
    }

    /// Applies `refinement` to the outcome at `tau`. It knows nothing of signs, so a positive model is an error.
    pub fn refine(&self, tau: f64, mut outcome: Outcome, refinement: Refinement) -> Result<Outcome, Error> {
        require(!self.penalty.positive, "a refit cannot keep the coefficients positive")?;
        let Prepared { design, measurements, .. } = &self.prepared;
        if design.as_matrix().is_some() {
            return Ok(refinement(&lasso(self.task(), tau)?, outcome));
        }
        // The columns of a matrix-free operator are taken to have one norm.
        let norms: Vec<f64> = (0..design.columns()).map(|j| design.squared_norm(j).sqrt()).collect();
        let factors: Vec<f64> = norms.iter().map(|&norm| if norm > 0.0 { norm.recip() } else { 0.0 }).collect();
        outcome.estimate.iter_mut().zip(&norms).for_each(|(value, norm)| *value *= norm);
        outcome = refinement(&Problem::new(&Scaled { inner: design, factors: &factors }, measurements, tau)?, outcome);
        outcome.estimate.iter_mut().zip(&factors).for_each(|(value, factor)| *value *= factor);
        Ok(outcome)
    }

    /// Undoes the preparation, and fits the unpenalised columns that it took out. Panics unless `estimate` has one
    /// entry for each column.
    pub fn in_original_units(&self, estimate: &[f64]) -> Fit {
        self.prepared.in_original_units(estimate)
    }

    fn task(&self) -> Task<'_> {
        Task { design: &self.prepared.design, y: &self.prepared.measurements, penalty: &self.penalty }
    }

    /// The hardest pull on a penalised coefficient while all of those are zero.
    fn peak(&self) -> Result<f64, Error> {
        let mut f = vec![0.0; self.prepared.design.columns()];
        if !self.penalty.only_bounded.is_empty() {
            let task = Task { penalty: &Penalty { l1_ratio: 1.0, ..self.penalty.clone() }, ..self.task() };
            f = CoordinateDescent { stopping: Stopping::gap(1e-15) }.solve(task, f64::MAX, f)?.estimate;
        }
        let at = self.task().evaluate(f);
        Ok(self.task().peak(|j| at.correlation[j]))
    }
}
