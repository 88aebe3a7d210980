//! From stored cells to one row for each problem and solver.

mod crossing;
pub mod differences;
pub mod paper;
mod row;
mod sample;
mod transition;
mod warnings;
mod whole;

pub use self::crossing::Crossing;
pub use self::row::{CERTIFIED_GAP, Row, best_sample, untimed_cells};
pub use self::sample::{Results, Sample};
pub use self::transition::Transition;
pub use self::warnings::listed;
pub use self::whole::Summary;
