//! One estimate for the user's own data.

mod answer;
mod destinations;
mod memory;
mod options;
mod request;
mod task;
mod text;

pub use self::answer::{Answer, Validated};
pub use self::options::{CvOptions, FitOptions};
pub use self::request::Request;
pub use self::task::fit;
