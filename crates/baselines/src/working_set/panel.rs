//! The columns that have joined a working set, scaled to length 1 and side by side.

use trustspa_lasso::internal::Real;
use trustspa_lasso::{Matrix, Operator};

use super::columns::Columns;
use super::grid::{Grid, SMALL_SIZE};

/// Columns of A, in the order in which they joined, and what scales each to length 1.
#[derive(Default)]
pub struct Members {
    pub indices: Vec<usize>,
    pub scales: Vec<f64>,
}

pub struct Panel<'a, T: Copy> {
    source: Columns<'a>,
    pub members: Members,
    /// One column for each member.
    pub copies: Grid<T>,
    /// For each column of A, one more than its position; zero if it has none.
    places: Vec<u32>,
}

impl<'a, T: Real> Panel<'a, T> {
    pub fn new(source: Columns<'a>) -> Self {
        let copies = Grid::expecting(source.matrix.rows(), likely_size(source.matrix));
        Self {
            source,
            members: Members::default(),
            copies,
            places: vec![0; source.matrix.columns()],
        }
    }

    pub fn position(&self, j: usize) -> Option<usize> {
        (self.places[j] as usize).checked_sub(1)
    }

    /// Adds the columns of `set` that are not yet members. Returns the multiplications spent.
    pub fn extend(&mut self, set: &[usize]) -> f64 {
        let rows = self.source.matrix.rows();
        let old = self.copies.columns();
        let joining: Vec<usize> = set
            .iter()
            .copied()
            .filter(|&j| self.places[j] == 0)
            .collect();
        self.copies.reserve(rows, old + joining.len());
        let mut squared_norm = joining
            .first()
            .map_or(0.0, |&j| self.source.squared_norm(j));
        for (k, &j) in joining.iter().enumerate() {
            let (position, scale) = (old + k, unit_scale(squared_norm));
            let [next, later] = [1, 2].map(|ahead| *joining.get(k + ahead).unwrap_or(&j));
            self.copies.resize(rows, position + 1);
            let copy = self.copies.column_mut(position);
            squared_norm = self.source.write_before([j, next, later], scale, copy);
            self.places[j] = position as u32 + 1;
            self.members.indices.push(j);
            self.members.scales.push(scale);
        }
        (rows * (self.copies.columns() - old)) as f64
    }

    /// Drops the members outside `set`, which is ascending. Returns the old positions of the
    /// others, in order.
    pub fn retain(&mut self, set: &[usize]) -> Vec<usize> {
        let Members { indices, scales } = &mut self.members;
        let kept: Vec<usize> = (0..indices.len())
            .filter(|&i| set.binary_search(&indices[i]).is_ok())
            .collect();
        for &j in indices.iter() {
            self.places[j] = 0;
        }
        for (to, &from) in kept.iter().enumerate() {
            indices[to] = indices[from];
            scales[to] = scales[from];
            self.places[indices[to]] = to as u32 + 1;
            if to < from {
                self.copies.copy_column(from, to);
            }
        }
        indices.truncate(kept.len());
        scales.truncate(kept.len());
        self.copies.resize(self.source.matrix.rows(), kept.len());
        kept
    }
}

/// What gives a column length 1. It is zero for a column of zeros, which may join through a warm
/// start.
pub fn unit_scale(squared_norm: f64) -> f64 {
    let scale = squared_norm.sqrt().recip();
    if scale.is_normal() { scale } else { 0.0 }
}

/// The members to reserve memory for. What is never touched costs nothing, and growing would copy.
pub fn likely_size(matrix: &Matrix) -> usize {
    const MOST_ENTRIES: usize = 1 << 25;
    let rows = matrix.rows();
    // A LASSO has no more nonzeros than rows, and its working set has a few columns more.
    let likely = (rows + rows / 32).clamp(SMALL_SIZE, 4096);
    let affordable = MOST_ENTRIES / rows + 1;
    likely.min(affordable).min(matrix.columns())
}
