//! Everything that a run writes for people and their scripts, from stored results alone.

mod claims;
pub mod figures;
mod manifest;
mod page;
mod sheets;
mod tables;
mod write;

pub use self::sheets::result_columns;
pub use self::write::write_all;
