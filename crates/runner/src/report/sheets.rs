//! The CSV files under `results/<name>/`.

use anyhow::Result;

use super::columns::{Field, IDENTITY, Run, run_columns, summary_columns};
use super::shelf::Shelf;
use crate::base::csv::{self, Fields};
use crate::base::settings::Key;
use crate::plan::Plan;
use crate::spec::problem_columns;
use crate::summary::Summary;

pub const RUNS: &str = "runs.csv";
pub const SUMMARY: &str = "summary.csv";

pub fn write_all(shelf: &mut Shelf, summary: &Summary) -> Result<()> {
    let (results, plan, spec) = (summary.results, summary.results.plan, &summary.results.plan.spec);
    let told = |solver: usize| spec.solvers[solver].configured.told.field();
    let mut problem_columns = problem_columns();
    problem_columns.retain(|key| spec.setting_keys.iter().all(|setting| setting.name != key.name));
    let runs = Sheet { plan, problem_columns: problem_columns.clone(), columns: run_columns() };
    write(shelf, RUNS, plan.cells.iter().enumerate(), |(index, cell), fields| {
        let record = results.of(cell);
        let measures = record.and_then(|record| record.measures.as_ref());
        let errors = measures.and_then(|measures| measures.errors.as_ref());
        let noise_seed = spec.problems[cell.problem].noise_seed(cell.draw);
        let is_tuning = index % spec.sweep.draw_count() >= spec.sweep.reported.len();
        let (is_picture, told) = (spec.problems[cell.problem].is_picture(), told(cell.solver));
        let run = Run { cell, noise_seed, is_tuning, is_picture, told, record, measures, errors };
        runs.describe(cell.problem, cell.solver, &run, fields);
    })?;
    let columns = summary_columns().into_iter().map(|(name, _, field)| (name, field)).collect();
    let rows = Sheet { plan, problem_columns, columns };
    write(shelf, SUMMARY, summary.rows.iter(), |row, fields| rows.describe(row.problem, row.solver, row, fields))?;
    write(shelf, "differences.csv", summary.differences.iter(), |difference, fields| {
        let (low, high) = difference.mse.interval().unzip();
        fields
            .text("problem", &spec.problems[difference.problem].name)
            .text("solver", &spec.solvers[difference.solver].name)
            .text("minus_solver", &spec.solvers[difference.reference].name)
            .count("pairs", difference.mse.count as u64)
            .real("mse_difference", difference.mse.mean)
            .real("mse_difference_low", low)
            .real("mse_difference_high", high)
            .count("wins", difference.wins as u64)
            .real("seconds_ratio", difference.time_ratio)
            .count("only_solver_recovers", difference.recovered_alone[0] as u64)
            .count("only_minus_solver_recovers", difference.recovered_alone[1] as u64)
            .text("told", told(difference.solver))
            .text("minus_told", told(difference.reference));
    })?;
    let crossings: Vec<_> =
        summary.transitions.iter().flat_map(|map| map.columns.iter().map(move |column| (map, column))).collect();
    write(shelf, "transition.csv", crossings.iter(), |(map, column), fields| {
        fields
            .text("problem", &spec.problem_blocks[map.block].label)
            .text("solver", &spec.solvers[map.solver].name)
            .real("measurements_ratio", column.measurements_ratio)
            .real("sparsity_ratio_at_half", column.half_point())
            .real("donoho_tanner", trustspa_problems::donoho_tanner(column.measurements_ratio))
            .text("told", told(map.solver))
            .real("sparsity_ratio_at_half_low", column.half.as_ref().and_then(|half| half.low))
            .real("sparsity_ratio_at_half_high", column.half.as_ref().and_then(|half| half.high));
    })
}

/// A file with nothing to say is not written.
fn write<T>(
    shelf: &mut Shelf,
    name: &str,
    items: impl ExactSizeIterator<Item = T>,
    describe: impl Fn(T, &mut Fields),
) -> Result<()> {
    if items.len() == 0 {
        return Ok(());
    }
    shelf.fill(name, |file| csv::write(file, items, describe))
}

/// A file whose rows each belong to one problem and one solver.
struct Sheet<'a, T> {
    plan: &'a Plan,
    problem_columns: Vec<Key>,
    columns: Vec<(&'static str, Field<T>)>,
}

impl<T> Sheet<'_, T> {
    fn describe(&self, problem: usize, solver: usize, item: &T, fields: &mut Fields) {
        let spec = &self.plan.spec;
        let (problem, block, solver) = (&spec.problems[problem], spec.block_of(solver), &spec.solvers[solver]);
        let (given, problem_label) = (solver.given.describe(|_| true), &spec.problem_blocks[problem.block].label);
        for (name, text) in IDENTITY.into_iter().zip([&block.label, block.method.name(), &given, problem_label]) {
            fields.text(name, text);
        }
        for key in &self.problem_columns {
            fields.value(key.name, problem.settings.get(key.name));
        }
        for (name, field) in &self.columns {
            match field {
                Field::Text(find) => fields.text(name, find(item).unwrap_or_default()),
                Field::Count(find) => fields.count(name, find(item)),
                Field::Integer(find) => fields.integer(name, find(item)),
                Field::Real(find) => fields.real(name, find(item)),
            };
        }
        for key in &spec.setting_keys {
            fields.value(key.name, solver.configured.resolved.get(key.name));
        }
    }
}
