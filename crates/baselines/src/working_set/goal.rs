/// Bounds a round, so that limits are checked and the gradient is refreshed now and then.
pub const MAX_EPOCHS: usize = 500;

/// Where a solve on the working set is to end.
#[derive(Clone, Copy)]
pub struct Goal {
    pub tau: f64,
    /// The relative duality gap of the restricted problem.
    pub gap: f64,
}

impl Goal {
    /// Rounding puts a floor under the gap that a descent's sums can show.
    pub fn attainable_gap(self) -> f64 {
        self.gap.max(1e-14)
    }

    pub fn is_met_by(self, relative_gap: f64) -> bool {
        relative_gap <= self.attainable_gap()
    }
}

/// What a solve on the working set did.
pub struct Descent {
    pub epochs: usize,
    pub multiplications: f64,
    pub end: End,
}

#[derive(Debug, Clone, Copy, PartialEq)]
pub enum End {
    Reached,
    /// On its way, for a fresh look at all columns.
    Paused,
    /// A stronger means is called for: a Gram matrix, or double precision.
    TooSlow,
}

impl Descent {
    pub fn plus(self, multiplications: f64) -> Self {
        Self { multiplications: self.multiplications + multiplications, ..self }
    }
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

    pub fn relative(&self, squared_residual: f64) -> f64 {
        let squared_residual = squared_residual.max(0.0);
        let scale = self.peak.max(1.0).recip();
        let gap = 0.5 * (1.0 - scale).powi(2) * squared_residual + self.penalty - scale * self.alignment;
        gap / (0.5 * squared_residual + self.penalty).max(f64::MIN_POSITIVE)
    }
}

/// The over-relaxation that is best for `nonzeros` random columns of length `rows`, whose Gram
/// matrix has the Marchenko–Pastur spectrum. Any factor below 2 descends.
pub fn relaxation(nonzeros: usize, rows: usize) -> f64 {
    2.0 / (2.0 - (nonzeros as f64 / rows as f64).min(0.85))
}
