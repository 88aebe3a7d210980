//! What every format is read into.

use std::collections::{BTreeMap, BTreeSet};

use trustspa_lasso::internal::large_vec;

use crate::column::{Aside, Detail};
use crate::data::positions_of;
use crate::error::Parsed;
use crate::memory::require_memory;

/// The most numbers that a file may store in one matrix: 8 GB in memory.
pub const MAX_ENTRIES: usize = 1_000_000_000;
/// The most rows, or columns.
pub const MAX_LENGTH: usize = 50_000_000;

/// A list of entries, its sorting, and the matrix made from it.
pub(super) const BYTES_PER_SPARSE_ENTRY: usize = 44;

pub(super) const NEEDS_TARGET: &str =
    "name the column that is y with the option `target`; only a LIBSVM file names its own";
pub(super) const COMPLEX: &str = "the values are complex, but must be real here";

pub(super) enum Values {
    /// Column after column, with NaN where a value is missing.
    Dense(Vec<f64>),
    /// Row and column, from 0, and value.
    Sparse(Vec<(u32, u32, f64)>),
}

/// Numbers that may be complex.
pub(super) struct Parts {
    pub real: Vec<f64>,
    pub imaginary: Option<Vec<f64>>,
}

impl Parts {
    /// If they are complex, a `run` of real parts and one of imaginary parts alternate.
    pub fn split(numbers: Vec<f64>, is_complex: bool, run: usize) -> Parsed<Self> {
        if !is_complex {
            return Ok(Self {
                real: numbers,
                imaginary: None,
            });
        }
        require_memory(numbers.len(), size_of::<f64>())?;
        let part = |first: usize| {
            let mut values = large_vec(numbers.len() / 2);
            let runs = numbers.chunks(run).skip(first).step_by(2);
            runs.for_each(|own| values.extend(own));
            values
        };
        Ok(Self {
            real: part(0),
            imaginary: Some(part(1)),
        })
    }
}

pub(super) struct Array {
    pub rows: usize,
    pub columns: usize,
    /// The real parts, if it is complex.
    pub values: Values,
    pub imaginary: Option<Values>,
    pub column_names: Vec<String>,
    /// A text column whose first line is `0`, which is also how pandas names an unnamed column.
    pub may_start_with_header: bool,
    /// By column.
    pub details: BTreeMap<usize, Detail>,
    /// The column that the format makes the target.
    pub own_target: Option<usize>,
    /// The line of each row, if the file is text.
    pub lines: Vec<usize>,
    /// Empty columns of the file, to the left of these.
    pub margin: usize,
    /// Rows of the file that are no data, such as totals.
    pub skipped_rows: usize,
    pub pixels: Pixels,
}

/// What a picture needs to know of an array.
#[derive(Clone, Copy, Default)]
pub(super) struct Pixels {
    /// The largest value of its type, if that is one of a picture's types.
    pub white: Option<f64>,
    /// The length of a third side, which the columns then include.
    pub channels: Option<usize>,
    /// Whether the channels of a pixel are in neighbouring columns. If not, each has a block of
    /// columns.
    pub are_interleaved: bool,
}

/// Refuses a declared size before anything is allocated for it. `stored` is `None` if dense.
pub(super) fn check_size(rows: u64, columns: u64, stored: Option<u64>) -> Parsed<(usize, usize)> {
    let entries = stored.unwrap_or(rows.saturating_mul(columns));
    if rows == 0 || columns == 0 {
        Err(format!("the array is empty ({rows} × {columns})"))
    } else if rows.max(columns) > MAX_LENGTH as u64 {
        Err(format!(
            "the declared size {rows} × {columns} is past the limit of {MAX_LENGTH} rows or columns"
        ))
    } else if entries > MAX_ENTRIES as u64 {
        Err(format!(
            "the declared {entries} entries are past the limit of {MAX_ENTRIES}"
        ))
    } else {
        Ok((rows as usize, columns as usize))
    }
}

/// The rows, the columns and any channels of an array with two sides, or with a third that may hold
/// colours.
pub(super) fn fold_channels(sides: &[u64]) -> Option<(u64, u64, Option<usize>)> {
    match *sides {
        [rows, columns] => Some((rows, columns, None)),
        [rows, columns, channels @ (3 | 4)] => Some((
            rows,
            columns.saturating_mul(channels),
            Some(channels as usize),
        )),
        _ => None,
    }
}

impl Array {
    pub fn new(rows: usize, columns: usize, values: Values) -> Self {
        Self {
            rows,
            columns,
            values,
            imaginary: None,
            column_names: Vec::new(),
            may_start_with_header: false,
            details: BTreeMap::new(),
            own_target: None,
            lines: Vec::new(),
            margin: 0,
            skipped_rows: 0,
            pixels: Pixels::default(),
        }
    }

    /// Adds the imaginary parts, which are stored as the real ones are. One that is not finite takes
    /// the place of its real part too, so that every check finds it.
    pub fn with_imaginary(mut self, imaginary: Option<Values>) -> Self {
        let mark =
            |real: &mut f64, other: f64| *real = if other.is_finite() { *real } else { other };
        match (&mut self.values, &imaginary) {
            (Values::Dense(real), Some(Values::Dense(other))) => {
                real.iter_mut()
                    .zip(other)
                    .for_each(|(own, &other)| mark(own, other));
            }
            (Values::Sparse(real), Some(Values::Sparse(other))) => {
                real.iter_mut()
                    .zip(other)
                    .for_each(|(own, other)| mark(&mut own.2, other.2));
            }
            _ => {}
        }
        Self { imaginary, ..self }
    }

    pub fn dense(rows: usize, columns: usize, parts: Parts) -> Self {
        Self::new(rows, columns, Values::Dense(parts.real))
            .with_imaginary(parts.imaginary.map(Values::Dense))
    }

    /// The array that `build` makes of the real parts, with what it makes of any imaginary ones.
    pub fn of_parts(parts: Parts, build: impl Fn(Vec<f64>) -> Parsed<Self>) -> Parsed<Self> {
        let imaginary = parts.imaginary.map(&build).transpose()?;
        Ok(build(parts.real)?.with_imaginary(imaginary.map(|own| own.values)))
    }

    /// The imaginary parts, as an array of their own.
    pub fn take_imaginary(&mut self) -> Option<Self> {
        Some(Self::new(self.rows, self.columns, self.imaginary.take()?))
    }

    /// From compressed columns: column j holds the entries from `starts[j]` to `starts[j + 1]`.
    pub fn from_compressed(
        size: (usize, usize),
        starts: &[f64],
        rows: &[f64],
        values: &[f64],
    ) -> Parsed<Self> {
        let is_consistent = starts.len() == size.1 + 1
            && starts[0] == 0.0
            && starts.is_sorted()
            && starts[size.1] <= rows.len().min(values.len()) as f64;
        if !is_consistent {
            return Err(
                "the pointers of the sparse matrix do not fit its entries; the file is damaged"
                    .into(),
            );
        }
        require_memory(starts[size.1] as usize, BYTES_PER_SPARSE_ENTRY)?;
        let entries = starts.windows(2).enumerate().flat_map(|(j, range)| {
            (range[0] as usize..range[1] as usize).map(move |k| (rows[k], j as f64, values[k]))
        });
        Self::from_coordinates(size, entries)
    }

    pub fn from_coordinates(
        size: (usize, usize),
        entries: impl Iterator<Item = (f64, f64, f64)>,
    ) -> Parsed<Self> {
        let (rows, columns) = size;
        require_memory(entries.size_hint().0, BYTES_PER_SPARSE_ENTRY)?;
        let inside = |index: f64, length: usize| {
            index >= 0.0 && index < length as f64 && index.fract() == 0.0
        };
        let checked = entries.map(
            |(i, j, value)| match inside(i, rows) && inside(j, columns) {
                true => Ok((i as u32, j as u32, value)),
                false => Err(format!(
                    "an entry lies outside the {rows} × {columns} matrix; the file is damaged"
                )),
            },
        );
        Ok(Self::new(
            rows,
            columns,
            Values::Sparse(checked.collect::<Parsed<_>>()?),
        ))
    }

    pub fn column(&self, j: usize) -> Vec<f64> {
        match &self.values {
            Values::Dense(values) => values[j * self.rows..][..self.rows].to_vec(),
            Values::Sparse(entries) => {
                let mut column = vec![0.0; self.rows];
                for entry in entries.iter().filter(|entry| entry.1 as usize == j) {
                    column[entry.0 as usize] += entry.2;
                }
                column
            }
        }
    }

    /// The values of an array with one row.
    pub fn only_row(&self) -> Vec<f64> {
        match &self.values {
            Values::Dense(values) => values.clone(),
            Values::Sparse(entries) => {
                let mut row = vec![0.0; self.columns];
                for entry in entries.iter() {
                    row[entry.1 as usize] += entry.2;
                }
                row
            }
        }
    }

    /// Empty if the column is numbers.
    pub fn levels_of(&self, j: usize) -> &[String] {
        self.details.get(&j).map_or(&[], |detail| &detail.levels)
    }

    pub fn aside(&self, j: usize) -> Option<Aside> {
        self.details.get(&j)?.aside
    }

    /// Its number from 0, if the columns have no names.
    pub fn name_of(&self, j: usize) -> String {
        self.column_names
            .get(j)
            .cloned()
            .unwrap_or_else(|| j.to_string())
    }

    pub fn place_of(&self, j: usize) -> Place {
        Place {
            column: self.margin + j,
            name: self.column_names.get(j).cloned(),
        }
    }

    pub fn column_named(&self, name: &str) -> Parsed<usize> {
        let names = &self.column_names;
        if names.is_empty() {
            let last = self.columns - 1;
            let number = name.parse().ok().filter(|&j| j <= last);
            return number.ok_or(format!(
                "no header names the column `{name}`; without one, they go by the \
                 numbers 0 to {last}"
            ));
        }
        match *positions_of(name, names, |own| own) {
            [j] => Ok(j),
            [] => {
                let more = if names.len() > 30 { " and more" } else { "" };
                Err(format!(
                    "there is no column `{name}`; the columns are {:?}{more}",
                    &names[..names.len().min(30)]
                ))
            }
            ref several => Err(format!(
                "{} columns are named `{name}`; rename all but one",
                several.len()
            )),
        }
    }

    pub fn columns_named(&self, names: &[String]) -> Parsed<BTreeSet<usize>> {
        names.iter().map(|name| self.column_named(name)).collect()
    }

    pub fn target_column(&self, target: Option<&str>) -> Parsed<usize> {
        match target {
            Some(name) => self.column_named(name),
            None => self.own_target.ok_or_else(|| NEEDS_TARGET.into()),
        }
    }
}

/// A column of a file, for messages.
pub(super) struct Place {
    pub column: usize,
    pub name: Option<String>,
}

impl Place {
    /// `lines` are those of the rows, if the file is text.
    pub fn describe(&self, row: usize, lines: &[usize]) -> String {
        let name = self
            .name
            .as_ref()
            .map(|name| format!(" ({name:?})"))
            .unwrap_or_default();
        match lines.get(row) {
            Some(line) => format!("line {line}, column {}{name}", self.column + 1),
            None => format!(
                "row {}, column {} (counting from 1)",
                row + 1,
                self.column + 1
            ),
        }
    }
}

/// Copies whole rows, of which the first is row `first`, into the columns of a matrix.
pub(super) fn place_rows<'a>(
    columns: impl ExactSizeIterator<Item = &'a mut [f64]>,
    first: usize,
    band: &[f64],
) {
    let width = columns.len();
    for (j, column) in columns.enumerate() {
        for (to, row) in column[first..].iter_mut().zip(band.chunks_exact(width)) {
            *to = row[j];
        }
    }
}

/// Rows in a band for [`place_rows`]: enough to fill whole cache lines of each column.
pub(super) const BAND: usize = 32;
