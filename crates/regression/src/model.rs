//! Prepared data under its objective.

use trustspa_lasso::internal::{dot, log_spaced, norm, norm_max, require};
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
use crate::units::Rescaled;
use crate::views::Scaled;

const PATH_POINTS: usize = 60;
/// The smallest τ, as a share of ‖Aᵀy‖∞. With more columns than rows, a smaller one only interpolates.
const WIDE_END: f64 = 1e-3;
const TALL_END: f64 = 1e-4;
/// No τ makes ridge regression zero, so a ratio is a share of the τ that would for this l1 ratio, as in glmnet.
const LEAST_L1_RATIO: f64 = 1e-3;
/// A ridge of so many times ‖aⱼ‖² leaves nothing of a coefficient, whatever the units of y.
const CRUSHING_RIDGE: f64 = 1e3;
/// A path below this would reach numbers that have lost digits.
const LEAST_SIZE: f64 = 1e-290;
const TOO_SMALL: &str = "the data and its weights are so small that tau would be below 1e-290; rescale them";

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

        if let Some(heaviest) = objective.weights.as_deref().map(norm_max) {
            let is_kept = |size: f64| size == 0.0 || heaviest.sqrt() * size >= LEAST_SIZE;
            let are_kept = is_kept(norm_max(&measurements)) && is_kept(norm_max(matrix.stored()));
            require(are_kept, "the weighted data is below 1e-290; rescale it")?;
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
        let is_finite = dot(&prepared.measurements, &prepared.measurements).is_finite();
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
        Ok(self.peak()?.map_or(0.0, |peak| peak.max(f64::MIN_POSITIVE) / self.penalty.l1_ratio))
    }

    /// What a τ given as a ratio is a share of: [`Self::tau_max`], or a stand-in where that is zero or infinite.
    pub fn tau_unit(&self) -> Result<f64, Error> {
        let Some(peak) = self.peak()? else { return Ok(1.0) };
        require(peak >= LEAST_SIZE, TOO_SMALL)?;
        Ok(peak / self.penalty.l1_ratio.max(LEAST_L1_RATIO))
    }

    /// The usual path: 60 values, from the τ at which all is zero down to 10⁻³ of ‖Aᵀy‖∞, or 10⁻⁴ for tall data.
    ///
    /// A ridge acts whatever the size of y. So its path starts no higher than at 10³ times the largest ‖aⱼ‖², and goes
    /// on down to that share of ‖aⱼ‖².
    pub fn taus(&self) -> Result<Vec<f64>, Error> {
        let design = &self.prepared.design;
        let end = if design.columns() < design.rows() { TALL_END } else { WIDE_END };
        let (all_zero, ridge) = (self.all_zero_tau()?, self.ridge_unit()?);
        let largest = all_zero.min(CRUSHING_RIDGE * ridge);
        let share_for_l1 = all_zero / largest * self.penalty.l1_ratio.max(LEAST_L1_RATIO);
        path_from(largest, end * share_for_l1.min(ridge / largest))
    }

    /// 60 values, from the first of [`Self::taus`] down to the share `end` of it.
    pub fn taus_down_to(&self, end: f64) -> Result<Vec<f64>, Error> {
        path_from(self.all_zero_tau()?.min(CRUSHING_RIDGE * self.ridge_unit()?), end)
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
            let units = Rescaled::of(task, tau)?;
            let mut score = units.task().score(&units.task().evaluate(units.rescaling.rescaled(estimate)), units.tau);
            score.objective = score.objective * units.rescaling.of_y * units.rescaling.of_y;
            score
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
        let norms: Vec<f64> = self.column_norms()?;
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

    /// [`Self::tau_max`], or 1 where that is zero.
    fn all_zero_tau(&self) -> Result<f64, Error> {
        Ok(Some(self.tau_max()?).filter(|&tau| tau > 0.0).unwrap_or(1.0))
    }

    /// The τ at which the ridge halves the coefficient of the longest column; infinite if there is none.
    fn ridge_unit(&self) -> Result<f64, Error> {
        if self.penalty.l1_ratio == 1.0 {
            return Ok(f64::INFINITY);
        }
        let penalised = self.column_norms()?.into_iter().enumerate().filter(|&(j, _)| self.penalty.is_penalised(j));
        let longest = penalised.map(|(_, norm)| norm).fold(0.0, f64::max);
        let squared = if longest > 0.0 { (longest * longest).max(f64::MIN_POSITIVE) } else { f64::INFINITY };
        Ok(squared / (1.0 - self.penalty.l1_ratio))
    }

    fn column_norms(&self) -> Result<Vec<f64>, Error> {
        let units = Rescaled::of(self.task(), 1.0)?;
        let design = units.task().design;
        Ok((0..design.columns()).map(|j| units.rescaling.of_a * design.squared_norm(j).max(0.0).sqrt()).collect())
    }

    /// The hardest pull on a penalised coefficient while all of those are zero. `None` if nothing pulls, and zero
    /// if it underflows.
    fn peak(&self) -> Result<Option<f64>, Error> {
        let units = Rescaled::of(self.task(), 1.0)?;
        let task = Task { penalty: &Penalty { l1_ratio: 1.0, ..self.penalty.clone() }, ..units.task() };
        let mut f = vec![0.0; self.prepared.design.columns()];
        if !self.penalty.only_bounded.is_empty() {
            f = CoordinateDescent { stopping: Stopping::gap(1e-15) }.solve(task, f64::MAX, f)?.estimate;
        }
        let at = task.evaluate(f);
        let peak = task.peak(|j| at.correlation[j]);
        Ok((peak > 0.0).then_some(peak * units.rescaling.of_a * units.rescaling.of_y))
    }
}

fn path_from(largest: f64, end: f64) -> Result<Vec<f64>, Error> {
    require(end > 0.0 && end < 1.0, "a path must end at a share of its first tau that is between 0 and 1")?;
    require(largest >= LEAST_SIZE, TOO_SMALL)?;
    let share = |i: usize| i as f64 / (PATH_POINTS - 1) as f64;
    Ok((0..PATH_POINTS).map(|i| largest * log_spaced(1.0, end, share(i))).collect())
}
