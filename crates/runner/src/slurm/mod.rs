//! A job array of shards, then a job that merges them. Slurm does the scheduling.

mod submission;
mod syntax;

pub use self::submission::{Event, Request, Submission};
