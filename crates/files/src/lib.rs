//! Reads matrices and vectors from NumPy, MATLAB, Matrix Market and delimited text files, and a [`Picture`]
//! from PNG and JPEG.
//!
//! The contents decide the format, not the extension. Sparse data stays sparse.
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

mod array;
mod binary;
mod error;
mod format;
mod input;
mod mat;
mod mat_v4;
mod matrix_market;
mod npy;
mod npz;
mod picture;
mod reader;
mod role;
mod source;
mod text;

pub use self::array::{MAX_ENTRIES, MAX_LENGTH};
pub use self::error::FileError;
pub use self::picture::{MAX_PIXELS, Picture};
pub use self::reader::{Data, Reader};
pub use self::source::Source;
pub use self::text::{TextOptions, decode_text};
