//! `trustspa report`, and the end of every run.

use std::path::PathBuf;

use anyhow::Result;
use clap::Args;

use super::console;
use super::flags::Out;
use super::verdict::Verdict;
use crate::library::{Harness, Results};

#[derive(Args)]
pub struct ReportArgs {
    /// The TOML spec
    spec: PathBuf,
    #[command(flatten)]
    out: Out,
}

pub fn run(args: &ReportArgs, harness: &Harness) -> Result<Verdict> {
    let experiment = harness.load(&args.spec)?;
    experiment.notes().iter().for_each(console::note);
    Ok(show(&experiment.report(&args.out.folder)?))
}

pub fn show(results: &Results) -> Verdict {
    if let Some(report) = results.report() {
        report.warnings.iter().for_each(console::warn);
        console::note(format!(
            "Wrote {} and {}",
            report.folder.display(),
            report.page.display()
        ));
        console::result(&report.text);
    }
    Verdict::passed_if(results.is_complete())
}
