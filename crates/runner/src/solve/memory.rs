//! What a solve needs in memory, estimated once the data is read and before it is copied.

use trustspa_lasso::{Matrix, Operator};
use trustspa_regression::Objective;

use crate::base::memory_limit::PROGRAM_BYTES;

/// The most that a solver copies of A before it has seen how many columns it needs.
const SOLVER_COPY_BYTES: f64 = 100e6;
/// A sparse matrix is rebuilt from a list of entries, which is sorted.
const SPARSE_REBUILD: f64 = 3.0;

/// `folds_at_once` is zero without cross-validation.
pub fn needed_bytes(matrix: &Matrix, objective: &Objective, folds_at_once: usize) -> f64 {
    let bytes_per_entry = if matrix.is_sparse() { 12.0 } else { 8.0 };
    let of_matrix = bytes_per_entry * matrix.stored_entries() as f64;
    let is_projected =
        objective.weights.is_some() || (!objective.unpenalized.is_empty() && !objective.positive);
    let projected = if matrix.is_sparse() {
        SPARSE_REBUILD * of_matrix
    } else {
        of_matrix
    };
    let vectors = 8.0 * (16 * matrix.columns() + 8 * matrix.rows()) as f64;
    let of_solve =
        vectors + of_matrix.min(SOLVER_COPY_BYTES) + if is_projected { projected } else { 0.0 };
    let of_folds = folds_at_once as f64 * (of_matrix + of_solve);
    PROGRAM_BYTES + of_matrix + of_solve.max(of_folds)
}
