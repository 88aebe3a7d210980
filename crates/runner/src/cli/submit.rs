//! `trustspa submit`.

use std::env;
use std::ffi::OsString;
use std::path::{self, PathBuf};

use anyhow::{Context, Result, anyhow, bail};
use clap::Args;

use super::common::{Verdict, plan_of};
use super::console;
use super::flags::{Out, Trust, count};
use crate::base::folders::Folders;
use crate::methods::Methods;
use crate::plan::MAX_SHARDS;
use crate::report::require_room;
use crate::slurm::{Event, Options, RESERVED_VARIABLES, Refusal, Request, Submission, array_limit};
use crate::spec::Spec;
use crate::store;

#[derive(Args)]
pub struct SubmitArgs {
    /// The TOML spec
    spec: PathBuf,
    /// The number of shares into which the cells are split; at most the cluster's MaxArraySize, 1001 by default
    #[arg(long, value_name = "N", value_parser = count(1, MAX_SHARDS as u64))]
    tasks: usize,
    /// Let at most this many tasks run at once
    #[arg(long, value_name = "N", value_parser = count(1, MAX_SHARDS as u64))]
    max_running: Option<usize>,
    #[command(flatten)]
    out: Out,
    /// Return only when the report is written, and print it
    #[arg(long)]
    wait: bool,
    #[command(flatten)]
    trust: Trust,
    /// Passed to sbatch, for both jobs
    #[arg(last = true)]
    sbatch_args: Vec<OsString>,
}

pub fn run(args: &SubmitArgs, methods: &Methods) -> Result<Verdict> {
    let plan = &plan_of(Spec::load(&args.spec, methods)?, methods)?;
    args.trust.require_for(plan)?;
    let options = read_options(&args.sbatch_args)?;
    let out = path::absolute(&args.out.folder)?;
    let folders = Folders::new(&out, &plan.spec.name);
    require_room(&folders)?;
    let stored = store::peek(&folders.results, &plan.build.name)?;
    let pending: Vec<usize> =
        plan.shards(args.tasks).iter().map(|share| store::unfinished(plan, share, &stored).len()).collect();
    let tasks: Vec<usize> = (0..args.tasks).filter(|&task| pending[task] > 0).collect();
    require_room_in_array(&tasks, &options)?;
    plan.spec.cautions().iter().for_each(console::warn);

    let allow_commands = args.trust.allow_commands;
    let request = Request { out: &out, shards: args.tasks, allow_commands, options: &options };
    let submission = Submission::prepare(plan, &request)?;
    let pass_on = |event: Event| {
        if let Event::Said(line) = event {
            console::note(line);
        }
    };
    let array = (!tasks.is_empty()).then(|| submission.queue_tasks(&tasks, args.max_running, &pass_on)).transpose()?;
    console::result(match &array {
        Some(job) => format!(
            "array job {}: {} cells in {} of {} tasks{}",
            job.id,
            pending.iter().sum::<usize>(),
            tasks.len(),
            args.tasks,
            job.cluster.as_ref().map(|cluster| format!(", on the cluster {cluster}")).unwrap_or_default()
        ),
        None => "Every cell is stored already.".into(),
    });
    let merge = submission.queue_merge(array.as_ref(), args.wait, &|event| match event {
        Event::Queued { id } => console::result(format!("merge job {id}\nlogs: {}", submission.folder.display())),
        Event::Said(line) => console::note(line),
    });
    merge.with_context(|| {
        if array.is_some() {
            "the array is queued, but its merge failed; run `trustspa report` when it ends"
        } else {
            "the merge failed"
        }
    })?;
    Ok(if args.wait { show_merge(&submission) } else { Verdict::Passed })
}

fn read_options(words: &[OsString]) -> Result<Options> {
    for name in RESERVED_VARIABLES.iter().filter(|name| env::var_os(name).is_some()) {
        console::warn(format!("{name} is ignored, since trustspa arranges the jobs itself; see --tasks and --wait"));
    }
    Options::parse(words).map_err(|refusal| match refusal {
        Refusal::Reserved(word) => anyhow!(
            "`{word}` cannot go to sbatch, since trustspa arranges the jobs itself; see --tasks, --max-running and --wait"
        ),
        Refusal::NoOption(word) => anyhow!("`{word}` is neither an option of sbatch nor the value of one"),
    })
}

fn require_room_in_array(tasks: &[usize], options: &Options) -> Result<()> {
    let Some(&last) = tasks.last() else { return Ok(()) };
    match array_limit(options) {
        Some(0) => {
            bail!("this cluster allows no job arrays (MaxArraySize = 0); submit jobs that each `run --shard I/N`")
        }
        Some(limit) if last >= limit => {
            bail!("this cluster allows {limit} tasks in an array (MaxArraySize); give --tasks {limit} or fewer")
        }
        _ => Ok(()),
    }
}

fn show_merge(submission: &Submission) -> Verdict {
    let merged = submission.merged();
    merged.log.lines().for_each(console::note);
    merged.report.lines().for_each(console::result);
    if merged.passed.is_none() {
        console::warn("the merge job ended before it could report; submit again to finish");
    }
    Verdict::passed_if(merged.passed == Some(true))
}
