use trustspa_lasso::Matrix;

use crate::array::Array;
use crate::error::FileError;
use crate::format;
use crate::role::Role;
use crate::source::Source;
use crate::text::TextOptions;

/// A and y.
#[derive(Debug, Clone, PartialEq)]
#[non_exhaustive]
pub struct Data {
    /// A.
    pub matrix: Matrix,
    /// y.
    pub measurements: Vec<f64>,
    /// One for each column of A, or none if the file has none.
    pub column_names: Vec<String>,
}

/// Reads files, and keeps a note of every guess that it makes.
#[derive(Debug, Clone, Default)]
#[non_exhaustive]
pub struct Reader {
    /// Settles what a text file leaves open.
    pub options: TextOptions,
    /// What was taken as title, header, index or variable. Show these to the user, on failure too.
    pub notes: Vec<String>,
}

impl Reader {
    /// Reads A and y, and checks that they fit.
    pub fn problem(&mut self, matrix: &Source, measurements: &Source) -> Result<Data, FileError> {
        let y = self.read(measurements, Role::Vector { names: &["y", "Y", "b"] })?;
        let rows = (!y.may_start_with_header).then_some(y.rows.max(y.columns));
        let mut a = self.read(matrix, Role::Matrix { rows })?;
        let column_names = std::mem::take(&mut a.column_names);
        let (m, n) = (a.rows, a.columns);
        let y = self.flatten(measurements, y, m)?;
        if y.len() != m {
            let hint = match y.len() {
                length if length == n => "; the transpose would fit, so save A with one row for each measurement",
                length if length.abs_diff(m) == 1 => "; if a first row was misjudged, say --header yes or --header no",
                _ => "",
            };
            let cause = format!("the matrix is {m} × {n}, but {measurements} has length {}{hint}", y.len());
            return Err(FileError::new(matrix.path(), cause));
        }
        let matrix = a.into_matrix().map_err(|cause| FileError::new(matrix.path(), cause))?;
        Ok(Data { matrix, measurements: y, column_names })
    }

    /// Reads a text table whose column `target` is y and whose other columns are A.
    pub fn table(&mut self, table: &Source, target: &str) -> Result<Data, FileError> {
        let mut array = self.read(table, Role::Table { target })?;
        let located = |cause| FileError::new(table.path(), cause);
        let measurements = array.remove_column(target).map_err(located)?;
        let column_names = std::mem::take(&mut array.column_names);
        Ok(Data { matrix: array.into_matrix().map_err(located)?, measurements, column_names })
    }

    /// Reads a row or a column of `length` values.
    pub fn vector(&mut self, source: &Source, length: usize) -> Result<Vec<f64>, FileError> {
        let array = self.read(source, Role::Vector { names: &["f", "x"] })?;
        let values = self.flatten(source, array, length)?;
        if values.len() != length {
            let cause = format!("the vector has length {}, but {length} is needed", values.len());
            return Err(FileError::new(source.path(), cause));
        }
        Ok(values)
    }

    fn flatten(&mut self, source: &Source, array: Array, length: usize) -> Result<Vec<f64>, FileError> {
        let may_start_with_header = array.may_start_with_header;
        let mut values = array.into_vector().map_err(|cause| FileError::new(source.path(), cause))?;
        if may_start_with_header && values.len() == length + 1 {
            values.remove(0);
            self.notes
                .push(format!("{source}: took the first line, 0, as a header, since the rest has the right length"));
        }
        Ok(values)
    }

    fn read(&mut self, source: &Source, role: Role) -> Result<Array, FileError> {
        let mut notes = Vec::new();
        let array = format::read(source, role, &self.options, &mut notes);
        self.notes.extend(notes.iter().map(|note| format!("{}: {note}", source.path().display())));
        array.map_err(|cause| FileError::new(source.path(), cause))
    }
}
