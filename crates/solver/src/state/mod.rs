//! The steps of Algorithm 2, and the values that they pass on.

use std::mem::swap;

use trustspa_lasso::internal::{Monitor, norm};
use trustspa_lasso::{Problem, Rule, Status};

use crate::frozen::Frozen;
use crate::lbfgs::Lbfgs;
use crate::leeway::Leeway;
use crate::objective::{Objective, Point};
use crate::settings::TrustSpa;
use crate::subproblem::{self, Solution};

/// Iterations between two counts of the variables that could be folded away.
const FOLD_PERIOD: usize = 8;
/// The most iterations between two full passes, while entries are held.
const HOLD_PERIOD: usize = 256;

pub struct State<'a> {
    settings: &'a TrustSpa,
    pub objective: Objective<'a>,
    pub point: Point,
    trial: Point,
    b: Lbfgs,
    frozen: Frozen,
    steps_since_fold: usize,
    /// The longest step since the last count.
    stride: f64,
    /// δ.
    radius: f64,
    p: Vec<f64>,
    gradient_change: Vec<f64>,
    whole_estimate: Vec<f64>,
}

impl<'a> State<'a> {
    pub fn at_origin(settings: &'a TrustSpa, problem: &Problem<'a>) -> Self {
        let (objective, point) = Objective::new(problem, settings.stopping.tolerance, settings.normalize);
        let variables = point.x.len();
        let least_gamma = settings.gamma_floor * objective.units.mean_curvature;
        // The gap needs every correlation as it is now.
        let may_hold = objective.a.dense().is_some() && settings.stopping.rule != Rule::Gap;
        Self {
            settings,
            b: Lbfgs::new(settings, least_gamma, &point.gradient),
            frozen: Frozen::none(variables, settings.memory, Leeway { cutoff: objective.cutoff, may_hold }),
            steps_since_fold: 0,
            stride: 0.0,
            whole_estimate: Vec::with_capacity(point.estimate.len()),
            objective,
            trial: point.clone(),
            point,
            radius: settings.initial_radius.unwrap_or((variables as f64).sqrt()),
            p: vec![0.0; variables],
            gradient_change: vec![0.0; variables],
        }
    }

    pub fn is_optimal(&self) -> bool {
        self.objective.live_gap(&self.point) == 0.0 && self.point.value.is_finite()
    }

    /// f.
    pub fn estimate(&mut self) -> &[f64] {
        if !self.objective.is_holding() {
            return &self.point.estimate;
        }
        let parts = self.point.estimate.iter().zip(self.objective.held_estimate());
        self.whole_estimate.clear();
        self.whole_estimate.extend(parts.map(|(listed, held)| listed + held));
        &self.whole_estimate
    }

    /// Finds p. If rounding has spoilt B, starts it afresh with a smaller radius instead.
    pub fn solve_subproblem(&mut self) -> Option<Solution> {
        self.fold_if_it_pays();
        self.p.resize(self.point.x.len(), 0.0);
        let solution = subproblem::solve(&self.b, &self.point.gradient, self.radius, &mut self.p);
        if solution.is_none() {
            self.b.clear();
            self.radius *= self.settings.shrink_factor;
        }
        solution
    }

    /// Φ(x + p).
    pub fn evaluate_trial(&mut self) -> f64 {
        if self.frozen.is_thawed_by(&self.point.x, &self.p) {
            self.frozen.unfold_step(&mut self.p);
            self.unfold();
        }
        self.trial.x.clear();
        self.trial.x.extend(self.point.x.iter().zip(&self.p).map(|(x, p)| x + p));
        self.objective.evaluate(&mut self.trial, self.frozen.listed());
        self.gradient_change.clear();
        self.gradient_change.extend(self.trial.gradient.iter().zip(&self.point.gradient).map(|(new, old)| new - old));
        self.trial.value
    }

    pub fn move_to_trial(&mut self) {
        swap(&mut self.point, &mut self.trial);
    }

    pub fn update_b(&mut self, accepted: bool) {
        if accepted || self.settings.store_rejected {
            self.b.update(&self.p, &self.gradient_change, &self.point.gradient, accepted);
        }
    }

    pub fn update_radius(&mut self, rho: f64) {
        let (settings, step_norm) = (self.settings, norm(&self.p));
        self.stride = self.stride.max(step_norm);
        // An overflowing trial point is one more bad step.
        if rho < settings.shrink_ratio || rho.is_nan() {
            self.radius = settings.shrink_factor * step_norm.min(self.radius);
        } else if rho > settings.grow_ratio && step_norm > settings.boundary_share * self.radius {
            self.radius = (settings.grow_factor * self.radius).min(f64::MAX);
        }
    }

    /// The reason to stop, if any. A rejected step leaves Φ as it was, and so has no `before`.
    pub fn verdict(&mut self, monitor: &Monitor, before: Option<f64>) -> Option<Status> {
        let flat = norm(&self.point.gradient) <= self.settings.gradient_tolerance;
        let collapsed = self.radius <= f64::EPSILON * norm(&self.point.x).max(1.0);
        if self.gap_is_small(monitor)
            || before.is_some_and(|before| monitor.change_is_small(before, self.point.value))
            || (flat && self.settings.stopping.rule != Rule::Gap)
        {
            Some(Status::Converged)
        } else {
            (flat || collapsed).then_some(Status::Stalled)
        }
    }

    /// Carries on with variables that the stored pairs know nothing of.
    pub fn restart(&mut self) {
        self.b.clear();
        self.radius = self.radius.max(1.0);
    }

    /// Follows a change of x from outside.
    pub fn evaluate_again(&mut self) {
        self.objective.evaluate(&mut self.point, self.frozen.listed());
        self.b.follow(&self.point.gradient);
    }

    /// Lists only the variables that are not frozen.
    pub fn fold(&mut self) {
        self.unfold();
        self.frozen.fold(&mut self.point, &mut self.b, self.stride);
        self.steps_since_fold = 0;
        let (variables, x) = self.frozen.folded();
        if self.objective.hold(&self.point, variables, x) {
            self.evaluate_again();
        }
    }

    /// Lists all variables. If entries were held, this is the full pass that brings them up to date.
    pub fn unfold(&mut self) {
        self.frozen.unfold(&mut self.point, &mut self.b);
        if self.objective.is_holding() {
            self.objective.release();
            self.evaluate_again();
        }
    }

    fn fold_if_it_pays(&mut self) {
        self.steps_since_fold += 1;
        if !self.steps_since_fold.is_multiple_of(FOLD_PERIOD) {
            return;
        }
        let pass_is_due = self.objective.is_holding() && self.steps_since_fold >= HOLD_PERIOD;
        if pass_is_due || self.frozen.folding_pays(&self.point.x, &self.b, self.stride) {
            self.fold();
        }
        self.stride = 0.0;
    }

    /// The gap on the live columns is free, and only a small one is worth checking on them all.
    fn gap_is_small(&mut self, monitor: &Monitor) -> bool {
        monitor.gap_is_small(|| self.objective.live_gap(&self.point))
            && monitor.gap_is_small(|| self.objective.correlate_all(&mut self.point))
    }
}

#[cfg(test)]
mod tests;
