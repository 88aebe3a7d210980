//! A matrix that grows in place, for the solver's own copies.

use std::ops::Index;

use faer::{MatMut, MatRef};
use trustspa_lasso::internal::Buffer;

/// Columns are handed to the kernels in whole multiples of this, so that no loop has a remainder.
/// It is four vectors of AVX-512 in single precision.
pub const PADDING: usize = 64;
/// Up to this many columns, a grid does not yet reserve its likely size.
pub const SMALL_SIZE: usize = 3 * PADDING;

/// Stored by columns. An entry starts as zero, and keeps its last value when the grid shrinks and
/// grows again.
pub struct Grid<T: Copy> {
    values: Buffer<T>,
    stride: usize,
    rows: usize,
    columns: usize,
    /// The size to reserve, once the first entries are needed.
    likely_rows: usize,
    likely_columns: usize,
}

impl<T: Copy + Default> Grid<T> {
    pub fn expecting(rows: usize, columns: usize) -> Self {
        Self {
            values: Buffer::with_capacity(0),
            stride: 0,
            rows: 0,
            columns: 0,
            likely_rows: rows,
            likely_columns: columns,
        }
    }

    pub fn columns(&self) -> usize {
        self.columns
    }

    pub fn resize(&mut self, rows: usize, columns: usize) {
        self.reserve(rows, columns);
        self.values.grow_to(self.stride * columns);
        self.rows = rows;
        self.columns = columns;
    }

    pub fn reserve(&mut self, rows: usize, columns: usize) {
        if rows <= self.stride && self.stride * columns <= self.values.capacity() {
            return;
        }
        let room = |needed: usize, likely: usize| {
            if needed <= likely {
                likely
            } else {
                needed + needed / 2
            }
        };
        self.likely_rows = room(rows, self.likely_rows);
        self.likely_columns = room(columns, self.likely_columns);

        // A small grid stays compact, so that it touches few pages.
        let compact_rows = self.likely_rows.min(SMALL_SIZE.max(rows));
        let compact_columns = self.likely_columns.min(SMALL_SIZE);
        let is_small =
            columns <= SMALL_SIZE && compact_rows * compact_columns <= 2 * SMALL_SIZE.pow(2);
        let (reserved_rows, reserved_columns) = if is_small {
            (compact_rows, compact_columns)
        } else {
            (self.likely_rows, self.likely_columns)
        };

        // An odd multiple keeps the entries of a row from sharing a set of the cache.
        let stride = (reserved_rows.div_ceil(PADDING) | 1) * PADDING;
        let mut values = Buffer::with_capacity(stride * reserved_columns);
        values.grow_to(stride * self.columns);
        for j in 0..self.columns {
            values[j * stride..][..self.rows].copy_from_slice(self.column(j));
        }
        self.values = values;
        self.stride = stride;
    }

    #[inline(always)]
    pub fn column(&self, j: usize) -> &[T] {
        &self.values[j * self.stride..][..self.rows]
    }

    #[inline(always)]
    pub fn column_mut(&mut self, j: usize) -> &mut [T] {
        &mut self.values[j * self.stride..][..self.rows]
    }

    #[inline(always)]
    pub fn padded_rows(&self) -> usize {
        self.rows.next_multiple_of(PADDING)
    }

    #[inline(always)]
    pub fn padded_column(&self, j: usize) -> &[T] {
        &self.values[j * self.stride..][..self.padded_rows()]
    }

    #[inline(always)]
    pub fn padded_column_mut(&mut self, j: usize) -> &mut [T] {
        let length = self.padded_rows();
        &mut self.values[j * self.stride..][..length]
    }

    pub fn copy_column(&mut self, from: usize, to: usize) {
        let start = from * self.stride;
        self.values
            .copy_within(start..start + self.rows, to * self.stride);
    }

    /// Keeps these rows and columns, which ascend, of the lower triangle.
    pub fn retain_in_lower_triangle(&mut self, kept: &[usize]) {
        let mut runs: Vec<&[usize]> = kept.chunk_by(|i, j| i + 1 == *j).rev().collect();
        for (to, &from) in kept.iter().enumerate() {
            let mut place = to * self.stride + to;
            for run in runs.iter().rev() {
                let start = from * self.stride + run[0];
                self.values.copy_within(start..start + run.len(), place);
                place += run.len();
            }
            // The next column starts one row further down.
            let rest = runs.pop().map(|run| &run[1..]);
            runs.extend(rest.filter(|rest| !rest.is_empty()));
        }
        self.resize(kept.len(), kept.len());
    }

    pub fn view(&self) -> MatRef<'_, T> {
        MatRef::from_column_major_slice_with_stride(
            &self.values,
            self.rows,
            self.columns,
            self.stride,
        )
    }

    pub fn view_mut(&mut self) -> MatMut<'_, T> {
        let length = self.stride * self.columns;
        let rows = self.rows;
        MatMut::from_column_major_slice_mut(&mut self.values[..length], self.stride, self.columns)
            .subrows_mut(0, rows)
    }
}

impl<T: Copy> Index<(usize, usize)> for Grid<T> {
    type Output = T;

    #[inline(always)]
    fn index(&self, (i, j): (usize, usize)) -> &T {
        &self.values[j * self.stride + i]
    }
}
