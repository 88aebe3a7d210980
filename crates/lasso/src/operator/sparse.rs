use super::store::Store;
use crate::error::{Error, require};
use crate::kernels::{
    Real, assign_scaled, for_each_where, norm_max, prefetch, sum_about, vectorised,
};

/// A pass asks for its entries this far ahead. Among the scattered reads of r, the CPU is slow to
/// do so itself.
const AHEAD: usize = 384;
/// In a rough pass, so many columns share one running sum.
const COLUMNS_PER_SUM: usize = 128;

/// Compressed sparse columns, each with a constant that is added to all of its rows.
#[derive(Debug, Clone, PartialEq)]
pub(super) struct Sparse {
    pub starts: Vec<usize>,
    pub rows: Store<u32>,
    pub values: Store<f64>,
    /// Empty unless the matrix was centred.
    pub offsets: Vec<f64>,
}

impl Sparse {
    pub fn with_capacity(entries: usize) -> Self {
        Self {
            starts: vec![0],
            rows: Store::Owned(Vec::with_capacity(entries)),
            values: Store::Owned(Vec::with_capacity(entries)),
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

    /// Whether it is as [`Self::from_entries`] would have made it, and finite.
    pub fn is_canonical(&self, height: usize) -> bool {
        let (starts, rows, values) = (&self.starts[..], &self.rows[..], &self.values[..]);
        let covers_all = starts.first() == Some(&0) && starts.last() == Some(&rows.len());
        if !(covers_all && starts.is_sorted() && values.len() == rows.len()) {
            return false;
        }
        // The rows may fall only where a column begins. Counting the falls needs no branch.
        let is_inner = |ends: &&[usize]| 0 < ends[0] && ends[0] < ends[1];
        let beginnings = starts.windows(2).filter(is_inner).map(|ends| ends[0]);
        let allowed_falls: usize = beginnings
            .map(|k| usize::from(rows[k] <= rows[k - 1]))
            .sum();
        vectorised(
            #[inline(always)]
            || {
                let pairs = rows.iter().zip(rows.get(1..).unwrap_or_default());
                let falls: usize = pairs.map(|(row, next)| usize::from(next <= row)).sum();
                let last_row = rows.iter().fold(0, |last, &row| row.max(last));
                let is_proper = |value: &f64| (value.abs() > 0.0) & (value.abs() < f64::INFINITY);
                let are_proper = values.iter().fold(true, |all, own| all & is_proper(own));
                falls == allowed_falls && (last_row as usize) < height && are_proper
            },
        )
    }

    pub fn push(&mut self, row: u32, value: f64) {
        if value != 0.0 {
            self.rows.as_vec_mut().push(row);
            self.values.as_vec_mut().push(value);
        }
    }

    pub fn end_column(&mut self) {
        self.starts.push(self.values.len());
    }

    #[inline(always)]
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
        for_each_where(
            f,
            f,
            |entry, _| entry != 0.0,
            |j| {
                let ((rows, values, _), factor) = (self.column(j), f[j]);
                for (&i, value) in rows.iter().zip(values) {
                    out[i as usize] += factor * value;
                }
            },
        );
    }

    /// Writes Aᵀr.
    pub fn correlate_all(&self, r: &[f64], out: &mut [f64]) {
        let (mut rows, mut values) = (&self.rows[..], &self.values[..]);
        for (out, ends) in out.iter_mut().zip(self.starts.windows(2)) {
            let (own_rows, own_values);
            prefetch(rows, AHEAD);
            prefetch(values, AHEAD);
            prefetch(values, AHEAD + 8);
            (own_rows, rows) = rows.split_at(ends[1] - ends[0]);
            (own_values, values) = values.split_at(own_rows.len());
            *out = correlation(own_rows, own_values, r);
        }
        self.add_offsets(r, 0..out.len(), out);
    }

    /// Writes Aᵀr as differences of a running sum. That spares the branch at the end of each
    /// column, which the CPU cannot predict, but an entry gets the rounding of its neighbours.
    pub fn correlate_roughly(&self, r: &[f64], out: &mut [f64]) {
        self.correlate_by_running_sums(r, 1.0, out);
        self.add_offsets(r, 0..out.len(), out);
    }

    /// The same from r in single precision, more of which stays in the cache.
    pub fn correlate_with_rounded(&self, r: &[f64], out: &mut [f64]) {
        let unit = norm_max(r).max(f64::MIN_POSITIVE);
        let mut rounded = vec![0.0f32; r.len()];
        assign_scaled(&mut rounded, unit.recip(), r);
        self.correlate_by_running_sums(&rounded, unit, out);
        self.add_offsets(r, 0..out.len(), out);
    }

    /// Leaves out the offsets. `r` is in this `unit`.
    fn correlate_by_running_sums<T: Real>(&self, r: &[T], unit: f64, out: &mut [f64]) {
        let mut sums = vec![0.0];
        for (block, out) in out.chunks_mut(COLUMNS_PER_SUM).enumerate() {
            let starts = &self.starts[block * COLUMNS_PER_SUM..][..=out.len()];
            let (first, end) = (starts[0], starts[out.len()]);
            sums.resize(sums.len().max(1 + end - first), 0.0);
            let (rows, values) = (&self.rows[first..end], &self.values[first..end]);
            running_sums(rows, values, r, &mut sums[1..=rows.len()]);
            for (out, ends) in out.iter_mut().zip(starts.windows(2)) {
                *out = unit * (sums[ends[1] - first] - sums[ends[0] - first]);
            }
        }
    }

    /// The most that the neighbours have added to the rounding of an entry of this rough Aᵀr. Each
    /// term of a column, of which there is at most one for each row, is added to their sum, and
    /// so are the terms at its two ends once more.
    pub fn roughness(&self, r: &[f64], correlation: &[f64]) -> f64 {
        let of_offsets = norm_max(&self.offsets) * sum_about(r, 0.0).abs();
        let largest_sum = COLUMNS_PER_SUM as f64 * (norm_max(correlation) + of_offsets);
        0.5 * f64::EPSILON * largest_sum * (r.len() + 2) as f64
    }

    /// Writes the entries `which` of Aᵀr.
    pub fn apply_transpose(
        &self,
        r: &[f64],
        which: impl Iterator<Item = usize> + Clone,
        out: &mut [f64],
    ) {
        for j in which.clone() {
            let (rows, values, _) = self.column(j);
            out[j] = correlation(rows, values, r);
        }
        self.add_offsets(r, which, out);
    }

    fn add_offsets(&self, r: &[f64], which: impl Iterator<Item = usize>, out: &mut [f64]) {
        if !self.offsets.is_empty() {
            let total: f64 = r.iter().sum();
            which.for_each(|j| out[j] += self.offsets[j] * total);
        }
    }
}

#[inline(always)]
fn correlation(rows: &[u32], values: &[f64], r: &[f64]) -> f64 {
    let mut sum = 0.0;
    for (&i, value) in rows.iter().zip(values) {
        sum += value * r[i as usize];
    }
    sum
}

#[inline(always)]
fn running_sums<T: Real>(rows: &[u32], values: &[f64], r: &[T], sums: &mut [f64]) {
    const LINE: usize = 8;
    let term = |i: u32, value: f64| value * r[i as usize].widen();
    let (rows, last_rows) = rows.as_chunks::<LINE>();
    let (values, last_values) = values.as_chunks::<LINE>();
    let (sums, last_sums) = sums.as_chunks_mut::<LINE>();
    let mut running = 0.0;
    for ((rows, values), sums) in rows.iter().zip(values).zip(sums) {
        prefetch(rows, AHEAD);
        prefetch(values, AHEAD);
        // Each addition to the sum waits for the last, so the terms join it in pairs.
        for k in [0, 2, 4, 6] {
            let first = term(rows[k], values[k]);
            sums[k] = running + first;
            running += first + term(rows[k + 1], values[k + 1]);
            sums[k + 1] = running;
        }
    }
    for ((sum, &i), &value) in last_sums.iter_mut().zip(last_rows).zip(last_values) {
        running += term(i, value);
        *sum = running;
    }
}

#[test]
fn rough_correlations_differ_from_exact_ones_only_by_rounding() {
    let wave = |k: u32| libm::sin(f64::from(k * k));
    let entries = (0..900).map(|k| (k * 7 % 11, k * k % 300, wave(k)));
    let mut sparse = Sparse::from_entries(11, 300, entries.collect()).unwrap();
    sparse.offsets = (0..300).map(wave).collect();
    let r: Vec<f64> = (1..12).map(wave).collect();
    let (mut exact, mut rough) = (vec![0.0; 300], vec![f64::NAN; 300]);
    sparse.correlate_all(&r, &mut exact);
    sparse.correlate_roughly(&r, &mut rough);
    assert!(exact.iter().zip(&rough).all(|(a, b)| (a - b).abs() < 1e-13));
    for unit in [1e-200, 1.0, 1e200] {
        let r: Vec<f64> = r.iter().map(|own| own * unit).collect();
        sparse.correlate_with_rounded(&r, &mut rough);
        let is_close = |(a, b): (&f64, &f64)| (a - b / unit).abs() < 1e-5;
        assert!(exact.iter().zip(&rough).all(is_close));
    }
}

#[test]
fn a_huge_neighbour_shows_in_the_bound_on_roughness() {
    let entries = vec![(0, 0, 1e12), (0, 1, 0.1), (1, 1, 0.2)];
    let sparse = Sparse::from_entries(2, 2, entries).unwrap();
    let (r, mut rough) = ([1.0, 1.0], [0.0; 2]);
    sparse.correlate_roughly(&r, &mut rough);
    let error = (rough[1] - 0.3).abs();
    assert!(1e-6 < error && error <= sparse.roughness(&r, &rough));
}
