//! The weighted ℓ₁ norm, and its dual.

/// Σ wⱼ|fⱼ|.
pub fn weighted_norm(f: &[f64], weights: &[f64]) -> f64 {
    f.iter().zip(weights).map(|(f, weight)| weight * f.abs()).sum()
}

/// The largest |vⱼ| / wⱼ, where 0 / 0 is 0.
pub fn weighted_peak(values: &[f64], weights: &[f64]) -> f64 {
    let mut peak = 0.0;
    for (value, weight) in values.iter().zip(weights) {
        if value.abs() > peak * weight {
            peak = value.abs() / weight;
        }
    }
    peak
}
