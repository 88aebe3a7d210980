//! What a solve needs in memory, estimated once the data is read and before it is copied.

use std::cell::Cell;
use std::time::{Duration, Instant};

use anyhow::Result;
use trustspa_files::Data;
use trustspa_lasso::{Matrix, Operator};

use super::setup::Setup;
use crate::base::memory_limit::{PROGRAM_BYTES, require_memory};

/// The most that a solver copies of A before it has seen how many columns it needs.
const SOLVER_COPY_BYTES: f64 = 100e6;
/// Reading the limits would take much of the time of a solve that needs less than this.
const TOO_LITTLE_TO_ASK: f64 = 64e6;
/// Nor does a loop over short solves read them for each.
const TOO_SOON_TO_ASK: Duration = Duration::from_secs(1);
/// A sparse matrix is rebuilt from a list of entries, which is sorted.
const SPARSE_REBUILD: f64 = 3.0;

thread_local! {
    /// The bytes that were last found to fit, and when.
    static LAST_FIT: Cell<Option<(f64, Instant)>> = const { Cell::new(None) };
}

/// `folds_at_once` is zero without cross-validation.
pub fn require_for_matrix(
    data: &Data,
    setup: &Setup,
    folds_at_once: usize,
    estimates: usize,
) -> Result<()> {
    let (objective, matrix) = (&setup.objective, &data.matrix);
    let bytes_per_entry = if matrix.is_sparse() { 12.0 } else { 8.0 };
    let of_imaginary = data.imaginary.as_ref().map_or(0, Matrix::stored_entries);
    let of_matrix = bytes_per_entry * (matrix.stored_entries() + of_imaginary) as f64;
    let is_projected =
        objective.weights.is_some() || (!objective.unpenalized.is_empty() && !objective.positive);
    let projected = if matrix.is_sparse() {
        SPARSE_REBUILD * of_matrix
    } else {
        of_matrix
    };
    let square = matrix.rows().min(matrix.columns()).pow(2);
    let squares = setup.request.squares * square.min(matrix.stored_entries());
    let of_one_lane = vector_bytes(matrix, setup, estimates);
    let vectors = of_one_lane * data.layout.width() as f64 + 8.0 * squares as f64;
    let of_solve =
        vectors + of_matrix.min(SOLVER_COPY_BYTES) + if is_projected { projected } else { 0.0 };
    let of_folds = folds_at_once as f64 * (of_matrix + of_solve);
    let needed = PROGRAM_BYTES + of_matrix + of_solve.max(of_folds);
    let has_just_fitted = LAST_FIT.get().is_some_and(|(bytes, asked)| {
        folds_at_once == 0 && needed <= bytes && asked.elapsed() < TOO_SOON_TO_ASK
    });
    if needed < TOO_LITTLE_TO_ASK || has_just_fitted {
        return Ok(());
    }
    require_memory(needed, folds_at_once, "this solve")?;
    LAST_FIT.set(Some((needed, Instant::now())));
    Ok(())
}

pub fn require_for_operator(
    operator: &dyn Operator,
    setup: &Setup,
    estimates: usize,
) -> Result<()> {
    let needed = PROGRAM_BYTES + vector_bytes(operator, setup, estimates);
    require_memory(needed, 0, "this solve")
}

/// Each estimate is held in the prepared units and in those of the data.
fn vector_bytes(operator: &dyn Operator, setup: &Setup, estimates: usize) -> f64 {
    let long_vectors = 14 + 2 * estimates + setup.request.extra_vectors;
    8.0 * (long_vectors as f64 * operator.columns() as f64 + 8.0 * operator.rows() as f64)
}
