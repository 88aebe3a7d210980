//! `trustspa check`.

use std::path::PathBuf;

use anyhow::{Result, ensure};
use clap::Args;

use super::common::{Verdict, plan_of, require_memory};
use super::flags::Trust;
use super::{console, progress};
use crate::gate::{Measurement, baseline, edited, judge, table};
use crate::methods::Methods;
use crate::spec::Spec;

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
    #[command(flatten)]
    trust: Trust,
}

pub fn run(args: &CheckArgs, methods: &Methods) -> Result<Verdict> {
    let plan = &plan_of(Spec::load(&args.spec, methods)?, methods)?;
    args.trust.require_for(plan)?;
    require_memory(plan, &plan.share(None), 1)?;
    let path = args.baseline.clone().unwrap_or_else(|| args.spec.with_extension("baseline.toml"));
    ensure!(!same_file::is_same_file(&path, &args.spec).unwrap_or(false), "the baseline cannot be the spec itself");
    let old = if args.update { Vec::new() } else { baseline::read(&path)? };

    let watcher = progress::watcher("checking");
    let mut measurement = Measurement::take(plan, &watcher)?;
    let failures = measurement.failures();
    if !failures.is_empty() {
        console::result(format!(
            "FAILED: {} cells failed, so nothing was compared or updated:\n  {}",
            failures.len(),
            failures.join("\n  ")
        ));
        return Ok(Verdict::Failed);
    }
    if args.update {
        measurement.complete()?;
        baseline::write(&path, measurement.entries())?;
        console::result(format!("Wrote {}. Commit it beside the spec.", path.display()));
        return Ok(Verdict::Passed);
    }

    let comparisons = judge(&old, &mut measurement, plan.spec.check)?;
    for name in edited(&old, &measurement.entries()) {
        console::warn(format!("the spec of {name} has changed since the baseline was written"));
    }
    console::result(table(&comparisons).to_terminal(usize::MAX));
    let failed = comparisons.iter().filter(|comparison| !comparison.holds()).count();
    console::result(match failed {
        0 => "\nPassed.".into(),
        _ => format!(
            "\nFAILED: {failed} of {} measures. If the change is meant, run again with --update.",
            comparisons.len()
        ),
    });
    Ok(Verdict::passed_if(failed == 0))
}
