//! `trustspa submit`.

use std::ffi::OsString;
use std::path::PathBuf;

use anyhow::Result;
use clap::Args;

use super::console;
use super::flags::{Out, Trust, count};
use super::verdict::Verdict;
use crate::library::{Harness, Shard, SubmitEvent, SubmitOptions};

#[derive(Args)]
pub struct SubmitArgs {
    /// The TOML spec
    spec: PathBuf,
    /// The number of shares into which the cells are split; at most the cluster's MaxArraySize,
    /// 1001 by default
    #[arg(long, value_name = "N", value_parser = count(1, Shard::MOST as u64))]
    tasks: usize,
    /// Let at most this many tasks run at once
    #[arg(long, value_name = "N", value_parser = count(1, Shard::MOST as u64))]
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

pub fn run(args: &SubmitArgs, harness: &Harness) -> Result<Verdict> {
    let experiment = harness.load(&args.spec)?;
    experiment.notes().iter().for_each(console::note);
    let mut options = SubmitOptions::new(&args.out.folder, args.tasks);
    options.max_running = args.max_running;
    options.wait = args.wait;
    options.allow_commands = args.trust.allow_commands;
    options.sbatch_args.clone_from(&args.sbatch_args);
    let passed = experiment.submit(&options, |event| match event {
        SubmitEvent::Result(text) => console::result(text),
        SubmitEvent::Note(text) => console::note(text),
        SubmitEvent::Warning(text) => console::warn(text),
    })?;
    Ok(Verdict::passed_if(passed))
}
