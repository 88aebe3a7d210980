//! Estimates for the user's own data.

mod answer;
mod destinations;
mod memory;
mod options;
mod posed;
mod request;
mod setup;
mod task;
mod text;
mod validation;

pub use self::answer::{Answer, Validated};
pub use self::options::{CvOptions, FitOptions};
pub use self::posed::{FitData, Posed};
pub use self::request::{Request, TauSource, Traits};
pub use self::setup::Setup;
pub use self::task::{Callback, Detail, fit, fit_path};
pub use self::validation::on_splits;
