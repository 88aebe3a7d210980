use trustspa_lasso::internal::dot;

use crate::iterate::Iterate;
use crate::weighted::{weighted_norm, weighted_peak};

/// Σ wⱼ|fⱼ|.
#[derive(Clone)]
pub struct Penalty {
    pub weights: Vec<f64>,
}

impl Penalty {
    pub fn times(&self, factor: f64) -> Self {
        Self { weights: self.weights.iter().map(|weight| factor * weight).collect() }
    }

    /// ½‖r‖² and the penalty. It does not read Aᵀr.
    pub fn objective(&self, at: &Iterate) -> f64 {
        0.5 * dot(&at.residual, &at.residual) + weighted_norm(&at.f, &self.weights)
    }

    /// The largest |aⱼᵀr| / wⱼ, which is at most 1 at the minimiser.
    pub fn peak(&self, at: &Iterate) -> f64 {
        weighted_peak(&at.correlation, &self.weights)
    }

    /// As [`trustspa_lasso::Score::relative_gap`].
    pub fn relative_gap(&self, at: &Iterate, objective: f64, y: &[f64]) -> f64 {
        let scale = self.peak(at).recip().min(1.0);
        let dual = scale * (dot(&at.residual, y) - 0.5 * scale * dot(&at.residual, &at.residual));
        if objective <= dual || objective == 0.0 { 0.0 } else { (objective - dual) / objective }
    }
}
