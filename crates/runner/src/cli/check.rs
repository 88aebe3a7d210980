//! `trustspa check`.

use std::path::PathBuf;

use anyhow::{Result, ensure};
use clap::Args;

use super::common::{Verdict, plan_of, require_memory};
use super::flags::Trust;
use super::{console, progress};
use crate::gate::{Findings, Measurement, baseline, cautions, judge};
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
    /// Print the findings as one JSON object
    #[arg(long)]
    json: bool,
    /// Print the findings as Markdown, for a CI job's summary
    #[arg(long, conflicts_with = "json")]
    markdown: bool,
    #[command(flatten)]
    trust: Trust,
}

pub fn run(args: &CheckArgs, methods: &Methods) -> Result<Verdict> {
    let plan = &plan_of(Spec::load(&args.spec, methods)?, methods)?;
    args.trust.require_for(plan)?;
    require_memory(plan, &plan.share(None), 1)?;
    let path = args.baseline.clone().unwrap_or_else(|| args.spec.with_extension("baseline.toml"));
    ensure!(!same_file::is_same_file(&path, &args.spec).unwrap_or(false), "the baseline cannot be the spec itself");
    let old =
        if args.update { baseline::require_replaceable(&path).map(|()| Vec::new())? } else { baseline::read(&path)? };

    let watcher = progress::watcher("checking");
    let mut measurement = Measurement::take(plan, &watcher)?;
    let mut findings = Findings {
        name: plan.spec.name.clone(),
        baseline: path.display().to_string(),
        failed_cells: measurement.failures(),
        ..Findings::default()
    };
    if findings.failed_cells.is_empty() {
        if args.update {
            measurement.complete()?;
            baseline::write(&path, measurement.entries())?;
        } else {
            findings.comparisons = judge(&old, &mut measurement, plan.spec.check)?;
        }
        findings.updated = args.update;
        findings.warnings = cautions(&old, &measurement.entries());
        findings.passed = findings.comparisons.iter().all(|comparison| comparison.holds());
    }

    findings.warnings.iter().for_each(console::warn);
    console::result(match (args.json, args.markdown) {
        (true, _) => serde_json::to_string(&findings)?,
        (_, true) => findings.to_markdown(),
        _ => findings.to_terminal(),
    });
    Ok(Verdict::passed_if(findings.passed))
}
