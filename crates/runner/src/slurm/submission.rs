use std::ffi::OsString;
use std::io::{self, BufRead, BufReader, ErrorKind, Seek};
use std::path::{self, Path, PathBuf};
use std::process::{Command, Stdio};
use std::{env, fs};

use anyhow::{Context, Result, anyhow};

use super::syntax::{job_id, log_pattern, quoted, ranges};
use crate::base::atomic::write_bytes;
use crate::base::folders::Folders;
use crate::plan::Plan;

/// Where the merge job leaves what it printed, and its exit status.
const REPORT: &str = "report.txt";
const STATUS: &str = "status.txt";

pub struct Request<'a> {
    /// Absolute.
    pub out: &'a Path,
    pub shards: usize,
    pub allow_commands: bool,
    /// Passed to sbatch, for both jobs.
    pub sbatch_args: &'a [OsString],
}

/// What sbatch reports, as it comes.
pub enum Event<'a> {
    Queued { id: &'a str },
    Said(&'a str),
}

/// What the merge job left behind.
pub struct Merged {
    pub log: String,
    pub report: String,
    /// `None` if it ended before it could report.
    pub passed: Option<bool>,
}

/// The spec, the program and the scripts as they were at submission, beside the logs.
pub struct Submission<'a> {
    pub folder: PathBuf,
    name: &'a str,
    sbatch_args: &'a [OsString],
}

impl<'a> Submission<'a> {
    pub fn prepare(plan: &'a Plan, request: &Request<'a>) -> Result<Self> {
        let (out, results) = (request.out, Folders::new(request.out, &plan.spec.name).results);
        let parent = results.join("slurm");
        fs::create_dir_all(&parent).with_context(|| format!("cannot write in {}", parent.display()))?;
        let mut numbered = (1u64..).map(|number| parent.join(number.to_string()));
        let folder = numbered
            .find(|folder| !fs::create_dir(folder).is_err_and(|error| error.kind() == ErrorKind::AlreadyExists));
        let folder = folder.context("there are too many submissions")?;
        // A spec without a `name` is named after its file.
        let (spec, program) = (folder.join(format!("{}.toml", plan.spec.name)), folder.join("trustspa"));
        write_bytes(&spec, &plan.spec.text)?;
        env::current_exe()
            .and_then(|own| fs::copy(own, &program))
            .with_context(|| format!("cannot write {}", program.display()))?;

        let base = path::absolute(plan.spec.folder.join("."))?;
        let trust = if request.allow_commands { " --allow-commands" } else { "" };
        let run = format!(
            "{} run {} --base {} --out {}{trust}",
            quoted(&program)?,
            quoted(&spec)?,
            quoted(&base)?,
            quoted(out)?
        );
        write_bytes(
            &folder.join("task.sh"),
            format!("#!/bin/sh\nexec {run} --shard \"$SLURM_ARRAY_TASK_ID/{}\"\n", request.shards),
        )?;
        let (report, status) = (quoted(&folder.join(REPORT))?, quoted(&folder.join(STATUS))?);
        let merge = format!(
            "#!/bin/sh\n{run} --merge >{report}\nstatus=$?\ncat {report}\necho $status >{status}\nexit $status\n"
        );
        write_bytes(&folder.join("merge.sh"), merge)?;
        Ok(Self { folder, name: &plan.spec.name, sbatch_args: request.sbatch_args })
    }

    /// Returns the array's id. If it is rejected, nothing of the submission is left.
    pub fn queue_tasks(&self, tasks: &[usize], tell: &dyn Fn(Event)) -> Result<String> {
        let queued = self.sbatch("task", "task-%a.log", vec![format!("--array={}", ranges(tasks))], tell);
        queued.inspect_err(|_| drop(fs::remove_dir_all(&self.folder)))
    }

    /// If `wait`, returns when the merge has ended.
    pub fn queue_merge(&self, array: Option<&str>, wait: bool, tell: &dyn Fn(Event)) -> Result<()> {
        // After any ending, so that a lost task shows in the report as missing cells.
        let dependency = array.map(|id| format!("--dependency=afterany:{id}"));
        let binding = dependency.into_iter().chain(wait.then(|| "--wait".into())).collect();
        self.sbatch("merge", "merge.log", binding, tell).map(drop)
    }

    pub fn merged(&self) -> Merged {
        let read = |name| fs::read_to_string(self.folder.join(name)).unwrap_or_default();
        let (report, status) = (read(REPORT), read(STATUS));
        let log = read("merge.log").strip_suffix(&report).unwrap_or_default().to_owned();
        Merged { log, report, passed: (!status.is_empty()).then(|| status.trim() == "0") }
    }

    /// Submits a script and returns the job's id. With `--wait`, returns when the job has ended.
    fn sbatch(&self, script: &str, log: &str, binding: Vec<String>, tell: &dyn Fn(Event)) -> Result<String> {
        let mut errors = tempfile::tempfile()?;
        let mut command = Command::new("sbatch");
        command.args(["--parsable", "--open-mode=append", &format!("--job-name=trustspa-{}-{script}", self.name)]);
        command.arg(format!("--output={}", log_pattern(&self.folder.to_string_lossy(), log)));
        // Of two options, sbatch obeys the later: users may change the log, but not the dependency.
        command.args(self.sbatch_args).args(binding).arg(self.folder.join(format!("{script}.sh")));
        command.stdin(Stdio::null()).stdout(Stdio::piped()).stderr(errors.try_clone()?);
        let mut child = command.spawn().map_err(|error| match error.kind() {
            ErrorKind::NotFound => {
                anyhow!("sbatch was not found on the PATH; submit from a Slurm login node, or use `trustspa run`")
            }
            _ => anyhow!("cannot start sbatch: {error}"),
        })?;

        // The id is told as soon as it comes, since `--wait` may take hours.
        let mut lines =
            BufReader::new(child.stdout.take().context("sbatch has no output")?).lines().map_while(Result::ok);
        let id = lines.find_map(|line| job_id(&line));
        if let Some(id) = &id {
            tell(Event::Queued { id });
        }
        lines.for_each(|line| tell(Event::Said(&line)));
        let status = child.wait()?;
        errors.rewind()?;
        let said = io::read_to_string(errors).unwrap_or_default();
        let id = id.with_context(|| format!("sbatch rejected the {script} job ({status}): {}", said.trim()))?;
        said.lines().map(Event::Said).for_each(tell);
        Ok(id)
    }
}
