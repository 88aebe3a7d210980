/// Bounds a round, so that limits are checked and the gradient is refreshed now and then.
pub const MAX_EPOCHS: usize = 500;

/// Where a solve on the working set is to end.
#[derive(Clone, Copy)]
pub struct Goal {
    pub tau: f64,
    /// The relative duality gap of the restricted problem.
    pub gap: f64,
}

/// What a solve on the working set did.
pub struct Descent {
    pub epochs: usize,
    pub multiplications: f64,
    pub reached_goal: bool,
}

/// Sums, one coordinate at a time, what the restricted problem's duality gap is made of.
#[derive(Default)]
pub struct GapSum {
    penalty: f64,
    alignment: f64,
    /// The largest |correlation| / weight.
    peak: f64,
}

impl GapSum {
    #[inline(always)]
    pub fn add(&mut self, value: f64, correlation: f64, weight: f64) {
        self.penalty += weight * value.abs();
        self.alignment += correlation * value;
        if correlation.abs() > self.peak * weight {
            self.peak = correlation.abs() / weight;
        }
    }

    pub fn meets(&self, goal: Goal, squared_residual: f64) -> bool {
        let scale = self.peak.max(1.0).recip();
        let gap = 0.5 * (1.0 - scale).powi(2) * squared_residual + self.penalty - scale * self.alignment;
        // Rounding puts a floor under the gap that these sums can show.
        gap <= goal.gap.max(1e-14) * (0.5 * squared_residual + self.penalty)
    }
}

/// The over-relaxation that is best for `nonzeros` random columns of length `rows`, whose Gram
/// matrix has the Marchenko–Pastur spectrum. Any factor below 2 descends.
pub fn relaxation(nonzeros: usize, rows: usize) -> f64 {
    2.0 / (2.0 - (nonzeros as f64 / rows as f64).min(0.85))
}
