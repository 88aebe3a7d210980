//! Where a spec's output goes.

use std::fs;
use std::path::{Path, PathBuf};

use super::atomic::PARTIAL_PREFIX;

pub struct Folders {
    pub results: PathBuf,
    pub figures: PathBuf,
}

impl Folders {
    pub fn new(out: &Path, name: &str) -> Self {
        Self { results: out.join("results").join(name), figures: out.join("figures").join(name) }
    }

    /// Removes what a killed writer left. Only safe while no other writer is at work.
    pub fn remove_partial_files(&self) {
        for entry in [&self.results, &self.figures].into_iter().flat_map(fs::read_dir).flatten().flatten() {
            if entry.file_name().to_string_lossy().starts_with(PARTIAL_PREFIX) {
                let _ = fs::remove_file(entry.path());
            }
        }
    }
}
