//! Rows that lack a value.

use super::series::Series;
use crate::array::{Array, Values};
use crate::column::counted;
use crate::error::FileError;
use crate::source::Source;

pub const MISSING: &str = "the value is missing or not finite; fill it in";
const DROP_THEM: &str = "say `missing = \"drop\"` to leave out such rows";

/// Whether each row has all its values. Unless `may_drop`, one that does not is an error.
pub fn complete_rows(
    (array, source): (&Array, &Source),
    predictors: &[usize],
    others: &[&Series],
    may_drop: bool,
    notes: &mut Vec<String>,
) -> Result<Vec<bool>, FileError> {
    let error = |cause: String| FileError::new(source.path(), cause);
    let mut keep = vec![true; array.rows];
    let mut gaps = vec![0usize; array.columns];
    let mut first: Option<(usize, usize)> = None;
    let mut infinity = None;
    visit_non_finite(array, predictors, |i, j, value| {
        keep[i] = false;
        gaps[j] += 1;
        first = Some(first.map_or((i, j), |earlier| earlier.min((i, j))));
        infinity = infinity.or(value.is_infinite().then_some((i, j, value)));
    });
    if let Some((i, j, value)) = infinity {
        let place = array.place_of(j).describe(i, &array.lines);
        return Err(error(format!(
            "{place}: {value} is not a finite number; replace it with one"
        )));
    }
    let worst = predictors
        .iter()
        .copied()
        .max_by_key(|&j| gaps[j])
        .filter(|&j| gaps[j] > 0);
    let worst =
        worst.map(|j| format!("{:?} lacks {}", array.name_of(j), counted(gaps[j], "value")));
    if let Some((i, j)) = first.filter(|_| !may_drop) {
        let place = array.place_of(j).describe(i, &array.lines);
        let worst = worst.unwrap_or_default();
        return Err(error(format!(
            "{place}: {MISSING}, {DROP_THEM}, or leave out a column with the option \
             `drop` ({worst})"
        )));
    }
    for series in others {
        for i in (0..array.rows).filter(|&i| series.values[i].is_nan()) {
            if !may_drop {
                return Err(series.error_at(i, &format!("{MISSING}, or {DROP_THEM}")));
            }
            keep[i] = false;
        }
    }

    let Some(first_dropped) = keep.iter().position(|keep| !keep) else {
        return Ok(keep);
    };
    let dropped = keep.iter().filter(|keep| !**keep).count();
    let worst = worst.map(|worst| format!("; {worst}")).unwrap_or_default();
    if dropped == array.rows {
        return Err(error(format!(
            "every row lacks a value, so use the option `drop` on the columns that lack most{worst}"
        )));
    }
    let start = array
        .lines
        .get(first_dropped)
        .map_or(format!("row {}", first_dropped + 1), |line| {
            format!("line {line}")
        });
    notes.push(format!(
        "{source}: left out {} with a missing value, from {start}{worst}",
        counted(dropped, "row")
    ));
    Ok(keep)
}

fn visit_non_finite(array: &Array, columns: &[usize], mut visit: impl FnMut(usize, usize, f64)) {
    match &array.values {
        Values::Dense(values) => {
            for &j in columns {
                let column = &values[j * array.rows..][..array.rows];
                // Without an early exit, this check runs in vector instructions.
                if !column
                    .iter()
                    .fold(true, |all, value| all & value.is_finite())
                {
                    for i in (0..array.rows).filter(|&i| !column[i].is_finite()) {
                        visit(i, j, column[i]);
                    }
                }
            }
        }
        Values::Sparse(entries) => {
            for &(i, j, value) in entries.iter().filter(|entry| !entry.2.is_finite()) {
                if columns.binary_search(&(j as usize)).is_ok() {
                    visit(i as usize, j as usize, value);
                }
            }
        }
    }
}
