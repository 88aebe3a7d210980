//! Softplus bends at a fixed size, so the solver measures f and Φ in units that follow the data.

use trustspa_lasso::internal::nearest_power_of_two;

/// ‖Aᵀy‖∞ / ‖aⱼ‖² and ‖aⱼ‖ in the paper's problem, which normalising leaves as it is.
const PAPER_PEAK: f64 = 2.0;
const PAPER_COLUMN_NORM: f64 = 0.5;

#[derive(Debug, Clone, Copy)]
pub struct Units {
    /// Both are powers of two, so converting is exact.
    pub signal: f64,
    pub objective: f64,
    /// The mean of ‖aⱼ‖² in these units.
    pub mean_curvature: f64,
}

impl Units {
    pub fn of(squared_column_norms: &[f64], tau_max: f64) -> Self {
        let total: f64 = squared_column_norms.iter().sum();
        let in_use = squared_column_norms.iter().filter(|&&norm| norm > 0.0).count();
        let typical = total / in_use as f64;
        let signal = nearest_power_of_two(tau_max / typical / PAPER_PEAK);
        let matrix = nearest_power_of_two(typical.sqrt() / PAPER_COLUMN_NORM);
        let mean_curvature = total / squared_column_norms.len() as f64 / matrix.powi(2);
        Self { signal, objective: (signal * matrix).powi(2), mean_curvature }
    }
}
