//! The Cholesky factor behind least squares. It is not faer's, which rounds differently on each CPU.

use faer::Mat;

use crate::kernels::axpy;
use crate::matmul::{add_product, blocks};

/// A column of unit length that keeps less squared length than this lies in the span of those before it.
const DEPENDENT: f64 = 1e-13;
const BLOCK: usize = 48;

/// L⁻¹, where LLᵀ is the Gram matrix of `columns`, with zeros for dependent columns.
pub fn inverse_cholesky_factor(columns: &Mat<f64>) -> Mat<f64> {
    let k = columns.ncols();
    // The column operations that turn the Gram matrix into L turn an identity below it into L⁻ᵀ.
    let mut both = Mat::<f64>::from_fn(2 * k, k, |i, j| f64::from(i == k + j));
    let mut finished = Vec::new();
    for (first, width) in blocks(k, BLOCK) {
        let (later, block) = (columns.subcols(first, k - first), columns.subcols(first, width));
        add_product(both.submatrix_mut(first, first, k - first, width), 1.0, later.transpose(), block);
        // Above these rows L is zero, and below them L⁻ᵀ is.
        let (earlier, rest) = both.subrows_mut(first, k).split_at_col_mut(first);
        let earlier = earlier.as_ref();
        add_product(rest.subcols_mut(0, width), -1.0, earlier, earlier.subrows(0, width).transpose());

        for j in first..first + width {
            let rows = j..k + j + 1;
            let pivot = both[(j, j)];
            let scale = if pivot > DEPENDENT { pivot.sqrt().recip() } else { 0.0 };
            let column = &mut both.col_as_slice_mut(j)[rows.clone()];
            column.iter_mut().for_each(|entry| *entry *= scale);
            column.clone_into(&mut finished);
            for next in j + 1..first + width {
                axpy(&mut both.col_as_slice_mut(next)[rows.clone()], -finished[next - j], &finished);
            }
        }
    }
    both.subrows(k, k).transpose().to_owned()
}

#[test]
fn the_factor_whitens_the_independent_columns_and_drops_the_others() {
    let (m, k) = (150, 110);
    let source = |j: usize| if j == 7 || j == 100 { 3 } else { j };
    let columns = Mat::from_fn(m, k, |i, j| libm::sin((i + m * source(j)).pow(2) as f64) / 9.0);
    let whitened = &columns * inverse_cholesky_factor(&columns).transpose();
    let expected = Mat::from_fn(k, k, |i, j| f64::from(i == j && source(j) == j));
    assert!((whitened.transpose() * &whitened - expected).norm_max() < 1e-10);
}
