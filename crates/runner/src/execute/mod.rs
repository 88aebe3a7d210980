//! Solves cells in parallel, one thread to a solve.

mod answer;
mod batch;
mod instance;
mod optimum;
mod process;
mod program;
mod progress;
mod scoring;
mod secular;
mod shared;
mod snapshots;
mod solve;
mod timing;
mod tracer;
mod workers;

pub use self::instance::design_of;
pub use self::progress::{OnProgress, Pass, RunProgress};
pub use self::solve::Depth;
pub use self::workers::{Workers, record_of};
