//! Watches the scores of the rounds, and says when they call for double precision or for an end.

use trustspa_lasso::Score;

/// Rounds in a row without progress that end a solve.
const PATIENCE: usize = 4;
/// Single precision can lower the objective a little in every round for ever. So many rounds in a row may leave the
/// gap as it is.
const PATIENCE_WITH_CREEPING: usize = 8;
/// A gap has fallen once it is below this share of the least so far.
const FALLEN_GAP: f64 = 0.9;

pub struct Headway {
    best: Score,
    /// The latest rounds in which neither the objective nor the gap fell.
    pub idle_rounds: usize,
    /// The latest rounds in which the gap did not.
    creeping_rounds: usize,
}

impl Headway {
    pub fn new(start: Score) -> Self {
        Self { best: start, idle_rounds: 0, creeping_rounds: 0 }
    }

    /// A round at a larger τ than the problem's is a stage, and owes no progress.
    pub fn record(&mut self, score: Score, is_stage: bool) {
        let has_advanced = is_stage || score.relative_gap < FALLEN_GAP * self.best.relative_gap;
        self.creeping_rounds = if has_advanced { 0 } else { self.creeping_rounds + 1 };
        if has_advanced || score.objective < self.best.objective {
            self.best.objective = self.best.objective.min(score.objective);
            self.best.relative_gap = self.best.relative_gap.min(score.relative_gap);
            self.idle_rounds = 0;
        } else {
            self.idle_rounds += 1;
        }
    }

    pub fn needs_double_precision(&self) -> bool {
        self.idle_rounds > 0 || self.creeping_rounds >= PATIENCE_WITH_CREEPING
    }

    pub fn has_stalled(&self) -> bool {
        self.idle_rounds == PATIENCE
    }
}
