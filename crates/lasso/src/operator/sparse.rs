use crate::error::{Error, require};

/// Compressed sparse columns, each with a constant that is added to all of its rows.
#[derive(Debug, Clone, PartialEq)]
pub(super) struct Sparse {
    pub starts: Vec<usize>,
    pub rows: Vec<u32>,
    pub values: Vec<f64>,
    /// Empty unless the matrix was centred.
    pub offsets: Vec<f64>,
}

impl Sparse {
    pub fn with_capacity(entries: usize) -> Self {
        Self {
            starts: vec![0],
            rows: Vec::with_capacity(entries),
            values: Vec::with_capacity(entries),
            offsets: Vec::new(),
        }
    }

    pub fn from_entries(
        rows: usize,
        columns: usize,
        mut entries: Vec<(u32, u32, f64)>,
    ) -> Result<Self, Error> {
        let inside = |&(i, j, _): &(u32, u32, f64)| (i as usize) < rows && (j as usize) < columns;
        require(
            entries.iter().all(inside),
            "an entry lies outside the matrix",
        )?;
        entries.sort_by_key(|&(i, j, _)| (j, i));
        let mut sparse = Self::with_capacity(entries.len());
        for repeats in entries.chunk_by(|a, b| (a.0, a.1) == (b.0, b.1)) {
            let (row, column, _) = repeats[0];
            sparse
                .starts
                .resize(column as usize + 1, sparse.values.len());
            sparse.push(row, repeats.iter().map(|entry| entry.2).sum());
        }
        sparse.starts.resize(columns + 1, sparse.values.len());
        Ok(sparse)
    }

    pub fn push(&mut self, row: u32, value: f64) {
        if value != 0.0 {
            self.rows.push(row);
            self.values.push(value);
        }
    }

    pub fn end_column(&mut self) {
        self.starts.push(self.values.len());
    }

    #[inline]
    pub fn column(&self, j: usize) -> (&[u32], &[f64], f64) {
        let range = self.starts[j]..self.starts[j + 1];
        let offset = self.offsets.get(j).copied().unwrap_or(0.0);
        (&self.rows[range.clone()], &self.values[range], offset)
    }

    pub fn apply(&self, f: &[f64], out: &mut [f64]) {
        out.fill(
            self.offsets
                .iter()
                .zip(f)
                .map(|(offset, f)| offset * f)
                .sum::<f64>()
                + 0.0,
        );
        for (j, &factor) in f.iter().enumerate().filter(|(_, factor)| **factor != 0.0) {
            let (rows, values, _) = self.column(j);
            for (&i, value) in rows.iter().zip(values) {
                out[i as usize] += factor * value;
            }
        }
    }

    /// Writes the entries `which` of Aᵀr.
    pub fn apply_transpose(
        &self,
        r: &[f64],
        which: impl Iterator<Item = usize> + Clone,
        out: &mut [f64],
    ) {
        let rows = &self.rows[..];
        let values = &self.values[..rows.len()];
        for j in which.clone() {
            let entries = self.starts[j]..self.starts[j + 1];
            let mut sum = 0.0;
            for (&i, value) in rows[entries.clone()].iter().zip(&values[entries]) {
                sum += value * r[i as usize];
            }
            out[j] = sum;
        }
        if !self.offsets.is_empty() {
            let total: f64 = r.iter().sum();
            which.for_each(|j| out[j] += self.offsets[j] * total);
        }
    }
}
