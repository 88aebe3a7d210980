//! Text as Slurm and the shell read and write it.

use std::path::Path;

use anyhow::{Context, Result};

#[derive(Debug, PartialEq)]
pub struct Job {
    pub id: String,
    /// Where it went, if there was a choice.
    pub cluster: Option<String>,
}

impl Job {
    /// From `ID` or `ID;CLUSTER`, or from the sentence that some wrappers print. Sites add lines of
    /// their own.
    pub fn parse(line: &str) -> Option<Self> {
        let line = line.trim().trim_start_matches("Submitted batch job ");
        let parts = line.split_once(';').or(line.split_once(" on cluster "));
        let (id, cluster) =
            parts.map_or((line, None), |(id, cluster)| (id, Some(cluster.to_owned())));
        id.parse::<u64>().is_ok().then(|| Self {
            id: id.into(),
            cluster: cluster.filter(|name| !name.is_empty()),
        })
    }
}

/// Slurm expands % in the name of a log, unless the path has a backslash. Tasks then share one log.
pub fn log_pattern(folder: &str, log: &str) -> String {
    if folder.contains('\\') {
        format!(
            "{}/{}",
            folder.replace('\\', "\\\\"),
            log.replace("%a", "all")
        )
    } else {
        format!("{}/{log}", folder.replace('%', "%%"))
    }
}

pub fn quoted(path: &Path) -> Result<String> {
    let text = path
        .to_str()
        .with_context(|| format!("the path {} is not UTF-8", path.display()))?;
    Ok(shlex::try_quote(text)?.into_owned())
}

/// Ascending numbers as Slurm writes them, such as `0-3,7`.
pub fn ranges(numbers: &[usize]) -> String {
    let runs = numbers.chunk_by(|a, b| a + 1 == *b);
    runs.map(|run| {
        if let [first, .., last] = run {
            format!("{first}-{last}")
        } else {
            run[0].to_string()
        }
    })
    .collect::<Vec<_>>()
    .join(",")
}
