//! Least squares on chosen columns: for debiasing, refitting and the oracle.

use faer::Mat;

use crate::cholesky::Cholesky;
use crate::conjugate_gradients::ConjugateGradients;
use crate::kernels::{axpy, dot};
use crate::matmul::{add_product, blocks};
use crate::operator::{Matrix, Operator};
use crate::products::Products;

/// Beyond these sizes of the chosen columns, conjugate gradients run without a factorisation.
const MAX_FACTORED_COLUMNS: usize = 2048;
const MAX_FACTORED_ENTRIES: usize = 1 << 24;
const MAX_ITERATIONS: usize = 1000;
/// A column of unit length that keeps less squared length than this lies in the span of those
/// before it.
const DEPENDENT: f64 = 1e-13;
/// The Gram matrix is formed this many columns at a time.
const BLOCK: usize = 48;

/// The minimiser of ‖Af − y‖ among the f that are zero outside a support.
pub struct Fit {
    /// One entry for each column of A.
    pub estimate: Vec<f64>,
    /// y − Af.
    pub residual: Vec<f64>,
    /// For each member of the support, the variance of its coefficient under unit noise.
    /// Exact after a factorisation; otherwise that of nearly orthogonal columns.
    pub variances: Vec<f64>,
    covariance_roots: Option<Vec<Vec<f64>>>,
}

impl Fit {
    /// After a factorisation, a vector for the support's member `i`, such that the dot product of
    /// two is the covariance of their coefficients under unit noise.
    pub fn covariance_root(&self, i: usize) -> Option<Vec<f64>> {
        Some(self.covariance_roots.as_ref()?[i].clone())
    }
}

/// Least squares on `support`.
pub fn fit_support(a: &mut Products, y: &[f64], support: &[usize]) -> Fit {
    fit_support_with_slopes(a, y, support, &[])
}

/// Minimises `½‖Af − y‖² + Σ slopesᵢ · f[supportᵢ]`, by conjugate gradients on the normal
/// equations. A Cholesky factor, where one is affordable, preconditions them into two or three
/// steps and gives dependent columns the coefficient zero.
pub fn fit_support_with_slopes(
    a: &mut Products,
    y: &[f64],
    support: &[usize],
    slopes: &[f64],
) -> Fit {
    let (m, k) = (y.len(), support.len());
    let scales = inverse_norms(a, support);
    let is_affordable = k <= MAX_FACTORED_COLUMNS && m * k <= MAX_FACTORED_ENTRIES;
    let covariance_roots = a
        .operator()
        .as_matrix()
        .filter(|_| is_affordable)
        .map(|matrix| {
            let multiplications = k * k * (m + k) / 2;
            a.charge(multiplications as f64 / matrix.stored_entries().max(1) as f64);
            covariance_roots(matrix, support, &scales)
        });
    let precondition = |gradient: &[f64]| match &covariance_roots {
        Some(roots) => times_covariance(roots, gradient),
        None => gradient
            .iter()
            .zip(&scales)
            .map(|(entry, scale)| entry * scale * scale)
            .collect(),
    };

    let least_squares = ConjugateGradients {
        slopes,
        preconditioner: Some(&precondition),
        negligible: 1e-28 * dot(y, y),
        squared_tolerance: 1e-18,
        ..ConjugateGradients::on(support)
    };
    let mut estimate = vec![0.0; a.operator().columns()];
    let mut residual = y.to_vec();
    let mut steps_left = MAX_ITERATIONS;
    least_squares.run(a, &mut estimate, &mut residual, &mut steps_left);

    let inflation = m as f64 / m.saturating_sub(k).max(1) as f64;
    let variances = match &covariance_roots {
        Some(roots) => roots.iter().map(|root| dot(root, root)).collect(),
        None => scales
            .iter()
            .map(|scale| inflation * scale * scale)
            .collect(),
    };
    Fit {
        estimate,
        residual,
        variances,
        covariance_roots,
    }
}

/// 1 / ‖aⱼ‖ for each member of the support, or 0 for a column of zeros.
fn inverse_norms(a: &mut Products, support: &[usize]) -> Vec<f64> {
    let inverse_root = |squared: f64| {
        if squared > 0.0 {
            squared.sqrt().recip()
        } else {
            0.0
        }
    };
    if let Some(matrix) = a.operator().as_matrix() {
        return support
            .iter()
            .map(|&j| inverse_root(matrix.column(j).squared_norm()))
            .collect();
    }
    let squared_norms = a.squared_column_norms();
    support
        .iter()
        .map(|&j| inverse_root(squared_norms[j]))
        .collect()
}

/// The columns of L⁻¹, where LLᵀ is the Gram matrix of the support. A dependent member gets a
/// column of zeros.
fn covariance_roots(matrix: &Matrix, support: &[usize], scales: &[f64]) -> Vec<Vec<f64>> {
    let mut columns = Mat::<f64>::zeros(matrix.rows(), support.len());
    for (i, &j) in support.iter().enumerate() {
        matrix
            .column(j)
            .write_scaled(scales[i], columns.col_as_slice_mut(i));
    }

    let mut factor = Cholesky::default();
    let mut independent = Vec::new();
    for (first, width) in blocks(support.len(), BLOCK) {
        let mut gram = Mat::<f64>::zeros(first + width, width);
        let so_far = columns.subcols(0, first + width);
        add_product(
            gram.as_mut(),
            1.0,
            so_far.transpose(),
            columns.subcols(first, width),
        );
        for new in first..first + width {
            let overlaps = independent
                .iter()
                .chain([&new])
                .map(|&old| gram[(old, new - first)]);
            if factor.append(overlaps.collect(), DEPENDENT) {
                independent.push(new);
            }
        }
    }

    let mut roots = vec![Vec::new(); support.len()];
    for (&i, mut root) in independent.iter().zip(factor.inverse_columns()) {
        root.iter_mut().for_each(|entry| *entry *= scales[i]);
        roots[i] = root;
    }
    for root in roots.iter_mut() {
        root.resize(independent.len(), 0.0);
    }
    roots
}

/// L⁻ᵀL⁻¹ times `vector`.
fn times_covariance(roots: &[Vec<f64>], vector: &[f64]) -> Vec<f64> {
    let mut half = vec![0.0; roots.first().map_or(0, Vec::len)];
    for (root, &entry) in roots.iter().zip(vector) {
        axpy(&mut half, entry, root);
    }
    roots.iter().map(|root| dot(root, &half)).collect()
}
