//! The penalty on one coefficient at a time.

use trustspa_lasso::internal::shrink;

/// The penalty at τ = 1.
#[derive(Debug, Clone)]
pub struct Penalty {
    pub l1_ratio: f64,
    pub positive: bool,
    /// Ascending. These are unpenalised but may not be negative, so they cannot be projected out.
    pub only_bounded: Vec<usize>,
}

impl Penalty {
    pub fn is_lasso(&self) -> bool {
        self.l1_ratio == 1.0 && !self.positive
    }

    pub fn is_penalised(&self, j: usize) -> bool {
        self.only_bounded.binary_search(&j).is_err()
    }

    pub fn on(&self, j: usize, tau: f64) -> Term {
        let tau = if self.is_penalised(j) { tau } else { 0.0 };
        Term { l1: tau * self.l1_ratio, l2: tau * (1.0 - self.l1_ratio), positive: self.positive }
    }
}

/// l1 |f| + ½ l2 f², perhaps only for f ≥ 0.
#[derive(Clone, Copy)]
pub struct Term {
    pub l1: f64,
    pub l2: f64,
    positive: bool,
}

impl Term {
    pub fn value(self, f: f64) -> f64 {
        if self.positive && f < 0.0 { f64::INFINITY } else { self.l1 * f.abs() + 0.5 * self.l2 * f * f }
    }

    /// The derivative, away from zero.
    pub fn slope(self, f: f64) -> f64 {
        self.l1.copysign(f) + self.l2 * f
    }

    /// Whether it is smooth where f changes sign.
    pub fn is_smooth(self) -> bool {
        self.l1 == 0.0 && !self.positive
    }

    /// How hard a correlation pulls a coefficient away from zero, in a direction that is allowed.
    pub fn pull(self, correlation: f64) -> f64 {
        if self.positive { correlation.max(0.0) } else { correlation.abs() }
    }

    /// The f that minimises ½ curvature · f² − linear · f plus this term.
    pub fn minimiser(self, linear: f64, curvature: f64) -> f64 {
        let f = shrink(linear, self.l1) / (curvature + self.l2);
        if !f.is_finite() || (self.positive && f < 0.0) { 0.0 } else { f }
    }

    /// The convex conjugate. Without l2, the caller must keep the pull within l1.
    pub fn conjugate(self, correlation: f64) -> f64 {
        let excess = (self.pull(correlation) - self.l1).max(0.0);
        if self.l2 > 0.0 { 0.5 * excess * excess / self.l2 } else { 0.0 }
    }
}
