//! Solvers multiply A, y and f a few times over, which underflows or overflows for data in extreme
//! units. Such a problem is solved in a copy that is rescaled by powers of two. Ordinary data is
//! neither copied nor changed.

use std::sync::Arc;

use crate::error::Error;
use crate::kernels::{divided, norm_max, unit_for};
use crate::layout::Layout;
use crate::operator::{Operator, Parts, lift_parts};
use crate::penalty::Penalty;
use crate::problem::Problem;
use crate::solver::{Observer, Outcome, Progress, Status};
use crate::watched::watch_problem;

/// What A and y are divided by, and so how an estimate converts.
#[derive(Clone, Copy)]
pub struct Rescaling {
    /// The unit of A.
    pub of_a: f64,
    /// The unit of y.
    pub of_y: f64,
}

impl Rescaling {
    /// An estimate in the original units, for the rescaled problem.
    pub fn rescaled(self, estimate: &[f64]) -> Vec<f64> {
        estimate.iter().map(|f| f / self.of_y * self.of_a).collect()
    }

    /// An estimate for the rescaled problem, in the original units.
    pub fn original(self, estimate: &[f64]) -> Vec<f64> {
        estimate.iter().map(|f| f / self.of_a * self.of_y).collect()
    }

    /// The outcome of the rescaled problem, as one of the original.
    pub fn original_outcome(self, mut outcome: Outcome) -> Outcome {
        let estimate = self.original(&outcome.estimate);
        let (size, original_size) = (norm_max(&outcome.estimate), norm_max(&estimate));
        if size > 0.0 && !original_size.is_normal() {
            outcome.status = Status::Overflow;
        }
        Outcome {
            estimate,
            last_score: None,
            ..outcome
        }
    }
}

/// A rescaled copy of a problem.
pub struct OrdinaryUnits<'a> {
    operator: Box<dyn Operator + 'a>,
    measurements: Vec<f64>,
    start: Vec<f64>,
    original_penalty: Penalty,
    /// The penalty of the rescaled problem.
    pub penalty: Penalty,
    /// The way there and back.
    pub rescaling: Rescaling,
}

/// Calls `solve` with the problem in ordinary units, and converts what it shows and returns.
pub fn solve_in_ordinary_units(
    problem: &Problem,
    observer: &mut Observer,
    solve: impl FnOnce(&Problem, &mut Observer) -> Result<Outcome, Error>,
) -> Result<Outcome, Error> {
    let solve = |problem: &Problem, _: &Penalty, observer: &mut Observer| solve(problem, observer);
    solve_penalized_in_ordinary_units(problem, &Penalty::default(), observer, solve)
}

/// The same under any penalty, which `solve` gets in those units too.
pub fn solve_penalized_in_ordinary_units(
    problem: &Problem,
    penalty: &Penalty,
    observer: &mut Observer,
    solve: impl FnOnce(&Problem, &Penalty, &mut Observer) -> Result<Outcome, Error>,
) -> Result<Outcome, Error> {
    penalty.require_fit_to(problem.operator().columns())?;
    watch_problem(problem, |problem| {
        match OrdinaryUnits::if_needed_under(problem, penalty)? {
            Some(units) => units.solve(problem.tau(), observer, |rescaled, observer| {
                solve(rescaled, &units.penalty, observer)
            }),
            None => solve(problem, penalty, observer),
        }
    })
}

impl<'a> OrdinaryUnits<'a> {
    /// `None` if the problem is in ordinary units already.
    pub fn if_needed(problem: &Problem<'a>) -> Result<Option<Self>, Error> {
        Self::if_needed_under(problem, &Penalty::default())
    }

    /// The same for any penalty.
    pub fn if_needed_under(
        problem: &Problem<'a>,
        penalty: &Penalty,
    ) -> Result<Option<Self>, Error> {
        // A useful τ for ‖f‖₁ is a share of ‖Aᵀy‖∞, so it shows the size of A without a product.
        let size_of_y = norm_max(problem.measurements());
        let is_ordinary = |size: f64| unit_for(size) == 1.0;
        // Under any other penalty τ says less, so some entries of A must bear it out.
        let is_borne_out = || sampled_size(problem.operator()).is_some_and(is_ordinary);
        if is_ordinary(size_of_y)
            && is_ordinary(problem.tau() / size_of_y)
            && (penalty.is_l1() || is_borne_out())
        {
            return Ok(None);
        }
        Self::measured(problem, penalty)
    }

    /// The same, whatever the problem's τ. It costs a product.
    pub fn measured(problem: &Problem<'a>, penalty: &Penalty) -> Result<Option<Self>, Error> {
        let inner = problem.operator();
        let of_y = unit_for(norm_max(problem.measurements()));
        let measurements = divided(problem.measurements(), of_y);
        let size_of_a =
            Problem::new(inner, &measurements, 1.0)?.tau_max() / norm_max(&measurements);
        let of_a = unit_for(size_of_a);
        if of_a == 1.0 && of_y == 1.0 {
            return Ok(None);
        }
        let operator: Box<dyn Operator> = match stored_in_unit(inner, of_a)? {
            Some(stored) => Box::new(stored),
            None => Box::new(Divided { inner, unit: of_a }),
        };
        let rescaling = Rescaling { of_a, of_y };
        Ok(Some(Self {
            operator,
            measurements,
            start: rescaling.rescaled(&problem.start()),
            original_penalty: penalty.clone(),
            penalty: penalty.rescaled(of_a, of_y),
            rescaling,
        }))
    }

    /// Calls `solve` with the rescaled problem, and converts what it shows and returns. `tau` is in
    /// the original units.
    pub fn solve(
        &self,
        tau: f64,
        observer: &mut Observer,
        solve: impl FnOnce(&Problem, &mut Observer) -> Result<Outcome, Error>,
    ) -> Result<Outcome, Error> {
        let mut convert = |progress: &Progress| {
            let estimate = &self.rescaling.original(progress.estimate);
            observer(&Progress {
                estimate,
                ..*progress
            });
        };
        let outcome = solve(&self.problem(tau), &mut convert)?;
        Ok(self.rescaling.original_outcome(outcome))
    }

    /// The same for work that has no τ, where `f` shows the size of A. It becomes the start.
    pub fn if_needed_for(operator: &'a dyn Operator, y: &'a [f64], f: &'a [f64]) -> Option<Self> {
        let size_of_y = norm_max(y);
        let size_of_correlation =
            (size_of_y / norm_max(f) * size_of_y).clamp(f64::MIN_POSITIVE, f64::MAX);
        let problem = Problem::new(operator, y, size_of_correlation).ok()?;
        Self::if_needed(&problem.starting_at(f).ok()?).ok()?
    }

    /// What `tau` becomes.
    pub fn tau(&self, tau: f64) -> f64 {
        self.original_penalty
            .rescaled_tau(tau, self.rescaling.of_a, self.rescaling.of_y)
    }

    /// The rescaled problem, for a `tau` in the original units.
    pub fn problem(&self, tau: f64) -> Problem<'_> {
        Problem::unchecked(
            self.operator.as_ref(),
            &self.measurements,
            self.tau(tau),
            &self.start,
        )
    }
}

/// The largest of a few entries from all over a stored matrix. `None` if it finds only zeros.
fn sampled_size(operator: &dyn Operator) -> Option<f64> {
    const SAMPLES: usize = 64;
    let real = operator.as_parts().map_or(operator, |parts| &*parts.real);
    let before_projection = || Some(real.as_projected()?.stored());
    let stored = real.as_matrix().or_else(before_projection)?.stored();
    let samples = stored.iter().step_by(stored.len() / SAMPLES + 1);
    let size = samples.fold(0.0, |size: f64, value| size.max(value.abs()));
    size.is_normal().then_some(size)
}

/// A copy in another unit. `None` if the operator is matrix-free.
fn stored_in_unit(operator: &dyn Operator, unit: f64) -> Result<Option<Arc<dyn Operator>>, Error> {
    let factors = || vec![unit.recip(); operator.columns()];
    if let Some(matrix) = operator.as_matrix() {
        return Ok(Some(Arc::new(matrix.clone().scaled(&factors())?)));
    }
    if let Some(projected) = operator.as_projected() {
        return Ok(Some(Arc::new(projected.clone().scaled(&factors())?)));
    }
    let Some(Parts { real, imaginary }) = operator.as_parts() else {
        return Ok(None);
    };
    let Some(real) = stored_in_unit(real, unit)? else {
        return Ok(None);
    };
    let imaginary = imaginary.as_ref().map(|part| stored_in_unit(part, unit));
    let imaginary = imaginary.transpose()?.flatten();
    Ok(Some(lift_parts(
        Parts { real, imaginary },
        operator.layout(),
    )))
}

/// A matrix-free A in another unit.
struct Divided<'a> {
    inner: &'a dyn Operator,
    unit: f64,
}

impl Operator for Divided<'_> {
    fn rows(&self) -> usize {
        self.inner.rows()
    }

    fn columns(&self) -> usize {
        self.inner.columns()
    }

    fn apply(&self, f: &[f64], out: &mut [f64], scratch: &mut [f64]) {
        self.inner.apply(f, out, scratch);
        out.iter_mut().for_each(|value| *value /= self.unit);
    }

    fn apply_transpose(&self, r: &[f64], out: &mut [f64], scratch: &mut [f64]) {
        self.inner.apply_transpose(r, out, scratch);
        out.iter_mut().for_each(|value| *value /= self.unit);
    }

    fn scratch_len(&self) -> usize {
        self.inner.scratch_len()
    }

    fn common_column_norm(&self) -> Option<f64> {
        self.inner.common_column_norm().map(|norm| norm / self.unit)
    }

    fn layout(&self) -> Layout {
        self.inner.layout()
    }
}
