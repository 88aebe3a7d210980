//! The chosen rows and columns as a matrix, with an indicator for each level of a category.

use trustspa_lasso::Matrix;
use trustspa_lasso::internal::large_zeros;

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
            return with_indicators(&array, &values, columns, &rows);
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

fn with_indicators(
    array: &Array,
    values: &[f64],
    columns: &[usize],
    rows: &[usize],
) -> Parsed<(Matrix, Vec<String>)> {
    let cells = |j: usize| rows.iter().map(move |&i| values[j * array.rows + i]);
    let (mut names, mut nonzeros) = (Vec::new(), 0);
    // For each column, where it goes: one place if it is numbers, and one for each level otherwise.
    let mut places: Vec<Vec<usize>> = Vec::new();
    for &j in columns {
        let levels = array.levels_of(j);
        if levels.is_empty() {
            nonzeros += cells(j).filter(|&value| value != 0.0).count();
            places.push(vec![names.len()]);
            names.push(array.name_of(j));
            continue;
        }
        nonzeros += rows.len();
        let mut is_used = vec![false; levels.len()];
        cells(j).for_each(|code| is_used[code as usize] = true);
        let mut of_levels = Vec::new();
        for (level, is_used) in levels.iter().zip(is_used) {
            of_levels.push(names.len());
            names.extend(is_used.then(|| format!("{}={level}", array.name_of(j))));
        }
        places.push(of_levels);
    }

    let entries = columns.iter().zip(&places).flat_map(|(&j, places)| {
        let is_category = !array.levels_of(j).is_empty();
        let entry = move |(i, value)| {
            if is_category {
                (i, places[value as usize], 1.0)
            } else {
                (i, places[0], value)
            }
        };
        cells(j).enumerate().map(entry)
    });
    let (m, n) = (rows.len(), names.len());
    let is_sparse = nonzeros as f64 <= SPARSE_SHARE * m as f64 * n as f64;
    check_size(m as u64, n as u64, is_sparse.then_some(nonzeros as u64))?;
    let matrix = if is_sparse {
        require_memory(nonzeros, BYTES_PER_SPARSE_ENTRY)?;
        let stored = entries
            .filter(|entry| entry.2 != 0.0)
            .map(|(i, j, value)| (i as u32, j as u32, value));
        Matrix::from_entries(m, n, stored.collect())
    } else {
        require_memory(m * n, size_of::<f64>())?;
        let mut dense = large_zeros(m * n);
        entries.for_each(|(i, j, value)| dense[j * m + i] = value);
        Matrix::from_columns(m, n, dense)
    };
    Ok((matrix.map_err(|error| error.to_string())?, names))
}
