//! Whether the solvers and the sweep suit the problems.

use anyhow::Result;

use super::draw::Draw;
use super::problem::{ProblemSpec, Size};
use super::solver::{SolverBlock, SolverSpec};
use super::sweep::{Sweep, TRIALS, TUNING_TRIALS};
use super::table::Table;
use crate::base::entries::{MOST_WRITTEN_OUT, can_write_out};
use crate::methods::{Demand, Methods};

pub fn require_matrices(
    block: &SolverBlock,
    solver: &SolverSpec,
    problems: &[ProblemSpec],
    methods: &Methods,
) -> Result<()> {
    let stays_alive = solver
        .configured
        .command()
        .map(|(_, stays_alive)| stays_alive);
    if !block.method.needs_matrix() && stays_alive.is_none() {
        return Ok(());
    }
    for (
        matrix,
        Size {
            rows,
            columns,
            layout,
            ..
        },
    ) in problems.iter().filter_map(ProblemSpec::matrix_free_cause)
    {
        let demand = Demand {
            penalty: solver.configured.penalty,
            layout,
            has_matrix: false,
        };
        let others = format!("use one of {}", demand.serving(methods).join(", "));
        let fits = can_write_out(rows * layout.parts(), columns);
        let remedy = match stays_alive {
            Some(true) if fits => continue,
            Some(true) => format!(
                "at {rows} × {columns} it is past the limit of {MOST_WRITTEN_OUT} entries that can be \
                 written out, so shrink it, or write the solver in Python"
            ),
            Some(false) => format!("with `protocol = 2` it is written out, or else {others}"),
            None => others,
        };
        let cause = format!("this method needs a stored matrix, and {matrix} is matrix-free");
        return Err(block.line.error(format!("{cause}; {remedy}")));
    }
    Ok(())
}

pub fn require_truth_to_tell(
    block: &SolverBlock,
    solver: &SolverSpec,
    problems: &[ProblemSpec],
) -> Result<()> {
    for &hint in &solver.configured.told.0 {
        let Some(problem) = problems.iter().find(|problem| !problem.knows(hint)) else {
            continue;
        };
        let name = if problem.name.is_empty() {
            String::new()
        } else {
            format!(" `{}`", problem.name)
        };
        let lack = if problem.has_truth() {
            "is not exactly sparse"
        } else {
            "has no true signal"
        };
        let (key, meaning) = (hint.key().name, hint.meaning());
        let cause = format!(
            "`{}` needs `{key}`, {meaning}, since the problem{name} {lack}",
            solver.name
        );
        return Err(block.line.error(cause));
    }
    Ok(())
}

/// `table` is the sweep's.
pub fn require_generators_for_trials(
    table: &Table,
    sweep: &Sweep,
    problems: &[ProblemSpec],
) -> Result<()> {
    let reads_files = problems.iter().any(ProblemSpec::is_from_files);
    let Some(trial) = sweep.draws().find_map(Draw::trial).filter(|_| reads_files) else {
        return Ok(());
    };
    let key = if trial > 0 {
        TRIALS.name
    } else {
        TUNING_TRIALS.name
    };
    let cause = format!("`{key}` draws new instances, but a problem from files has only one");
    let remedy = "to time it several times, list `noise_seeds`, and to draw signals for your \
                  matrix, give `sparsity` in place of `measurements_file`";
    Err(table.error(key, format!("{cause}; {remedy}")))
}
