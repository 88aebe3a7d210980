/// The shape of a signal. A picture is stored row by row, and a line is one row.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub struct Extent {
    /// The number of rows.
    pub height: usize,
    /// The entries in each.
    pub width: usize,
}

impl Extent {
    /// A signal of one dimension.
    pub fn line(length: usize) -> Self {
        Self {
            height: 1,
            width: length,
        }
    }

    /// A picture with this many pixels each way.
    pub fn square(side: usize) -> Self {
        Self {
            height: side,
            width: side,
        }
    }

    /// The number of entries, n.
    pub fn entries(self) -> usize {
        self.height * self.width
    }

    /// How far the entry at this row and column is from the first, squared, if the signal repeats.
    pub(crate) fn squared_distance(self, row: usize, column: usize) -> f64 {
        let wrapped = |index: usize, length: usize| index.min(length - index) as f64;
        wrapped(row, self.height).powi(2) + wrapped(column, self.width).powi(2)
    }
}
