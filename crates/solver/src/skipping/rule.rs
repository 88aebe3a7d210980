//! Which variables may be folded, and how far each may move before it must be listed again.

use crate::paper::lbfgs::Lbfgs;
use crate::paper::transform;

/// ε is the solver's tolerance, kept within this range.
const NEGLIGIBLE_RANGE: (f64, f64) = (1e-20, 1e-8);
/// An entry that is e to this power below ε seldom returns, however fast its variable moves.
const SAFELY_BELOW: f64 = 8.0;
/// No entry is held that is more than e to this power above ε, which is 1000ε.
const MOST_ABOVE: f64 = 6.9;
/// A held variable must be able to take this many steps like the recent ones.
const STEPS_OF_ROOM: f64 = 100.0;

#[derive(Clone, Copy)]
pub struct FoldingRule {
    pub cutoff: f64,
    /// Whether variables above the cutoff may be folded too.
    may_hold: bool,
}

impl FoldingRule {
    pub fn new(tolerance: f64, may_hold: bool) -> Self {
        let negligible = tolerance.clamp(NEGLIGIBLE_RANGE.0, NEGLIGIBLE_RANGE.1);
        Self {
            cutoff: transform::inverse_of_small(negligible),
            may_hold,
        }
    }

    /// The open interval around `x` in which the entry stays zero, or within ε of what it is.
    pub fn tolerated_interval(self, x: f64) -> [f64; 2] {
        if x < self.cutoff {
            return [f64::NEG_INFINITY, self.cutoff];
        }
        let distance = transform::tolerated_move(x, self.cutoff);
        [x - distance, x + distance]
    }

    /// Whether variable `i`, which is at `x`, may be folded. No recent step was longer than
    /// `longest_step`.
    pub fn allows_folding(self, i: usize, x: f64, b: &Lbfgs, longest_step: f64) -> bool {
        let is_far_below = x < transform::scaled(self.cutoff, -SAFELY_BELOW);
        if is_far_below && b.pairs().iter().all(|[_, y]| y[i] == 0.0) {
            return true;
        }
        if !self.may_hold || x > transform::scaled(self.cutoff, MOST_ABOVE) {
            return false;
        }
        // Each stored s has length 1, so its entry is this variable's share of that step.
        let share_of_step = b
            .pairs()
            .iter()
            .map(|[s, _]| s[i].abs())
            .fold(0.0, f64::max);
        let [_, upper_end] = self.tolerated_interval(x);
        STEPS_OF_ROOM * longest_step * share_of_step < upper_end - x
    }
}
