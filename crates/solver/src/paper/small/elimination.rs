use faer::Mat;
use faer::perm::swap_rows_idx;

use super::vectors::subtract;

/// A⁻¹B, by Gaussian elimination with partial pivoting. A singular A gives entries that are not
/// finite.
pub fn solve(mut a: Mat<f64>, mut b: Mat<f64>) -> Mat<f64> {
    let size = a.nrows();
    let mut multipliers = vec![0.0; size];
    for k in 0..size {
        let pivot = (k..size)
            .max_by(|&i, &j| a[(i, k)].abs().total_cmp(&a[(j, k)].abs()))
            .unwrap_or(k);
        swap_rows_idx(a.as_mut(), k, pivot);
        swap_rows_idx(b.as_mut(), k, pivot);
        (k + 1..size).for_each(|i| multipliers[i] = a[(i, k)] / a[(k, k)]);
        let eliminate = |column: &mut [f64]| {
            let (head, below) = column.split_at_mut(k + 1);
            subtract(below, head[k], &multipliers[k + 1..]);
        };
        (k + 1..size).for_each(|j| eliminate(a.col_as_slice_mut(j)));
        (0..b.ncols()).for_each(|j| eliminate(b.col_as_slice_mut(j)));
    }
    for k in (0..size).rev() {
        for j in 0..b.ncols() {
            let (above, rest) = b.col_as_slice_mut(j).split_at_mut(k);
            rest[0] /= a[(k, k)];
            subtract(above, rest[0], a.col_as_slice(k));
        }
    }
    b
}
