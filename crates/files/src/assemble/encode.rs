//! The chosen rows and columns as a matrix, with an indicator for each level of a category.

use std::ops::Range;

use trustspa_lasso::Matrix;

use crate::array::{Array, BYTES_PER_SPARSE_ENTRY, Values, check_size};
use crate::error::Parsed;
use crate::memory::require_memory;

/// Sparse storage pays where at most this share of the entries is not zero.
const SPARSE_SHARE: f64 = 0.2;

/// The matrix, and the names of its columns.
pub fn encode(mut array: Array, columns: &[usize], keep: &[bool]) -> Parsed<(Matrix, Vec<String>)> {
    let rows: Vec<usize> = (0..array.rows).filter(|&i| keep[i]).collect();
    let values = std::mem::replace(&mut array.values, Values::Dense(Vec::new()));
    let matrix = match values {
        Values::Dense(values) if columns.iter().any(|&j| !array.levels_of(j).is_empty()) => {
            let values = compacted(values, array.rows, columns, &rows);
            return with_indicators(&array, values, columns, rows.len());
        }
        Values::Dense(values) => Matrix::from_columns(
            rows.len(),
            columns.len(),
            compacted(values, array.rows, columns, &rows),
        ),
        Values::Sparse(mut entries) => {
            let new_row = renumbering(&rows, array.rows);
            let new_column = renumbering(columns, array.columns);
            entries.retain_mut(|(i, j, _)| {
                (*i, *j) = (new_row[*i as usize], new_column[*j as usize]);
                (*i).max(*j) != LEFT_OUT
            });
            Matrix::from_entries(rows.len(), columns.len(), entries)
        }
    };
    // Columns without names keep their numbers, as names if one before them is gone.
    let needs_names =
        !array.column_names.is_empty() || columns.last() != Some(&(columns.len() - 1));
    let names = columns
        .iter()
        .take_while(|_| needs_names)
        .map(|&j| array.name_of(j))
        .collect();
    Ok((matrix.map_err(|error| error.to_string())?, names))
}

const LEFT_OUT: u32 = u32::MAX;

fn renumbering(kept: &[usize], length: usize) -> Vec<u32> {
    let mut numbers = vec![LEFT_OUT; length];
    for (&old, new) in kept.iter().zip(0..) {
        numbers[old] = new;
    }
    numbers
}

/// Works in place, since A may fill most of the memory.
fn compacted(mut values: Vec<f64>, height: usize, columns: &[usize], rows: &[usize]) -> Vec<f64> {
    for (new, &old) in columns.iter().enumerate() {
        let (from, to) = (old * height, new * rows.len());
        if rows.len() < height {
            for (k, &i) in rows.iter().enumerate() {
                values[to + k] = values[from + i];
            }
        } else if from != to {
            values.copy_within(from..from + height, to);
        }
    }
    values.truncate(rows.len() * columns.len());
    values
}

/// Where a column of the table goes in the matrix.
enum Destination {
    Column(usize),
    /// The columns of a category, and the one among them of each level.
    Indicators(Range<usize>, Vec<usize>),
}

/// `values` has only the chosen `columns`, and `m` rows.
fn with_indicators(
    array: &Array,
    values: Vec<f64>,
    columns: &[usize],
    m: usize,
) -> Parsed<(Matrix, Vec<String>)> {
    let (mut names, mut nonzeros) = (Vec::new(), 0);
    let mut destinations = Vec::new();
    for (&j, cells) in columns.iter().zip(values.chunks(m)) {
        let (levels, first) = (array.levels_of(j), names.len());
        if levels.is_empty() {
            nonzeros += cells.iter().filter(|&&value| value != 0.0).count();
            destinations.push(Destination::Column(first));
            names.push(array.name_of(j));
            continue;
        }
        nonzeros += m;
        let mut is_used = vec![false; levels.len()];
        cells.iter().for_each(|&code| is_used[code as usize] = true);
        let mut of_levels = Vec::new();
        for (level, is_used) in levels.iter().zip(is_used) {
            of_levels.push(names.len());
            names.extend(is_used.then(|| format!("{}={level}", array.name_of(j))));
        }
        destinations.push(Destination::Indicators(first..names.len(), of_levels));
    }

    let n = names.len();
    let is_sparse = nonzeros as f64 <= SPARSE_SHARE * m as f64 * n as f64;
    check_size(m as u64, n as u64, is_sparse.then_some(nonzeros as u64))?;
    let matrix = if is_sparse {
        require_memory(nonzeros, BYTES_PER_SPARSE_ENTRY)?;
        Matrix::from_entries(m, n, entries(&values, m, &destinations))
    } else {
        require_memory(m * (n + 1), size_of::<f64>())?;
        Matrix::from_columns(m, n, widened(values, m, n, &destinations))
    };
    Ok((matrix.map_err(|error| error.to_string())?, names))
}

fn entries(values: &[f64], m: usize, destinations: &[Destination]) -> Vec<(u32, u32, f64)> {
    let mut entries = Vec::new();
    for (cells, destination) in values.chunks(m).zip(destinations) {
        for (i, &cell) in (0..).zip(cells) {
            let (j, value) = match destination {
                Destination::Column(j) => (*j, cell),
                Destination::Indicators(_, of_levels) => (of_levels[cell as usize], 1.0),
            };
            entries.extend((value != 0.0).then_some((i, j as u32, value)));
        }
    }
    entries
}

/// Works in place. No column moves to the left, so the last goes first.
fn widened(mut values: Vec<f64>, m: usize, n: usize, destinations: &[Destination]) -> Vec<f64> {
    values.reserve_exact(m * n - values.len());
    values.resize(m * n, 0.0);
    let mut codes: Vec<u32> = Vec::new();
    for (k, destination) in destinations.iter().enumerate().rev() {
        let cells = k * m..(k + 1) * m;
        match destination {
            Destination::Column(j) => values.copy_within(cells, j * m),
            Destination::Indicators(own, of_levels) => {
                codes.clear();
                codes.extend(values[cells].iter().map(|&code| code as u32));
                values[own.start * m..own.end * m].fill(0.0);
                for (i, &code) in codes.iter().enumerate() {
                    values[of_levels[code as usize] * m + i] = 1.0;
                }
            }
        }
    }
    values
}
