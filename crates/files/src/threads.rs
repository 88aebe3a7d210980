//! Shares the work on a large file between threads. What is read never depends on their number.

use std::panic::resume_unwind;
use std::sync::Mutex;
use std::thread;

use crate::memory::affordable;

/// With more, the steps that stay on one thread take most of the time.
const MOST_THREADS: usize = 8;
/// Less work than this is done before a thread has paid for itself.
const LEAST_BYTES_EACH: usize = 4 << 20;
/// The addresses that a thread may take for its stack and its share of the heap.
const ADDRESSES_EACH: usize = 132 << 20;

/// The threads for work that fills `bytes` of memory.
pub fn threads_for(bytes: usize) -> usize {
    let useful = (bytes / LEAST_BYTES_EACH).min(MOST_THREADS);
    if useful < 2 {
        return 1;
    }
    let cores = thread::available_parallelism().map_or(1, usize::from);
    // Under a limit on addresses, the threads must leave room for the rest of the reading.
    affordable(useful.min(cores), ADDRESSES_EACH + 4 * bytes).max(1)
}

/// The results of the tasks, in their order. This thread is one of the `threads`, and makes up for
/// any that the system refuses.
pub fn in_parallel<T, R: Send>(
    threads: usize,
    tasks: impl Iterator<Item = T> + Send,
    work: impl Fn(T) -> R + Sync,
) -> Vec<R> {
    let queue = Mutex::new(tasks.enumerate());
    let next_task = || queue.lock().ok()?.next();
    let work_off = || -> Vec<(usize, R)> {
        let own_tasks = std::iter::from_fn(next_task);
        own_tasks.map(|(index, task)| (index, work(task))).collect()
    };
    let mut results = thread::scope(|scope| {
        let start = |_| thread::Builder::new().spawn_scoped(scope, work_off).ok();
        let helpers: Vec<_> = (1..threads).filter_map(start).collect();
        let mut results = work_off();
        for helper in helpers {
            results.extend(helper.join().unwrap_or_else(|panic| resume_unwind(panic)));
        }
        results
    });
    results.sort_unstable_by_key(|(index, _)| *index);
    results.into_iter().map(|(_, result)| result).collect()
}

#[test]
fn results_come_in_the_order_of_their_tasks() {
    let squares: Vec<usize> = (0..1000).map(|i| i * i).collect();
    for threads in [1, 2, 5] {
        let square = |i: usize| {
            thread::yield_now();
            i * i
        };
        assert_eq!(in_parallel(threads, 0..1000, square), squares);
    }
}
