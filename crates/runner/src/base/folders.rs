//! Where a spec's output goes.

use std::fs;
use std::path::{Path, PathBuf};

use super::atomic::is_partial;

/// Windows keeps these names for devices, whatever the case and the ending.
const DEVICES: [&str; 6] = ["CON", "PRN", "AUX", "NUL", "CONIN$", "CONOUT$"];

pub struct Folders {
    pub results: PathBuf,
    pub figures: PathBuf,
}

impl Folders {
    pub fn new(out: &Path, name: &str) -> Self {
        let name = if cfg!(windows) {
            name_on_windows(name)
        } else {
            name.into()
        };
        Self {
            results: out.join("results").join(&name),
            figures: out.join("figures").join(&name),
        }
    }

    /// Removes what a killed writer left. Only safe while no other writer is at work.
    pub fn remove_partial_files(&self) {
        for path in [entries(&self.results), entries(&self.figures)].concat() {
            if is_partial(&path) {
                let _ = fs::remove_file(path);
            }
        }
    }
}

/// Sorted, and empty if there is no such folder.
pub fn entries(folder: &Path) -> Vec<PathBuf> {
    let mut paths: Vec<PathBuf> = fs::read_dir(folder)
        .into_iter()
        .flatten()
        .flatten()
        .map(|entry| entry.path())
        .collect();
    paths.sort();
    paths
}

/// With what Windows forbids written as in a URL, so that any spec runs there.
pub fn name_on_windows(name: &str) -> String {
    let stem = name
        .split('.')
        .next()
        .unwrap_or_default()
        .trim_end()
        .to_uppercase();
    let port = stem.strip_prefix("COM").or(stem.strip_prefix("LPT"));
    let is_port =
        port.is_some_and(|number| number.chars().count() == 1 && "0123456789¹²³".contains(number));
    let is_device = is_port || DEVICES.contains(&stem.as_str());
    let mut safe = String::new();
    for (position, letter) in name.char_indices() {
        let is_forbidden = letter.is_ascii_control() || "<>:\"/\\|?*".contains(letter);
        let is_trimmed = position == name.len() - 1 && matches!(letter, '.' | ' ');
        if is_forbidden || is_trimmed || (is_device && position == 0) {
            safe += &format!("%{:02X}", u32::from(letter));
        } else {
            safe.push(letter);
        }
    }
    safe
}

#[test]
fn only_what_windows_forbids_is_escaped() {
    for plain in ["paper", "5% noise, τ small", "console", "com10", "v1.2"] {
        assert_eq!(name_on_windows(plain), plain);
    }
    let escaped = ["m<n?", "etc.", "aux", "Nul.v2", "lpt1"].map(name_on_windows);
    assert_eq!(
        escaped,
        ["m%3Cn%3F", "etc%2E", "%61ux", "%4Eul.v2", "%6Cpt1"]
    );
}
