use std::slice::ChunkBy;
use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::{Arc, Mutex, PoisonError};

use anyhow::Result;
use trustspa_lasso::Cancellation;

use super::batch::Batch;
use super::instance::Instance;
use super::progress::{OnProgress, Pass, RunProgress};
use super::solve::{Depth, solve_cell};
use crate::base::guarded::guarded;
use crate::plan::{Cell, Plan};
use crate::store::Writer;
use crate::store::record::Record;

/// The threads of one pass over some of a plan's cells.
pub struct Workers<'a> {
    pub plan: &'a Plan,
    pub jobs: usize,
    pub on_progress: OnProgress<'a>,
}

impl Workers<'_> {
    /// Solves `cells`, and stores each as it ends.
    pub fn solve_all(&self, cells: &[usize], writer: &Writer) -> Result<()> {
        writer.inputs(self.plan, cells)?;
        self.for_each_cell(Pass::Solving, cells, |cell, instance| {
            let record = record_of(self.plan, cell, instance, Depth::of(self.plan, cell))?;
            writer.cell(cell.key, record)
        })
    }

    /// Solves `cells` again, one at a time, since parallel solves compete for memory. In execution
    /// order the solvers take turns, so a drift in the machine's speed meets them all.
    pub fn time_serially(&self, cells: &[usize], writer: &Writer) -> Result<()> {
        Workers { jobs: 1, ..*self }.for_each_cell(Pass::Timing, cells, |cell, instance| {
            match record_of(self.plan, cell, instance, Depth::Measures)?.usable() {
                Some(measures) => writer.serial_seconds(cell.key, measures.seconds),
                None => Ok(()),
            }
        })
    }

    /// Calls `task` for each of `cells`, which are in execution order. It gets the cell's instance,
    /// or the reason why that could not be built. The first error, or a cancellation, stops all
    /// threads.
    pub fn for_each_cell(
        &self,
        pass: Pass,
        cells: &[usize],
        task: impl Fn(&Cell, Result<&Instance, &str>) -> Result<()> + Sync,
    ) -> Result<()> {
        let plan = self.plan;
        let share_a_matrix = |&i: &usize, &j: &usize| {
            plan.matrix_of(&plan.cells[i]) == plan.matrix_of(&plan.cells[j])
        };
        let queue = Mutex::new(Queue {
            plan,
            waiting: cells.chunk_by(share_a_matrix),
            started: Vec::new(),
        });
        let next_batch = || {
            queue
                .lock()
                .unwrap_or_else(PoisonError::into_inner)
                .next_batch()
        };

        let total_cost: f64 = cells.iter().map(|&i| plan.cost(&plan.cells[i])).sum();
        let start = RunProgress {
            pass,
            done: 0,
            total: cells.len(),
            stored: 0,
            share_done: 0.0,
        };
        (self.on_progress)(start);
        let progress = Mutex::new(start);
        let report_done = |cell: &Cell| {
            let mut progress = progress.lock().unwrap_or_else(PoisonError::into_inner);
            progress.done += 1;
            progress.share_done = (progress.share_done + plan.cost(cell) / total_cost).min(1.0);
            (self.on_progress)(*progress);
        };

        let cancellation = Cancellation::current();
        let has_failed = AtomicBool::new(false);
        let work = || -> Result<()> {
            while let Some(batch) = next_batch() {
                while let Some(cell) = batch.next_cell() {
                    cancellation.check()?;
                    if has_failed.load(Ordering::Relaxed) {
                        return Ok(());
                    }
                    let instance = batch.instance_of(cell);
                    let result = task(cell, instance.as_deref().map_err(String::as_str));
                    result.inspect_err(|_| has_failed.store(true, Ordering::Relaxed))?;
                    report_done(cell);
                }
            }
            Ok(())
        };
        let threads = self.jobs.min(cells.len()).max(1);
        let pool = rayon::ThreadPoolBuilder::new()
            .num_threads(threads)
            .build()?;
        pool.broadcast(|_| cancellation.during(work))
            .into_iter()
            .collect()
    }
}

/// Hands out the cells by matrix.
///
/// Each thread takes a matrix of its own while any are left, so that none waits for another's to be
/// built. Then it helps with the others. So no more matrices are alive than there are threads,
/// however many trials there are.
struct Queue<'a, F> {
    plan: &'a Plan,
    waiting: ChunkBy<'a, usize, F>,
    started: Vec<Arc<Batch<'a>>>,
}

impl<'a, F: FnMut(&usize, &usize) -> bool> Queue<'a, F> {
    fn next_batch(&mut self) -> Option<Arc<Batch<'a>>> {
        self.started.retain(|batch| batch.remaining() > 0);
        let Some(cells) = self.waiting.next() else {
            return self
                .started
                .iter()
                .max_by_key(|batch| batch.remaining())
                .cloned();
        };
        let batch = Arc::new(Batch::new(self.plan, cells));
        self.started.push(batch.clone());
        Some(batch)
    }
}

/// The cell's record, which says so if it failed. Only a cancellation is an error, since its cell
/// must not be stored.
pub fn record_of(
    plan: &Plan,
    cell: &Cell,
    instance: Result<&Instance, &str>,
    depth: Depth,
) -> Result<Record> {
    let solved = match instance {
        Ok(instance) => guarded(|| solve_cell(plan, cell, instance, depth)),
        Err(reason) => Err(reason.to_owned()),
    };
    Cancellation::current().check()?;
    Ok(solved.unwrap_or_else(Record::failed))
}
