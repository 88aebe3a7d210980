//! `trustspa run --dry-run`.

use std::path::Path;

use anyhow::Result;

use super::common::{Verdict, require_memory};
use super::console;
use crate::base::folders::Folders;
use crate::base::number::{bytes, short};
use crate::base::table::Table;
use crate::plan::{Pair, Plan, Shard};
use crate::store;

const MOST_ROWS: usize = 200;

pub fn describe(plan: &Plan, out: &Path, jobs: usize, shard: Option<Shard>, fresh: bool) -> Result<Verdict> {
    let (spec, share) = (&plan.spec, plan.share(shard));
    let memory = require_memory(plan, &share, jobs)?;
    let line = |pair: &Pair| {
        let (problem, cells) = (&spec.problems[pair.problem], &plan.cells[pair.cells.clone()]);
        let (ends, draws) = (cells[0].tau.zip(cells[cells.len() - 1].tau), spec.sweep.draw_count());
        let taus = match (ends, cells.len() / draws) {
            (None, _) => "none".into(),
            (Some((only, _)), 1) => format!("{}={}", only.key(), short(only.value)),
            (Some((first, last)), count) => {
                format!("{count} of {} from {} to {}", first.key(), short(first.value), short(last.value))
            }
        };
        let size = plan.facts[pair.problem].size;
        vec![
            problem.name.clone(),
            format!("{} × {}", size.rows, size.columns),
            spec.solvers[pair.solver].shown_name(),
            taus,
            draws.to_string(),
            cells.len().to_string(),
        ]
    };
    let draws = if spec.sweep.has_trials() { "trials" } else { "seeds" };
    let table =
        Table::new(&["problem", "size", "solver", "τ", draws, "cells"], 4, plan.pairs.iter().map(line).collect());
    console::result(table.to_terminal(MOST_ROWS));

    let stored = store::peek(&Folders::new(out, &spec.name).results, &plan.build.name)?;
    let pending = if fresh { share.len() } else { store::unfinished(plan, &share, &stored).len() };
    let in_shard = shard.map(|_| format!(", {} in this shard", share.len())).unwrap_or_default();
    console::result(format!("\n{} cells{in_shard}, {pending} to solve", plan.cells.len()));
    console::result(format!("memory: about {} with --jobs {jobs}", bytes(memory.bytes)));
    spec.cautions().iter().for_each(console::warn);
    Ok(Verdict::Passed)
}
