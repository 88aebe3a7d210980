//! What a plan needs in memory, estimated before anything is allocated.

use std::collections::HashMap;

use super::cells::{Cell, Plan};
use crate::base::memory_limit::PROGRAM_BYTES;

const BYTES_PER_CELL: f64 = 700.0;
/// An interpreter with NumPy and SciPy.
const WORKER_BYTES: f64 = 100e6;

/// For solving `cells` on `jobs` threads.
pub fn needed_bytes(plan: &Plan, cells: &[usize], jobs: usize) -> f64 {
    let mut matrices = HashMap::new();
    let mut workspace = 0.0f64;
    for cell in cells.iter().map(|&i| &plan.cells[i]) {
        matrices.insert(
            plan.matrix_of(cell),
            plan.facts[cell.problem].size.peak_bytes(),
        );
        workspace = workspace.max(solver_bytes(plan, cell));
    }
    // At worst each thread works on a matrix of its own.
    let mut largest: Vec<f64> = matrices.into_values().collect();
    largest.sort_by(|a, b| b.total_cmp(a));
    let threads = jobs.min(cells.len()) as f64;
    let of_matrices: f64 = if plan.spec.has_functions() {
        // Worker processes share nothing.
        threads * (WORKER_BYTES + largest.first().unwrap_or(&0.0))
    } else {
        largest.iter().take(jobs).sum()
    };
    let of_solvers = workspace * threads;
    PROGRAM_BYTES + BYTES_PER_CELL * plan.cells.len() as f64 + of_matrices + of_solvers
}

fn solver_bytes(plan: &Plan, cell: &Cell) -> f64 {
    let size = plan.facts[cell.problem].size;
    let rows = size.rows as f64;
    let columns = size.columns as f64;
    let entries = size.stored_entries.unwrap_or(0.0);
    // A path keeps its estimates.
    let configured = &plan.spec.solvers[cell.solver].configured;
    let of_path = plan.spec.problems[cell.problem].path_length();
    let vectors = (configured.usual_vectors + configured.extra_vectors + of_path) as f64;
    // The working set's copies, which also find a figure's optimum, and TrustSpa's copy by rows.
    let gram =
        entries + 8.0 * (2.0 * rows * columns.min(rows)).min(entries.max(f64::from(1 << 25)));
    let copies = if entries > 0.0 {
        gram + 8.0 * entries.min(f64::from(1 << 23))
    } else {
        0.0
    };
    let factor = (plan.factored(cell.problem, cell.solver) as f64).powi(2) / 2.0;
    // A function gets a copy of A, and a program may get a matrix-free one written out.
    let handed_over = match size.stored_entries {
        Some(entries) if plan.spec.has_functions() => entries,
        None if configured.command().is_some() => rows * columns,
        _ => 0.0,
    };
    let squares = configured.squares as f64 * rows.min(columns).powi(2).min(entries);
    let of_vectors = (vectors * columns + 8.0 * rows) * size.layout.width() as f64;
    8.0 * (of_vectors + factor + squares + handed_over) + copies
}
