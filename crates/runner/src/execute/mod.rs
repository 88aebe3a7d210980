//! Solves cells in parallel, one thread to a solve.

mod instance;
mod lease;
mod optimum;
mod program;
mod progress;
mod secular;
mod solve;
mod tracer;

use std::collections::HashMap;
use std::panic::{AssertUnwindSafe, catch_unwind};
use std::sync::Arc;
use std::sync::atomic::{AtomicUsize, Ordering};

use anyhow::Result;

use self::instance::Design;
pub use self::instance::Instance;
use self::lease::Lease;
use self::progress::Progress;
pub use self::solve::{Depth, solve_cell};
use crate::plan::{Cell, Plan};
use crate::store::record::Record;

/// Calls `task` for each of `cells`, in order, on `jobs` threads. The first error stops them all.
/// A matrix lives from its first cell to its last, and all threads share it.
pub fn for_each_cell(
    plan: &Plan,
    cells: &[usize],
    jobs: usize,
    title: &str,
    task: impl Fn(&Cell, Result<&Instance, &str>) -> Result<()> + Sync,
) -> Result<()> {
    let (mut designs, mut instances) = (HashMap::<_, Lease<Design>>::new(), HashMap::<_, Lease<Instance>>::new());
    for cell in cells.iter().map(|&i| &plan.cells[i]) {
        designs.entry(plan.facts[cell.problem].matrix).or_default().reserve();
        instances.entry((cell.problem, cell.seed)).or_default().reserve();
    }
    let cost = |cell: &Cell| plan.facts[cell.problem].product_cost;
    let progress = Progress::start(title, cells.len(), cells.iter().map(|&i| cost(&plan.cells[i])).sum());
    let next = AtomicUsize::new(0);
    let work = || -> Result<()> {
        while let Some(cell) = cells.get(next.fetch_add(1, Ordering::Relaxed)).map(|&i| &plan.cells[i]) {
            let design =
                designs[&plan.facts[cell.problem].matrix].take(|| guarded(|| Design::build(plan, cell.problem)));
            let instance = instances[&(cell.problem, cell.seed)].take(|| {
                guarded(|| {
                    Instance::build(
                        plan,
                        cell,
                        Arc::clone(design.as_ref().map_err(|cause| anyhow::anyhow!("{cause}"))?),
                    )
                })
            });
            task(cell, instance.as_deref().map_err(String::as_str))
                .inspect_err(|_| next.store(cells.len(), Ordering::Relaxed))?;
            progress.advance(cost(cell));
        }
        Ok(())
    };
    let pool = rayon::ThreadPoolBuilder::new().num_threads(jobs.min(cells.len()).max(1)).build()?;
    pool.broadcast(|_| work()).into_iter().collect()
}

/// The cell's record, whatever goes wrong.
pub fn record_of(plan: &Plan, cell: &Cell, instance: Result<&Instance, &str>, depth: Depth) -> Record {
    let solved =
        instance.map_err(str::to_owned).and_then(|instance| guarded(|| solve_cell(plan, cell, instance, depth)));
    solved.unwrap_or_else(Record::failed)
}

fn guarded<T>(body: impl FnOnce() -> Result<T>) -> Result<T, String> {
    match catch_unwind(AssertUnwindSafe(body)) {
        Ok(result) => result.map_err(|error| format!("{error:#}")),
        Err(panic) => {
            let message = panic.downcast_ref::<String>().map(String::as_str).or(panic.downcast_ref::<&str>().copied());
            Err(format!("panicked: {}", message.unwrap_or("no message")))
        }
    }
}
