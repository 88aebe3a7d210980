//! A job array of shards, then a job that merges them. Slurm does the scheduling.

mod options;
mod sbatch;
mod submission;
mod syntax;

pub use self::options::{Options, RESERVED_VARIABLES, Refusal};
pub use self::sbatch::{Event, array_limit};
pub use self::submission::{Request, Submission};
