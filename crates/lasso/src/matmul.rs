//! A matrix product that rounds alike on every CPU. faer's is faster where there is fused
//! multiply-add, but its blocking and its order of summation follow the CPU.

use std::array::from_fn;

use faer::{MatMut, MatRef};

use crate::kernels::vectorised;

/// The part of the result that the kernel keeps in registers.
const ROWS: usize = 8;
const COLUMNS: usize = 4;
/// The terms summed at a time, and the columns of `b` that then stay in the second cache level.
const DEPTH: usize = 256;
const PANEL: usize = 128;

/// `out += factor · a · b`.
pub fn add_product(mut out: MatMut<f64>, factor: f64, a: MatRef<f64>, b: MatRef<f64>) {
    assert!(a.nrows() == out.nrows() && b.ncols() == out.ncols() && a.ncols() == b.nrows());
    let (mut left, mut right) = (Vec::<[f64; ROWS]>::new(), Vec::<[f64; COLUMNS]>::new());
    for (first_term, depth) in blocks(a.ncols(), DEPTH) {
        for (first_column, width) in blocks(b.ncols(), PANEL) {
            pack(
                b.submatrix(first_term, first_column, depth, width)
                    .transpose(),
                &mut right,
            );
            for (top, height) in blocks(a.nrows(), ROWS) {
                pack(a.submatrix(top, first_term, height, depth), &mut left);
                for ((offset, columns), right) in blocks(width, COLUMNS).zip(right.chunks(depth)) {
                    let sums = multiply(&left, right);
                    for (j, sums) in sums.iter().enumerate().take(columns) {
                        let target = out
                            .as_mut()
                            .col_mut(first_column + offset + j)
                            .subrows_mut(top, height);
                        for (target, sum) in target.iter_mut().zip(sums) {
                            *target += factor * sum;
                        }
                    }
                }
            }
        }
    }
}

/// The start and the length of each block.
pub(crate) fn blocks(length: usize, size: usize) -> impl Iterator<Item = (usize, usize)> {
    (0..length)
        .step_by(size)
        .map(move |start| (start, size.min(length - start)))
}

/// Lays out each band of `HEIGHT` rows column by column, filled up with zeros.
fn pack<const HEIGHT: usize>(matrix: MatRef<f64>, out: &mut Vec<[f64; HEIGHT]>) {
    out.clear();
    for (top, height) in blocks(matrix.nrows(), HEIGHT) {
        let band = matrix.subrows(top, height);
        if height == HEIGHT {
            out.extend(band.col_iter().map(|column| from_fn(|i| column[i])));
        } else {
            out.extend(
                band.col_iter()
                    .map(|column| from_fn(|i| if i < height { column[i] } else { 0.0 })),
            );
        }
    }
}

/// Each entry is summed in order, and vectors run across entries, so their width changes nothing.
fn multiply(left: &[[f64; ROWS]], right: &[[f64; COLUMNS]]) -> [[f64; ROWS]; COLUMNS] {
    vectorised(
        #[inline(always)]
        || {
            let mut sums = [[0.0; ROWS]; COLUMNS];
            for (left, right) in left.iter().zip(right) {
                for (sums, right) in sums.iter_mut().zip(right) {
                    *sums = from_fn(|i| sums[i] + left[i] * right);
                }
            }
            sums
        },
    )
}

#[test]
fn the_product_is_faers_for_ragged_and_transposed_shapes() {
    use faer::Mat;
    let filled = |m, n| Mat::from_fn(m, n, |i, j| libm::sin((i * i + 3 * j) as f64));
    for (m, depth, n) in [(1, 1, 1), (0, 3, 2), (3, 0, 2), (8, 256, 4), (19, 300, 131)] {
        let (a, b, mut out) = (filled(depth, m), filled(depth, n), filled(m, n));
        let expected = &out - a.transpose() * &b * 2.0;
        add_product(out.as_mut(), -2.0, a.transpose(), b.as_ref());
        assert!((out - expected).norm_max() < 1e-11);
    }
}
