use std::any::Any;
use std::fmt;

use crate::error::Error;
use crate::gap::Score;
use crate::layout::Layout;
use crate::penalty::Penalty;
use crate::problem::Problem;
use crate::stopping::Stopping;
use crate::watched::watch_problem;

/// A method for the problem. Solvers use one thread, print nothing and open no file.
///
/// Only [`Self::solve_observed`] is required. To end a solve in your own words, return
/// [`Error::other`].
pub trait Solver: Send + Sync {
    /// Solves, and shows each iteration to `observer`.
    fn solve_observed(&self, problem: &Problem, observer: &mut Observer) -> Result<Outcome, Error>;

    /// Solves.
    fn solve(&self, problem: &Problem) -> Result<Outcome, Error> {
        watch_problem(problem, |problem| self.solve_observed(problem, &mut |_| {}))
    }

    /// Solves at each of `taus` (largest first is fastest), each time from the last estimate, and
    /// hands each outcome to `each`. The problem's own τ is not used.
    fn solve_path(
        &self,
        problem: &Problem,
        taus: &[f64],
        each: &mut dyn FnMut(Outcome),
    ) -> Result<(), Error> {
        follow_path(problem, taus, each, |problem| self.solve(problem))
    }

    /// Whether [`Self::solve_penalized`] takes this penalty. By default it takes only ‖f‖₁.
    fn takes(&self, penalty: &Penalty) -> bool {
        penalty.is_l1()
    }

    /// Whether it takes an operator with this [layout](crate::Operator::layout), under the penalty
    /// that [goes with that](Penalty::in_layout). By default it takes only one real vector.
    fn takes_layout(&self, layout: Layout) -> bool {
        layout == Layout::REAL
    }

    /// Minimises ½‖Af − y‖² + τ · `penalty`. A solver that [takes](Self::takes) more than ‖f‖₁
    /// overrides this too.
    fn solve_penalized(
        &self,
        problem: &Problem,
        penalty: &Penalty,
        observer: &mut Observer,
    ) -> Result<Outcome, Error> {
        if !penalty.is_l1() {
            return Err(refusal_of(penalty));
        }
        watch_problem(problem, |problem| self.solve_observed(problem, observer))
    }

    /// Its stopping rule, if any estimate within that duality gap may stand in for its own.
    #[doc(hidden)]
    fn exact_stopping(&self) -> Option<Stopping> {
        None
    }

    /// [`Self::solve_path`] under `penalty`.
    fn solve_penalized_path(
        &self,
        problem: &Problem,
        penalty: &Penalty,
        taus: &[f64],
        each: &mut dyn FnMut(Outcome),
    ) -> Result<(), Error> {
        if penalty.is_l1() {
            return self.solve_path(problem, taus, each);
        }
        follow_path(problem, taus, each, |problem| {
            self.solve_penalized(problem, penalty, &mut |_| {})
        })
    }
}

/// Calls `solve` at each of `taus`, each time from the last estimate.
pub fn follow_path(
    problem: &Problem,
    taus: &[f64],
    each: &mut dyn FnMut(Outcome),
    solve: impl Fn(&Problem) -> Result<Outcome, Error>,
) -> Result<(), Error> {
    let mut start = problem.start();
    for &tau in taus {
        let outcome = solve(&problem.with_tau(tau)?.starting_at(&start)?)?;
        if outcome.status != Status::Overflow {
            start.clone_from(&outcome.estimate);
        }
        each(outcome);
    }
    Ok(())
}

/// The error of a solver that does not take this penalty.
pub fn refusal_of(penalty: &Penalty) -> Error {
    Error::Invalid(if penalty.differences().is_some() {
        "this solver cannot take the total variation"
    } else if penalty.groups().is_some() {
        "this solver cannot take groups or complex entries under this penalty"
    } else if penalty.is_positive() {
        "this solver cannot keep the coefficients positive"
    } else if penalty.has_ridge() {
        "this solver cannot take this l1 ratio"
    } else {
        "this solver cannot weigh the entries of its penalty"
    })
}

/// Called after each iteration.
pub type Observer<'a> = dyn FnMut(&Progress) + 'a;

/// The state after an iteration.
#[non_exhaustive]
pub struct Progress<'a> {
    /// Iterations so far.
    pub iteration: usize,
    /// Work so far, in full products with A or Aᵀ.
    pub products: f64,
    /// The current f.
    pub estimate: &'a [f64],
    /// What only this method has to show; its documentation names the type.
    pub detail: Option<&'a dyn Any>,
}

impl<'a> Progress<'a> {
    /// A report without detail.
    pub fn new(iteration: usize, products: f64, estimate: &'a [f64]) -> Self {
        Self {
            iteration,
            products,
            estimate,
            detail: None,
        }
    }
}

/// What a solver returns.
#[derive(Debug, Clone, PartialEq)]
#[non_exhaustive]
pub struct Outcome {
    /// The estimate of f. [`Problem::score`] says how close to optimal it is.
    pub estimate: Vec<f64>,
    /// Why the solver stopped.
    pub status: Status,
    /// Iterations taken, rejected ones included.
    pub iterations: usize,
    /// Work in full products with A or Aᵀ. A product with some of the columns counts as their
    /// share.
    pub products: f64,
    /// What the caller should be told, such as that a step it asked for was skipped.
    pub note: Option<&'static str>,
    /// The relative duality gap of this estimate, if it rests on a dual point that only the solver
    /// had.
    #[doc(hidden)]
    pub certified_gap: Option<f64>,
    /// What scoring the estimate afresh would give, if the solver has that. A solver from outside
    /// may have changed the estimate since, so only one who knows the solver can use it.
    #[doc(hidden)]
    pub last_score: Option<Score>,
}

impl Outcome {
    /// Collects the results of a solve.
    pub fn new(estimate: Vec<f64>, status: Status, iterations: usize, products: f64) -> Self {
        Self {
            estimate,
            status,
            iterations,
            products,
            note: None,
            certified_gap: None,
            last_score: None,
        }
    }
}

/// Why a solver stopped.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
#[non_exhaustive]
pub enum Status {
    /// The stopping rule was met.
    Converged,
    /// No step makes progress in floating point, and the stopping rule is not met.
    Stalled,
    /// The iterations ran out.
    IterationLimit,
    /// The time ran out.
    TimeLimit,
    /// The objective is not a finite number.
    Overflow,
    /// The iterates grew without bound. The estimate is the best before that.
    Diverged,
    /// No estimate meets the bound on the residual. The estimate is least squares.
    Infeasible,
    /// A [`Cancellation`](crate::Cancellation) stopped it.
    Cancelled,
}

impl fmt::Display for Status {
    fn fmt(&self, formatter: &mut fmt::Formatter) -> fmt::Result {
        formatter.write_str(match self {
            Self::Converged => "converged",
            Self::Stalled => "stalled",
            Self::IterationLimit => "max-iterations",
            Self::TimeLimit => "time-limit",
            Self::Overflow => "overflow",
            Self::Diverged => "diverged",
            Self::Infeasible => "infeasible",
            Self::Cancelled => "cancelled",
        })
    }
}
