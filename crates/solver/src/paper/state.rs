//! The steps of Algorithm 2, and the values that they pass on.

use trustspa_lasso::Problem;
use trustspa_lasso::internal::norm;

use super::lbfgs::Lbfgs;
use super::objective::{Objective, Point};
use super::subproblem::{self, Solution};
use crate::settings::TrustSpa;

pub struct State<'a> {
    pub settings: &'a TrustSpa,
    pub objective: Objective<'a>,
    /// x.
    pub point: Point,
    /// x + p.
    pub trial: Point,
    pub b: Lbfgs,
    /// δ.
    pub radius: f64,
    /// The step.
    pub p: Vec<f64>,
    /// ∇Φ(x + p) − ∇Φ(x).
    gradient_change: Vec<f64>,
}

impl<'a> State<'a> {
    pub fn at_origin(settings: &'a TrustSpa, problem: &Problem<'a>) -> Self {
        let (objective, point) = Objective::new(problem, settings.normalize);
        let variables = point.x.len();
        let least_gamma = settings.gamma_floor * objective.units.mean_curvature;
        Self {
            settings,
            b: Lbfgs::new(settings, least_gamma, &point.gradient),
            objective,
            trial: point.clone(),
            point,
            radius: settings.initial_radius.unwrap_or((variables as f64).sqrt()),
            p: vec![0.0; variables],
            gradient_change: vec![0.0; variables],
        }
    }

    /// Finds p. If rounding has spoilt B, starts it afresh with a smaller radius instead.
    pub fn solve_subproblem(&mut self) -> Option<Solution> {
        self.p.resize(self.point.x.len(), 0.0);
        let solution = subproblem::solve(&self.b, &self.point.gradient, self.radius, &mut self.p);
        if solution.is_none() {
            self.b.clear();
            self.radius *= self.settings.shrink_factor;
        }
        solution
    }

    /// Sets the trial point to x + p, which is still to be evaluated.
    pub fn place_trial(&mut self) {
        self.trial.x.clear();
        self.trial
            .x
            .extend(self.point.x.iter().zip(&self.p).map(|(x, p)| x + p));
    }

    /// Offers B the pair of the step and the change of the gradient. If the step was `accepted`,
    /// the trial point and x have changed places.
    pub fn update_b(&mut self, accepted: bool) {
        if !accepted && !self.settings.store_rejected {
            return;
        }
        let (old, new) = if accepted {
            (&self.trial, &self.point)
        } else {
            (&self.point, &self.trial)
        };
        let changes = new
            .gradient
            .iter()
            .zip(&old.gradient)
            .map(|(new, old)| new - old);
        self.gradient_change.clear();
        self.gradient_change.extend(changes);
        self.b.update(
            &self.p,
            &self.gradient_change,
            &self.point.gradient,
            accepted,
        );
    }

    /// `rho` is the ratio of the actual decrease to the predicted one.
    pub fn update_radius(&mut self, rho: f64) {
        let settings = self.settings;
        let step_norm = norm(&self.p);
        let is_near_boundary = step_norm > settings.boundary_share * self.radius;
        // A trial point that overflows is one more bad step.
        if rho < settings.shrink_ratio || rho.is_nan() {
            self.radius = settings.shrink_factor * step_norm.min(self.radius);
        } else if rho > settings.grow_ratio && is_near_boundary {
            self.radius = (settings.grow_factor * self.radius).min(f64::MAX);
        }
    }

    /// The relative duality gap at x.
    pub fn relative_gap(&self) -> f64 {
        self.objective.relative_gap(&self.point)
    }

    pub fn has_flat_gradient(&self) -> bool {
        norm(&self.point.gradient) <= self.settings.gradient_tolerance
    }

    /// Whether no step within the radius could change x.
    pub fn has_collapsed_radius(&self) -> bool {
        self.radius <= f64::EPSILON * norm(&self.point.x).max(1.0)
    }
}
