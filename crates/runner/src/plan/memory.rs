//! What a plan needs in memory, estimated before anything is allocated.

use anyhow::{Result, bail};
use trustspa_problems::Ensemble;

use super::{Cell, Plan};
use crate::machine;
use crate::output::number::bytes;

const PROGRAM_BYTES: f64 = 40e6;
const BYTES_PER_CELL: f64 = 700.0;

pub struct Memory {
    pub bytes: f64,
    jobs: usize,
}

impl Memory {
    pub fn needed(plan: &Plan, cells: &[usize], jobs: usize) -> Self {
        let (mut matrices, mut workspace) = (std::collections::HashMap::new(), 0.0f64);
        for cell in cells.iter().map(|&i| &plan.cells[i]) {
            matrices.insert(plan.facts[cell.problem].matrix, matrix_bytes(plan, cell));
            workspace = workspace.max(solver_bytes(plan, cell));
        }
        // At worst each thread works on a matrix of its own.
        let mut largest: Vec<f64> = matrices.into_values().collect();
        largest.sort_by(|a, b| b.total_cmp(a));
        let in_use = largest.iter().take(jobs).sum::<f64>() + workspace * jobs.min(cells.len()) as f64;
        Self { bytes: PROGRAM_BYTES + BYTES_PER_CELL * plan.cells.len() as f64 + in_use, jobs }
    }

    pub fn require(&self) -> Result<()> {
        match machine::memory() {
            Some(available) if self.bytes > available as f64 => bail!(
                "this spec needs about {} of memory with --jobs {}, past this machine's limit of {}; use fewer jobs or smaller problems",
                bytes(self.bytes),
                self.jobs,
                bytes(available as f64)
            ),
            _ => Ok(()),
        }
    }
}

/// At its peak, which is while it is built.
fn matrix_bytes(plan: &Plan, cell: &Cell) -> f64 {
    let problem = &plan.spec.problems[cell.problem];
    let per_entry = match problem.ensemble() {
        Some(Ensemble::Sparse(_)) | None => 36.0,
        Some(Ensemble::OrthonormalGaussian) => 20.0,
        Some(_) => 8.0,
    };
    per_entry * plan.facts[cell.problem].stored_entries + 48.0 * problem.size("unknowns") as f64
}

fn solver_bytes(plan: &Plan, cell: &Cell) -> f64 {
    let (problem, solver) = (&plan.spec.problems[cell.problem], &plan.spec.solvers[cell.solver]);
    let (rows, columns) = (problem.size("measurements") as f64, problem.size("unknowns") as f64);
    // TrustSpa keeps three vectors of twice the length for each pair; a path keeps its estimates.
    let vectors =
        48.0 + 6.0 * solver.configured.resolved.real("memory").unwrap_or(0.0) + problem.size("path_points") as f64;
    let entries = plan.facts[cell.problem].stored_entries;
    // The working set's copies, which also find a figure's optimum, and TrustSpa's copy by rows.
    let gram = entries + 8.0 * (2.0 * rows * columns.min(rows)).min(entries.max(f64::from(1 << 25)));
    let copies = if entries > 0.0 { gram + 8.0 * entries.min(f64::from(1 << 23)) } else { 0.0 };
    8.0 * (vectors * columns + 8.0 * rows) + copies
}
