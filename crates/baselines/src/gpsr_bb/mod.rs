mod debias;
mod screen;

use trustspa_lasso::internal::{Monitor, Products, axpy, dot, norm_max, solve_in_ordinary_units};
use trustspa_lasso::{Error, Observer, Outcome, Problem, Progress, Solver, Status, Stopping};

use self::debias::debias;
use self::screen::Screen;
use crate::iterate::Iterate;
use crate::preconditioner::Preconditioner;

/// The step α stays within this factor of its first value, either way.
const STEP_RANGE: f64 = 1e30;
/// Each stage of continuation lowers τ to this share of ‖Aᵀr‖∞.
const STAGE_FACTOR: f64 = 0.2;
/// The relative change that ends a stage before the last.
const STAGE_TOLERANCE: f64 = 1e-5;

/// Gradient projection with Barzilai–Borwein steps, on f = u − v with u, v ≥ 0.
///
/// From Figueiredo, Nowak and Wright, *Gradient Projection for Sparse Reconstruction* (2007).
#[derive(Debug, Clone, PartialEq)]
#[non_exhaustive]
pub struct GpsrBb {
    /// A relative change of 1e-8, within 10,000 iterations.
    pub stopping: Stopping,
    /// Shorten each step so that the objective never rises; true.
    pub monotone: bool,
    /// Come down to τ in stages; false.
    pub continuation: bool,
    /// End with least squares on the nonzeros, unless that is unlikely to help, which
    /// [`Outcome::note`] then says; false.
    pub debias: bool,
    /// Work on columns of norm 1, with the penalty weighted to match; false.
    pub normalize: bool,
}

impl Default for GpsrBb {
    fn default() -> Self {
        Self {
            stopping: Stopping::relative_change(1e-8),
            monotone: true,
            continuation: false,
            debias: false,
            normalize: false,
        }
    }
}

impl Solver for GpsrBb {
    fn solve_observed(&self, problem: &Problem, observer: &mut Observer) -> Result<Outcome, Error> {
        solve_in_ordinary_units(problem, observer, |problem, observer| {
            self.minimise(problem, observer)
        })
    }
}

impl GpsrBb {
    fn minimise(&self, problem: &Problem, observer: &mut Observer) -> Result<Outcome, Error> {
        let monitor = Monitor::start(self.stopping)?;
        let mut a = Products::new(problem.operator());
        let mut at = Iterate::at_start(problem, &mut a);
        let preconditioner = Preconditioner::new(&mut a, self.normalize)?;
        let mut step = Step::new(&at, preconditioner, &mut a);
        let next_stage = |tau: f64, at: &Iterate| {
            let lower = STAGE_FACTOR * norm_max(&at.correlation).min(tau);
            problem.with_tau(if self.continuation {
                lower.max(problem.tau())
            } else {
                problem.tau()
            })
        };
        let mut stage = next_stage(f64::INFINITY, &at).unwrap_or(*problem);
        let mut objective = stage.objective_with(&at.f, &at.residual);

        let mut converged = at.score(problem).relative_gap == 0.0;
        step.aim_first(&at, stage.tau(), &mut a);
        let mut k = 0;
        let status = loop {
            if converged {
                break Status::Converged;
            }
            if let Some(status) = monitor.limit(k, objective) {
                break status;
            }
            let before = objective;
            let moved = step.take(&mut at, self.monotone);
            step.aim(&mut at, stage.tau(), &mut a);
            objective = stage.objective_with(&at.f, &at.residual);
            k += 1;
            observer(&Progress::new(k, a.count(), &at.f));

            if stage.tau() > problem.tau() {
                if (objective - before).abs() <= STAGE_TOLERANCE * before {
                    stage = next_stage(stage.tau(), &at)?;
                    objective = stage.objective_with(&at.f, &at.residual);
                    step.aim(&mut at, stage.tau(), &mut a);
                }
            } else if monitor.gap_is_small(|| at.score(problem).relative_gap) {
                // The updated residual drifts, so the certificate comes from a fresh one.
                a.residual(&at.f, problem.measurements(), &mut at.residual);
                step.aim(&mut at, stage.tau(), &mut a);
                converged = monitor.gap_is_small(|| at.score(problem).relative_gap);
            } else if monitor.change_is_small(before, objective) {
                converged = true;
            } else if !moved {
                break Status::Stalled;
            }
        };
        let mut note = None;
        if self.debias && status != Status::Overflow {
            match debias(&mut a, problem.measurements(), &at.f, &at.residual) {
                Ok(estimate) => at.f = estimate,
                Err(reason) => note = Some(reason),
            }
        }
        let mut outcome = Outcome::new(at.f, status, k, a.count());
        outcome.note = note;
        Ok(outcome)
    }
}

struct Step {
    projection: Projection,
    preconditioner: Preconditioner,
    first_alpha: f64,
    /// The step in f, and A times it.
    direction: Vec<f64>,
    image: Vec<f64>,
    screen: Screen,
}

impl Step {
    fn new(at: &Iterate, preconditioner: Preconditioner, a: &mut Products) -> Self {
        let alpha = preconditioner.curvature_guess(at).recip();
        Self {
            projection: Projection::new(alpha),
            preconditioner,
            first_alpha: alpha,
            direction: vec![0.0; at.f.len()],
            image: vec![0.0; at.residual.len()],
            screen: Screen::new(at, a),
        }
    }

    /// [`Self::aim`] at the start, where Aᵀr is known.
    fn aim_first(&mut self, at: &Iterate, tau: f64, a: &mut Products) {
        for (j, direction) in self.direction.iter_mut().enumerate() {
            *direction =
                self.projection
                    .step(j, at.f[j], at.correlation[j], tau, &self.preconditioner);
        }
        a.apply(&self.direction, &mut self.image);
    }

    /// Brings Aᵀr up to date wherever it can matter, and projects the gradient step.
    fn aim(&mut self, at: &mut Iterate, tau: f64, a: &mut Products) {
        self.projection = Projection::new(self.projection.alpha);
        let columns = self.screen.columns_that_may_move(at, tau);
        let outputs = [
            &mut at.correlation[..],
            &mut self.direction,
            &mut self.image,
        ];
        let rule = |j: usize, correlation: f64| {
            self.projection
                .step(j, at.f[j], correlation, tau, &self.preconditioner)
        };
        a.correlate_then_apply(&at.residual, columns, outputs, rule);
        self.screen.learn(at);
    }

    /// Updates f, r and α, and says whether there was a step to take.
    fn take(&mut self, at: &mut Iterate, monotone: bool) -> bool {
        let Projection {
            slope,
            squared_length,
            ..
        } = self.projection;
        let curvature = dot(&self.image, &self.image);

        let lambda = if monotone && curvature > 0.0 {
            (-slope / curvature).min(1.0)
        } else {
            1.0
        };
        axpy(&mut at.f, lambda, &self.direction);
        axpy(&mut at.residual, -lambda, &self.image);

        let alpha = if curvature > 0.0 {
            squared_length / curvature
        } else {
            f64::INFINITY
        };
        self.projection.alpha = alpha
            .max(self.first_alpha / STEP_RANGE)
            .min(self.first_alpha * STEP_RANGE);
        squared_length > 0.0
    }
}

/// A projected gradient step of length α in (u, v), with its sums over the entries so far.
struct Projection {
    alpha: f64,
    slope: f64,
    squared_length: f64,
}

impl Projection {
    fn new(alpha: f64) -> Self {
        Self {
            alpha,
            slope: 0.0,
            squared_length: 0.0,
        }
    }

    /// The step in entry `j` of f. The common part of u and v is removed after every step, so they
    /// are the positive and negative parts of f.
    fn step(
        &mut self,
        j: usize,
        f: f64,
        correlation: f64,
        tau: f64,
        preconditioner: &Preconditioner,
    ) -> f64 {
        let alpha = preconditioner.step(self.alpha, j);
        let (gradient_u, gradient_v) = (tau - correlation, tau + correlation);
        let du = (-alpha * gradient_u).max(-f.max(0.0));
        let dv = (-alpha * gradient_v).max(f.min(0.0));
        self.slope += gradient_u * du + gradient_v * dv;
        self.squared_length += preconditioner.weigh(du * du + dv * dv, j);
        du - dv
    }
}
