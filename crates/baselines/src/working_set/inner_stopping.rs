//! Decides when coordinate descent on columns stops.
//!
//! It stops when the subproblem is solved. It also extrapolates the rate at which the gap falls,
//! and gives up if the remaining epochs would cost more than a stronger method.

use super::subproblem::{InnerStatus, MAX_EPOCHS, Subproblem};

/// The rate is estimated once this many gaps are known, from the later half of them.
const GAPS_FOR_A_RATE: usize = 6;
/// The estimate always allows for reducing the gap by this factor, since later rounds will ask for
/// a smaller one.
const LEAST_REDUCTION: f64 = 100.0;
/// A long descent pauses once its gap has fallen by this factor.
const REDUCTION_FOR_A_PAUSE: f64 = 100.0;

pub struct InnerStopping<'a> {
    pub subproblem: Subproblem<'a>,
    costs: Costs,
    history: Vec<Sample>,
}

/// What the alternatives to going on would cost, in epochs.
#[derive(Debug, Clone, Copy, PartialEq)]
pub struct Costs {
    /// Forming the Gram matrix, or under a ridge, conjugate gradients.
    pub stronger_method: f64,
    /// One more round of the outer loop.
    pub round: f64,
}

#[derive(Clone, Copy)]
struct Sample {
    epochs: f64,
    least_gap: f64,
}

impl<'a> InnerStopping<'a> {
    pub fn new(subproblem: Subproblem<'a>, costs: Costs) -> Self {
        Self {
            subproblem,
            costs,
            history: Vec::new(),
        }
    }

    /// Takes the relative gap after `epochs` in all. `None` means that the descent should go on.
    pub fn check(&mut self, gap: f64, epochs: usize) -> Option<InnerStatus> {
        if self.subproblem.is_solved_at(gap) {
            return Some(InnerStatus::Solved);
        }
        let spent = epochs as f64;
        let least_gap = self
            .history
            .last()
            .map_or(gap, |last| last.least_gap.min(gap));
        self.history.push(Sample {
            epochs: spent,
            least_gap,
        });
        let remaining = self.remaining_epochs();

        // An early rate can mislead, so it is only trusted after a quarter of the alternative's
        // cost.
        let is_rate_trusted = spent >= 0.25 * self.costs.stronger_method;
        let is_too_slow = is_rate_trusted && remaining > 1.5 * self.costs.stronger_method;
        if is_too_slow || gap.is_nan() {
            return Some(InnerStatus::TooSlow);
        }

        // Columns that join late would undo the progress, so a long descent pauses to look for
        // them.
        let is_long = spent.min(remaining) > 2.0 * self.costs.round;
        let has_progressed = REDUCTION_FOR_A_PAUSE * gap < self.history[0].least_gap;
        let should_pause = (is_long && has_progressed) || epochs >= 2 * MAX_EPOCHS;
        should_pause.then_some(InnerStatus::Paused)
    }

    /// The epochs that the subproblem still needs at the recent rate. It is zero until that rate is
    /// known.
    fn remaining_epochs(&self) -> f64 {
        let count = self.history.len();
        if count < GAPS_FOR_A_RATE {
            return 0.0;
        }
        let earlier = self.history[count / 2 - 1];
        let latest = self.history[count - 1];
        let achieved = libm::log(earlier.least_gap / latest.least_gap).max(f64::EPSILON);
        let reduction = latest.least_gap / self.subproblem.attainable_tolerance();
        let needed = libm::log(reduction.max(LEAST_REDUCTION));
        (latest.epochs - earlier.epochs) * needed / achieved
    }
}
