//! The working set's sparse columns, and a residual to which they can be added.
//!
//! Centring or a projection makes each column its stored entries plus a combination of a few
//! orthonormal directions U. That dense part is kept as coordinates in U, so adding a column costs
//! only its stored entries.

use std::cmp::Reverse;

use trustspa_lasso::internal::{axpy, dot, extrapolate, extrapolate_one, prefetch};
use trustspa_lasso::{Column, Operator};

use super::columns::Columns;

/// How far ahead the packing asks for columns, and a product for entries.
const COLUMNS_AHEAD: usize = 16;
const ENTRIES_AHEAD: usize = 256;
/// A column of so many entries is read as fast where it lies.
const LEAST_UNPACKED: usize = 64;

pub struct SparseColumns<'a> {
    /// The column of A at each position. The longest go first, which converges faster, and with
    /// equal lengths together the CPU predicts where each loop ends.
    pub indices: Vec<usize>,
    /// 1 / ‖aⱼ‖²; zero for a column of zeros.
    pub steps: Vec<f64>,
    /// The rows and the values of the first columns. The others are packed.
    unpacked: Vec<(&'a [u32], &'a [f64])>,
    entries: usize,
    starts: Vec<usize>,
    rows: Vec<u32>,
    values: Vec<f64>,
    /// The number of directions in U.
    rank: usize,
    /// For each column in turn, its part along each direction.
    dense_parts: Vec<DensePart>,
}

/// A vector's part along one direction u.
#[derive(Clone, Copy)]
struct DensePart {
    /// The multiple of u that is added to the stored entries.
    added: f64,
    /// uᵀ times the stored entries.
    of_stored: f64,
}

#[derive(Clone)]
pub struct Residual {
    pub stored: Vec<f64>,
    dense_parts: Vec<DensePart>,
}

impl<'a> SparseColumns<'a> {
    pub fn new(source: Columns<'a>, set: &[usize]) -> Self {
        let matrix = source.matrix;
        let with_length = |&j: &usize| (matrix.column(j).values().len(), j);
        let mut lengths: Vec<(usize, usize)> = set.iter().rev().map(with_length).collect();
        // There are few different lengths, which a sort by them alone turns to account.
        lengths.sort_by_key(|&(length, _)| Reverse(length));
        let entries = lengths.iter().map(|&(length, _)| length).sum();
        let short = lengths
            .iter()
            .filter(|&&(length, _)| length < LEAST_UNPACKED);
        let to_pack = short.map(|&(length, _)| length).sum();
        let is_centred = set.iter().any(|&j| matrix.column(j).offset() != 0.0);
        let mut packed = Self {
            indices: lengths.into_iter().map(|(_, j)| j).collect(),
            steps: Vec::with_capacity(set.len()),
            unpacked: Vec::new(),
            entries,
            starts: vec![0],
            rows: Vec::with_capacity(to_pack),
            values: Vec::with_capacity(to_pack),
            rank: source
                .projected
                .map_or(usize::from(is_centred), |projected| projected.basis().len()),
            dense_parts: Vec::new(),
        };
        // For a centred matrix, the one direction has all its entries equal to 1 over this.
        let root = (matrix.rows() as f64).sqrt();
        for (i, &j) in packed.indices.iter().enumerate() {
            if let Some(&later) = packed.indices.get(i + COLUMNS_AHEAD) {
                fetch(matrix.column(later));
            }
            let column = matrix.column(j);
            let (rows, values) = (column.rows().unwrap_or_default(), column.values());
            if values.len() >= LEAST_UNPACKED {
                packed.unpacked.push((rows, values));
            } else {
                packed.rows.extend(rows);
                packed.values.extend(values);
            }
            packed.starts.push(packed.values.len());
            let step = source.squared_norm(j).recip();
            packed.steps.push(if step.is_finite() { step } else { 0.0 });
            if let Some(projected) = source.projected {
                let part = |&of_stored: &f64| DensePart {
                    added: -of_stored,
                    of_stored,
                };
                packed
                    .dense_parts
                    .extend(projected.coordinates(j).iter().map(part));
            } else if is_centred {
                let sum: f64 = column.values().iter().sum();
                packed.dense_parts.push(DensePart {
                    added: column.offset() * root,
                    of_stored: sum / root,
                });
            }
        }
        packed
    }

    /// A residual with these entries.
    pub fn residual(&self, source: Columns, stored: Vec<f64>) -> Residual {
        let part = |of_stored: f64| DensePart {
            added: 0.0,
            of_stored,
        };
        let dense_parts = match source.projected {
            Some(projected) => projected
                .basis()
                .iter()
                .map(|direction| part(dot(direction, &stored)))
                .collect(),
            None if self.rank == 1 => vec![part(
                stored.iter().sum::<f64>() / (stored.len() as f64).sqrt(),
            )],
            None => Vec::new(),
        };
        Residual {
            stored,
            dense_parts,
        }
    }

    /// The stored entries of the column at position `i`.
    pub fn length(&self, i: usize) -> usize {
        self.stored(i).0.len()
    }

    /// Whether the longest has over four times the mean length.
    pub fn are_uneven(&self) -> bool {
        !self.indices.is_empty() && self.length(0) * self.indices.len() > 4 * self.entries()
    }

    /// For a column that is read out of turn.
    #[inline(always)]
    pub fn fetch_start(&self, i: usize) {
        let (rows, values) = self.stored(i);
        for k in (0..rows.len().min(ENTRIES_AHEAD)).step_by(16) {
            prefetch(rows, k);
            prefetch(values, k);
            prefetch(values, k + 8);
        }
    }

    pub fn entries(&self) -> usize {
        self.entries
    }

    /// They are the first ones.
    pub fn count_above_mean_length(&self) -> usize {
        let size = self.indices.len();
        (0..size)
            .take_while(|&i| self.length(i) * size > self.entries)
            .count()
    }

    #[inline(always)]
    fn stored(&self, i: usize) -> (&[u32], &[f64]) {
        if let Some(&column) = self.unpacked.get(i) {
            return column;
        }
        let range = self.starts[i]..self.starts[i + 1];
        (&self.rows[range.clone()], &self.values[range])
    }

    #[inline(always)]
    fn dense_parts(&self, i: usize) -> &[DensePart] {
        &self.dense_parts[i * self.rank..][..self.rank]
    }

    /// The product of the column at position `i` with the residual.
    #[inline(always)]
    pub fn correlate(&self, i: usize, residual: &Residual) -> f64 {
        let (rows, values) = self.stored(i);
        let (row_groups, last_rows) = rows.as_chunks::<4>();
        let (value_groups, last_values) = values.as_chunks::<4>();
        let mut sums = [0.0; 4];
        for (rows, values) in row_groups.iter().zip(value_groups) {
            prefetch(rows, ENTRIES_AHEAD);
            prefetch(values, ENTRIES_AHEAD);
            for k in 0..4 {
                sums[k] += values[k] * residual.stored[rows[k] as usize];
            }
        }
        let mut sum = (sums[0] + sums[1]) + (sums[2] + sums[3]);
        for (&row, value) in last_rows.iter().zip(last_values) {
            sum += value * residual.stored[row as usize];
        }
        if self.rank > 0 {
            for (own, other) in self.dense_parts(i).iter().zip(&residual.dense_parts) {
                sum += own.dot(*other);
            }
        }
        sum
    }

    /// Adds `factor` times the column at position `i` to the residual.
    #[inline(always)]
    pub fn add(&self, i: usize, factor: f64, residual: &mut Residual) {
        let (rows, values) = self.stored(i);
        for (&row, value) in rows.iter().zip(values) {
            residual.stored[row as usize] += factor * value;
        }
        if self.rank > 0 {
            for (own, other) in self.dense_parts(i).iter().zip(&mut residual.dense_parts) {
                other.added += factor * own.added;
                other.of_stored += factor * own.of_stored;
            }
        }
    }

    /// Makes a residual zero again, if only the columns at these `positions` were added to it.
    pub fn clear(&self, positions: impl Iterator<Item = usize>, residual: &mut Residual) {
        for i in positions {
            let (rows, _) = self.stored(i);
            rows.iter()
                .for_each(|&row| residual.stored[row as usize] = 0.0);
        }
        residual.dense_parts.fill(DensePart {
            added: 0.0,
            of_stored: 0.0,
        });
    }
}

/// Asks for the ends of a column. The packing would otherwise wait for each in turn.
fn fetch(column: Column) {
    let (rows, values) = (column.rows().unwrap_or_default(), column.values());
    for index in [0, values.len().saturating_sub(1)] {
        prefetch(rows, index);
        prefetch(values, index);
    }
}

impl DensePart {
    /// What this direction adds to the product of two vectors' stored entries.
    #[inline(always)]
    fn dot(self, other: Self) -> f64 {
        self.of_stored * other.added + self.added * (other.of_stored + other.added)
    }
}

impl Residual {
    /// For columns that have no dense part.
    pub fn plain(stored: Vec<f64>) -> Self {
        Self {
            stored,
            dense_parts: Vec::new(),
        }
    }

    /// With the dense part added in.
    pub fn into_entries(self, source: Columns) -> Vec<f64> {
        let mut entries = self.stored;
        if let Some(projected) = source.projected {
            for (part, direction) in self.dense_parts.iter().zip(projected.basis()) {
                axpy(&mut entries, part.added, direction);
            }
        } else if let [part] = self.dense_parts[..] {
            let offset = part.added / (entries.len() as f64).sqrt();
            entries.iter_mut().for_each(|entry| *entry += offset);
        }
        entries
    }

    pub fn squared_norm(&self) -> f64 {
        let dense: f64 = self.dense_parts.iter().map(|part| part.dot(*part)).sum();
        dot(&self.stored, &self.stored) + dense
    }

    /// Goes on by `momentum` times its step from `previous`, which then takes its present value.
    pub fn extrapolate(&mut self, previous: &mut Self, momentum: f64) {
        extrapolate(&mut self.stored, &mut previous.stored, momentum);
        for (now, before) in self.dense_parts.iter_mut().zip(&mut previous.dense_parts) {
            extrapolate_one(&mut now.added, &mut before.added, momentum);
            extrapolate_one(&mut now.of_stored, &mut before.of_stored, momentum);
        }
    }
}

#[test]
fn a_residual_comes_back_with_the_dense_parts_of_the_columns_that_were_added() {
    use trustspa_lasso::Matrix;
    use trustspa_lasso::internal::ProjectedMatrix;

    let plain = Matrix::from_entries(4, 2, vec![(0, 0, 4.0), (2, 1, 8.0)]).unwrap();
    let (centred, _) = plain.clone().centred();
    let projected = ProjectedMatrix::new(plain, vec![vec![0.5; 4]], vec![2.0, 4.0]);
    for (matrix, projected) in [(&centred, None), (projected.stored(), Some(&projected))] {
        let source = Columns { matrix, projected };
        let columns = SparseColumns::new(source, &[1]);
        let mut residual = columns.residual(source, vec![1.0, 2.0, 3.0, 4.0]);
        columns.add(0, 0.5, &mut residual);
        assert_eq!(residual.into_entries(source), [0.0, 1.0, 6.0, 3.0]);
    }
}
