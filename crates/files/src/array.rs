//! What every format is read into.

use trustspa_lasso::Matrix;

use super::error::Parsed;

/// The most numbers that a file may store in one matrix: 8 GB in memory.
pub const MAX_ENTRIES: usize = 1_000_000_000;
/// The most rows, or columns.
pub const MAX_LENGTH: usize = 50_000_000;

pub(super) const COMPLEX: &str =
    "complex data is not supported; save the real problem, with [Re A, −Im A; Im A, Re A] and [Re y; Im y]";

pub(super) enum Values {
    /// Column after column.
    Dense(Vec<f64>),
    /// Row and column, from 0, and value.
    Sparse(Vec<(u32, u32, f64)>),
}

pub(super) struct Array {
    pub rows: usize,
    pub columns: usize,
    pub values: Values,
    pub column_names: Vec<String>,
    /// A text column whose first line is `0`, which is also how pandas names an unnamed column.
    pub may_start_with_header: bool,
}

/// Refuses a declared size before anything is allocated for it. `stored` is `None` if dense.
pub(super) fn check_size(rows: u64, columns: u64, stored: Option<u64>) -> Parsed<(usize, usize)> {
    let entries = stored.unwrap_or(rows.saturating_mul(columns));
    if rows == 0 || columns == 0 {
        Err(format!("the array is empty ({rows} × {columns})"))
    } else if rows.max(columns) > MAX_LENGTH as u64 {
        Err(format!("the declared size {rows} × {columns} is past the limit of {MAX_LENGTH} rows or columns"))
    } else if entries > MAX_ENTRIES as u64 {
        Err(format!("the declared {entries} entries are past the limit of {MAX_ENTRIES}"))
    } else {
        Ok((rows as usize, columns as usize))
    }
}

impl Array {
    pub fn new(rows: usize, columns: usize, values: Values) -> Self {
        Self { rows, columns, values, column_names: Vec::new(), may_start_with_header: false }
    }

    /// From compressed columns: column j holds the entries from `starts[j]` to `starts[j + 1]`.
    pub fn from_compressed(size: (usize, usize), starts: &[f64], rows: &[f64], values: &[f64]) -> Parsed<Self> {
        let is_consistent = starts.len() == size.1 + 1
            && starts[0] == 0.0
            && starts.is_sorted()
            && starts[size.1] <= rows.len().min(values.len()) as f64;
        if !is_consistent {
            return Err("the pointers of the sparse matrix do not fit its entries; the file is damaged".into());
        }
        let entries = starts
            .windows(2)
            .enumerate()
            .flat_map(|(j, range)| (range[0] as usize..range[1] as usize).map(move |k| (rows[k], j as f64, values[k])));
        Self::from_coordinates(size, entries)
    }

    pub fn from_coordinates(size: (usize, usize), entries: impl Iterator<Item = (f64, f64, f64)>) -> Parsed<Self> {
        let (rows, columns) = size;
        let inside = |index: f64, length: usize| index >= 0.0 && index < length as f64 && index.fract() == 0.0;
        let checked = entries.map(|(i, j, value)| match inside(i, rows) && inside(j, columns) {
            true => Ok((i as u32, j as u32, value)),
            false => Err(format!("an entry lies outside the {rows} × {columns} matrix; the file is damaged")),
        });
        Ok(Self::new(rows, columns, Values::Sparse(checked.collect::<Parsed<_>>()?)))
    }

    pub fn into_matrix(self) -> Parsed<Matrix> {
        self.check_finite()?;
        match self.values {
            Values::Dense(values) => Matrix::from_columns(self.rows, self.columns, values),
            Values::Sparse(entries) => Matrix::from_entries(self.rows, self.columns, entries),
        }
        .map_err(|error| error.to_string())
    }

    pub fn into_vector(self) -> Parsed<Vec<f64>> {
        if self.rows.min(self.columns) != 1 {
            return Err(format!("one row or one column is needed, but this is {} × {}", self.rows, self.columns));
        }
        self.check_finite()?;
        match self.values {
            Values::Dense(values) => Ok(values),
            Values::Sparse(entries) => {
                let mut values = vec![0.0; self.rows * self.columns];
                entries.into_iter().for_each(|(i, j, value)| values[(i + j) as usize] += value);
                Ok(values)
            }
        }
    }

    pub fn remove_column(&mut self, name: &str) -> Parsed<Vec<f64>> {
        let names = &mut self.column_names;
        let matching = |same: &dyn Fn(&str) -> bool| (0..names.len()).filter(|&j| same(&names[j])).collect::<Vec<_>>();
        let mut found = matching(&|other| other == name);
        if found.is_empty() {
            found = matching(&|other| other.to_lowercase() == name.trim().to_lowercase());
        }
        match (&mut self.values, found.as_slice()) {
            (Values::Dense(_), [_]) if self.columns == 1 => Err(format!("`{name}` is the only column")),
            (Values::Dense(values), &[j]) => {
                names.remove(j);
                self.columns -= 1;
                Ok(values.drain(j * self.rows..(j + 1) * self.rows).collect())
            }
            (_, [_, _, ..]) => Err(format!("{} columns are named `{name}`; rename all but one", found.len())),
            _ if names.is_empty() => Err(format!("no header names the column `{name}`; a table is text with a header")),
            _ => {
                let more = if names.len() > 30 { " and more" } else { "" };
                Err(format!("there is no column `{name}`; the columns are {:?}{more}", &names[..names.len().min(30)]))
            }
        }
    }

    fn check_finite(&self) -> Parsed<()> {
        let culprit = match &self.values {
            Values::Dense(values) => {
                values.iter().position(|value| !value.is_finite()).map(|k| (k % self.rows, k / self.rows, values[k]))
            }
            Values::Sparse(entries) => {
                entries.iter().find(|entry| !entry.2.is_finite()).map(|&(i, j, value)| (i as usize, j as usize, value))
            }
        };
        culprit.map_or(Ok(()), |(i, j, value)| {
            Err(format!(
                "row {}, column {} (counting from 1) is {value}, not a finite number; fill it in or drop the row",
                i + 1,
                j + 1
            ))
        })
    }
}

/// Copies whole rows, of which the first is row `first`, into a matrix stored by columns.
pub(super) fn place_rows(matrix: &mut [f64], rows: usize, first: usize, band: &[f64]) {
    let columns = matrix.len() / rows;
    for (j, column) in matrix.chunks_exact_mut(rows).enumerate() {
        column[first..].iter_mut().zip(band[j..].iter().step_by(columns)).for_each(|(to, from)| *to = *from);
    }
}

/// Rows in a band for [`place_rows`]: enough to fill whole cache lines of each column.
pub(super) const BAND: usize = 32;
