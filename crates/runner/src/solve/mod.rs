//! One estimate for the user's own data.

mod answer;
pub mod destinations;
pub mod memory;
mod task;

pub use self::answer::{Answer, WORKING_SET};
pub use self::task::{Task, Weight};
