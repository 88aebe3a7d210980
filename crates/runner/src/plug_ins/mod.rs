//! What a program can add to the harness: methods, generators of problems, and metrics.
//!
//! Each has a name, settings that it declares through `Dials`, and a fingerprint of its code.

mod generator;
mod metric;
mod registry;

pub use self::generator::{DrawInstance, Generator, Instance, Seeds};
pub use self::metric::{Measure, Metric, Solved};
pub use self::registry::PlugIns;
