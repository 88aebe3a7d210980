use faer::{MatMut, MatRef};

use super::sparse::Sparse;
use super::store::{Shared, Store};
use crate::error::{Error, require, require_length};
use crate::four_columns::{axpy_4_before, dot_4_before, dot_with_each};
use crate::kernels::{Real, are_finite, assign_scaled, axpy, dot};
use crate::pages::large_zeros;

/// The error for such a matrix.
pub const NOT_FINITE: &str = "the matrix holds a value that is not finite";

/// A dense or sparse matrix of finite numbers, stored by columns.
#[derive(Debug, Clone, PartialEq)]
pub struct Matrix {
    pub(super) rows: usize,
    pub(super) columns: usize,
    pub(super) storage: Storage,
}

#[derive(Debug, Clone, PartialEq)]
pub(super) enum Storage {
    Dense(Store<f64>),
    Sparse(Sparse),
}

/// One column of a [`Matrix`].
#[derive(Debug, Clone, Copy)]
pub struct Column<'a> {
    length: usize,
    rows: Option<&'a [u32]>,
    values: &'a [f64],
    offset: f64,
}

impl Matrix {
    /// A dense matrix from its columns, laid end to end.
    pub fn from_columns(rows: usize, columns: usize, values: Vec<f64>) -> Result<Self, Error> {
        require_length("the matrix", rows.saturating_mul(columns), values.len())?;
        Self::checked(rows, columns, Storage::Dense(Store::Owned(values)))
    }

    /// The same without a copy. The entries are copied only if the matrix is centred or scaled.
    ///
    /// They are not even read, so [`Self::require_finite`] must come before any use that would not
    /// itself show a NaN.
    #[doc(hidden)]
    pub fn from_shared_columns(
        rows: usize,
        columns: usize,
        values: Shared<f64>,
    ) -> Result<Self, Error> {
        let values = Store::shared(values);
        require_length("the matrix", rows.saturating_mul(columns), values.len())?;
        Self::unchecked(rows, columns, Storage::Dense(values))
    }

    /// A sparse matrix from compressed columns, without a copy. `None` unless the rows of each
    /// column ascend, and the values are finite and not zero.
    #[doc(hidden)]
    pub fn from_shared_compressed(
        rows: usize,
        starts: Vec<usize>,
        indices: Shared<u32>,
        values: Shared<f64>,
    ) -> Option<Self> {
        let columns = starts.len().checked_sub(1)?;
        let sparse = Sparse {
            starts,
            rows: Store::shared(indices),
            values: Store::shared(values),
            offsets: Vec::new(),
        };
        let storage = sparse
            .is_canonical(rows)
            .then_some(Storage::Sparse(sparse))?;
        Self::unchecked(rows, columns, storage).ok()
    }

    /// The check that [`Self::from_shared_columns`] puts off. It costs nothing for any other matrix.
    #[doc(hidden)]
    pub fn require_finite(&self) -> Result<(), Error> {
        let is_unread = matches!(&self.storage, Storage::Dense(values) if values.is_shared());
        require(!is_unread || are_finite(self.stored()), NOT_FINITE)
    }

    /// A dense matrix from its rows, laid end to end.
    pub fn from_rows(rows: usize, columns: usize, values: &[f64]) -> Result<Self, Error> {
        require_length("the matrix", rows.saturating_mul(columns), values.len())?;
        let mut transposed = large_zeros(values.len());
        let source = MatRef::from_row_major_slice(values, rows, columns);
        // Bands of rows keep the strided reads within the cache.
        for first in (0..rows).step_by(32) {
            let height = 32.min(rows - first);
            MatMut::from_column_major_slice_mut(&mut transposed, rows, columns)
                .subrows_mut(first, height)
                .copy_from(source.subrows(first, height));
        }
        Self::checked(rows, columns, Storage::Dense(Store::Owned(transposed)))
    }

    /// A sparse matrix from (row, column, value), counted from 0. Repeated places add up.
    pub fn from_entries(
        rows: usize,
        columns: usize,
        entries: Vec<(u32, u32, f64)>,
    ) -> Result<Self, Error> {
        require(
            rows.max(columns) <= u32::MAX as usize,
            "a sparse matrix has at most 2³² − 1 rows and columns",
        )?;
        Self::checked(
            rows,
            columns,
            Storage::Sparse(Sparse::from_entries(rows, columns, entries)?),
        )
    }

    pub(super) fn checked(rows: usize, columns: usize, storage: Storage) -> Result<Self, Error> {
        let matrix = Self::unchecked(rows, columns, storage)?;
        require(are_finite(matrix.stored()), NOT_FINITE)?;
        Ok(matrix)
    }

    /// For values that are known to be finite.
    pub(super) fn unchecked(rows: usize, columns: usize, storage: Storage) -> Result<Self, Error> {
        require(rows > 0 && columns > 0, "the matrix is empty")?;
        Ok(Self {
            rows,
            columns,
            storage,
        })
    }

    /// The stored values, column by column.
    pub fn stored(&self) -> &[f64] {
        match &self.storage {
            Storage::Dense(values) => values,
            Storage::Sparse(sparse) => &sparse.values,
        }
    }

    /// Whether zeros are left out of the storage.
    pub fn is_sparse(&self) -> bool {
        matches!(self.storage, Storage::Sparse(_))
    }

    /// The number of stored values: the multiplications in one full product.
    pub fn stored_entries(&self) -> usize {
        self.stored().len()
    }

    /// Column `j`. Panics if there is none.
    #[inline(always)]
    pub fn column(&self, j: usize) -> Column<'_> {
        let length = self.rows;
        match &self.storage {
            Storage::Dense(values) => Column {
                length,
                rows: None,
                values: &values[j * length..][..length],
                offset: 0.0,
            },
            Storage::Sparse(sparse) => {
                let (rows, values, offset) = sparse.column(j);
                Column {
                    length,
                    rows: Some(rows),
                    values,
                    offset,
                }
            }
        }
    }

    /// The most entries that one column stores.
    #[doc(hidden)]
    pub fn longest_column(&self) -> usize {
        let Storage::Sparse(sparse) = &self.storage else {
            return self.rows;
        };
        let lengths = sparse.starts.windows(2).map(|ends| ends[1] - ends[0]);
        lengths.max().unwrap_or(0)
    }

    pub(super) fn apply_all(&self, f: &[f64], out: &mut [f64]) {
        assert_eq!((out.len(), f.len()), (self.rows, self.columns));
        if let Storage::Sparse(sparse) = &self.storage {
            return sparse.apply(f, out);
        }
        self.combine_columns(f, f.len(), |j| (f[j] != 0.0).then_some(j), out);
    }

    pub(super) fn correlate_all(&self, r: &[f64], out: &mut [f64]) {
        assert_eq!((r.len(), out.len()), (self.rows, self.columns));
        match &self.storage {
            Storage::Sparse(sparse) => sparse.correlate_all(r, out),
            Storage::Dense(values) => dot_with_each(values, r, out),
        }
    }

    /// Writes Σ fⱼaⱼ over the j in `which`. For a dense matrix only.
    pub(crate) fn apply_some(&self, f: &[f64], which: &[usize], out: &mut [f64]) {
        self.combine_columns(f, which.len(), |i| Some(which[i]), out);
    }

    fn combine_columns(
        &self,
        f: &[f64],
        count: usize,
        pick: impl Fn(usize) -> Option<usize>,
        out: &mut [f64],
    ) {
        out.fill(0.0);
        in_fours(count, pick, |group, next| match *group {
            [a, b, c, d] => {
                let (factors, columns) = ([f[a], f[b], f[c], f[d]], self.four([a, b, c, d]));
                axpy_4_before(out, factors, columns, self.four(next));
            }
            _ => group
                .iter()
                .for_each(|&j| axpy(out, f[j], self.column(j).values)),
        });
    }

    /// Writes aⱼᵀr to `out[j]` for each j in `which`.
    pub(crate) fn correlate_some(&self, r: &[f64], which: &[usize], out: &mut [f64]) {
        assert_eq!((r.len(), out.len()), (self.rows, self.columns));
        if let Storage::Sparse(sparse) = &self.storage {
            return sparse.apply_transpose(r, which.iter().copied(), out);
        } else if which.len() == self.columns {
            return self.correlate_all(r, out);
        }
        in_fours(
            which.len(),
            |i| Some(which[i]),
            |group, next| match *group {
                [a, b, c, d] => {
                    [out[a], out[b], out[c], out[d]] =
                        dot_4_before(self.four([a, b, c, d]), self.four(next), r)
                }
                _ => group
                    .iter()
                    .for_each(|&j| out[j] = dot(self.column(j).values, r)),
            },
        );
    }

    #[inline]
    fn four(&self, columns: [usize; 4]) -> [&[f64]; 4] {
        columns.map(|j| self.column(j).values)
    }

    /// Writes Aᵀr. Where columns are short, it is faster for sharing their rounding errors.
    pub(crate) fn correlate_roughly(&self, r: &[f64], may_round_r: bool, out: &mut [f64]) {
        const SHORT: usize = 32;
        match &self.storage {
            Storage::Sparse(sparse) if sparse.values.len() < SHORT * self.columns => {
                if may_round_r {
                    sparse.correlate_with_rounded(r, out);
                } else {
                    sparse.correlate_roughly(r, out);
                }
            }
            _ => self.correlate_all(r, out),
        }
    }

    pub(crate) fn roughness(&self, r: &[f64], correlation: &[f64]) -> f64 {
        match &self.storage {
            Storage::Sparse(sparse) => sparse.roughness(r, correlation),
            Storage::Dense(_) => 0.0,
        }
    }
}

/// Calls `visit` with the columns that `pick` names among `0..count`, four at a time while it can.
/// The four come from the four quarters: neighbours would break the stream that the CPU prefetches,
/// and take half as long again. `visit` is also told the next four.
fn in_fours(
    count: usize,
    pick: impl Fn(usize) -> Option<usize>,
    mut visit: impl FnMut(&[usize], [usize; 4]),
) {
    let mut quarters = [0, 1, 2, 3].map(|k| (k * count / 4..(k + 1) * count / 4).filter_map(&pick));
    let mut upcoming = quarters.each_mut().map(Iterator::next);
    loop {
        let group = std::mem::replace(&mut upcoming, quarters.each_mut().map(Iterator::next));
        let next = upcoming.map(Option::unwrap_or_default);
        match group {
            [Some(a), Some(b), Some(c), Some(d)] => visit(&[a, b, c, d], next),
            [None, None, None, None] => return,
            some => some.into_iter().flatten().for_each(|j| visit(&[j], next)),
        }
    }
}

impl<'a> Column<'a> {
    /// The stored values: all of a dense column, the nonzeros of a sparse one.
    #[inline]
    pub fn values(&self) -> &'a [f64] {
        self.values
    }

    /// The row of each stored value, ascending; `None` for a dense column.
    #[inline]
    pub fn rows(&self) -> Option<&'a [u32]> {
        self.rows
    }

    /// A constant added to every row, stored or not. Only [`Matrix::centred`] makes it nonzero.
    #[inline]
    pub fn offset(&self) -> f64 {
        self.offset
    }

    /// The sum of the squares of all rows.
    pub fn squared_norm(&self) -> f64 {
        if self.offset == 0.0 {
            return dot(self.values, self.values);
        }
        let unstored = (self.length - self.values.len()) as f64 * self.offset.powi(2);
        self.values
            .iter()
            .map(|value| (value + self.offset).powi(2))
            .sum::<f64>()
            + unstored
    }

    /// All rows, zeros included.
    pub fn to_vec(&self) -> Vec<f64> {
        let mut out = vec![0.0; self.length];
        self.write_scaled(1.0, &mut out);
        out
    }

    #[doc(hidden)]
    pub fn write_scaled<T: Real>(&self, factor: f64, out: &mut [T]) {
        let Some(rows) = self.rows else {
            return assign_scaled(out, factor, self.values);
        };
        out.fill(T::narrow(factor * self.offset));
        for (&i, value) in rows.iter().zip(self.values) {
            out[i as usize] = T::narrow(factor * (value + self.offset));
        }
    }
}
