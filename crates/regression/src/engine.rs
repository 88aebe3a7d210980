use trustspa_lasso::internal::require;
use trustspa_lasso::{Error, Operator, Outcome, Problem, Solver, Status};

use crate::descent::CoordinateDescent;
use crate::task::Task;
use crate::units::Rescaled;
use crate::views::WithRidge;

/// What solves a [`Model`](crate::Model).
#[derive(Clone, Copy)]
#[non_exhaustive]
pub enum Engine<'a> {
    /// A LASSO solver, on an equivalent LASSO. There is none for a positive model or for pure ridge regression, and
    /// it is matrix-free unless [`Model::is_stored_lasso`](crate::Model::is_stored_lasso). A solver that cannot
    /// honour the objective returns an error.
    Lasso(&'a dyn Solver),
    /// Honours every objective.
    Descent(CoordinateDescent),
}

impl Engine<'_> {
    pub(crate) fn solve(self, task: Task, tau: f64, start: Option<&[f64]>) -> Result<Outcome, Error> {
        require(tau > 0.0 && tau.is_finite(), "tau must be positive and finite")?;
        // A LASSO solver looks after the units itself.
        if matches!(self, Self::Lasso(_)) && task.penalty.is_lasso() {
            return self.solve_as_given(task, tau, start);
        }
        let units = Rescaled::of(task, tau)?;
        let start = start.map(|start| units.rescaling.rescaled(start));
        let outcome = self.solve_as_given(units.task(), units.tau, start.as_deref())?;
        Ok(units.rescaling.original_outcome(outcome))
    }

    fn solve_as_given(self, task: Task, tau: f64, start: Option<&[f64]>) -> Result<Outcome, Error> {
        let solver = match self {
            Self::Lasso(solver) => solver,
            Self::Descent(descent) => {
                let start = start.map_or_else(|| vec![0.0; task.design.columns()], <[f64]>::to_vec);
                return descent.solve(task, tau, start);
            }
        };
        let solve = |problem: Problem| solver.solve(&start.map_or(Ok(problem), |start| problem.starting_at(start))?);
        let l1_ratio = task.penalty.l1_ratio;
        require(!task.penalty.positive, "a LASSO solver cannot keep the coefficients positive")?;
        require(l1_ratio > 0.0, "a LASSO solver needs an l1 ratio above 0")?;
        if l1_ratio == 1.0 {
            return solve(lasso(task, tau)?);
        }
        let operator = WithRidge { inner: task.design, root: (tau * (1.0 - l1_ratio)).sqrt() };
        let mut y = task.y.to_vec();
        y.resize(operator.rows(), 0.0);
        solve(Problem::new(&operator, &y, tau * l1_ratio)?)
    }

    pub(crate) fn solve_path(self, task: Task, taus: &[f64], each: &mut dyn FnMut(Outcome)) -> Result<(), Error> {
        if let (Self::Lasso(solver), Some(&first), true) = (self, taus.first(), task.penalty.is_lasso()) {
            return solver.solve_path(&lasso(task, first)?, taus, each);
        }
        let mut start = None;
        for &tau in taus {
            let outcome = self.solve(task, tau, start.as_deref())?;
            start = (outcome.status != Status::Overflow).then(|| outcome.estimate.clone());
            each(outcome);
        }
        Ok(())
    }
}

/// The task's data under the LASSO's penalty, whatever its own.
pub(crate) fn lasso(task: Task<'_>, tau: f64) -> Result<Problem<'_>, Error> {
    match task.design.as_matrix() {
        Some(matrix) => Problem::new(matrix, task.y, tau),
        None => Problem::new(task.design, task.y, tau),
    }
}
