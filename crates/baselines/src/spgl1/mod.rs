//! Find the radius at which the least residual within the ℓ₁ ball is σ.

mod ball;

use std::mem::swap;

use trustspa_lasso::internal::{Monitor, Products, dot, norm, norm_1, norm_max, require, squared_distance};
use trustspa_lasso::{Error, Observer, Outcome, Problem, Solver, Status, Stopping};

use self::ball::Ball;
use crate::history::History;
use crate::iterate::Iterate;
use crate::normalised::Normalised;
use crate::weighted::{weighted_norm, weighted_peak};

/// The radius moves once the dual bound allows this share of Newton's step.
const NEWTON_SHARE: f64 = 0.5;
/// Up to this share of ‖y‖, σ makes a residual too small for its direction to certify anything.
const NEARLY_EXACT: f64 = 1e-6;
/// A step below this share of the estimate is rounding error.
const AT_REST: f64 = 1e-14;
/// With no correlation above this share of the residual, the fit is least squares.
const ORTHOGONAL: f64 = 1e-10;
const SUFFICIENT: f64 = 1e-4;
const STEP_RANGE: f64 = 1e10;

/// The least ‖f‖₁ subject to ‖Af − y‖ ≤ σ. With σ = 0 that is basis pursuit.
///
/// From van den Berg and Friedlander, *Probing the Pareto frontier for basis pursuit solutions* (2008): Newton's
/// method on the radius of the ℓ₁ ball, around spectral projected gradient steps within it. Newton's step is
/// taken from the dual, so the radius never passes the least ‖f‖₁, however early the inner solve is left.
#[derive(Debug, Clone, PartialEq)]
#[non_exhaustive]
pub struct Spgl1 {
    /// σ.
    pub residual_bound: f64,
    /// A [`Self::shortfall`] of 1e-6, within 100,000 iterations. The rule is not used.
    pub stopping: Stopping,
}

impl Spgl1 {
    /// With σ = `residual_bound`.
    pub fn new(residual_bound: f64) -> Self {
        Self { residual_bound, stopping: Stopping::gap(1e-6) }
    }

    /// How far `f` is from the answer: the larger of (‖Af − y‖ − σ) / ‖y‖ and the relative duality gap in ‖f‖₁.
    /// The gap is left out if σ is at most 1e-6 of ‖y‖.
    pub fn shortfall(&self, problem: &Problem, f: &[f64]) -> f64 {
        let mut at = Iterate { f: f.to_vec(), ..Iterate::unevaluated(problem) };
        at.refresh(problem, &mut Products::new(problem.operator()));
        let frontier = Frontier::at(&at, problem.measurements(), self.residual_bound, norm_max(&at.correlation));
        frontier.shortfall(norm_1(f))
    }
}

impl Solver for Spgl1 {
    fn solve_observed(&self, problem: &Problem, observer: &mut Observer) -> Result<Outcome, Error> {
        require(self.residual_bound >= 0.0, "the bound on the residual must not be negative")?;
        let monitor = Monitor::start(self.stopping)?;
        let mut a = Normalised::new(problem)?;
        let sigma = self.residual_bound / a.unit;
        let (mut search, mut k) = (Search::at_zero(&mut a), 0);
        let status = loop {
            let (at, ball) = (&search.at, &search.ball);
            let frontier = Frontier::at(at, &a.y, sigma, weighted_peak(&at.correlation, &ball.weights));
            if frontier.shortfall(weighted_norm(&at.f, &ball.weights)) <= self.stopping.tolerance {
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
                // The bound has lost its digits, but the inner solve is exact, and so is Newton's step.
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

/// What one iterate shows of the Pareto frontier: the least residual as a function of the radius.
struct Frontier {
    sigma: f64,
    size_of_y: f64,
    misfit: f64,
    /// The dual norm of Aᵀr.
    peak: f64,
    /// No f that meets the bound has a smaller norm.
    lower_bound: f64,
}

impl Frontier {
    fn at(at: &Iterate, y: &[f64], sigma: f64, peak: f64) -> Self {
        let misfit = norm(&at.residual);
        let lower_bound = (dot(y, &at.residual) - sigma * misfit) / peak;
        Self { sigma, size_of_y: norm(y), misfit, peak, lower_bound }
    }

    fn newton_step(&self) -> f64 {
        (self.misfit - self.sigma) * self.misfit / self.peak
    }

    fn shortfall(&self, norm_of_f: f64) -> f64 {
        let excess = if self.misfit <= self.sigma { 0.0 } else { (self.misfit - self.sigma) / self.size_of_y };
        if norm_of_f == 0.0 || self.sigma <= NEARLY_EXACT * self.size_of_y {
            return excess;
        }
        excess.max(1.0 - self.lower_bound.max(0.0) / norm_of_f)
    }
}

/// Spectral projected gradient on ½‖Af − y‖² within a ball.
struct Search {
    ball: Ball,
    at: Iterate,
    previous: Iterate,
    step_length: f64,
    history: History<10>,
    is_at_rest: bool,
}

impl Search {
    fn at_zero(a: &mut Normalised) -> Self {
        let at = a.iterate_at(&vec![0.0; a.columns()]);
        let largest = norm_max(&a.scales).max(f64::MIN_POSITIVE);
        let ball = Ball::new(a.scales.iter().map(|scale| scale / largest).collect());
        let history = History::starting_at(objective(&at));
        Self { ball, previous: at.clone(), at, step_length: 1.0, history, is_at_rest: false }
    }

    fn widen(&mut self, radius: f64) {
        self.ball.radius = radius;
        self.history = History::starting_at(objective(&self.at));
    }

    fn step(&mut self, a: &mut Normalised) {
        swap(&mut self.at, &mut self.previous);
        let (from, to) = (&self.previous, &mut self.at);
        for ((to, f), correlation) in to.f.iter_mut().zip(&from.f).zip(&from.correlation) {
            *to = f + self.step_length * correlation;
        }
        self.ball.project(&mut to.f);
        a.residual(&to.f, &mut to.residual);

        let (squared_step, curvature) =
            (squared_distance(&to.f, &from.f), squared_distance(&to.residual, &from.residual));
        // The projection promises at least this slope, which is free of the cancellation in the slope itself.
        let slope = squared_step / self.step_length;
        if objective(to) > self.history.ceiling() - SUFFICIENT * slope && slope < curvature {
            to.retreat(from, slope / curvature);
        }
        a.correlate(&to.residual, &mut to.correlation);
        self.history.push(objective(to));
        self.is_at_rest = squared_step <= AT_REST.powi(2) * dot(&to.f, &to.f);
        if !self.is_at_rest {
            self.step_length = (squared_step / curvature).clamp(STEP_RANGE.recip(), STEP_RANGE);
        }
    }
}

fn objective(at: &Iterate) -> f64 {
    0.5 * dot(&at.residual, &at.residual)
}
