//! Font sizes, in pixels.

pub const TICK_SIZE: f64 = 12.0;
pub const LABEL_SIZE: f64 = 13.0;
pub const TITLE_SIZE: f64 = 14.0;
