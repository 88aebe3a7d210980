use std::any::Any;
use std::fmt;

use crate::error::Error;
use crate::problem::Problem;

/// A method for the problem. Solvers use one thread, print nothing and open no file.
pub trait Solver: Send + Sync {
    /// Solves, and shows each iteration to `observer`.
    fn solve_observed(&self, problem: &Problem, observer: &mut Observer) -> Result<Outcome, Error>;

    /// Solves.
    fn solve(&self, problem: &Problem) -> Result<Outcome, Error> {
        self.solve_observed(problem, &mut |_| {})
    }

    /// Solves at each of `taus` (largest first is fastest), each time from the last estimate, and
    /// hands each outcome to `each`. The problem's own τ is not used.
    fn solve_path(&self, problem: &Problem, taus: &[f64], each: &mut dyn FnMut(Outcome)) -> Result<(), Error> {
        let mut start = problem.start();
        for &tau in taus {
            let outcome = self.solve(&problem.with_tau(tau)?.starting_at(&start)?)?;
            if outcome.status != Status::Overflow {
                start.clone_from(&outcome.estimate);
            }
            each(outcome);
        }
        Ok(())
    }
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
        Self { iteration, products, estimate, detail: None }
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
    /// Work in full products with A or Aᵀ. A product with some of the columns counts as their share.
    pub products: f64,
    /// What the caller should be told, such as that a step it asked for was skipped.
    pub note: Option<&'static str>,
}

impl Outcome {
    /// Collects the results of a solve.
    pub fn new(estimate: Vec<f64>, status: Status, iterations: usize, products: f64) -> Self {
        Self { estimate, status, iterations, products, note: None }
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
        })
    }
}
