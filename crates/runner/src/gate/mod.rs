//! A fresh run against a committed baseline.

pub mod baseline;
mod calibration;
mod comparison;
#[cfg(test)]
mod drills;
mod measure;

pub use self::comparison::{edited, judge, table};
pub use self::measure::Measurement;
