//! Some columns of a sparse matrix side by side, and vectors to which they can be added.

use trustspa_lasso::Matrix;
use trustspa_lasso::internal::dot;

pub struct SparseColumns {
    /// The column of A at each position. The longest go first, which converges faster, and with
    /// equal lengths together the CPU predicts where each loop ends.
    pub indices: Vec<usize>,
    /// 1 / ‖aⱼ‖²; zero for a column of zeros.
    pub steps: Vec<f64>,
    starts: Vec<usize>,
    rows: Vec<u32>,
    values: Vec<f64>,
    /// For a centred matrix, each column's offset and the sum of its stored values.
    centring: Vec<(f64, f64)>,
}

/// The vector is `stored + shift`: the offset of a centred column moves only the shift.
#[derive(Clone)]
pub struct Shifted {
    stored: Vec<f64>,
    shift: f64,
    /// The sum of `stored`. It is kept up to date only where there are offsets.
    total: f64,
}

impl SparseColumns {
    pub fn new(matrix: &Matrix, set: &[usize]) -> Self {
        let mut lengths: Vec<(usize, usize)> = set.iter().map(|&j| (matrix.column(j).values().len(), j)).collect();
        lengths.sort_unstable_by(|a, b| b.cmp(a));
        let entries = lengths.iter().map(|&(length, _)| length).sum();
        let is_centred = set.iter().any(|&j| matrix.column(j).offset() != 0.0);
        let mut packed = Self {
            indices: lengths.into_iter().map(|(_, j)| j).collect(),
            steps: Vec::with_capacity(set.len()),
            starts: vec![0],
            rows: Vec::with_capacity(entries),
            values: Vec::with_capacity(entries),
            centring: Vec::new(),
        };
        for &j in &packed.indices {
            let column = matrix.column(j);
            packed.rows.extend(column.rows().unwrap_or_default());
            packed.values.extend(column.values());
            packed.starts.push(packed.values.len());
            packed.steps.push(Some(column.squared_norm().recip()).filter(|step| step.is_finite()).unwrap_or(0.0));
            if is_centred {
                packed.centring.push((column.offset(), column.values().iter().sum()));
            }
        }
        packed
    }

    pub fn length(&self, i: usize) -> usize {
        self.starts[i + 1] - self.starts[i]
    }

    /// Whether the longest has over four times the mean length.
    pub fn are_uneven(&self) -> bool {
        !self.indices.is_empty() && self.length(0) * self.indices.len() > 4 * self.entries()
    }

    pub fn entries(&self) -> usize {
        self.values.len()
    }

    #[inline(always)]
    fn column(&self, i: usize) -> (&[u32], &[f64]) {
        let range = self.starts[i]..self.starts[i + 1];
        (&self.rows[range.clone()], &self.values[range])
    }

    #[inline(always)]
    pub fn correlate(&self, i: usize, vector: &Shifted) -> f64 {
        let (rows, values) = self.column(i);
        let ((row_groups, last_rows), (value_groups, last_values)) = (rows.as_chunks::<4>(), values.as_chunks::<4>());
        let mut sums = [0.0; 4];
        for (rows, values) in row_groups.iter().zip(value_groups) {
            for k in 0..4 {
                sums[k] += values[k] * vector.stored[rows[k] as usize];
            }
        }
        let mut sum = (sums[0] + sums[1]) + (sums[2] + sums[3]);
        for (&row, value) in last_rows.iter().zip(last_values) {
            sum += value * vector.stored[row as usize];
        }
        match self.centring.get(i) {
            Some((offset, stored_sum)) => sum + stored_sum * vector.shift + offset * vector.sum(),
            None => sum,
        }
    }

    #[inline(always)]
    pub fn add(&self, i: usize, factor: f64, vector: &mut Shifted) {
        let (rows, values) = self.column(i);
        for (&row, value) in rows.iter().zip(values) {
            vector.stored[row as usize] += factor * value;
        }
        if let Some((offset, stored_sum)) = self.centring.get(i) {
            vector.shift += factor * offset;
            vector.total += factor * stored_sum;
        }
    }
}

impl Shifted {
    pub fn new(stored: Vec<f64>) -> Self {
        Self { total: stored.iter().sum(), stored, shift: 0.0 }
    }

    /// Gives its memory back. The values in it lack the shift.
    pub fn into_buffer(self) -> Vec<f64> {
        self.stored
    }

    #[inline(always)]
    fn sum(&self) -> f64 {
        self.total + self.shift * self.stored.len() as f64
    }

    pub fn squared_norm(&self) -> f64 {
        dot(&self.stored, &self.stored) + self.shift * (self.total + self.sum())
    }

    /// Goes on by `momentum` times its step from `earlier`, which becomes its present value.
    pub fn extrapolate(&mut self, earlier: &mut Self, momentum: f64) {
        let go_on = |now: &mut f64, before: &mut f64| (*now, *before) = (*now + momentum * (*now - *before), *now);
        self.stored.iter_mut().zip(&mut earlier.stored).for_each(|(now, before)| go_on(now, before));
        go_on(&mut self.shift, &mut earlier.shift);
        go_on(&mut self.total, &mut earlier.total);
    }
}
