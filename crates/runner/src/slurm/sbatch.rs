//! The calls to Slurm's programs.

use std::env;
use std::io::{self, BufRead, BufReader, ErrorKind, Seek};
use std::process::{Command, Stdio};

use anyhow::{Context, Result, anyhow};

use super::options::{Options, RESERVED_VARIABLES};
use super::syntax::Job;

/// What sbatch reports, as it comes.
pub enum Event<'a> {
    Queued { id: &'a str },
    Said(&'a str),
}

pub enum Reply {
    Queued(Job),
    /// With the cause. Nothing is queued.
    Rejected(String),
    /// With the cause. A job may be queued all the same.
    Unclear(String),
}

/// Runs a prepared call of sbatch. With `--wait`, returns when the job has ended.
pub fn call(mut command: Command, tell: &dyn Fn(Event)) -> Result<Reply> {
    let mut errors = tempfile::tempfile()?;
    for name in RESERVED_VARIABLES {
        command.env_remove(name);
    }
    command
        .stdin(Stdio::null())
        .stdout(Stdio::piped())
        .stderr(errors.try_clone()?);
    let mut child = command.spawn().map_err(|error| match error.kind() {
        ErrorKind::NotFound => {
            anyhow!(
                "sbatch was not found on the PATH; submit from a Slurm login node, or use \
                `trustspa run`"
            )
        }
        _ => anyhow!("cannot start sbatch: {error}"),
    })?;

    let mut job = None;
    let output = BufReader::new(child.stdout.take().context("sbatch has no output")?);
    for line in output.split(b'\n').map_while(Result::ok) {
        let line = String::from_utf8_lossy(&line);
        match Job::parse(&line).filter(|_| job.is_none()) {
            // The id is told as soon as it comes, since `--wait` may take hours.
            Some(queued) => tell(Event::Queued {
                id: &job.insert(queued).id,
            }),
            None => tell(Event::Said(&line)),
        }
    }
    let status = child.wait().ok();
    let said = errors
        .rewind()
        .and_then(|()| io::read_to_string(errors))
        .unwrap_or_default();
    if let Some(job) = job {
        said.lines().map(Event::Said).for_each(tell);
        return Ok(Reply::Queued(job));
    }
    let cause = format!(
        "({}): {}",
        status.map_or("no status".into(), |status| status.to_string()),
        said.trim()
    );
    // A busy controller may accept a job, and yet answer too late.
    let is_refusal = status
        .and_then(|status| status.code())
        .is_some_and(|code| code != 0)
        && !said.contains("timed out");
    Ok(if is_refusal {
        Reply::Rejected(cause)
    } else {
        Reply::Unclear(cause)
    })
}

/// MaxArraySize, which every index of an array must be below. `None` if it cannot be learnt, or if
/// the job may go to another cluster.
pub fn array_limit(options: &Options) -> Option<usize> {
    let has_other_clusters = ["SBATCH_CLUSTERS", "SLURM_CLUSTERS"]
        .iter()
        .any(|name| env::var_os(name).is_some());
    if options.names_clusters || has_other_clusters {
        return None;
    }
    let output = Command::new("scontrol")
        .args(["show", "config"])
        .stdin(Stdio::null())
        .output()
        .ok()?;
    let text = String::from_utf8_lossy(&output.stdout);
    let line = text.lines().find(|line| line.starts_with("MaxArraySize"))?;
    line.split_once('=')?.1.trim().parse().ok()
}
