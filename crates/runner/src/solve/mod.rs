//! One estimate for the user's own data.

mod answer;
pub mod destinations;
mod task;

pub use self::answer::Answer;
pub use self::task::{Task, Weight};
