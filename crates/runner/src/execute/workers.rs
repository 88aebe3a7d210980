use std::collections::HashMap;
use std::panic::{AssertUnwindSafe, catch_unwind};
use std::sync::Arc;
use std::sync::atomic::{AtomicUsize, Ordering};

use anyhow::Result;

use super::instance::{Instance, design_of};
use super::lease::Lease;
use super::solve::{Depth, solve_cell};
use crate::plan::{Cell, Plan};
use crate::spec::Design;
use crate::store::Writer;
use crate::store::record::Record;

/// Told of a pass's cells and their total cost, it returns what to call with each finished cell's cost.
pub type Watcher<'a> = &'a dyn Fn(usize, f64) -> Box<dyn Fn(f64) + Sync>;

/// Solves `cells` and stores each as it ends.
pub fn solve_all(plan: &Plan, cells: &[usize], jobs: usize, writer: &Writer, watcher: Watcher) -> Result<()> {
    for_each_cell(plan, cells, jobs, watcher, |cell, instance| {
        writer.cell(cell.key, record_of(plan, cell, instance, Depth::of(plan, cell)))
    })
}

/// Solves `cells` again, one at a time, since parallel solves compete for memory. In execution order
/// the solvers take turns, so a drift in the machine's speed meets them all.
pub fn time_serially(plan: &Plan, cells: &[usize], writer: &Writer, watcher: Watcher) -> Result<()> {
    for_each_cell(plan, cells, 1, watcher, |cell, instance| {
        match record_of(plan, cell, instance, Depth::Measures).usable() {
            Some(measures) => writer.serial_seconds(cell.key, measures.seconds),
            None => Ok(()),
        }
    })
}

/// Calls `task` for each of `cells`, in order, on `jobs` threads. The first error stops them all.
/// A matrix lives from its first cell to its last, and all threads share it.
pub fn for_each_cell(
    plan: &Plan,
    cells: &[usize],
    jobs: usize,
    watcher: Watcher,
    task: impl Fn(&Cell, Result<&Instance, &str>) -> Result<()> + Sync,
) -> Result<()> {
    let (mut designs, mut instances) = (HashMap::<_, Lease<Design>>::new(), HashMap::<_, Lease<Instance>>::new());
    for cell in cells.iter().map(|&i| &plan.cells[i]) {
        designs.entry(plan.facts[cell.problem].matrix).or_default().reserve();
        instances.entry((cell.problem, cell.seed)).or_default().reserve();
    }
    let advance = watcher(cells.len(), cells.iter().map(|&i| plan.cost(&plan.cells[i])).sum());
    let next = AtomicUsize::new(0);
    let work = || -> Result<()> {
        while let Some(cell) = cells.get(next.fetch_add(1, Ordering::Relaxed)).map(|&i| &plan.cells[i]) {
            let design = designs[&plan.facts[cell.problem].matrix].take(|| guarded(|| design_of(plan, cell.problem)));
            let instance = instances[&(cell.problem, cell.seed)].take(|| {
                let design = design.as_ref().map_err(String::clone)?;
                guarded(|| Instance::build(plan, cell, Arc::clone(design)))
            });
            task(cell, instance.as_deref().map_err(String::as_str))
                .inspect_err(|_| next.store(cells.len(), Ordering::Relaxed))?;
            advance(plan.cost(cell));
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
