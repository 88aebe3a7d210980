//! Solvers compared on the same instances, which cancels the luck of the draw.

use super::row::Row;
use super::sample::Results;
use crate::base::statistics::Spread;
use crate::plan::Cell;

/// With more solvers than this, each is compared with the first alone.
const MOST_FOR_ALL_PAIRS: usize = 5;

pub struct Difference {
    pub problem: usize,
    pub solver: usize,
    pub reference: usize,
    /// The solver's MSE minus the reference's.
    pub mse: Spread,
    /// The runs in which the solver's MSE is lower.
    pub wins: usize,
    /// The instances that only the solver recovers, and those that only the reference does.
    pub recovered_alone: [usize; 2],
    /// Of the mean times, over the same runs.
    pub time_ratio: Option<f64>,
}

pub fn of(results: Results, rows: &[Row]) -> Vec<Difference> {
    let solvers = results.plan.spec.solvers.len();
    let references = if solvers <= MOST_FOR_ALL_PAIRS {
        solvers
    } else {
        1
    };
    let mut differences = Vec::new();
    for rows in rows.chunks(solvers) {
        for (index, reference) in rows.iter().enumerate().take(references) {
            differences.extend(
                rows[index + 1..]
                    .iter()
                    .filter_map(|row| between(results, row, reference)),
            );
        }
    }
    differences
}

pub fn between(results: Results, row: &Row, reference: &Row) -> Option<Difference> {
    let mse = |cell: &Cell| results.of(cell)?.usable()?.mse();
    let paired = row.best.cells.iter().zip(reference.best.cells);
    let recovered_alone = [(true, false), (false, true)].map(|outcome| {
        let outcomes = paired
            .clone()
            .map(|(own, other)| results.is_recovered(own).zip(results.is_recovered(other)));
        outcomes.filter(|&both| both == Some(outcome)).count()
    });
    let differences: Vec<f64> = paired
        .filter_map(|(own, other)| Some(mse(own)? - mse(other)?))
        .collect();
    Some(Difference {
        problem: row.problem,
        solver: row.solver,
        reference: reference.solver,
        wins: differences
            .iter()
            .filter(|&&difference| difference < 0.0)
            .count(),
        recovered_alone,
        mse: Spread::of(differences)?,
        time_ratio: time_ratio(results, row, reference),
    })
}

/// Over the runs that both finished, and from the same pass.
fn time_ratio(results: Results, row: &Row, reference: &Row) -> Option<f64> {
    let are_serial = row.best.is_timed_serially() && reference.best.is_timed_serially();
    let seconds = |cell: &Cell| results.of(cell)?.seconds(are_serial);
    let paired = row.best.cells.iter().zip(reference.best.cells);
    let (own, other): (Vec<f64>, Vec<f64>) = paired
        .filter_map(|(own, other)| seconds(own).zip(seconds(other)))
        .unzip();
    Some(Spread::of(own)?.mean / Spread::of(other)?.mean).filter(|ratio| ratio.is_finite())
}
