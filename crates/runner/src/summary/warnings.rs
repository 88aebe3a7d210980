//! What a reader must know before trusting the summary.

use super::row::Row;
use super::sample::{Results, Sample};
use crate::base::number::short;
use crate::plan::Pair;
use crate::spec::SolverSpec;

const MOST_EXAMPLES: usize = 12;
/// Columns are unequal if one is this many times as long as another.
const UNEQUAL: f64 = 3.0;

pub fn of(results: Results, all_rows: &[Row], cpus: &[&str]) -> Vec<String> {
    let plan = results.plan;
    let name = |row: &Row| plan.describe_pair(row.problem, row.solver);
    let rows = || all_rows.iter().zip(&plan.pairs);
    let tau_count = |pair: &Pair| results.samples(pair).count();

    let failed = plan.cells.iter().filter_map(|cell| results.failure(cell));
    let missing = plan.cells.iter().filter(|cell| results.of(cell).is_none()).map(|cell| plan.describe(cell));
    let at_edge =
        rows().filter(|(row, pair)| tau_count(pair) > 1 && row.best.mse().is_some()).filter_map(|(row, pair)| {
            let ends = [(pair.cells.start, "lowest"), (pair.cells.end - 1, "highest")];
            let (_, end) = ends.into_iter().find(|&(cell, _)| plan.cells[cell].tau == row.best.tau)?;
            let tau = row.best.tau?;
            Some(format!("{}: {}={} is the {end}", name(row), tau.key(), short(tau.value)))
        });
    let unconverged = all_rows.iter().filter(|row| row.best.unconverged() > 0);
    let unconverged =
        unconverged.map(|row| format!("{}: {} of {} runs", name(row), row.best.unconverged(), row.best.cells.len()));
    let unconverged_elsewhere = rows().filter_map(|(row, pair)| {
        let samples = results.samples(pair).flat_map(|sample| [sample].into_iter().chain(sample.for_tuning()));
        let count = samples.map(|sample| sample.unconverged()).sum::<usize>() - row.best.unconverged();
        (count > 0).then(|| format!("{}: {count} of {} runs", name(row), pair.cells.len() - row.best.cells.len()))
    });
    let unlike = all_rows.chunks(plan.spec.solvers.len()).filter_map(|rows| unlike_in_normalize(results, rows));
    let noted = all_rows.iter().flat_map(|row| {
        let (pair, runs) = (name(row), row.best.cells.len());
        row.best.notes().into_iter().map(move |(note, count)| format!("{pair}: in {count} of {runs} runs, {note}"))
    });
    let unjudged =
        rows().filter(|(row, pair)| tau_count(pair) > 1 && row.best.mse().is_none() && row.best.lacking() == 0);
    let mistuned = rows().filter(|_| plan.spec.sweep.success.is_some()).filter_map(|(row, pair)| {
        let chosen = row.best.judged().success()?.rate();
        let is_better = |sample: &Sample| {
            let is_eligible = sample.judged().lacking() <= row.best.judged().lacking();
            is_eligible && sample.judged().success().is_some_and(|share| share.interval().0 > chosen)
        };
        let better = results.samples(pair).find(is_better)?.tau?;
        Some(format!("{}: {}={}", name(row), better.key(), short(better.value)))
    });
    let mixed = cpus.iter().filter(|_| cpus.len() > 1).map(|cpu| (*cpu).to_owned());
    let found = [
        listed("Cells failed, so no mean includes them, and none counts as a recovery", failed),
        listed("Cells are missing, as runs.csv marks; run or submit the spec again", missing),
        listed("The best τ lies at the edge of the grid, so a better one may lie beyond", at_edge),
        listed("Another τ recovers more often than the one with the lowest MSE; see `tune_for`", mistuned),
        listed("Solves at the chosen τ did not do all that was asked", noted),
        listed("Solves at the chosen τ ended without meeting their stopping rule", unconverged),
        listed("Solves that only served to choose τ ended without meeting their stopping rule", unconverged_elsewhere),
        listed(
            "The columns are unequal and the methods differ in `normalize`, which alone may decide the comparison",
            unlike,
        ),
        listed(
            "Without a true signal no τ is best, so the summary shows the smallest",
            unjudged.map(|(row, _)| name(row)),
        ),
        listed("Results come from different CPUs, so their times do not compare; see the `cpu` column", mixed),
    ];
    found.into_iter().flatten().chain(plan.spec.cautions()).collect()
}

/// `rows` are those of one problem.
fn unlike_in_normalize(results: Results, rows: &[Row]) -> Option<String> {
    let spec = &results.plan.spec;
    let spread = rows.iter().find_map(|row| row.best.mean(|measures| measures.column_spread))?;
    let names_with = |normalize: bool| {
        let has_it = |solver: &&SolverSpec| solver.configured.resolved.flag("normalize") == Some(normalize);
        let names: Vec<&str> = spec.solvers.iter().filter(has_it).map(|solver| solver.name.as_str()).collect();
        let more = if names.len() > MOST_EXAMPLES { ", …" } else { "" };
        (!names.is_empty()).then(|| names[..names.len().min(MOST_EXAMPLES)].join(", ") + more)
    };
    if spread < UNEQUAL {
        return None;
    }
    let (with, without) = (names_with(true)?, names_with(false)?);
    let problem = &spec.problems[rows[0].problem].name;
    let place = if problem.is_empty() { String::new() } else { format!("{problem}: ") };
    Some(format!("{place}the norms span a factor of {}; it is true for {with}, and false for {without}", short(spread)))
}

fn listed(title: &str, mut cases: impl Iterator<Item = String>) -> Option<String> {
    let examples: Vec<String> = cases.by_ref().take(MOST_EXAMPLES).collect();
    let rest = if examples.len() == MOST_EXAMPLES { cases.count() } else { 0 };
    let more = if rest > 0 { format!("\n  … and {rest} more") } else { String::new() };
    (!examples.is_empty()).then(|| format!("{title} ({}):\n  {}{more}", examples.len() + rest, examples.join("\n  ")))
}
