//! The words and file formats that every stage may use. Nothing here knows of a spec or a result.

pub mod atomic;
pub mod csv;
pub mod folders;
pub mod hash;
pub mod machine;
pub mod memory_limit;
pub mod npy;
pub mod number;
pub mod reading;
pub mod settings;
pub mod statistics;
pub mod table;
pub mod text;
