use std::path::{Path, PathBuf};

/// A file that cannot be used, with the place, the cause and, where there is one, the remedy.
#[derive(Debug, thiserror::Error)]
#[error("{}: {cause}", path.display())]
pub struct FileError {
    path: PathBuf,
    cause: String,
}

impl FileError {
    pub(crate) fn new(path: &Path, cause: String) -> Self {
        Self {
            path: path.to_owned(),
            cause,
        }
    }
}

/// The error is the cause; the caller knows the file.
pub type Parsed<T> = Result<T, String>;
