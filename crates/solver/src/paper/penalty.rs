//! The penalty τ‖f‖₁, written for f = u − v with u, v ≥ 0.

use trustspa_lasso::internal::GapSums;

/// τ·1ᵀ(u + v).
#[derive(Clone, Copy)]
pub struct SplitPenalty {
    pub tau: f64,
}

impl SplitPenalty {
    /// Its value, given 1ᵀ(u + v).
    pub fn value(self, total: f64) -> f64 {
        self.tau * total
    }

    /// Its derivative by any entry of u or v.
    pub fn slope(self) -> f64 {
        self.tau
    }

    /// Its share of the duality gap. `correlation` is Aᵀr.
    pub fn gap_sums(self, f: &[f64], correlation: &[f64]) -> GapSums {
        GapSums::of_l1(self.tau, f, correlation)
    }
}
