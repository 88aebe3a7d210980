//! `trustspa submit`.

use std::ffi::OsString;
use std::path::{self, PathBuf};

use anyhow::{Context, Result, bail};
use clap::Args;

use super::common::{Verdict, plan_of};
use super::console;
use super::flags::{Out, Trust, count};
use crate::base::folders::Folders;
use crate::methods::Methods;
use crate::plan::MAX_SHARDS;
use crate::slurm::{Event, Request, Submission};
use crate::spec::Spec;
use crate::store;

#[derive(Args)]
pub struct SubmitArgs {
    /// The TOML spec
    spec: PathBuf,
    /// The number of shares into which the cells are split
    #[arg(long, value_name = "N", value_parser = count(1, MAX_SHARDS as u64))]
    tasks: usize,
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
    refuse_our_own_options(&args.sbatch_args)?;
    let out = path::absolute(&args.out.folder)?;
    let results = Folders::new(&out, &plan.spec.name).results;
    let stored = store::peek(&results, &plan.build.name)?;
    let pending: Vec<usize> =
        plan.shards(args.tasks).iter().map(|share| store::unfinished(plan, share, &stored).len()).collect();
    let tasks: Vec<usize> = (0..args.tasks).filter(|&task| pending[task] > 0).collect();

    let allow_commands = args.trust.allow_commands;
    let request = Request { out: &out, shards: args.tasks, allow_commands, sbatch_args: &args.sbatch_args };
    let submission = Submission::prepare(plan, &request)?;
    let pass_on = |event: Event| {
        if let Event::Said(line) = event {
            console::note(line);
        }
    };
    let array = (!tasks.is_empty()).then(|| submission.queue_tasks(&tasks, &pass_on)).transpose()?;
    console::result(match &array {
        Some(id) => format!(
            "array job {id}: {} cells in {} of {} tasks",
            pending.iter().sum::<usize>(),
            tasks.len(),
            args.tasks
        ),
        None => "Every cell is stored already.".into(),
    });
    let merge = submission.queue_merge(array.as_deref(), args.wait, &|event| match event {
        Event::Queued { id } => console::result(format!("merge job {id}\nlogs: {}", submission.folder.display())),
        Event::Said(line) => console::note(line),
    });
    merge.with_context(|| {
        if array.is_some() {
            "the array is queued, but not its merge; run `trustspa report` when it ends"
        } else {
            "no job is queued"
        }
    })?;
    Ok(if args.wait { show_merge(&submission) } else { Verdict::Passed })
}

fn refuse_our_own_options(sbatch_args: &[OsString]) -> Result<()> {
    let is_ours = |word: &str| {
        ["--array", "--wrap", "--wait", "--test-only"].contains(&word.split('=').next().unwrap_or(word))
            || word.starts_with("-a")
    };
    if let Some(word) = sbatch_args.iter().filter_map(|word| word.to_str()).find(|word| is_ours(word)) {
        bail!("`{word}` cannot go to sbatch, since trustspa arranges the jobs itself; see --tasks and --wait");
    }
    Ok(())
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
