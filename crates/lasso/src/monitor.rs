use std::time::Instant;

use crate::cancellation::Cancellation;
use crate::error::{Error, require};
use crate::solver::Status;
use crate::stopping::{Rule, Stopping};

/// Applies a [`Stopping`], and any [`Cancellation`], to one solve.
pub struct Monitor {
    stopping: Stopping,
    started: Instant,
    cancellation: Cancellation,
}

impl Monitor {
    /// Starts the clock.
    pub fn start(stopping: Stopping) -> Result<Self, Error> {
        require(
            stopping.tolerance >= 0.0,
            "the tolerance must not be negative",
        )?;
        Ok(Self {
            stopping,
            started: Instant::now(),
            cancellation: Cancellation::current(),
        })
    }

    /// Whether a step from `before` to `after` meets the relative-change rule, if it is in force.
    pub fn change_is_small(&self, before: f64, after: f64) -> bool {
        self.stopping.rule == Rule::RelativeChange
            && (after - before).abs() <= self.stopping.tolerance * before.abs()
    }

    /// Whether the gap rule is in force and met.
    pub fn gap_is_small(&self, relative_gap: impl FnOnce() -> f64) -> bool {
        self.stopping.rule == Rule::Gap && relative_gap() <= self.stopping.tolerance
    }

    /// The reason to give up after `iterations`, if there is one.
    pub fn limit(&self, iterations: usize, objective: f64) -> Option<Status> {
        if !objective.is_finite() {
            Some(Status::Overflow)
        } else if self.cancellation.is_cancelled() {
            Some(Status::Cancelled)
        } else if iterations >= self.stopping.max_iterations {
            Some(Status::IterationLimit)
        } else if self
            .stopping
            .time_limit
            .is_some_and(|limit| self.started.elapsed() >= limit)
        {
            Some(Status::TimeLimit)
        } else {
            None
        }
    }
}
