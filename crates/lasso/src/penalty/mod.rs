mod definition;
mod for_solvers;

pub use definition::{LEAST_L1_RATIO, Penalty};
