//! Lets the residual, rather than the luck of the early steps, decide which variables are frozen.
//!
//! Both tests are in robust standard deviations of Aᵀr, so they need no noise level and no units.

use crate::objective::{Objective, Point};
use crate::softplus::inverse_softplus;

/// Below this x the gradient is too small to bring a variable back.
const FROZEN: f64 = -10.0;
/// So far down that softplus is zero, and stays zero after any step.
const ASLEEP: f64 = -1e6;
/// A frozen variable wakes if its correlation stands this far above τ. Lost entries inflate the
/// deviation, so with a higher bar a solve that lost many would get none back.
const WAKING_DEVIATIONS: f64 = 3.0;
/// A variable sleeps if it moves its own correlation by less than this.
const SLEEPING_DEVIATIONS: f64 = 2.0;
/// The standard deviation of a centred normal variable, over the median of its size.
const DEVIATION_PER_MEDIAN: f64 = 1.4826;

#[derive(Default)]
pub struct Changes {
    pub woke: bool,
    /// A variable that was not yet frozen went to sleep.
    pub slept: bool,
    /// A frozen variable that still added to f went to sleep.
    pub tidied: bool,
}

pub struct Rescue {
    may_sleep: bool,
    sizes: Vec<f64>,
}

impl Rescue {
    /// Unless `may_sleep`, variables only ever wake.
    pub fn new(unknowns: usize, may_sleep: bool) -> Self {
        Self { may_sleep, sizes: Vec::with_capacity(unknowns) }
    }

    /// Wakes some variables and puts others to sleep. `point` must list them all.
    pub fn review(&mut self, objective: &mut Objective, point: &mut Point) -> Changes {
        objective.correlate_all(point);
        let deviation = self.deviation(objective, point);
        let mut changes = Changes { woke: wake(objective, point, deviation), ..Changes::default() };
        if self.may_sleep {
            put_to_sleep(objective, point, deviation, &mut changes);
        }
        changes
    }

    /// For columns of unit length.
    fn deviation(&mut self, objective: &Objective, point: &Point) -> f64 {
        let columns = point.correlation.iter().zip(&objective.squared_column_norms);
        self.sizes.clear();
        self.sizes.extend(columns.filter(|(_, norm)| **norm > 0.0).map(|(c, norm)| c.abs() / norm.sqrt()));
        let Some(last) = self.sizes.len().checked_sub(1) else { return 0.0 };
        DEVIATION_PER_MEDIAN * *self.sizes.select_nth_unstable_by(last / 2, f64::total_cmp).1
    }
}

/// Moves each wrongly frozen variable to where it would be best alone.
fn wake(objective: &Objective, point: &mut Point, deviation: f64) -> bool {
    let mut woke = false;
    for (j, (correlation, squared_norm)) in point.correlation.iter().zip(&objective.squared_column_norms).enumerate() {
        let variable = if *correlation > 0.0 { 2 * j } else { 2 * j + 1 };
        let excess = correlation.abs() - objective.problem.tau();
        if point.x[variable] < FROZEN && excess > WAKING_DEVIATIONS * deviation * squared_norm.sqrt() {
            let x = inverse_softplus(excess / squared_norm / objective.units.signal);
            if x > FROZEN {
                (point.x[variable], woke) = (x, true);
            }
        }
    }
    woke
}

/// Left alone, small variables creep up over thousands of iterations and fit the noise. Asleep they
/// are exactly zero, cost no products, and return only by waking.
fn put_to_sleep(objective: &Objective, point: &mut Point, deviation: f64, changes: &mut Changes) {
    // Where most columns are in use, the deviation is τ's doing and says nothing of the noise.
    let deviation = if point.estimate.len() > objective.problem.measurements().len() { deviation } else { 0.0 };
    for (pair, squared_norm) in point.x.chunks_mut(2).zip(&objective.squared_column_norms) {
        let least_size = SLEEPING_DEVIATIONS * deviation / squared_norm.sqrt() / objective.units.signal;
        for x in pair.iter_mut().filter(|x| **x <= FROZEN || **x < inverse_softplus(least_size)) {
            changes.slept |= *x > FROZEN;
            changes.tidied |= *x >= objective.cutoff;
            *x = ASLEEP;
        }
    }
}
