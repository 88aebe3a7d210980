//! The working-set solver. `rounds` has its outer loop, and `inner_solver` picks one of three
//! layouts for coordinate descent on each working set. `groups` descends on whole groups instead.

mod cache;
mod checkpoint;
mod column_descent;
mod columns;
mod cross_products;
mod face;
mod factor;
mod gram;
mod gram_descent;
mod gram_iterate;
mod gram_path;
mod grid;
mod groups;
mod inner_solver;
mod inner_stopping;
mod kernels;
mod matrix_free;
mod mcp;
mod momentum;
mod newton;
mod panel;
mod parallel_columns;
mod path;
mod rounds;
mod scaled;
mod schedule;
mod selection;
mod sparse_columns;
mod sparse_descent;
mod stall;
mod subproblem;
mod substitution;
mod upkeep;

use trustspa_lasso::internal::{follow_path, refusal_of, solve_penalized_in_ordinary_units};
use trustspa_lasso::{Error, Layout, Observer, Outcome, Penalty, Problem, Solver, Stopping};

use self::columns::Columns;
pub use self::cross_products::CrossProducts;
pub use self::gram_path::path_from_products;
pub use self::mcp::Mcp;
use self::rounds::Rounds;

/// An exact solver, which stops on the duality gap of the full
/// problem.
///
/// It lowers τ in stages, and in each round solves on the support and the columns that the residual
/// calls for most. That solve is coordinate descent: on a cached Gram matrix, with Newton steps,
/// where that pays, and on a copy of the columns elsewhere. Those copies may be
/// in single precision; the estimate and the certificate never are. An iteration is one round.
///
/// It takes every [`Layout`], and every [`Penalty`] but the total variation. On an operator it takes
/// the steps of [`Fista`](crate::Fista), until writing out the columns of the working set pays.
///
/// The outer loop follows Massias, Gramfort and Salmon, *From safe screening rules to working sets
/// for faster Lasso-type solvers* (2017).
#[derive(Debug, Clone, PartialEq)]
#[non_exhaustive]
pub struct WorkingSet {
    /// A relative gap of 1e-6. The tolerance applies to the gap whatever the rule.
    pub stopping: Stopping,
}

impl Default for WorkingSet {
    fn default() -> Self {
        Self {
            stopping: Stopping::gap(1e-6),
        }
    }
}

impl Solver for WorkingSet {
    fn solve_observed(&self, problem: &Problem, observer: &mut Observer) -> Result<Outcome, Error> {
        self.solve_penalized(problem, &Penalty::default(), observer)
    }

    fn solve_path(
        &self,
        problem: &Problem,
        taus: &[f64],
        each: &mut dyn FnMut(Outcome),
    ) -> Result<(), Error> {
        self.solve_penalized_path(problem, &Penalty::default(), taus, each)
    }

    fn takes(&self, penalty: &Penalty) -> bool {
        penalty.differences().is_none()
    }

    fn exact_stopping(&self) -> Option<Stopping> {
        Some(self.stopping)
    }

    fn takes_layout(&self, _: Layout) -> bool {
        true
    }

    fn solve_penalized(
        &self,
        problem: &Problem,
        penalty: &Penalty,
        observer: &mut Observer,
    ) -> Result<Outcome, Error> {
        check(problem, penalty)?;
        let solve = |problem: &Problem, penalty: &Penalty, observer: &mut Observer| {
            if Columns::of(problem.operator()).is_err() {
                return matrix_free::solve(self.stopping, problem, penalty, observer);
            }
            Rounds::new(self.stopping, problem, penalty, 1)?.solve(problem, None, observer)
        };
        solve_penalized_in_ordinary_units(problem, penalty, observer, solve)
    }

    fn solve_penalized_path(
        &self,
        problem: &Problem,
        penalty: &Penalty,
        taus: &[f64],
        each: &mut dyn FnMut(Outcome),
    ) -> Result<(), Error> {
        check(problem, penalty)?;
        if Columns::of(problem.operator()).is_err() {
            let solve = |problem: &Problem| self.solve_penalized(problem, penalty, &mut |_| {});
            return follow_path(problem, taus, each, solve);
        }
        path::in_ordinary_units(
            problem,
            penalty,
            taus,
            each,
            |problem, penalty, taus, each| {
                let rounds = Rounds::new(self.stopping, problem, penalty, taus.len())?;
                path::follow(rounds, problem, taus, each)
            },
        )
    }
}

fn check(problem: &Problem, penalty: &Penalty) -> Result<(), Error> {
    if penalty.differences().is_some() {
        return Err(refusal_of(penalty));
    }
    penalty.require_fit_to(problem.operator().columns())
}
