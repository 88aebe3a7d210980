//! The readers of users' files. `data/` holds one 6 × 10 problem, saved by NumPy, SciPy, pandas and
//! others.

mod faults;
mod guesses;
mod packing;
mod pictures;
mod properties;
mod samples;
mod tables;
mod workbooks;
mod writers;

use std::path::{Path, PathBuf};

use trustspa_files::{Data, Reader, Source};
use trustspa_lasso::{Matrix, Operator};

fn sample(name: &str) -> PathBuf {
    Path::new(env!("CARGO_MANIFEST_DIR"))
        .join("tests/data")
        .join(name)
}

fn rows_of(matrix: &Matrix) -> Vec<Vec<f64>> {
    let columns: Vec<Vec<f64>> = (0..matrix.columns())
        .map(|j| matrix.column(j).to_vec())
        .collect();
    (0..matrix.rows())
        .map(|i| columns.iter().map(|column| column[i]).collect())
        .collect()
}

/// Reads `bytes` as the matrix beside a vector of `rows` values.
fn read_matrix(bytes: impl AsRef<[u8]>, rows: usize) -> Result<Matrix, String> {
    let folder = tempfile::tempdir().unwrap();
    let (a, y) = (folder.path().join("matrix"), folder.path().join("y"));
    std::fs::write(&a, bytes).unwrap();
    std::fs::write(&y, "1.5\n".repeat(rows)).unwrap();
    Reader::default()
        .problem(&Source::parse(a), &Source::parse(y))
        .map(|data| data.matrix)
        .map_err(|error| error.to_string())
}

fn read_table(reader: &mut Reader, bytes: impl AsRef<[u8]>, target: &str) -> Result<Data, String> {
    let file = tempfile::NamedTempFile::new().unwrap();
    std::fs::write(&file, bytes).unwrap();
    reader
        .table(&Source::parse(file.path()), target)
        .map_err(|error| error.to_string())
}

#[track_caller]
fn assert_has(text: &str, words: &[&str]) {
    assert!(
        words.iter().all(|word| text.contains(word)),
        "expected {words:?} in:\n{text}"
    );
}
