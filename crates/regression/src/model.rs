//! Prepared data under its objective.

use std::sync::Arc;

use trustspa_lasso::internal::{
    LEAST_L1_RATIO, are_finite, column_norms, dot, log_spaced, norm, norm_max, require,
    solve_path_under, solve_under,
};
use trustspa_lasso::{
    Error, Layout, Matrix, Observer, Operator, Outcome, Penalty, Problem, Products, Score, Solver,
};

use crate::dataset::Dataset;
use crate::design::Design;
use crate::engine::Engine;
use crate::entering::largest_correlation;
use crate::lanes::{PreparedLanes, Steps};
use crate::objective::Objective;
use crate::preparation::Preparation;
use crate::prepared::Fit;
use crate::spread::{extremes, is_constant, values_of};

const PATH_POINTS: usize = 60;
/// The smallest τ, as a share of ‖Aᵀy‖∞. With more columns than rows, a smaller one only
/// interpolates.
const WIDE_END: f64 = 1e-3;
const TALL_END: f64 = 1e-4;
/// A ridge of so many times ‖aⱼ‖² leaves nothing of a coefficient, whatever the units of y.
const CRUSHING_RIDGE: f64 = 1e3;
/// A path below this would reach numbers that have lost digits.
const LEAST_SIZE: f64 = 1e-290;
const BAD_MEASUREMENTS: &str = "the measurements must be finite, and small enough to square";
const TOO_SMALL: &str =
    "the data and its weights are so small that tau would be below 1e-290; rescale them";

/// A step that follows each solve, such as `trustspa_baselines::refit`.
pub type Refinement = fn(&Problem, Outcome) -> Outcome;

/// Prepared data. A large sparse matrix stays sparse.
///
/// Estimates are in the prepared units, until [`Model::in_original_units`] turns one into a
/// [`Fit`].
#[derive(Debug, Clone)]
pub struct Model {
    prepared: PreparedLanes,
    penalty: Penalty,
    rounded: Vec<usize>,
}

impl Model {
    /// Centres and scales the data in place, for the LASSO.
    pub fn new(
        matrix: Matrix,
        measurements: Vec<f64>,
        preparation: Preparation,
    ) -> Result<Self, Error> {
        Self::with_objective(matrix, measurements, preparation, &Objective::default())
    }

    /// The same for any objective. Means and scales are weighted as the rows are.
    pub fn with_objective(
        matrix: Matrix,
        measurements: Vec<f64>,
        preparation: Preparation,
        objective: &Objective,
    ) -> Result<Self, Error> {
        Self::of_dataset(Dataset::real(matrix, measurements), preparation, objective)
    }

    /// The same for data that may be complex, or have several vectors.
    #[doc(hidden)]
    pub fn of_dataset(
        dataset: Dataset,
        preparation: Preparation,
        objective: &Objective,
    ) -> Result<Self, Error> {
        let Dataset { matrix, layout, .. } = &dataset;
        let (rows, columns) = (matrix.rows(), matrix.columns());
        dataset.borrowed().check()?;
        objective.check(rows, columns)?;
        let has_differences = objective.total_variation.is_some();
        require(
            !(has_differences && preparation.standardize),
            "the total variation compares neighbouring columns, so they cannot be standardised",
        )?;
        let counts: Vec<bool> = (0..rows).map(|i| objective.weight(i) > 0.0).collect();
        if counts.contains(&false) {
            let counted = dataset.borrowed().select(&counts)?;
            return Self::of_dataset(counted, preparation, &objective.of_rows(&counts));
        }

        require(are_finite(&dataset.measurements), BAD_MEASUREMENTS)?;
        if let Some(heaviest) = objective.weights.as_deref().map(norm_max) {
            let is_kept = |size: f64| size == 0.0 || heaviest.sqrt() * size >= LEAST_SIZE;
            let sizes = [&dataset.measurements, matrix.stored()].map(norm_max);
            let are_kept = sizes.into_iter().all(is_kept);
            require(are_kept, "the weighted data is below 1e-290; rescale it")?;
        }

        // Under the total variation, a constant column still gets a coefficient from its neighbours.
        let is_rescaled = (preparation.intercept || preparation.standardize) && !has_differences;
        let parts = || std::iter::once(matrix).chain(&dataset.imaginary);
        let is_flat =
            |j| parts().all(|own| is_constant(own.column(j), rows, preparation.intercept));
        let constant: Vec<bool> = (0..columns).map(|j| is_rescaled && is_flat(j)).collect();
        let varies = |j: usize| matches!(extremes(values_of(matrix.column(j), rows)), (least, most) if least < most);
        let rounded = (0..columns).filter(|&j| constant[j] && varies(j)).collect();

        // A coefficient that must stay positive is not free, so its column cannot be projected out.
        // Nor is a complex one, which mixes the lanes.
        let projects = !objective.positive && dataset.imaginary.is_none();
        let mut free = objective.unpenalized.clone();
        free.retain(|_| projects);
        free.sort_unstable();
        free.dedup();
        let penalty = objective.penalty(columns, *layout, projects)?;
        let steps = Steps {
            preparation,
            objective,
            free: &free,
            constant: &constant,
        };
        let prepared = PreparedLanes::new(dataset, steps)?;
        let is_finite = dot(&prepared.measurements, &prepared.measurements).is_finite();
        require(is_finite, BAD_MEASUREMENTS)?;
        Ok(Self {
            prepared,
            penalty,
            rounded,
        })
    }

    /// An operator as it stands, since it has no entries to centre, scale or weigh.
    #[doc(hidden)]
    pub fn matrix_free(
        operator: Arc<dyn Operator>,
        measurements: Vec<f64>,
        penalty: Penalty,
    ) -> Result<Self, Error> {
        Problem::new(operator.as_ref(), &measurements, 1.0)?;
        Ok(Self {
            prepared: PreparedLanes::unchanged(Design::shared(operator), measurements),
            penalty,
            rounded: Vec::new(),
        })
    }

    /// The columns that vary by rounding alone. They are taken as constant, and their coefficients
    /// are zero.
    pub fn constant_but_for_rounding(&self) -> &[usize] {
        &self.rounded
    }

    /// That of y, and so of every estimate.
    pub fn layout(&self) -> Layout {
        self.prepared.layout()
    }

    /// Whether this is a LASSO on a stored matrix, which every solver can take.
    pub fn is_stored_lasso(&self) -> bool {
        self.penalty.is_l1() && self.prepared.design.operator().as_matrix().is_some()
    }

    /// The LASSO on the prepared data. An error if the model is positive or has a ridge, and so is
    /// no LASSO.
    pub fn problem(&self, tau: f64) -> Result<Problem<'_>, Error> {
        require(
            self.penalty.is_l1(),
            "this model is positive, or has a ridge or groups, so it is no LASSO; use Model::solve",
        )?;
        self.data_at(tau)
    }

    /// The least τ at which every penalised coefficient is zero; infinite for ridge regression, and
    /// for the total variation.
    pub fn tau_max(&self) -> Result<f64, Error> {
        if self.penalty.differences().is_some() {
            return Ok(f64::INFINITY);
        }
        Ok(self.largest_correlation()?.map_or(0.0, |peak| {
            peak.max(f64::MIN_POSITIVE) / self.penalty.l1_ratio()
        }))
    }

    /// What a τ given as a ratio is a share of: [`Self::tau_max`], or a stand-in where that is zero
    /// or infinite.
    pub fn tau_unit(&self) -> Result<f64, Error> {
        let Some(peak) = self.largest_correlation()? else {
            return Ok(1.0);
        };
        require(peak >= LEAST_SIZE, TOO_SMALL)?;
        Ok(peak / self.penalty.l1_ratio().max(LEAST_L1_RATIO))
    }

    /// The usual path: 60 values, from the τ at which all is zero down to 10⁻³ of ‖Aᵀy‖∞, or 10⁻⁴
    /// for tall data.
    ///
    /// A ridge acts whatever the size of y. So its path starts no higher than at 10³ times the
    /// largest ‖aⱼ‖², and goes on down to that share of ‖aⱼ‖².
    pub fn taus(&self) -> Result<Vec<f64>, Error> {
        let design = self.prepared.design.operator();
        let end = if design.columns() < design.rows() {
            TALL_END
        } else {
            WIDE_END
        };
        let (all_zero, ridge) = (self.all_zero_tau()?, self.ridge_unit());
        let largest = all_zero.min(CRUSHING_RIDGE * ridge);
        let share_for_l1 = all_zero / largest * self.penalty.l1_ratio().max(LEAST_L1_RATIO);
        path_from(largest, end * share_for_l1.min(ridge / largest))
    }

    /// 60 values, from the first of [`Self::taus`] down to the share `end` of it.
    pub fn taus_down_to(&self, end: f64) -> Result<Vec<f64>, Error> {
        path_from(
            self.all_zero_tau()?.min(CRUSHING_RIDGE * self.ridge_unit()),
            end,
        )
    }

    /// Solves at one τ.
    pub fn solve(&self, engine: Engine, tau: f64) -> Result<Outcome, Error> {
        self.solve_from(engine, tau, None, None)
    }

    /// The same from a warm start, and under the eyes of an observer. Both have the prepared units.
    #[doc(hidden)]
    pub fn solve_from(
        &self,
        engine: Engine,
        tau: f64,
        start: Option<&[f64]>,
        observer: Option<&mut Observer>,
    ) -> Result<Outcome, Error> {
        let mut problem = self.data_at(tau)?;
        if let Some(start) = start {
            problem = problem.starting_at(start)?;
        }
        engine.with_solver(|solver| solve_under(solver, &problem, &self.penalty, observer))
    }

    /// Coefficients in the units of the data, as a warm start that the penalty allows.
    #[doc(hidden)]
    pub fn start_at(&self, coefficients: &[f64]) -> Result<Vec<f64>, Error> {
        self.data_at(1.0)?.starting_at(coefficients)?;
        let mut start = self.prepared.in_prepared_units(coefficients);
        self.penalty.make_allowed(&mut start);
        Ok(start)
    }

    /// Solves at each of `taus`, largest first, and hands each outcome to `each`.
    pub fn solve_path(
        &self,
        engine: Engine,
        taus: &[f64],
        mut each: impl FnMut(Outcome),
    ) -> Result<(), Error> {
        let Some(&first) = taus.first() else {
            return Ok(());
        };
        let problem = self.data_at(first)?;
        engine.with_solver(|solver| {
            solve_path_under(solver, &problem, &self.penalty, taus, &mut each)
        })
    }

    /// Solves at each of `taus`, largest first, and hands each fit to `each`.
    pub fn path(
        &self,
        solver: &dyn Solver,
        taus: &[f64],
        mut each: impl FnMut(Fit),
    ) -> Result<(), Error> {
        self.solve_path(Engine::Lasso(solver), taus, |outcome| {
            each(self.in_original_units(&outcome.estimate))
        })
    }

    /// The objective, and its own duality gap. Panics unless `estimate` has one entry for each
    /// column.
    pub fn score(&self, tau: f64, estimate: &[f64]) -> Result<Score, Error> {
        self.penalty.score(&self.data_at(tau)?, estimate)
    }

    /// The same for a solver's outcome, which may bring a smaller gap than its estimate alone shows.
    pub fn score_outcome(&self, tau: f64, outcome: &Outcome) -> Result<Score, Error> {
        self.penalty.score_outcome(&self.data_at(tau)?, outcome)
    }

    /// √(Σ wᵢrᵢ²). Panics unless `estimate` has one entry for each column.
    pub fn residual_norm(&self, estimate: &[f64]) -> Result<f64, Error> {
        Ok(norm(&self.data_at(1.0)?.residual(estimate)))
    }

    /// Applies `refinement` to the outcome at `tau`. It knows nothing of signs, so a positive model
    /// is an error.
    pub fn refine(
        &self,
        tau: f64,
        outcome: Outcome,
        refinement: Refinement,
    ) -> Result<Outcome, Error> {
        require(
            !self.penalty.is_positive(),
            "a refit cannot keep the coefficients positive",
        )?;
        let is_by_entries = self.penalty.groups().is_none() && self.penalty.differences().is_none();
        require(
            is_by_entries && self.layout() == Layout::REAL,
            "a refit chooses single real entries",
        )?;
        Ok(refinement(&self.data_at(tau)?, outcome))
    }

    /// Undoes the preparation, and fits the unpenalised columns that it took out. Panics unless
    /// `estimate` has one entry for each column.
    pub fn in_original_units(&self, estimate: &[f64]) -> Fit {
        self.prepared.in_original_units(estimate)
    }

    /// The prepared A and y with this τ, whatever the penalty.
    fn data_at(&self, tau: f64) -> Result<Problem<'_>, Error> {
        Problem::new(
            self.prepared.design.operator(),
            &self.prepared.measurements,
            tau,
        )
    }

    /// [`Self::tau_max`], or 1 where that is zero. The total variation has none, and starts at ‖Aᵀy‖∞.
    fn all_zero_tau(&self) -> Result<f64, Error> {
        if self.penalty.differences().is_some() {
            return self.tau_unit();
        }
        Ok(Some(self.tau_max()?)
            .filter(|&tau| tau > 0.0)
            .unwrap_or(1.0))
    }

    /// The τ at which the ridge halves the coefficient of the longest column; infinite if there is
    /// none.
    fn ridge_unit(&self) -> f64 {
        if !self.penalty.has_ridge() {
            return f64::INFINITY;
        }
        let norms = column_norms(&mut Products::new(self.prepared.design.operator()));
        let penalised = (0..norms.len()).filter(|&j| self.penalty.weight(j) > 0.0);
        let longest = penalised.map(|j| norms[j]).fold(0.0, f64::max);
        let squared = if longest > 0.0 {
            (longest * longest).max(f64::MIN_POSITIVE)
        } else {
            f64::INFINITY
        };
        squared / (1.0 - self.penalty.l1_ratio())
    }

    fn largest_correlation(&self) -> Result<Option<f64>, Error> {
        largest_correlation(&self.data_at(1.0)?, &self.penalty)
    }
}

fn path_from(largest: f64, end: f64) -> Result<Vec<f64>, Error> {
    require(
        end > 0.0 && end < 1.0,
        "a path must end at a share of its first tau that is between 0 and 1",
    )?;
    require(largest >= LEAST_SIZE, TOO_SMALL)?;
    let share = |i: usize| i as f64 / (PATH_POINTS - 1) as f64;
    Ok((0..PATH_POINTS)
        .map(|i| largest * log_spaced(1.0, end, share(i)))
        .collect())
}
