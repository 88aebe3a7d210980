//! Solves cells in parallel, one thread to a solve.

mod answer;
mod batch;
mod guarded;
mod instance;
mod lease;
mod optimum;
mod process;
mod program;
mod scoring;
mod secular;
mod snapshots;
mod solve;
mod tracer;
mod workers;

pub use self::solve::Depth;
pub use self::workers::{Watcher, for_each_cell, record_of, solve_all, time_serially};
