use std::collections::BTreeSet;

use super::differences::{self, Difference};
use super::paper::{self, Published};
use super::row::{Row, rows_at_every_tau, rows_of};
use super::sample::Results;
use super::transition::{self, Transition};
use super::warnings;
use crate::base::machine::Origin;
use crate::base::statistics::Share;
use crate::spec::{Spec, TuningGoal};

pub struct Summary<'a> {
    pub results: Results<'a>,
    /// In the order of the plan's pairs.
    pub rows: Vec<Row<'a>>,
    pub differences: Vec<Difference>,
    pub transitions: Vec<Transition>,
    /// TrustSpa and GPSR-BB, if this is the paper's experiment.
    pub paper_solvers: Option<[usize; 2]>,
    /// Whether the rate of success is worth showing.
    pub is_about_success: bool,
    pub origins: Vec<&'a Origin>,
    pub warnings: Vec<String>,
}

impl<'a> Summary<'a> {
    pub fn of(results: Results<'a>) -> Self {
        let rows = rows_of(results);
        let mut origins = Vec::new();
        for origin in results
            .plan
            .cells
            .iter()
            .filter_map(|cell| results.of(cell)?.origin.as_deref())
        {
            if !origins.contains(&origin) {
                origins.push(origin);
            }
        }
        let differences = differences::of(results, &rows);
        let transitions = transition::maps(&results.plan.spec, &rows);
        let paper_solvers = paper::solvers(&results.plan.spec, &rows);
        let warnings = warnings::of(results, &rows, &cpus_of(&origins));
        let is_about_success = is_about_success(&results.plan.spec, &rows);
        Self {
            results,
            rows,
            differences,
            transitions,
            paper_solvers,
            is_about_success,
            origins,
            warnings,
        }
    }

    /// What the paper reports for this solver.
    pub fn published(&self, solver: usize) -> Option<&'static Published> {
        let position = self.paper_solvers?.iter().position(|&own| own == solver)?;
        Some([&paper::TRUSTSPA, &paper::GPSR_BB][position])
    }

    /// Picks the solver's colour and marker.
    pub fn series(&self, solver: usize) -> usize {
        self.results.plan.spec.solvers[solver].series
    }

    /// A solver's name in figures: the paper's, where it is one of the paper's and has no label.
    pub fn title(&self, solver: usize) -> String {
        let spec = &self.results.plan.spec;
        let is_unlabelled = spec.solvers[solver].name == spec.block_of(solver).method.name();
        let published = self.published(solver).filter(|_| is_unlabelled);
        published.map_or_else(
            || spec.solvers[solver].shown_name(),
            |paper| paper.name.into(),
        )
    }

    /// The same, for a curve along which these settings vary.
    pub fn title_without(&self, solver: usize, keys: &[&str]) -> String {
        let spec = &self.results.plan.spec;
        let distinguishing = &spec.solvers[solver].distinguishing;
        if !keys.iter().any(|key| distinguishing.has(key)) {
            return self.title(solver);
        }
        let name =
            distinguishing.after_label(&spec.block_of(solver).label, |key| !keys.contains(&key));
        spec.solvers[solver].configured.told.after(&name)
    }

    pub fn has_tau_grid(&self) -> bool {
        let plan = self.results.plan;
        plan.pairs
            .iter()
            .any(|pair| pair.cells.len() > plan.spec.sweep.draw_count())
    }

    /// In these rows, `best` is each τ in turn.
    pub fn rows_at_every_tau(&self) -> Vec<Row<'a>> {
        rows_at_every_tau(self.results)
    }

    /// The runs behind a point that merges the listed values of `seed`.
    pub fn describe_pooled_runs(&self) -> String {
        let spec = &self.results.plan.spec;
        let lists_seeds = spec
            .problem_blocks
            .iter()
            .any(|block| block.seed_count() > 1);
        spec.sweep.describe_reported() + if lists_seeds { " for each `seed`" } else { "" }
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
        cpus_of(&self.origins)
    }
}

/// Whether the spec asks for the rate of success, or some signal without noise is recovered.
fn is_about_success(spec: &Spec, rows: &[Row]) -> bool {
    let is_asked = spec.sweep.success.is_some() || spec.sweep.tuning_goal == TuningGoal::Success;
    rows.iter().any(|row| {
        let is_exact = |share: Share| share.hits > 0 && spec.problems[row.problem].is_noiseless();
        row.best
            .success()
            .is_some_and(|share| is_asked || is_exact(share))
    })
}

fn cpus_of<'a>(origins: &[&'a Origin]) -> Vec<&'a str> {
    let distinct: BTreeSet<&str> = origins.iter().map(|origin| origin.cpu.as_str()).collect();
    distinct.into_iter().collect()
}
