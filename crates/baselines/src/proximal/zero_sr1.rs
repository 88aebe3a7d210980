use trustspa_lasso::internal::{dot, norm, shrink, squared_distance, watch_problem};
use trustspa_lasso::{Error, Observer, Outcome, Penalty, Problem, Solver, Stopping};

use super::descent::{Descent, SUFFICIENT, Step};
use crate::iterate::Iterate;
use crate::normalised::Normalised;

/// The paper's γ: the diagonal is this share of the Barzilai–Borwein step, so that the update is
/// positive.
const GAMMA: f64 = 0.8;
/// The update is skipped unless its denominator is above this cosine.
const LEAST_COSINE: f64 = 1e-8;
const MOST_NEWTON_STEPS: usize = 100;
const MOST_HALVINGS: usize = 60;

/// Zero-memory SR1: a proximal quasi-Newton method whose inverse Hessian is H = hI + uuᵀ.
///
/// From Becker and Fadili, *A quasi-Newton proximal splitting method* (2012). The proximal step in
/// that metric is soft thresholding after a shift along u, whose size is the root of a piecewise
/// linear function. The line search is non-monotone.
#[derive(Debug, Clone, PartialEq)]
#[non_exhaustive]
pub struct ZeroSr1 {
    /// A relative gap of 1e-6, within 100,000 iterations.
    pub stopping: Stopping,
    /// Come down to τ in stages; true.
    pub continuation: bool,
    /// Work on columns of norm 1, with the penalty weighted to match; true.
    pub normalize: bool,
}

impl Default for ZeroSr1 {
    fn default() -> Self {
        Self {
            stopping: Stopping::gap(1e-6),
            continuation: true,
            normalize: true,
        }
    }
}

impl Solver for ZeroSr1 {
    fn solve_observed(&self, problem: &Problem, observer: &mut Observer) -> Result<Outcome, Error> {
        watch_problem(problem, |problem| self.iterate(problem, observer))
    }
}

impl ZeroSr1 {
    fn iterate(&self, problem: &Problem, observer: &mut Observer) -> Result<Outcome, Error> {
        let mut descent = Descent::new(problem, self.stopping, self.normalize)?;
        let penalty = descent.a.penalty(problem.tau());
        let mut metric = Metric::new(descent.a.columns());
        let status = descent.minimise(&mut metric, &penalty, self.continuation, observer);
        Ok(descent.outcome(status))
    }
}

/// H = hI + uuᵀ.
struct Metric {
    h: f64,
    u: Vec<f64>,
    /// The change of the gradient over the last step.
    change: Vec<f64>,
}

impl Step for Metric {
    fn take(
        &mut self,
        from: &Iterate,
        to: &mut Iterate,
        penalty: &Penalty,
        ceiling: f64,
        a: &mut Normalised,
    ) {
        self.proximal_point(from, penalty.weights(), &mut to.f);
        a.residual(&to.f, &mut to.residual);
        let largest_eigenvalue = self.h + dot(&self.u, &self.u);
        let mut decrease = 0.5 * SUFFICIENT * squared_distance(&to.f, &from.f) / largest_eigenvalue;
        for _ in 0..MOST_HALVINGS {
            if to.objective(penalty, 1.0) <= ceiling - decrease {
                break;
            }
            to.retreat(from, 0.5);
            decrease *= 0.5;
        }
        a.correlate(&to.residual, &mut to.correlation);
        self.update(from, to);
    }
}

impl Metric {
    fn new(unknowns: usize) -> Self {
        Self {
            h: 1.0,
            u: vec![0.0; unknowns],
            change: vec![0.0; unknowns],
        }
    }

    /// With c = Aᵀr and z a subgradient of the penalty there, the point is f + H(c − z). That is
    /// soft thresholding of f + hc + βu, where β = uᵀ(c − z).
    fn proximal_point(&self, from: &Iterate, weights: &[f64], out: &mut [f64]) {
        let shift = self.shift(from, weights);
        for (j, (out, weight)) in out.iter_mut().zip(weights).enumerate() {
            *out = shrink(
                from.f[j] + self.h * from.correlation[j] + shift * self.u[j],
                self.h * weight,
            );
        }
    }

    /// β, by Newton's method within a bracket. It is exact once it stays on one linear piece.
    fn shift(&self, from: &Iterate, weights: &[f64]) -> f64 {
        let (mut beta, mut low, mut high) = (0.0, f64::NEG_INFINITY, f64::INFINITY);
        for _ in 0..MOST_NEWTON_STEPS {
            let (value, slope) = self.mismatch(beta, from, weights);
            // The slope is at least 1, so the root is within `value`.
            if value > 0.0 {
                (low, high) = (low.max(beta - value), beta);
            } else {
                (low, high) = (beta, high.min(beta - value));
            }
            let newton = beta - value / slope;
            if (newton - beta).abs() <= 1e-9 * beta.abs() || high - low <= 1e-9 * beta.abs() {
                return newton;
            }
            beta = if low < newton && newton < high {
                newton
            } else {
                low.midpoint(high)
            };
        }
        beta
    }

    /// β − uᵀ(c − z), and its slope in β.
    fn mismatch(&self, beta: f64, from: &Iterate, weights: &[f64]) -> (f64, f64) {
        let (mut value, mut flat) = (beta, 0.0);
        let inverse = self.h.recip();
        for (((f, correlation), u), &weight) in from
            .f
            .iter()
            .zip(&from.correlation)
            .zip(&self.u)
            .zip(weights)
        {
            let free = correlation + (f + beta * u) * inverse;
            let subgradient = free.max(-weight).min(weight);
            value -= u * (correlation - subgradient);
            flat += if free.abs() < weight { u * u } else { 0.0 };
        }
        (value, 1.0 + flat * inverse)
    }

    /// Makes H take the change of the gradient to the step.
    fn update(&mut self, from: &Iterate, to: &Iterate) {
        for ((change, before), after) in self
            .change
            .iter_mut()
            .zip(&from.correlation)
            .zip(&to.correlation)
        {
            *change = before - after;
        }
        let spectral =
            squared_distance(&to.residual, &from.residual) / dot(&self.change, &self.change);
        if spectral.is_normal() {
            self.h = GAMMA * spectral;
        }
        for (j, u) in self.u.iter_mut().enumerate() {
            *u = to.f[j] - from.f[j] - self.h * self.change[j];
        }
        let denominator = dot(&self.u, &self.change);
        let is_sound = denominator > LEAST_COSINE * norm(&self.u) * norm(&self.change);
        let factor = if is_sound {
            denominator.sqrt().recip()
        } else {
            0.0
        };
        self.u.iter_mut().for_each(|u| *u *= factor);
    }
}

#[test]
fn the_proximal_point_meets_its_optimality_conditions() {
    let wave = |rate: f64| {
        (0..40)
            .map(|j| libm::sin(rate * f64::from(j * j)))
            .collect::<Vec<_>>()
    };
    let metric = Metric {
        h: 0.3,
        u: wave(0.7),
        change: Vec::new(),
    };
    let weights = vec![1.5; 40];
    let from = Iterate {
        f: wave(1.3),
        residual: Vec::new(),
        correlation: wave(2.9),
    };
    let mut point = vec![0.0; 40];
    metric.proximal_point(&from, &weights, &mut point);

    // z = c − H⁻¹(point − f), with the inverse by Sherman and Morrison.
    let step: Vec<f64> = point
        .iter()
        .zip(&from.f)
        .map(|(point, f)| point - f)
        .collect();
    let along = dot(&metric.u, &step) / (metric.h + dot(&metric.u, &metric.u));
    for j in 0..40 {
        let z = from.correlation[j] - (step[j] - along * metric.u[j]) / metric.h;
        assert!(if point[j] == 0.0 {
            z.abs() <= 1.5
        } else {
            (z - 1.5 * point[j].signum()).abs() < 1e-10
        });
    }
    assert!((5..35).contains(&point.iter().filter(|&&value| value == 0.0).count()));
}
