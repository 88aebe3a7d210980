//! Find the radius at which the least residual within the ℓ₁ ball is σ.

mod ball;
mod face;
mod frontier;
mod search;

use trustspa_lasso::internal::{
    Monitor, Products, divided, norm_1, norm_max, require, unit_for, watch_problem,
};
use trustspa_lasso::{Error, Observer, Outcome, Problem, Solver, Status, Stopping};

use self::frontier::Frontier;
use self::search::{AT_REST, Search};
use crate::iterate::Iterate;
use crate::normalised::Normalised;

/// The radius moves once the dual bound allows this share of Newton's step.
const NEWTON_SHARE: f64 = 0.8;
/// With no correlation above this share of the residual, the fit is least squares.
const ORTHOGONAL: f64 = 1e-10;

/// The least ‖f‖₁ subject to ‖Af − y‖ ≤ σ. With σ = 0 that is basis pursuit.
///
/// From van den Berg and Friedlander, *Probing the Pareto frontier for basis pursuit solutions*
/// (2008): Newton's method on the radius of the ℓ₁ ball, around spectral projected gradient steps
/// within it. Newton's step is taken from the dual, so the radius never passes the least ‖f‖₁,
/// however early the inner solve is left. Where those steps are slow, conjugate gradients on the
/// current face take over now and then.
#[derive(Debug, Clone, PartialEq)]
#[non_exhaustive]
pub struct Spgl1 {
    /// σ.
    pub residual_bound: f64,
    /// A [`Self::shortfall`] of 1e-6, within 100,000 iterations. The rule is not used.
    pub stopping: Stopping,
    /// Work on columns of norm 1, with ‖f‖₁ weighted to match; true.
    pub normalize: bool,
}

impl Spgl1 {
    /// With σ = `residual_bound`.
    pub fn new(residual_bound: f64) -> Self {
        Self {
            residual_bound,
            stopping: Stopping::gap(1e-6),
            normalize: true,
        }
    }

    /// How far `f` is from the answer: the larger of (‖Af − y‖ − σ) / ‖y‖ and the relative duality
    /// gap in ‖f‖₁. The gap is left out if σ is at most 1e-6 of ‖y‖.
    pub fn shortfall(&self, problem: &Problem, f: &[f64]) -> f64 {
        let unit = unit_for(norm_max(problem.measurements()));
        let y = divided(problem.measurements(), unit);
        let mut at = Iterate {
            f: divided(f, unit),
            ..Iterate::unevaluated(problem)
        };
        let mut a = Products::new(problem.operator());
        a.residual(&at.f, &y, &mut at.residual);
        a.correlate(&at.residual, &mut at.correlation);
        let frontier = Frontier::at(
            &at,
            &y,
            self.residual_bound / unit,
            norm_max(&at.correlation),
        );
        frontier.shortfall(norm_1(&at.f))
    }
}

impl Solver for Spgl1 {
    fn solve_observed(&self, problem: &Problem, observer: &mut Observer) -> Result<Outcome, Error> {
        watch_problem(problem, |problem| self.iterate(problem, observer))
    }
}

impl Spgl1 {
    fn iterate(&self, problem: &Problem, observer: &mut Observer) -> Result<Outcome, Error> {
        require(
            self.residual_bound >= 0.0,
            "the bound on the residual must not be negative",
        )?;
        let monitor = Monitor::start(self.stopping)?;
        let mut a = Normalised::new(problem, self.normalize)?;
        let sigma = self.residual_bound / a.unit;
        let (mut search, mut k) = (Search::at_zero(&mut a), 0);
        let status = loop {
            let (at, ball) = (&search.at, &search.ball);
            let frontier = Frontier::at(at, &a.y, sigma, ball.norm.dual_norm(&at.correlation));
            if frontier.shortfall(ball.norm.value(1.0, &at.f)) <= self.stopping.tolerance {
                break Status::Converged;
            }
            if norm_max(&at.correlation) <= ORTHOGONAL * frontier.misfit {
                break Status::Infeasible;
            }
            if let Some(status) = monitor.limit(k, frontier.misfit) {
                break status;
            }

            let newton = frontier.newton_step();
            if frontier.lower_bound > ball.radius + NEWTON_SHARE * newton.max(0.0) {
                search.widen(frontier.lower_bound);
            } else if search.is_at_rest && newton > AT_REST * ball.radius {
                // The bound has lost its digits, but the inner solve is exact, and so is Newton's
                // step.
                search.widen(ball.radius + newton);
            } else if search.is_at_rest {
                break Status::Stalled;
            }
            search.step(&mut a);
            k += 1;
            a.report(k, &search.at.f, observer);
        };
        Ok(a.outcome(&search.at.f, status, k))
    }
}
