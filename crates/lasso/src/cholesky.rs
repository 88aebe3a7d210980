//! The Cholesky factor behind all least squares that must round alike on every CPU. faer's does
//! not.

use crate::four_columns::dot_4;
use crate::kernels::{axpy, dot};

/// The factor L of the Gram matrix of columns that join one at a time.
#[derive(Debug, Clone, Default)]
pub struct Cholesky {
    /// L by rows, each up to the diagonal.
    rows: Vec<Vec<f64>>,
}

impl Cholesky {
    /// `overlaps` are the new column's inner products with those before it, and last with itself.
    /// Returns false, and changes nothing, if no more than `negligible` of its squared norm lies
    /// outside their span.
    pub fn append(&mut self, mut overlaps: Vec<f64>, negligible: f64) -> bool {
        let size = self.rows.len();
        self.solve_lower(&mut overlaps[..size], 0);
        let pivot = overlaps[size] - dot(&overlaps[..size], &overlaps[..size]);
        if pivot <= negligible {
            return false;
        }
        overlaps[size] = pivot.sqrt();
        self.rows.push(overlaps);
        true
    }

    /// Turns b into L⁻¹b. The entries before `first` have been turned already.
    pub fn solve_lower(&self, b: &mut [f64], first: usize) {
        for (i, row) in self.rows.iter().enumerate().skip(first) {
            b[i] = (b[i] - dot(&row[..i], &b[..i])) / row[i];
        }
    }

    /// Turns b into L⁻ᵀb.
    pub fn solve_upper(&self, b: &mut [f64]) {
        for (i, row) in self.rows.iter().enumerate().rev() {
            b[i] /= row[i];
            let (earlier, own) = b.split_at_mut(i);
            axpy(earlier, -own[0], &row[..i]);
        }
    }

    /// The columns of L⁻¹. They are found four at a time, so that L is read a quarter as often.
    pub fn inverse_columns(&self) -> Vec<Vec<f64>> {
        let size = self.rows.len();
        let mut columns = vec![vec![0.0; size]; size.next_multiple_of(4)];
        for (block, four) in columns.as_chunks_mut::<4>().0.iter_mut().enumerate() {
            let first = 4 * block;
            for (i, row) in self.rows.iter().enumerate().skip(first) {
                let known = dot_4(
                    four.each_ref().map(|column| &column[first..i]),
                    &row[first..i],
                );
                for (k, column) in four.iter_mut().enumerate() {
                    let of_identity = f64::from(i == first + k);
                    column[i] = (of_identity - known[k]) / row[i];
                }
            }
        }
        columns.truncate(size);
        columns
    }
}

#[test]
fn the_inverse_whitens_the_independent_columns_and_the_others_are_refused() {
    use faer::Mat;
    let (m, k) = (150, 110);
    let source = |j: usize| if j == 7 || j == 100 { 3 } else { j };
    let columns = Mat::from_fn(m, k, |i, j| {
        libm::sin((i + m * source(j)).pow(2) as f64) / 9.0
    });
    let gram = columns.transpose() * &columns;
    let (mut factor, mut kept) = (Cholesky::default(), Vec::new());
    for j in 0..k {
        let overlaps = kept.iter().chain([&j]).map(|&i| gram[(i, j)]).collect();
        assert_eq!(factor.append(overlaps, 1e-13), source(j) == j);
        kept.extend((source(j) == j).then_some(j));
    }
    let (inverse, size) = (factor.inverse_columns(), kept.len());
    let whitened = Mat::from_fn(m, size, |i, j| columns[(i, kept[j])])
        * Mat::from_fn(size, size, |i, j| inverse[i][j]);
    assert!(
        (whitened.transpose() * &whitened - Mat::<f64>::identity(size, size)).norm_max() < 1e-10
    );
}
