//! Notices when the rounds stop making progress, which calls first for double precision and then
//! for an end.

use trustspa_lasso::Score;

/// A solve has stalled after this many rounds in a row without progress.
const MOST_ROUNDS_WITHOUT_PROGRESS: usize = 4;
/// Single precision can lower the objective a little in every round, for ever. So it is given up
/// after this many rounds in a row in which the gap did not fall.
const MOST_ROUNDS_AT_ONE_GAP: usize = 8;
/// While the support grows, the gap often stays for so many.
const USUAL_ROUNDS_AT_ONE_GAP: usize = 2;
/// A gap has fallen once it is below this share of the least so far.
const FALLEN_GAP: f64 = 0.9;

pub struct StallDetector {
    best: Score,
    /// The latest rounds in which neither the objective nor the gap fell.
    pub rounds_without_progress: usize,
    /// The latest rounds in which the gap did not fall.
    pub rounds_at_one_gap: usize,
}

impl StallDetector {
    pub fn new(start: Score) -> Self {
        Self {
            best: start,
            rounds_without_progress: 0,
            rounds_at_one_gap: 0,
        }
    }

    /// A round of continuation solves for a larger τ than the problem's, so it always counts as
    /// progress. An objective that `is_rounded` may be below the optimum, so it sets no record.
    pub fn record(&mut self, score: Score, is_continuation: bool, is_rounded: bool) {
        let has_advanced =
            is_continuation || score.relative_gap < FALLEN_GAP * self.best.relative_gap;
        self.rounds_at_one_gap = if has_advanced {
            0
        } else {
            self.rounds_at_one_gap + 1
        };
        if has_advanced || score.objective < self.best.objective {
            if !is_rounded {
                self.best.objective = self.best.objective.min(score.objective);
            }
            self.best.relative_gap = self.best.relative_gap.min(score.relative_gap);
            self.rounds_without_progress = 0;
        } else {
            self.rounds_without_progress += 1;
        }
    }

    /// On nearly dependent columns one epoch can meet a loose tolerance, round after round, while
    /// the full gap stays. So that tolerance then shrinks.
    pub fn share_of_loose_tolerance(&self) -> f64 {
        let excess = self
            .rounds_at_one_gap
            .saturating_sub(USUAL_ROUNDS_AT_ONE_GAP);
        0.1f64.powi(excess as i32)
    }

    pub fn needs_double_precision(&self) -> bool {
        self.rounds_without_progress > 0 || self.rounds_at_one_gap >= MOST_ROUNDS_AT_ONE_GAP
    }

    pub fn has_stalled(&self) -> bool {
        self.rounds_without_progress == MOST_ROUNDS_WITHOUT_PROGRESS
    }
}
