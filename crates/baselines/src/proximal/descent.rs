//! The loop around a proximal step: continuation, the line search's memory, and stopping.

use std::mem::swap;

use trustspa_lasso::internal::Monitor;
use trustspa_lasso::{Error, Observer, Outcome, Penalty, Problem, Status, Stopping};

use crate::history::History;
use crate::iterate::Iterate;
use crate::normalised::Normalised;

/// Each stage of continuation lowers the penalty to this share of the largest correlation.
const STAGE_FACTOR: f64 = 0.2;
/// A stage ends once no correlation is above this multiple of its penalty.
const STAGE_END: f64 = 1.2;
/// The share of the model's decrease that a step must achieve.
pub const SUFFICIENT: f64 = 0.01;

pub trait Step {
    /// Fills all of `to`, with an objective below `ceiling`.
    fn take(
        &mut self,
        from: &Iterate,
        to: &mut Iterate,
        penalty: &Penalty,
        ceiling: f64,
        a: &mut Normalised,
    );
}

pub struct Descent<'a> {
    pub a: Normalised<'a>,
    pub at: Iterate,
    previous: Iterate,
    monitor: Monitor,
    iterations: usize,
}

impl<'a> Descent<'a> {
    pub fn new(problem: &Problem<'a>, stopping: Stopping, normalize: bool) -> Result<Self, Error> {
        let monitor = Monitor::start(stopping)?;
        let mut a = Normalised::new(problem, normalize)?;
        let at = a.iterate_at(&problem.start());
        Ok(Self {
            a,
            previous: at.clone(),
            at,
            monitor,
            iterations: 0,
        })
    }

    /// Goes on from where it is. With `continuation`, it comes down to the penalty in stages.
    pub fn minimise(
        &mut self,
        step: &mut dyn Step,
        penalty: &Penalty,
        continuation: bool,
        observer: &mut Observer,
    ) -> Status {
        let mut factor = f64::INFINITY;
        loop {
            factor = STAGE_FACTOR * penalty.dual_norm(&self.at.correlation).min(factor);
            if !continuation || factor <= 1.0 || !factor.is_finite() {
                return self.run_stage(step, penalty, true, observer);
            }
            let raised = Penalty::weighted_l1(
                penalty
                    .weights()
                    .iter()
                    .map(|weight| factor * weight)
                    .collect(),
            );
            let status = self.run_stage(step, &raised, false, observer);
            if status != Status::Converged {
                return status;
            }
        }
    }

    pub fn outcome(self, status: Status) -> Outcome {
        self.a.outcome(&self.at.f, status, self.iterations)
    }

    fn run_stage(
        &mut self,
        step: &mut dyn Step,
        penalty: &Penalty,
        is_last: bool,
        observer: &mut Observer,
    ) -> Status {
        let (mut before, mut objective) = (f64::NAN, self.at.objective(penalty, 1.0));
        let mut history = History::<6>::starting_at(objective);
        loop {
            let is_done = if is_last {
                let Iterate {
                    f,
                    residual,
                    correlation,
                } = &self.at;
                let gap = penalty
                    .score_with(1.0, &self.a.y, f, residual, correlation)
                    .relative_gap;
                gap == 0.0
                    || self.monitor.gap_is_small(|| gap)
                    || self.monitor.change_is_small(before, objective)
            } else {
                penalty.dual_norm(&self.at.correlation) <= STAGE_END
            };
            if is_done {
                return Status::Converged;
            }
            if let Some(status) = self.monitor.limit(self.iterations, objective) {
                return status;
            }
            if objective == before && self.at.f == self.previous.f {
                return Status::Stalled;
            }
            swap(&mut self.at, &mut self.previous);
            step.take(
                &self.previous,
                &mut self.at,
                penalty,
                history.ceiling(),
                &mut self.a,
            );
            before = objective;
            objective = self.at.objective(penalty, 1.0);
            history.push(objective);
            self.iterations += 1;
            self.a.report(self.iterations, &self.at.f, observer);
        }
    }
}
