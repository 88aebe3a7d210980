//! Which variables may leave the algebra, and how far each may move before it has to return.

use crate::lbfgs::Lbfgs;

/// From this far below the cutoff, a variable seldom returns however fast it moves.
const MARGIN: f64 = 8.0;
/// ln 1000: no larger entry than 1000ε is held.
const HEADROOM: f64 = 6.9;
/// Any other variable must have room for this many steps like the recent ones.
const STEPS_OF_ROOM: f64 = 100.0;

#[derive(Clone, Copy)]
pub struct Leeway {
    /// ln ε.
    pub cutoff: f64,
    /// Whether variables above the cutoff may leave too.
    pub may_hold: bool,
}

impl Leeway {
    /// The open interval around `x` in which the entry stays zero, or within ε of what it is.
    pub fn around(self, x: f64) -> [f64; 2] {
        if x < self.cutoff {
            return [f64::NEG_INFINITY, self.cutoff];
        }
        let room = 0.5 * libm::exp(self.cutoff - x);
        [x - room, x + room]
    }

    /// Whether variable `i`, which is at `x`, may leave. No recent step was longer than `stride`.
    pub fn lets_go(self, i: usize, x: f64, b: &Lbfgs, stride: f64) -> bool {
        if x < self.cutoff - MARGIN && b.pairs().iter().all(|[_, y]| y[i] == 0.0) {
            return true;
        }
        if !self.may_hold || x > self.cutoff + HEADROOM {
            return false;
        }
        let share_of_step = b.pairs().iter().map(|[s, _]| s[i].abs()).fold(0.0, f64::max);
        STEPS_OF_ROOM * stride * share_of_step < self.around(x)[1] - x
    }
}
