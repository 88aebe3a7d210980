//! From stored cells to one row for each problem and solver.

pub mod claims;
mod differences;
pub mod paper;
mod sample;
mod statistics;
pub mod tables;
mod transition;
mod warnings;

use std::collections::HashMap;

use self::differences::Difference;
use self::paper::Published;
pub use self::sample::{Results, Sample};
pub use self::statistics::Spread;
pub use self::transition::Transition;
use crate::machine::Origin;
use crate::plan::{Cell, Pair};
use crate::store::record::OPTIMUM_GAP;

/// An objective with at most this relative gap stands for the optimum.
pub const CERTIFIED_GAP: f64 = 1e-6;

pub struct Row<'a> {
    pub problem: usize,
    pub solver: usize,
    pub best: Sample<'a>,
    pub tuning_mse: Option<f64>,
    /// The mean of objective / optimum − 1, if some solver certified the optimum.
    pub excess: Option<f64>,
    /// The optimal objective of the pictured trial at the chosen τ, and its relative uncertainty.
    pub optimum: Option<(f64, f64)>,
    /// Counted over every τ, as is `missing`.
    pub failed: usize,
    pub missing: usize,
}

pub struct Summary<'a> {
    pub results: Results<'a>,
    /// In the order of the plan's pairs.
    pub rows: Vec<Row<'a>>,
    pub differences: Vec<Difference>,
    pub transitions: Vec<Transition>,
    /// TrustSpa and GPSR-BB, if this is the paper's experiment.
    pub paper_solvers: Option<[usize; 2]>,
    pub origins: Vec<&'a Origin>,
    pub warnings: Vec<String>,
}

impl<'a> Summary<'a> {
    pub fn of(results: Results<'a>) -> Self {
        let optima = Optima::of(results);
        let rows: Vec<Row> = results.plan.pairs.iter().map(|pair| row_of(results, pair, &optima)).collect();
        let mut origins = Vec::new();
        for origin in results.plan.cells.iter().filter_map(|cell| results.of(cell)?.origin.as_deref()) {
            if !origins.contains(&origin) {
                origins.push(origin);
            }
        }
        let (differences, transitions) = (differences::of(results, &rows), transition::maps(&results.plan.spec, &rows));
        let paper_solvers = paper::solvers(&results.plan.spec, &rows);
        let mut summary =
            Self { results, rows, differences, transitions, paper_solvers, origins, warnings: Vec::new() };
        summary.warnings = warnings::of(&summary);
        summary
    }

    /// What the paper reports for this solver.
    pub fn published(&self, solver: usize) -> Option<&'static Published> {
        let position = self.paper_solvers?.iter().position(|&own| own == solver)?;
        Some([&paper::TRUSTSPA, &paper::GPSR_BB][position])
    }

    /// A solver's name in figures: the paper's, where it is one of the paper's and has no label.
    pub fn title(&self, solver: usize) -> &str {
        let spec = &self.results.plan.spec;
        let is_unlabelled = spec.solvers[solver].name == spec.block_of(solver).method.name;
        self.published(solver).filter(|_| is_unlabelled).map_or(&spec.solvers[solver].name, |paper| paper.name)
    }

    /// The rows of each problem in turn.
    pub fn by_problem(&self) -> std::slice::Chunks<'_, Row<'a>> {
        self.rows.chunks(self.results.plan.spec.solvers.len())
    }

    pub fn failed(&self) -> usize {
        self.rows.iter().map(|row| row.failed).sum()
    }

    pub fn missing(&self) -> usize {
        self.rows.iter().map(|row| row.missing).sum()
    }

    pub fn cpus(&self) -> Vec<&str> {
        let distinct: std::collections::BTreeSet<&str> =
            self.origins.iter().map(|origin| origin.cpu.as_str()).collect();
        distinct.into_iter().collect()
    }
}

/// The τ with the lowest mean MSE, or without a true signal the smallest. A τ never gains by losing
/// its hard seeds to failures, since complete samples come first.
pub fn best_sample<'a>(results: Results<'a>, pair: &Pair) -> Sample<'a> {
    let rank = |sample: Sample<'a>| {
        let judged = sample.on_tuning_seeds().unwrap_or(sample);
        (judged.lacking(), judged.mse().map_or(f64::INFINITY, |mse| mse.mean), sample)
    };
    let best = results.samples(pair).map(rank).min_by(|a, b| a.0.cmp(&b.0).then(a.1.total_cmp(&b.1)));
    best.expect("a spec has at least one τ").2
}

fn row_of<'a>(results: Results<'a>, pair: &Pair, optima: &Optima) -> Row<'a> {
    let best = best_sample(results, pair);
    let records = || results.plan.cells[pair.cells.clone()].iter().map(|cell| results.of(cell));
    let excesses: Option<Vec<f64>> = best.cells.iter().map(|cell| optima.excess(results, cell)).collect();
    let stored = best.pictured().and_then(|(_, detail)| Some((detail.optimum?, OPTIMUM_GAP)));
    Row {
        problem: pair.problem,
        solver: pair.solver,
        best,
        tuning_mse: best.on_tuning_seeds().and_then(|sample| Some(sample.mse()?.mean)),
        excess: excesses.and_then(Spread::of).map(|excess| excess.mean),
        optimum: stored.or(optima.0.get(&Optima::key(&best.cells[0])).map(|&optimum| (optimum, CERTIFIED_GAP))),
        failed: records().flatten().filter(|record| record.usable().is_none()).count(),
        missing: records().filter(Option::is_none).count(),
    }
}

/// The lowest certified objective for each problem, τ and seed.
struct Optima(HashMap<(usize, u64, bool, u64), f64>);

impl Optima {
    fn of(results: Results) -> Self {
        let mut lowest = HashMap::new();
        for cell in &results.plan.cells {
            let measures = results.of(cell).and_then(|record| record.usable());
            if let Some(measures) = measures.filter(|measures| measures.relative_gap <= CERTIFIED_GAP) {
                let optimum = lowest.entry(Self::key(cell)).or_insert(measures.objective);
                *optimum = measures.objective.min(*optimum);
            }
        }
        Self(lowest)
    }

    fn key(cell: &Cell) -> (usize, u64, bool, u64) {
        (cell.problem, cell.tau.value.to_bits(), cell.tau.is_ratio, cell.seed)
    }

    fn excess(&self, results: Results, cell: &Cell) -> Option<f64> {
        let ratio = results.of(cell)?.usable()?.objective / self.0.get(&Self::key(cell))?;
        ratio.is_finite().then_some((ratio - 1.0).max(0.0))
    }
}
