//! Hands a problem to a solver in a form that the solver takes.

use crate::error::Error;
use crate::kernels::axpy;
use crate::operator::Operator;
use crate::penalty::Penalty;
use crate::problem::Problem;
use crate::solver::{Observer, Outcome, Progress, Solver, follow_path, refusal_of};
use crate::watched::watch_problem;

/// Solves under `penalty`. A solver that takes only ‖f‖₁ gets an elastic net as the equivalent
/// LASSO, whose A has the ridge as further rows (Zou and Hastie, 2005). Any other penalty that it
/// does not take is an error.
pub fn solve_under(
    solver: &dyn Solver,
    problem: &Problem,
    penalty: &Penalty,
    observer: Option<&mut Observer>,
) -> Result<Outcome, Error> {
    let observer = match observer {
        Some(observer) => observer,
        None if penalty.is_l1() => return solver.solve(problem),
        None => &mut |_: &Progress| {},
    };
    if solver.takes(penalty) {
        return solver.solve_penalized(problem, penalty, observer);
    }
    if !penalty.has_lasso_form() {
        return Err(refusal_of(penalty));
    }
    let term = penalty.term(0, problem.tau());
    let start = problem.start();
    watch_problem(problem, |problem| {
        let operator = WithRidge {
            inner: problem.operator(),
            root: term.l2.sqrt(),
        };
        let mut y = problem.measurements().to_vec();
        y.resize(operator.rows(), 0.0);
        let lasso = Problem::new(&operator, &y, term.l1)?.starting_at(&start)?;
        solver.solve_observed(&lasso, observer)
    })
}

/// The same at each of `taus`.
pub fn solve_path_under(
    solver: &dyn Solver,
    problem: &Problem,
    penalty: &Penalty,
    taus: &[f64],
    each: &mut dyn FnMut(Outcome),
) -> Result<(), Error> {
    if solver.takes(penalty) {
        return solver.solve_penalized_path(problem, penalty, taus, each);
    }
    follow_path(problem, taus, each, |problem| {
        solve_under(solver, problem, penalty, None)
    })
}

/// A above `root` · I. With zeros below y, its squared error gains root² ‖f‖².
struct WithRidge<'a> {
    inner: &'a dyn Operator,
    root: f64,
}

impl Operator for WithRidge<'_> {
    fn rows(&self) -> usize {
        self.inner.rows() + self.inner.columns()
    }

    fn columns(&self) -> usize {
        self.inner.columns()
    }

    fn apply(&self, f: &[f64], out: &mut [f64], scratch: &mut [f64]) {
        let (above, below) = out.split_at_mut(self.inner.rows());
        self.inner.apply(f, above, scratch);
        for (out, entry) in below.iter_mut().zip(f) {
            *out = self.root * entry;
        }
    }

    fn apply_transpose(&self, r: &[f64], out: &mut [f64], scratch: &mut [f64]) {
        let (above, below) = r.split_at(self.inner.rows());
        self.inner.apply_transpose(above, out, scratch);
        axpy(out, self.root, below);
    }

    fn scratch_len(&self) -> usize {
        self.inner.scratch_len()
    }
}
