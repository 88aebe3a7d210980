//! Reads matrices, vectors and tables from NumPy, MATLAB, Matrix Market, LIBSVM and delimited text
//! files and from workbooks, compressed or not, and a [`Picture`] from the usual picture formats.
//!
//! The contents decide the format, not the extension. Sparse data stays sparse, and text columns
//! become indicators.
//!
//! ```
//! use trustspa_files::{Reader, Source};
//!
//! let folder = tempfile::tempdir()?;
//! let path = folder.path().join("data.csv");
//! std::fs::write(&path, "dose;age;response\n0,5;31;2,25\n1,5;48;3\n")?;
//!
//! let mut reader = Reader::default();
//! let data = reader.table(&Source::parse(&path), "response")?;
//! assert_eq!(data.measurements, [2.25, 3.0]);
//! assert_eq!(data.column_names, ["dose", "age"]);
//! assert!(reader.notes.iter().any(|note| note.contains("decimal commas")));
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```

mod archive;
mod array;
mod assemble;
mod binary;
mod buffer;
mod column;
mod compression;
mod data;
mod error;
mod format;
mod grid;
mod input;
mod libsvm;
mod mat;
mod mat_v4;
mod mat_v73;
mod matrix_market;
mod memory;
mod npy;
mod npz;
mod panics;
mod picture;
mod reader;
mod role;
mod selection;
mod source;
mod text;
mod threads;
mod workbook;

pub use self::array::{MAX_ENTRIES, MAX_LENGTH};
pub use self::data::Data;
pub use self::error::FileError;
pub use self::grid::Grid;
pub use self::panics::silence_caught_panics;
pub use self::picture::{MAX_PIXELS, Picture};
pub use self::reader::Reader;
pub use self::selection::Selection;
pub use self::source::Source;
pub use self::text::{TextOptions, decode_text};
