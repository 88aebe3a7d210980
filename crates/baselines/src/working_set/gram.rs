//! The Gram matrix of normalised columns.

use faer::reborrow::Reborrow;
use trustspa_lasso::Operator;
use trustspa_lasso::internal::dot;

use super::columns::Columns;
use super::grid::{Grid, PADDING};
use super::kernels::{Precision, add_triangle};
use super::panel::{Members, unit_scale};

pub struct Gram<T: Copy> {
    /// Both triangles, so that every column is contiguous.
    pub entries: Grid<T>,
}

impl<T: Precision> Gram<T> {
    pub fn expecting(size: usize) -> Self {
        Self {
            entries: Grid::expecting(size, size),
        }
    }

    /// For all columns of a dense matrix, from one reading of it and without a copy.
    ///
    /// `None` if its first rows show columns so nearly orthogonal that a few epochs on them will
    /// do, or if the entries are too large or too small to be multiplied before their norms are
    /// known.
    pub fn whole(source: Columns) -> Option<(Self, Members)> {
        const SAFE_SQUARES: std::ops::Range<f64> = 1e-20..1e30;
        let matrix = source.matrix;
        let (rows, size) = (matrix.rows(), matrix.columns());
        let mut gram = Self::expecting(size);
        // The rows are taken a band at a time, which stays in the cache.
        let depth = rows.min(4096 / size_of::<T>());
        let mut band = Grid::expecting(depth, size);
        gram.entries.resize(size, size);
        band.resize(depth, size);
        for top in (0..rows).step_by(depth) {
            let height = depth.min(rows - top);
            for j in 0..size {
                let (filled, rest) = band.column_mut(j).split_at_mut(height);
                source.write_rows(j, top, filled);
                rest.fill(T::default());
            }
            let padded_rows = 0..height.next_multiple_of(PADDING);
            add_triangle(&mut gram.entries, 0, &band, padded_rows);
            if top == 0 && gram.is_nearly_diagonal() {
                return None;
            }
        }

        let is_safe = |j: usize| SAFE_SQUARES.contains(&gram.entries[(j, j)].widen());
        let is_zero = |j: usize| matrix.column(j).values().iter().all(|&value| value == 0.0);
        if !(0..size).all(|j| is_safe(j) || is_zero(j)) {
            return None;
        }
        gram.mirror_from(0);
        Some(Self::normalising(size, |j| gram.entries.column(j)))
    }

    /// From the products of `size` columns, where `products` gives those of one with all.
    pub fn normalising<'p, P: Precision + 'p>(
        size: usize,
        products: impl Fn(usize) -> &'p [P],
    ) -> (Self, Members) {
        let scale_of = |j: usize| unit_scale(products(j)[j].widen());
        let scales: Vec<f64> = (0..size).map(scale_of).collect();
        let mut gram = Self::expecting(size);
        gram.entries.resize(size, size);
        for (j, own) in scales.iter().enumerate() {
            let sources = products(j).iter().zip(&scales);
            for (entry, (product, other)) in gram.entries.column_mut(j).iter_mut().zip(sources) {
                *entry = T::narrow(product.widen() * (own * other));
            }
        }
        let indices = (0..size).collect();
        (gram, Members { indices, scales })
    }

    fn is_nearly_diagonal(&self) -> bool {
        const SMALL_COSINE: f64 = 0.3;
        let entry = |i: usize, j: usize| self.entries[(i, j)].widen();
        let is_small = |i: usize, j: usize| {
            entry(i, j).powi(2) <= SMALL_COSINE.powi(2) * entry(i, i) * entry(j, j)
        };
        (0..self.size()).all(|j| (0..j).all(|i| is_small(i, j)))
    }

    /// The length of random columns that would be as nearly orthogonal as these. It is judged from
    /// the first of them.
    pub fn rows_if_random(&self) -> usize {
        const ENOUGH_COLUMNS: usize = 16;
        if self.size() < ENOUGH_COLUMNS {
            return 0;
        }
        let cosines = &self.entries.column(0)[1..];
        (cosines.len() as f64 / dot(cosines, cosines).widen()) as usize
    }

    pub fn size(&self) -> usize {
        self.entries.columns()
    }

    /// Adds those of `columns` that come after its own. Returns the multiplications spent.
    pub fn extend(&mut self, columns: &Grid<T>) -> f64 {
        let rows = columns.padded_rows();
        let old = self.size();
        let size = columns.columns();
        if size == old {
            return 0.0;
        }
        self.entries.resize(size, size);
        (old..size).for_each(|j| self.entries.column_mut(j).fill(T::default()));
        let depth = 4096 / size_of::<T>();
        for top in (0..rows).step_by(depth) {
            add_triangle(&mut self.entries, old, columns, top..rows.min(top + depth));
        }
        self.mirror_from(old);
        (rows * (size - old) * (size + old)) as f64 / 2.0
    }

    /// Keeps the positions in `kept`, which is ascending. Returns the new position of each old one.
    pub fn retain(&mut self, kept: &[usize]) -> Vec<Option<usize>> {
        let kept = &kept[..kept.partition_point(|&i| i < self.size())];
        let mut positions = vec![None; self.size()];
        let mut buffer = Vec::new();
        for (to, &from) in kept.iter().enumerate() {
            positions[from] = Some(to);
            let entries = self.entries.column(from);
            buffer.clear();
            buffer.extend(kept.iter().map(|&i| entries[i]));
            self.entries.column_mut(to)[..kept.len()].copy_from_slice(&buffer);
        }
        self.entries.resize(kept.len(), kept.len());
        positions
    }

    /// Copies the columns from `first` on into their rows, a band at a time for the cache's sake.
    pub fn mirror_from(&mut self, first: usize) {
        const BAND: usize = 16;
        let size = self.size();
        for start in (first..size).step_by(BAND) {
            let width = BAND.min(size - start);
            let (_, above, left, mut corner) = self.entries.view_mut().split_at_mut(start, start);
            left.subrows_mut(0, width)
                .copy_from(above.rb().subcols(0, width).transpose());
            for j in 0..width {
                (j + 1..width).for_each(|i| corner[(i, j)] = corner[(j, i)]);
            }
        }
    }
}
