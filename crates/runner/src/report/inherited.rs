//! The files of a report that left no list of them: an older release's, or a copy without hidden
//! files.

use std::fs::{self, File};
use std::io::Read;
use std::path::Path;

use super::{latex, manifest, page};
use crate::base::folders::Folders;

/// How each file starts. A manifest does not say which of these its report wrote.
const STARTS: [(&str, &[&str]); 6] = [
    ("runs.csv", &["solver,method,settings,problem,"]),
    ("summary.csv", &["solver,method,settings,problem,"]),
    ("differences.csv", &["problem,solver,minus_solver,pairs,"]),
    (
        "transition.csv",
        &["problem,solver,measurements_ratio,sparsity_ratio_at_half,"],
    ),
    (
        "summary.md",
        &[
            "| solver | τ |",
            "| problem | solver | τ |",
            "| solver | runs |",
            "| problem | solver | runs |",
        ],
    ),
    (
        "summary.tex",
        &["\\begin{tabular}{lr", "\\begin{tabular}{llr", latex::START],
    ),
];

pub fn results(folders: &Folders) -> Vec<String> {
    let has_manifest = manifest::figure_files(&folders.results).is_some();
    let mut names = Vec::from_iter(has_manifest.then(|| manifest::FILE.to_owned()));
    for (name, starts) in STARTS {
        let start = start_of(&folders.results.join(name));
        // Anyone's table may start like ours, but not anyone's CSV.
        let is_believable = has_manifest || name.ends_with(".csv");
        if is_believable
            && starts
                .iter()
                .any(|usual| start.starts_with(usual.as_bytes()))
        {
            names.push(name.into());
        }
    }
    names
}

pub fn figures(folders: &Folders) -> Vec<String> {
    let mut names = manifest::figure_files(&folders.results).unwrap_or_default();
    // The page knows them too, which helps where the results were deleted.
    let text = fs::read_to_string(folders.figures.join(page::FILE)).unwrap_or_default();
    if let Some(shown) = page::figure_names(&text) {
        names.push(page::FILE.into());
        names.extend(
            shown
                .iter()
                .flat_map(|name| manifest::FIRST_FIGURE_FORMATS.map(|end| format!("{name}.{end}"))),
        );
    }
    names
}

fn start_of(path: &Path) -> Vec<u8> {
    let mut start = Vec::new();
    let _ = File::open(path).and_then(|file| file.take(100).read_to_end(&mut start));
    start
}
