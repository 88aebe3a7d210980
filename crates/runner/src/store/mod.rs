//! Finished cells, under `results/<name>/cells/<build>/`, with one journal for each writer.

mod folder;
mod journal;
pub mod record;

pub use self::folder::{Access, Records, Store, Writer, peek, unfinished};
