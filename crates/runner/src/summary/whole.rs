use std::collections::BTreeSet;

use super::differences::{self, Difference};
use super::paper::{self, Published};
use super::row::{Row, rows_of};
use super::sample::Results;
use super::transition::{self, Transition};
use super::warnings;
use crate::base::machine::Origin;
use crate::base::statistics::Share;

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
        let rows = rows_of(results);
        let mut origins = Vec::new();
        for origin in results.plan.cells.iter().filter_map(|cell| results.of(cell)?.origin.as_deref()) {
            if !origins.contains(&origin) {
                origins.push(origin);
            }
        }
        let (differences, transitions) = (differences::of(results, &rows), transition::maps(&results.plan.spec, &rows));
        let paper_solvers = paper::solvers(&results.plan.spec, &rows);
        let warnings = warnings::of(results, &rows, &cpus_of(&origins));
        Self { results, rows, differences, transitions, paper_solvers, origins, warnings }
    }

    /// What the paper reports for this solver.
    pub fn published(&self, solver: usize) -> Option<&'static Published> {
        let position = self.paper_solvers?.iter().position(|&own| own == solver)?;
        Some([&paper::TRUSTSPA, &paper::GPSR_BB][position])
    }

    /// A solver's name in figures: the paper's, where it is one of the paper's and has no label.
    pub fn title(&self, solver: usize) -> &str {
        let spec = &self.results.plan.spec;
        let is_unlabelled = spec.solvers[solver].name == spec.block_of(solver).method.name();
        self.published(solver).filter(|_| is_unlabelled).map_or(&spec.solvers[solver].name, |paper| paper.name)
    }

    /// The rows of each problem in turn.
    pub fn by_problem(&self) -> std::slice::Chunks<'_, Row<'a>> {
        self.rows.chunks(self.results.plan.spec.solvers.len())
    }

    /// Whether the rate of success is worth showing: the spec asks for it, or some signal without noise
    /// is recovered.
    pub fn is_about_success(&self) -> bool {
        let spec = &self.results.plan.spec;
        let is_asked = spec.sweep.success.is_some() || spec.sweep.tunes_for_success;
        let tells = |row: &Row| {
            let is_exact = |share: Share| share.hits > 0 && spec.problems[row.problem].is_noiseless();
            row.best.success().is_some_and(|share| is_asked || is_exact(share))
        };
        self.rows.iter().any(tells)
    }

    pub fn failed(&self) -> usize {
        self.rows.iter().map(|row| row.failed).sum()
    }

    pub fn missing(&self) -> usize {
        self.rows.iter().map(|row| row.missing).sum()
    }

    pub fn cpus(&self) -> Vec<&str> {
        cpus_of(&self.origins)
    }
}

fn cpus_of<'a>(origins: &[&'a Origin]) -> Vec<&'a str> {
    let distinct: BTreeSet<&str> = origins.iter().map(|origin| origin.cpu.as_str()).collect();
    distinct.into_iter().collect()
}
