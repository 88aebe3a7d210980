//! `trustspa report`, and the end of every run.

use std::path::PathBuf;

use anyhow::{Result, ensure};
use clap::Args;

use super::common::{Verdict, plan_of};
use super::console;
use super::flags::Out;
use crate::base::folders::Folders;
use crate::methods::Methods;
use crate::report;
use crate::spec::Spec;
use crate::store::{Access, Records, Store};
use crate::summary::{Results, Summary};

const MOST_TERMINAL_ROWS: usize = 40;

#[derive(Args)]
pub struct ReportArgs {
    /// The TOML spec
    spec: PathBuf,
    #[command(flatten)]
    out: Out,
}

pub fn run(args: &ReportArgs, methods: &Methods) -> Result<Verdict> {
    let plan = &plan_of(Spec::load(&args.spec, methods)?, methods)?;
    let folders = Folders::new(&args.out.folder, &plan.spec.name);
    let store = folders.results.is_dir().then(|| Store::open(&folders.results, Access::Shared)).transpose()?;
    let (records, passed_over) = store.as_ref().map_or(Ok((Records::new(), 0)), |store| store.load_fullest(plan))?;
    // An empty report must not replace a real one.
    ensure!(
        plan.cells.iter().any(|cell| records.contains_key(&cell.key)),
        "all {} cells of this spec are missing from {}; run it first, or name the right --out",
        plan.cells.len(),
        folders.results.display()
    );
    if passed_over > 0 {
        console::warn(format!(
            "this report shows the cells of an earlier build, since later ones have solved only {passed_over} of the {}",
            plan.cells.len()
        ));
    }
    write_and_show(Results { plan, records: &records }, &folders)
}

pub fn write_and_show(results: Results, folders: &Folders) -> Result<Verdict> {
    let summary = Summary::of(results);
    let written = report::write_all(&summary, folders)?;
    written.warnings.iter().for_each(console::warn);
    console::note(format!("Wrote {} and {}", folders.results.display(), written.page.display()));
    console::result(written.overview.to_terminal(MOST_TERMINAL_ROWS));
    if let Some(claims) = written.claims {
        console::result(format!("\n{}", claims.to_terminal(usize::MAX)));
    }
    Ok(Verdict::passed_if(summary.failed() + summary.missing() == 0))
}
