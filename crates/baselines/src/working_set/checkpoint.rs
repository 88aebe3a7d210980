//! Lets a round be undone. The rounded Gram matrix of nearly dependent columns can be indefinite, and a descent on it
//! then runs away, to a point from which no later one finds back.

use trustspa_lasso::internal::dot;

use crate::iterate::Iterate;

/// Rounding and momentum can raise the objective, but by less than this factor.
const HARMLESS_RISE: f64 = 1.01;

/// Where a round began.
pub struct Checkpoint {
    entries: Vec<(usize, f64)>,
    objective: f64,
}

impl Checkpoint {
    /// `set` holds the support, and `tau` is the round's own.
    pub fn new(at: &Iterate, set: &[usize], tau: f64) -> Self {
        let entries: Vec<(usize, f64)> = set.iter().map(|&j| (j, at.f[j])).collect();
        let norm: f64 = entries.iter().map(|(_, value)| value.abs()).sum();
        Self { entries, objective: 0.5 * dot(&at.residual, &at.residual) + tau * norm }
    }

    /// Whether a round that ends at `objective`, for its own τ or a smaller one, ran away.
    pub fn is_better_than(&self, objective: f64) -> bool {
        objective.is_nan() || objective > HARMLESS_RISE * self.objective
    }

    pub fn restore(self, f: &mut [f64]) {
        f.fill(0.0);
        for (j, value) in self.entries {
            f[j] = value;
        }
    }
}
