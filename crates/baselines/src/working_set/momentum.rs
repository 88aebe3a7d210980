//! Nesterov's momentum from one epoch of coordinate descent to the next.

/// Over-relaxation is the faster on easy problems, so it gets this many epochs first.
const PLAIN_EPOCHS: usize = 4;
/// With momentum, updates go only this share of their way. That damps the oscillation which it
/// feeds, and so it needs fewer restarts.
pub const UNDER_RELAXATION: f64 = 0.8;

pub struct Momentum {
    epochs: usize,
    since_restart: f64,
    objective: f64,
}

/// How an epoch ended.
pub struct EpochEnd {
    /// Each correlation is taken just before its update, so this is rough.
    pub gap: f64,
    pub objective: f64,
    /// About the most that rounding has added to that.
    pub rounding: f64,
    /// Whether the updates undid the momentum.
    pub is_uphill: bool,
}

impl Momentum {
    pub fn new() -> Self {
        Self {
            epochs: 0,
            since_restart: 0.0,
            objective: f64::INFINITY,
        }
    }

    /// The share of its last step by which each entry goes on, before the next epoch.
    pub fn share(&self) -> f64 {
        self.since_restart / (self.since_restart + 3.0)
    }

    /// The relaxation of the next epoch, where a plain one would have `omega`.
    pub fn relaxation(&self, omega: f64) -> f64 {
        if self.is_plain() {
            omega
        } else {
            UNDER_RELAXATION
        }
    }

    fn is_plain(&self) -> bool {
        self.epochs < PLAIN_EPOCHS
    }

    /// An epoch is no gradient step, so momentum can feed an oscillation that never points uphill.
    /// A rise of the objective ends that too.
    pub fn record(&mut self, end: &EpochEnd) {
        let has_risen = end.objective > self.objective + end.rounding;
        self.objective = end.objective;
        self.since_restart += 1.0;
        if self.is_plain() || end.is_uphill || has_risen {
            self.restart();
        }
        self.epochs += 1;
    }

    pub fn restart(&mut self) {
        self.since_restart = 0.0;
    }
}
