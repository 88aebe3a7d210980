use anyhow::{Context, Result};
use trustspa_lasso::{Matrix, Operator, Problem};
use trustspa_problems::{Amplitudes, Ensemble, Noise, Recovery};

/// A generated problem, and its truth.
pub struct Trial {
    pub operator: Box<dyn Operator>,
    truth: Vec<f64>,
    pub y: Vec<f64>,
}

impl Trial {
    pub fn new(
        ensemble: Ensemble,
        amplitudes: Amplitudes,
        [m, n, k]: [usize; 3],
        noise: f64,
        seed: u64,
    ) -> Result<Self> {
        let operator = ensemble.draw(m, n, seed)?;
        let truth = amplitudes.draw(n, k, seed)?;
        Ok(Self {
            y: Noise::Relative(noise).measure(operator.as_ref(), &truth, seed),
            operator,
            truth,
        })
    }

    /// Six spikes among 128, from 64 measurements.
    pub fn easy(ensemble: Ensemble) -> Result<Self> {
        Self::new(ensemble, Amplitudes::Spikes, [64, 128, 6], 0.02, 1)
    }

    /// With τ as this share of ‖Aᵀy‖∞.
    pub fn at_ratio(&self, ratio: f64) -> Result<Problem<'_>> {
        let problem = Problem::new(self.operator.as_ref(), &self.y, 1.0)?;
        Ok(problem.with_tau(ratio * problem.tau_max())?)
    }

    pub fn matrix(&self) -> Result<&Matrix> {
        self.operator
            .as_matrix()
            .context("the operator is matrix-free")
    }

    pub fn scaled_matrix(&self, factor: f64) -> Result<Matrix> {
        Ok(self
            .matrix()?
            .clone()
            .scaled(&vec![factor; self.truth.len()])?)
    }

    pub fn relative_error(&self, estimate: &[f64]) -> f64 {
        Recovery::of(estimate, &self.truth).relative_error
    }
}

/// The worst breach of the optimality conditions, as a share of τ. It uses plain sums, and so
/// shares no code with any solver. `matrix` is the problem's operator.
pub fn breach(matrix: &Matrix, problem: &Problem, f: &[f64]) -> f64 {
    let columns: Vec<Vec<f64>> = (0..f.len()).map(|j| matrix.column(j).to_vec()).collect();
    let fitted = |i: usize| {
        columns
            .iter()
            .zip(f)
            .map(|(column, f)| column[i] * f)
            .sum::<f64>()
    };
    let residual: Vec<f64> = problem
        .measurements()
        .iter()
        .enumerate()
        .map(|(i, y)| y - fitted(i))
        .collect();
    let of_column = |(column, &f): (&Vec<f64>, &f64)| {
        let pull = column
            .iter()
            .zip(&residual)
            .map(|(a, r)| a * r)
            .sum::<f64>()
            / problem.tau();
        if f.abs() < 1e-7 {
            pull.abs() - 1.0
        } else {
            (pull - f.signum()).abs()
        }
    };
    columns.iter().zip(f).map(of_column).fold(0.0, f64::max)
}
