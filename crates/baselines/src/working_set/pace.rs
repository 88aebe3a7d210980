//! Watches the gaps of a descent on columns, and says when it should end.

use super::goal::{End, Goal, MAX_EPOCHS};

/// A rate of progress needs this many gaps. It is taken over the later half of them.
const LEAST_GAPS: usize = 6;
/// However near its goal, a descent is judged by its time for this factor, since more rounds are likely.
const LEAST_REDUCTION: f64 = 100.0;
/// A long descent pauses once its gap has fallen by this factor.
const REDUCTION_FOR_A_PAUSE: f64 = 100.0;

pub struct Pace {
    pub goal: Goal,
    prices: Prices,
    /// The epochs spent, and the least gap so far.
    history: Vec<(f64, f64)>,
}

/// What the other ways to go on would cost, in epochs.
#[derive(Debug, Clone, Copy, PartialEq)]
pub struct Prices {
    pub gram: f64,
    pub round: f64,
}

impl Pace {
    pub fn new(goal: Goal, prices: Prices) -> Self {
        Self { goal, prices, history: Vec::new() }
    }

    /// Takes the relative gap after `epochs` in all.
    pub fn judge(&mut self, gap: f64, epochs: usize) -> Option<End> {
        if self.goal.is_met_by(gap) {
            return Some(End::Reached);
        }
        let spent = epochs as f64;
        self.history.push((spent, self.history.last().map_or(gap, |&(_, least)| least.min(gap))));
        let to_go = self.epochs_to_go();
        // A rate can mislead, so a good part of the price is spent before it is believed.
        if gap.is_nan() || (to_go > 1.5 * self.prices.gram && spent >= 0.25 * self.prices.gram) {
            return Some(End::TooSlow);
        }
        // Columns that join late would undo the progress, so look for them before a long stretch.
        let is_long = spent.min(to_go) > 2.0 * self.prices.round;
        let has_gained = REDUCTION_FOR_A_PAUSE * gap < self.history[0].1;
        (is_long && has_gained || epochs >= 2 * MAX_EPOCHS).then_some(End::Paused)
    }

    /// At the recent rate; zero until that is known.
    fn epochs_to_go(&self) -> f64 {
        let count = self.history.len();
        if count < LEAST_GAPS {
            return 0.0;
        }
        let ((then, earlier), (now, latest)) = (self.history[count / 2 - 1], self.history[count - 1]);
        let reduction = (latest / self.goal.attainable_gap()).max(LEAST_REDUCTION);
        (now - then) * libm::log(reduction) / libm::log(earlier / latest).max(f64::EPSILON)
    }
}
