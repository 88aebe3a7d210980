//! `trustspa run`: solve what is missing, time it, report.

use std::path::PathBuf;

use anyhow::Result;
use clap::Args;

use super::common::{Verdict, plan_of, require_memory};
use super::flags::{Jobs, Out, Trust};
use super::progress::watcher;
use super::{console, dry_run, report};
use crate::base::folders::Folders;
use crate::base::machine::Origin;
use crate::execute::{solve_all, time_serially};
use crate::methods::Methods;
use crate::plan::{Plan, Shard};
use crate::report::require_room;
use crate::spec::Spec;
use crate::store::{Access, Store, unfinished};
use crate::summary::{Results, untimed_cells};

#[derive(Args)]
pub struct RunArgs {
    /// The TOML spec
    pub spec: PathBuf,
    #[command(flatten)]
    pub out: Out,
    #[command(flatten)]
    pub jobs: Jobs,
    /// Discard the stored cells, and solve them all again
    #[arg(long)]
    pub fresh: bool,
    /// Print the cells and the memory needed, and stop
    #[arg(long)]
    pub dry_run: bool,
    #[command(flatten)]
    pub trust: Trust,
    /// Solve only share I of N, counted from 0, and write no report
    #[arg(long, value_name = "I/N")]
    pub shard: Option<Shard>,
    /// Where the spec's paths start, if it is a copy
    #[arg(long, hide = true)]
    pub base: Option<PathBuf>,
    /// Time and report what shards have solved
    #[arg(long, hide = true, conflicts_with_all = ["shard", "fresh"])]
    pub merge: bool,
}

pub fn run(args: &RunArgs, methods: &Methods) -> Result<Verdict> {
    let mut spec = Spec::load(&args.spec, methods)?;
    spec.folder = args.base.clone().unwrap_or(spec.folder);
    let plan = plan_of(spec, methods)?;
    if args.dry_run {
        dry_run::describe(&plan, &args.out.folder, args.jobs.count(), args.shard, args.fresh)
    } else {
        solve_and_report(&plan, args)
    }
}

pub fn solve_and_report(plan: &Plan, args: &RunArgs) -> Result<Verdict> {
    args.trust.require_for(plan)?;
    let (share, jobs) = (if args.merge { Vec::new() } else { plan.share(args.shard) }, args.jobs.count());
    require_memory(plan, &share, jobs)?;

    let (folders, origin) = (Folders::new(&args.out.folder, &plan.spec.name), Origin::here(&plan.build, jobs));
    let is_alone = args.shard.is_none() && !args.merge;
    let store = Store::open(&folders.results, if is_alone { Access::Exclusive } else { Access::Shared })?;
    if args.shard.is_none() {
        require_room(&folders)?;
    }
    if is_alone {
        folders.remove_partial_files();
        if args.fresh {
            store.clear()?;
        }
    }
    let stored = store.load(&origin.build)?;
    let writer = store.writer(args.shard, origin.clone(), &stored)?;
    let pending = if args.fresh { share.clone() } else { unfinished(plan, &share, &stored.records) };
    if args.fresh {
        // Other journals may hold these cells, and a shard that is cut short must not fall back on them.
        let keys = share.iter().map(|&i| plan.cells[i].key);
        keys.filter(|key| stored.records.contains_key(key)).try_for_each(|key| writer.discard(key))?;
    }
    drop(stored);
    if !args.merge {
        let stored = share.len() - pending.len();
        console::note(format!("{}: {} cells to solve, {stored} stored, --jobs {jobs}", plan.spec.name, pending.len()));
    }
    solve_all(plan, &pending, jobs, &writer, &watcher("solving"))?;

    let mut records = store.load(&origin.build)?.records;
    if args.shard.is_some() {
        return Ok(judge_shard(Results { plan, records: &records }, &share));
    }
    let untimed = untimed_cells(Results { plan, records: &records });
    if !untimed.is_empty() {
        time_serially(plan, &untimed, &writer, &watcher("timing"))?;
        records = store.load(&origin.build)?.records;
    }
    report::write_and_show(Results { plan, records: &records }, &folders)
}

fn judge_shard(results: Results, share: &[usize]) -> Verdict {
    let failures = share.iter().filter_map(|&i| results.failure(&results.plan.cells[i]));
    let failed = failures.inspect(|failure| console::warn(failure)).count();
    console::result(format!(
        "This shard has {} cells; {failed} failed. `trustspa report` merges the shards.",
        share.len()
    ));
    Verdict::passed_if(failed == 0)
}
