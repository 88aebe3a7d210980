//! The CSV files under `results/<name>/`. A column of runs.csv or summary.csv is one entry of a list here.

use std::path::Path;

use anyhow::Result;

use crate::base::csv::{self, Fields};
use crate::base::settings::Key;
use crate::plan::{Cell, Plan};
use crate::spec::problem_columns;
use crate::store::record::{Errors, Measures, Record};
use crate::summary::{Row, Summary};

const MISSING: &str = "missing";

/// What one row of runs.csv is made from.
struct Run<'a> {
    cell: &'a Cell,
    noise_seed: u64,
    is_tuning: bool,
    record: Option<&'a Record>,
    measures: Option<&'a Measures>,
    errors: Option<&'a Errors>,
}

/// A name, and how its field is found. `None` leaves it empty.
type Column<T> = (&'static str, Field<T>);

enum Field<T> {
    Text(fn(&T) -> Option<&str>),
    Count(fn(&T) -> Option<u64>),
    Integer(fn(&T) -> Option<i64>),
    Real(fn(&T) -> Option<f64>),
}

fn run_columns<'a>() -> Vec<Column<Run<'a>>> {
    use Field::{Count, Integer, Real, Text};
    vec![
        ("noise_seed", Count(|run| Some(run.noise_seed))),
        ("trial", Integer(|run| run.cell.draw.trial())),
        ("tuning", Text(|run| Some(if run.is_tuning { "true" } else { "false" }))),
        ("tau", Real(|run| Some(if run.cell.tau.is_ratio { run.measures?.tau } else { run.cell.tau.value }))),
        ("tau_ratio", Real(|run| run.cell.tau.is_ratio.then_some(run.cell.tau.value))),
        ("status", Text(|run| Some(run.record.map_or(MISSING, |record| &record.status)))),
        ("iterations", Count(|run| run.measures?.iterations)),
        ("products", Real(|run| run.measures?.products)),
        ("objective", Real(|run| Some(run.measures?.objective))),
        ("relative_gap", Real(|run| Some(run.measures?.relative_gap))),
        ("mse", Real(|run| Some(run.errors?.mse))),
        ("oracle_mse", Real(|run| run.errors?.oracle_mse)),
        ("relative_error", Real(|run| Some(run.errors?.relative_error))),
        ("nmse_db", Real(|run| Some(20.0 * libm::log10(run.errors?.relative_error)))),
        ("nonzeros", Count(|run| Some(run.measures?.nonzeros))),
        ("significant", Count(|run| Some(run.measures?.significant))),
        ("missed", Count(|run| Some(run.errors?.missed))),
        ("spurious", Count(|run| Some(run.errors?.spurious))),
        ("seconds", Real(|run| Some(run.measures?.seconds))),
        ("serial_seconds", Real(|run| run.record?.serial_seconds)),
        ("cpu", Text(|run| Some(&run.record?.origin.as_deref()?.cpu))),
        ("reason", Text(|run| Some(&run.record?.reason))),
    ]
}

fn summary_columns<'a>() -> Vec<Column<Row<'a>>> {
    use Field::{Count, Real, Text};
    vec![
        ("tau", Real(|row| row.best.tau_value())),
        ("tau_ratio", Real(|row| row.best.tau.is_ratio.then_some(row.best.tau.value))),
        ("runs", Count(|row| Some(row.best.usable().count() as u64))),
        ("failed", Count(|row| Some(row.failed as u64))),
        ("missing", Count(|row| Some(row.missing as u64))),
        ("unconverged", Count(|row| Some(row.best.unconverged() as u64))),
        ("mse_mean", Real(|row| Some(row.best.mse()?.mean))),
        ("mse_std", Real(|row| row.best.mse()?.std)),
        ("mse_low", Real(|row| Some(row.best.mse()?.interval()?.0))),
        ("mse_high", Real(|row| Some(row.best.mse()?.interval()?.1))),
        ("tuning_mse_mean", Real(|row| row.tuning_mse)),
        ("oracle_mse_mean", Real(|row| row.best.oracle_mse())),
        ("nmse_db", Real(|row| row.best.nmse_db())),
        ("success_rate", Real(|row| Some(row.best.success()?.rate()))),
        ("success_low", Real(|row| Some(row.best.success()?.interval().0))),
        ("success_high", Real(|row| Some(row.best.success()?.interval().1))),
        ("seconds_mean", Real(|row| Some(row.best.seconds()?.mean))),
        ("seconds_std", Real(|row| row.best.seconds()?.std)),
        ("seconds_median", Real(|row| Some(row.best.seconds()?.median))),
        ("seconds_from", Text(|row| Some(if row.best.is_timed_serially() { "serial" } else { "sweep" }))),
        ("iterations_mean", Real(|row| row.best.mean(|measures| Some(measures.iterations? as f64)))),
        ("products_mean", Real(|row| row.best.mean(|measures| measures.products))),
        ("objective_mean", Real(|row| row.best.mean(|measures| Some(measures.objective)))),
        ("excess_mean", Real(|row| row.excess)),
        ("relative_gap_max", Real(|row| row.best.worst_gap())),
        ("nonzeros_mean", Real(|row| row.best.mean(|measures| Some(measures.nonzeros as f64)))),
        ("significant_mean", Real(|row| row.best.mean(|measures| Some(measures.significant as f64)))),
        ("missed_mean", Real(|row| row.best.mean(|measures| Some(measures.errors.as_ref()?.missed as f64)))),
    ]
}

/// The first columns of both files.
const IDENTITY: [&str; 4] = ["solver", "method", "settings", "problem"];

/// The columns of runs.csv and summary.csv that are not keys of a spec.
pub fn result_columns() -> Vec<&'static str> {
    let (runs, summary) = (run_columns(), summary_columns());
    IDENTITY
        .into_iter()
        .chain(runs.iter().map(|column| column.0))
        .chain(summary.iter().map(|column| column.0))
        .collect()
}

pub fn write_all(folder: &Path, summary: &Summary) -> Result<()> {
    let (results, plan, spec) = (summary.results, summary.results.plan, &summary.results.plan.spec);
    let runs = Sheet { plan, problem_columns: problem_columns(), columns: run_columns() };
    csv::write(&folder.join("runs.csv"), plan.cells.iter().enumerate(), |(index, cell), fields| {
        let record = results.of(cell);
        let measures = record.and_then(|record| record.measures.as_ref());
        let errors = measures.and_then(|measures| measures.errors.as_ref());
        let noise_seed = spec.problems[cell.problem].noise_seed(cell.draw);
        let is_tuning = index % spec.sweep.draw_count() >= spec.sweep.reported.len();
        runs.describe(
            cell.problem,
            cell.solver,
            &Run { cell, noise_seed, is_tuning, record, measures, errors },
            fields,
        );
    })?;
    let rows = Sheet { plan, problem_columns: problem_columns(), columns: summary_columns() };
    csv::write(&folder.join("summary.csv"), &summary.rows, |row, fields| {
        rows.describe(row.problem, row.solver, row, fields)
    })?;
    write_if_any(&folder.join("differences.csv"), &summary.differences, |difference, fields| {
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
            .count("only_minus_solver_recovers", difference.recovered_alone[1] as u64);
    })?;
    let crossings: Vec<_> =
        summary.transitions.iter().flat_map(|map| map.columns.iter().map(move |column| (map, column))).collect();
    write_if_any(&folder.join("transition.csv"), &crossings, |(map, column), fields| {
        fields
            .text("problem", &spec.problem_blocks[map.block].label)
            .text("solver", &spec.solvers[map.solver].name)
            .real("measurements_ratio", column.measurements_ratio)
            .real("sparsity_ratio_at_half", column.half_point())
            .real("donoho_tanner", trustspa_problems::donoho_tanner(column.measurements_ratio));
    })
}

/// A file with nothing to say must not linger from an earlier spec.
fn write_if_any<T>(path: &Path, items: &[T], describe: impl Fn(&T, &mut Fields)) -> Result<()> {
    if items.is_empty() {
        let _ = std::fs::remove_file(path);
        return Ok(());
    }
    csv::write(path, items, describe)
}

/// A file whose rows each belong to one problem and one solver.
struct Sheet<'a, T> {
    plan: &'a Plan,
    problem_columns: Vec<Key>,
    columns: Vec<Column<T>>,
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
