//! Score every column, pick a working set, descend on it, check the gap of the full problem.

mod coordinate;
mod face;

use trustspa_lasso::internal::{require, support_of};
use trustspa_lasso::{Error, Monitor, Outcome, Status, Stopping};

use self::coordinate::Coordinate;
use crate::task::{Point, Task};

/// From a cold start, each round lowers τ to this share.
const STAGE_FACTOR: f64 = 0.3;
/// A round admits as many columns as are nonzero, and at least this many.
const LEAST_QUOTA: usize = 100;
const EPOCHS: usize = 5;
/// Conjugate gradients get the first number of steps, and twice as many each round up to the second.
const STEPS: (usize, usize) = (10, 1000);
/// What they take off the squared gradient in a round.
const REDUCTION: f64 = 1e-10;
/// Rounds in a row without progress that end a solve.
const PATIENCE: usize = 10;

/// The solver for every [`Objective`](crate::Objective), on dense and sparse data.
///
/// Each round runs coordinate descent on a working set (Friedman, Hastie and Tibshirani, *Regularization paths for
/// generalized linear models via coordinate descent*, 2010), and then conjugate gradients on its nonzeros. An
/// iteration is one round.
#[derive(Debug, Clone, Copy, PartialEq)]
#[non_exhaustive]
pub struct CoordinateDescent {
    /// A relative gap of 1e-6. The tolerance applies to the gap whatever the rule.
    pub stopping: Stopping,
}

impl Default for CoordinateDescent {
    fn default() -> Self {
        Self { stopping: Stopping::gap(1e-6) }
    }
}

impl CoordinateDescent {
    pub(crate) fn solve(&self, task: Task, tau: f64, start: Vec<f64>) -> Result<Outcome, Error> {
        require(task.design.has_plain_columns(), "give coordinate descent the matrix before it was centred")?;
        let monitor = Monitor::start(self.stopping)?;
        let mut at = task.evaluate(start);
        let l1_ratio = task.penalty.l1_ratio;
        let mut stage_tau = if l1_ratio > 0.0 { task.peak(|j| at.correlation[j]) / l1_ratio.max(0.01) } else { tau };
        let (mut best_objective, mut best_gap) = (f64::INFINITY, f64::INFINITY);
        let (mut steps, mut idle_rounds, mut k, mut products) = (STEPS.0, 0, 0, 2.0);
        let status = loop {
            let score = task.score(&at, tau);
            if score.relative_gap <= self.stopping.tolerance {
                break Status::Converged;
            }
            if let Some(status) = monitor.limit(k, score.objective + score.relative_gap) {
                break status;
            }
            let progressed = score.objective < best_objective || score.relative_gap < 0.9 * best_gap;
            (best_objective, best_gap) = (best_objective.min(score.objective), best_gap.min(score.relative_gap));
            idle_rounds = if progressed || stage_tau > tau { 0 } else { idle_rounds + 1 };
            if idle_rounds == PATIENCE {
                break Status::Stalled;
            }

            stage_tau = (STAGE_FACTOR * stage_tau).max(tau);
            let mut set = pick_set(task, &at, stage_tau);
            let mut residual = sweep(task, &mut set, at.residual);
            let taken = face::polish(task.design, &mut set, &mut residual, steps, REDUCTION);
            set.iter().for_each(|own| at.f[own.column] = own.value);
            at = task.evaluate(at.f);

            let share: f64 = set.iter().map(|own| task.design.share_of(own.column)).sum();
            products += 2.0 + 2.0 * share * (EPOCHS + taken) as f64;
            if stage_tau == tau {
                steps = (2 * steps).min(STEPS.1);
            }
            k += 1;
        };
        Ok(Outcome::new(at.f, status, k, products))
    }
}

/// The nonzeros, and the columns whose entry would gain most.
fn pick_set(task: Task, at: &Point, tau: f64) -> Vec<Coordinate> {
    let mut set = support_of(&at.f);
    let excess = |j: usize| {
        let term = task.penalty.on(j, tau);
        term.pull(at.correlation[j]) - term.l1
    };
    let violating = (0..at.f.len()).filter(|&j| at.f[j] == 0.0 && excess(j) > 0.0);
    let mut joining: Vec<(f64, usize)> =
        violating.map(|j| (excess(j).powi(2) / task.design.squared_norm(j), j)).collect();
    let quota = set.len().max(LEAST_QUOTA);
    if joining.len() > quota {
        joining.select_nth_unstable_by(quota, |a, b| b.0.total_cmp(&a.0));
        joining.truncate(quota);
    }
    set.extend(joining.into_iter().map(|(_, j)| j));
    set.sort_unstable();
    let coordinate = |j: usize| Coordinate {
        column: j,
        value: at.f[j],
        squared_norm: task.design.squared_norm(j),
        term: task.penalty.on(j, tau),
    };
    set.into_iter().map(coordinate).collect()
}

/// Minimises over each coordinate in turn, and returns the new residual.
fn sweep(task: Task, set: &mut [Coordinate], residual: Vec<f64>) -> Vec<f64> {
    let mut residual = task.design.residual(residual);
    for _ in 0..EPOCHS {
        for Coordinate { column, value, squared_norm, term } in set.iter_mut() {
            let linear = task.design.correlate(*column, &residual) + *squared_norm * *value;
            let next = term.minimiser(linear, *squared_norm);
            if next != *value {
                task.design.add_column(&mut residual, *value - next, *column);
                *value = next;
            }
        }
    }
    task.design.settle(residual)
}
