//! Factorisations of matrices with about as many rows as L-BFGS has vectors.
//!
//! faer has all three, but it rounds by the CPU's vector width, and TrustSpa turns one bit into
//! several percent of MSE.

mod cholesky;
mod eigen;
mod elimination;
mod vectors;

pub use self::cholesky::rank_revealing_cholesky;
pub use self::eigen::symmetric_eigen;
pub use self::elimination::solve;
pub use self::vectors::{inner, product};

#[cfg(test)]
mod tests {
    use faer::{Mat, Side};
    use proptest::prelude::*;

    use super::*;
    use crate::seeded;

    fn matrix() -> impl Strategy<Value = Mat<f64>> {
        let entry = || prop_oneof![1 => Just(0.0), 1 => Just(1.0), 3 => -1.0..1.0f64];
        (1..16usize, 1..16usize).prop_flat_map(move |(m, n)| {
            prop::collection::vec(entry(), m * n)
                .prop_map(move |all| Mat::from_fn(m, n, |i, j| all[i + j * m]))
        })
    }

    proptest! {
            #![proptest_config(seeded())]
            #[test]
            fn the_cholesky_factor_reproduces_a_singular_matrix(a in matrix()) {
                let gram = a.transpose() * &a;
                let l = rank_revealing_cholesky(&gram);
                prop_assert!(l.ncols() <= a.nrows() + 1);
                prop_assert!((&l * l.transpose() - &gram).norm_max() <= 1e-13 * gram.norm_max());
            }

            #[test]
            fn the_eigenvalues_are_faers_and_the_vectors_orthonormal(a in matrix(), shift in -2.0..2.0f64, power in -150..150) {
    let n = a.ncols();
    let unit = libm::exp10(f64::from(power));
                let identity = Mat::<f64>::identity(n, n);
                let symmetric = a.transpose() * &a + &identity * shift;
                let (scaled, v) = symmetric_eigen(&symmetric * unit).unwrap();
                let mut values: Vec<f64> = scaled.iter().map(|value| value / unit).collect();
                prop_assert!((&symmetric * &v - Mat::from_fn(n, n, |i, j| v[(i, j)] * values[j])).norm_max() < 1e-12);
                prop_assert!((v.transpose() * &v - identity).norm_max() < 1e-13);
                values.sort_by(f64::total_cmp);
                let expected = symmetric.self_adjoint_eigenvalues(Side::Lower).unwrap();
                prop_assert!(values.iter().zip(expected).all(|(own, expected)| (own - expected).abs() < 1e-12));
            }

            #[test]
            fn elimination_solves_a_system_that_needs_pivoting(b in matrix()) {
                let n = b.nrows();
                let regular = &b * b.transpose() + Mat::<f64>::identity(n, n);
                let upside_down = regular.reverse_rows().to_owned();
                prop_assert!((&upside_down * solve(upside_down.clone(), b.clone()) - b).norm_max() < 1e-12);
            }
        }
}
