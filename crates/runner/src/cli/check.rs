//! `trustspa check`.

use std::path::PathBuf;

use anyhow::{Result, ensure};
use clap::Args;

use super::console;
use super::flags::Trust;
use super::progress::ProgressDisplay;
use super::verdict::Verdict;
use super::wording;
use crate::library::{CheckOptions, Harness};

#[derive(Args)]
pub struct CheckArgs {
    /// The TOML spec
    spec: PathBuf,
    /// The baseline [default: the spec's path, ending in .baseline.toml]
    #[arg(long, value_name = "FILE")]
    baseline: Option<PathBuf>,
    /// Write the baseline from this run
    #[arg(long)]
    update: bool,
    /// Print the findings as one JSON object
    #[arg(long)]
    json: bool,
    /// Print the findings as Markdown, for a CI job's summary
    #[arg(long, conflicts_with = "json")]
    markdown: bool,
    #[command(flatten)]
    trust: Trust,
}

pub fn run(args: &CheckArgs, harness: &Harness) -> Result<Verdict> {
    let experiment = harness.load(&args.spec)?;
    experiment.notes().iter().for_each(console::note);
    let path = args
        .baseline
        .clone()
        .unwrap_or_else(|| args.spec.with_extension("baseline.toml"));
    ensure!(
        !same_file::is_same_file(&path, &args.spec).unwrap_or(false),
        "the baseline cannot be the spec itself"
    );
    let mut options = CheckOptions::new(path);
    options.update = args.update;
    options.allow_commands = args.trust.allow_commands;

    let display = ProgressDisplay::default();
    let mut findings = experiment.check(&options, |progress| display.show(progress))?;
    findings.advice = "If the change is meant, run again with --update.".into();
    for warning in &mut findings.warnings {
        *warning = wording::of_any_command(warning);
        console::warn(warning);
    }
    console::result(match (args.json, args.markdown) {
        (true, _) => findings.to_json(),
        (_, true) => findings.to_markdown(),
        _ => findings.to_terminal(),
    });
    Ok(Verdict::passed_if(findings.passed))
}
