//! Text as Slurm and the shell read and write it.

use std::path::Path;

use anyhow::{Context, Result};

/// From `ID` or `ID;CLUSTER`. Sites add lines of their own.
pub fn job_id(line: &str) -> Option<String> {
    let id = line.split(';').next()?.trim().trim_start_matches("Submitted batch job ");
    id.parse::<u64>().is_ok().then(|| id.into())
}

/// Slurm expands % in the name of a log, unless the path has a backslash. Tasks then share one log.
pub fn log_pattern(folder: &str, log: &str) -> String {
    if folder.contains('\\') {
        format!("{}/{}", folder.replace('\\', "\\\\"), log.replace("%a", "all"))
    } else {
        format!("{}/{log}", folder.replace('%', "%%"))
    }
}

pub fn quoted(path: &Path) -> Result<String> {
    let text = path.to_str().with_context(|| format!("the path {} is not UTF-8", path.display()))?;
    Ok(shlex::try_quote(text)?.into_owned())
}

/// Ascending numbers as Slurm writes them, such as `0-3,7`.
pub fn ranges(numbers: &[usize]) -> String {
    let runs = numbers.chunk_by(|a, b| a + 1 == *b);
    runs.map(|run| if let [first, .., last] = run { format!("{first}-{last}") } else { run[0].to_string() })
        .collect::<Vec<_>>()
        .join(",")
}
