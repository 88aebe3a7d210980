//! The hashes under which results are stored. Stored files depend on them, so they must never
//! change.

use std::fs::File;
use std::io;
use std::path::Path;

/// A hash of everything that decides a cell's result, except the build.
pub type CellKey = u128;

pub fn key_of(bytes: &[u8]) -> CellKey {
    CellKey::from_le_bytes(blake3::hash(bytes).as_bytes().as_chunks().0[0])
}

pub fn hash_of_file(path: &Path) -> io::Result<String> {
    Ok(blake3::Hasher::new()
        .update_reader(File::open(path)?)?
        .finalize()
        .to_string())
}
