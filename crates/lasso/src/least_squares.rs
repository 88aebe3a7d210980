//! Least squares on chosen columns: for debiasing, refitting and the oracle.

use faer::Mat;

use crate::cholesky::inverse_cholesky_factor;
use crate::kernels::{axpy, dot};
use crate::operator::{Matrix, Operator};
use crate::products::Products;

/// Beyond these sizes of the chosen columns, conjugate gradients run without a factorisation.
const MAX_FACTORED_COLUMNS: usize = 2048;
const MAX_FACTORED_ENTRIES: usize = 1 << 24;
const MAX_ITERATIONS: usize = 1000;

/// The minimiser of ‖Af − y‖ among the f that are zero outside a support.
pub struct Fit {
    /// One entry for each column of A.
    pub estimate: Vec<f64>,
    /// y − Af.
    pub residual: Vec<f64>,
    /// For each member of the support, the variance of its coefficient under unit noise.
    /// Exact after a factorisation; otherwise that of nearly orthogonal columns.
    pub variances: Vec<f64>,
    inverse_factor: Option<Mat<f64>>,
    scales: Vec<f64>,
}

impl Fit {
    /// After a factorisation, a vector for the support's member `i`, such that the dot product of two is the
    /// covariance of their coefficients under unit noise.
    pub fn covariance_root(&self, i: usize) -> Option<Vec<f64>> {
        let column = self.inverse_factor.as_ref()?.col_as_slice(i);
        Some(column.iter().map(|entry| entry * self.scales[i]).collect())
    }
}

/// Least squares on `support`.
pub fn fit_support(a: &mut Products, y: &[f64], support: &[usize]) -> Fit {
    fit_support_with_slopes(a, y, support, &vec![0.0; support.len()])
}

/// Minimises `½‖Af − y‖² + Σ slopesᵢ · f[supportᵢ]`, by conjugate gradients on the normal equations.
/// A Cholesky factor, where one is affordable, preconditions them into two or three steps and
/// gives dependent columns the coefficient zero.
pub fn fit_support_with_slopes(a: &mut Products, y: &[f64], support: &[usize], slopes: &[f64]) -> Fit {
    let (m, n, k) = (y.len(), a.operator().columns(), support.len());
    let matrix = a.operator().as_matrix();
    let squared_norms: Vec<f64> = match matrix {
        Some(matrix) => support.iter().map(|&j| matrix.column(j).squared_norm()).collect(),
        None => vec![a.squared_column_norms()[0]; k],
    };
    let scales: Vec<f64> = squared_norms.iter().map(|&s| if s > 0.0 { s.sqrt().recip() } else { 0.0 }).collect();
    let inverse_factor = matrix.filter(|_| k <= MAX_FACTORED_COLUMNS && m * k <= MAX_FACTORED_ENTRIES).map(|matrix| {
        a.charge((k * k * (3 * m + 3 * k)) as f64 / (6 * matrix.stored_entries().max(1)) as f64);
        inverse_cholesky_factor(&scaled_columns(matrix, support, &scales))
    });
    let precondition = |gradient: &[f64]| -> Vec<f64> {
        let Some(inverse) = &inverse_factor else {
            return gradient.iter().zip(&scales).map(|(g, scale)| g * scale * scale).collect();
        };
        let mut half = vec![0.0; k];
        (0..k).for_each(|i| axpy(&mut half, gradient[i] * scales[i], inverse.col_as_slice(i)));
        (0..k).map(|i| scales[i] * dot(inverse.col_as_slice(i), &half)).collect()
    };

    let (mut estimate, mut residual) = (vec![0.0; n], y.to_vec());
    let (mut correlation, mut direction, mut image) = (vec![0.0; n], vec![0.0; n], vec![0.0; m]);
    let (mut previous, negligible) = (f64::INFINITY, 1e-28 * dot(y, y));
    for _ in 0..MAX_ITERATIONS {
        a.correlate_some(&residual, support, &mut correlation);
        let gradient: Vec<f64> = support.iter().zip(slopes).map(|(&j, slope)| correlation[j] - slope).collect();
        let descent = precondition(&gradient);
        let size = dot(&gradient, &descent);
        if size <= negligible.max(1e-18 * dot(&residual, &residual)) {
            break;
        }
        for (&j, descent) in support.iter().zip(descent) {
            direction[j] = descent + size / previous * direction[j];
        }
        a.apply(&direction, &mut image);
        let step = size / dot(&image, &image);
        let slope =
            dot(&image, &residual) - support.iter().zip(slopes).map(|(&j, own)| own * direction[j]).sum::<f64>();
        if !step.is_finite() || is_at_rounding_error(size, slope) {
            break;
        }
        axpy(&mut estimate, step, &direction);
        axpy(&mut residual, -step, &image);
        previous = size;
    }

    let inflation = |i: usize| match &inverse_factor {
        Some(inverse) => dot(inverse.col_as_slice(i), inverse.col_as_slice(i)),
        None => m as f64 / m.saturating_sub(k).max(1) as f64,
    };
    let variances = (0..k).map(|i| inflation(i) * scales[i] * scales[i]).collect();
    Fit { estimate, residual, variances, inverse_factor, scales }
}

/// Conjugate gradients take the objective's slope along their direction to be the squared `size` of the gradient.
/// Once the true `slope` is under half of that, the gradient is rounding error, and the steps would climb for ever.
pub fn is_at_rounding_error(size: f64, slope: f64) -> bool {
    slope < 0.5 * size
}

fn scaled_columns(matrix: &Matrix, support: &[usize], scales: &[f64]) -> Mat<f64> {
    let mut columns = Mat::<f64>::zeros(matrix.rows(), support.len());
    for (i, &j) in support.iter().enumerate() {
        matrix.column(j).write_scaled(scales[i], columns.col_as_slice_mut(i));
    }
    columns
}
