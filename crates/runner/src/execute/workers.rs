use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::{Arc, Mutex, PoisonError};

use anyhow::Result;

use super::batch::Batch;
use super::guarded::guarded;
use super::instance::Instance;
use super::solve::{Depth, solve_cell};
use crate::plan::{Cell, Plan};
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

/// Calls `task` for each of `cells`, which are in execution order, on `jobs` threads. The first error
/// stops them all.
///
/// Each thread takes a matrix of its own while any are left, so that none waits for another's to be
/// built. Then it helps with the others. So at most `jobs` matrices are alive, however many trials there are.
pub fn for_each_cell(
    plan: &Plan,
    cells: &[usize],
    jobs: usize,
    watcher: Watcher,
    task: impl Fn(&Cell, Result<&Instance, &str>) -> Result<()> + Sync,
) -> Result<()> {
    let share_a_matrix = |&i: &usize, &j: &usize| plan.matrix_of(&plan.cells[i]) == plan.matrix_of(&plan.cells[j]);
    let batches = Mutex::new((cells.chunk_by(share_a_matrix), Vec::<Arc<Batch>>::new()));
    let next_batch = || {
        let (waiting, started) = &mut *batches.lock().unwrap_or_else(PoisonError::into_inner);
        started.retain(|batch| batch.remaining() > 0);
        let Some(cells) = waiting.next() else {
            return started.iter().max_by_key(|batch| batch.remaining()).cloned();
        };
        started.push(Arc::new(Batch::new(plan, cells)));
        started.last().cloned()
    };

    let advance = watcher(cells.len(), cells.iter().map(|&i| plan.cost(&plan.cells[i])).sum());
    let has_failed = AtomicBool::new(false);
    let work = || -> Result<()> {
        while let Some(batch) = next_batch() {
            while let Some(cell) = batch.next_cell() {
                if has_failed.load(Ordering::Relaxed) {
                    return Ok(());
                }
                let instance = batch.instance_of(cell);
                let done = task(cell, instance.as_deref().map_err(String::as_str));
                done.inspect_err(|_| has_failed.store(true, Ordering::Relaxed))?;
                advance(plan.cost(cell));
            }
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
