//! A fresh run against a committed baseline.

pub mod baseline;
mod calibration;
mod comparison;
#[cfg(test)]
mod drills;
mod findings;
mod measure;

pub use self::comparison::{cautions, judge};
pub use self::findings::Findings;
pub use self::measure::Measurement;
