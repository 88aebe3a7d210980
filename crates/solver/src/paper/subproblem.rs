//! Algorithm 1: minimise gᵀp + ½pᵀBp subject to ‖p‖ ≤ δ.
//!
//! Until its last line it works on the small matrices alone. It factors [Ψ g] = QR, where the paper
//! factors Ψ. Then no R⁻¹ is needed, which a rank-deficient Ψ lacks, and no ‖g‖² − ‖g∥‖², which can
//! round below zero.

use faer::Mat;
use trustspa_lasso::internal::assign_scaled;

use super::lbfgs::Lbfgs;
use super::secular::SecularFunction;
use super::small::{self, inner};

pub struct Solution {
    pub secular: SecularFunction,
    /// −q(p*).
    pub model_decrease: f64,
}

/// Writes p* to `p`. Returns `None` if rounding has left B without a usable spectrum.
pub fn solve(b: &Lbfgs, g: &[f64], radius: f64, p: &mut [f64]) -> Option<Solution> {
    let gamma = b.gamma();
    let width = b.width();

    // [Ψ g] = QR. The first rows of Rᵀ belong to Ψ, and its last row is Qᵀg.
    let r_transposed = small::rank_revealing_cholesky(&b.gram_with_gradient());
    let rank = r_transposed.ncols();
    let psi_rt = r_transposed.subrows(0, width).to_owned();
    let g_in_q: Vec<f64> = r_transposed.row(width).iter().copied().collect();

    // RMRᵀ = VΛ̂Vᵀ.
    let m_rt = small::solve(b.middle_inverse(), psi_rt.clone());
    let entry = |i: usize, j: usize| inner(psi_rt.col_as_slice(i), m_rt.col_as_slice(j));
    let r_m_rt = Mat::from_fn(rank, rank, |i, j| entry(i.min(j), i.max(j)));
    let (lambda_hat, v) = small::symmetric_eigen(r_m_rt)?;

    // Λ = Λ̂ + γI, and g̃ = VᵀQᵀg. B is positive definite, but that sum can cancel to zero or
    // below.
    let mut terms = Vec::with_capacity(rank + 1);
    for (i, lambda_hat) in lambda_hat.iter().enumerate() {
        let lambda = (lambda_hat + gamma).max(f64::EPSILON * gamma);
        let g_tilde = inner(v.col_as_slice(i), &g_in_q);
        terms.push((lambda, g_tilde));
    }

    // σ* solves the secular equation. If g lies in the span of Ψ, the eigenvalue γ has no part of
    // g.
    let outside = (rank <= width).then_some((gamma, 0.0));
    let secular = SecularFunction::new(terms.iter().copied().chain(outside).collect(), radius);
    let sigma = secular.multiplier();

    // From (B + σ*I)p* = −g follows p* = −(g + ΨMΨᵀp*) / (γ + σ*), and Ψᵀp* is known from v*.
    let entry_of_v = |(lambda, g_tilde): &(f64, f64)| -g_tilde / (lambda + sigma);
    let v_star: Vec<f64> = terms.iter().map(entry_of_v).collect();
    let factor = -(gamma + sigma).recip();
    let mut weights = small::product(&m_rt, &small::product(&v, &v_star));
    for weight in &mut weights {
        *weight *= factor;
    }
    assign_scaled(p, factor, g);
    b.add_psi_times(&weights, p);

    let model_decrease = secular.model_decrease(sigma);
    model_decrease.is_finite().then_some(Solution {
        secular,
        model_decrease,
    })
}

#[cfg(test)]
mod tests {
    use faer::Side;
    use faer::linalg::solvers::Solve;
    use proptest::prelude::*;
    use trustspa_lasso::internal::{dot, norm};

    use super::*;
    use crate::{TrustSpa, seeded};

    type Pairs = Vec<(Vec<f64>, Vec<f64>)>;

    fn column(values: &[f64]) -> Mat<f64> {
        Mat::from_fn(values.len(), 1, |i, _| values[i])
    }

    /// The compact form of `pairs`, and the dense matrix from the BFGS recursion on the newest
    /// three. Every second step is accepted, and the gradient ends at `g`.
    fn both_forms(pairs: &Pairs, g: &[f64]) -> (Lbfgs, Mat<f64>) {
        let n = g.len();
        let mut gradients = vec![g.to_vec()];
        for (k, (_, y)) in pairs.iter().enumerate().rev() {
            let before = gradients[0]
                .iter()
                .zip(y)
                .map(|(g, y)| if k % 2 == 1 { g - y } else { *g });
            gradients.insert(0, before.collect());
        }
        let mut compact = Lbfgs::new(&TrustSpa::default(), 0.0, &gradients[0]);
        for (k, (s, y)) in pairs.iter().enumerate() {
            compact.update(s, y, &gradients[k + 1], k % 2 == 1);
        }
        let gamma = pairs.last().map_or(1.0, |(s, y)| dot(y, y) / dot(s, y));
        let mut dense = Mat::from_fn(n, n, |i, j| if i == j { gamma } else { 0.0 });
        for (s, y) in &pairs[pairs.len().saturating_sub(3)..] {
            let bs = &dense * column(s);
            dense = &dense - &bs * bs.transpose() / dot(s, bs.col_as_slice(0))
                + column(y) * column(y).transpose() / dot(s, y);
        }
        (compact, dense)
    }

    fn assert_theorem_1(pairs: &Pairs, g: &[f64], radius: f64) {
        let n = g.len();
        let (compact, b) = both_forms(pairs, g);
        let mut p = vec![0.0; n];
        let solution = solve(&compact, g, radius, &mut p).unwrap();
        let sigma = solution.secular.multiplier();
        assert!(sigma >= 0.0 && norm(&p) <= radius * (1.0 + 1e-10));
        assert!(
            sigma == 0.0 || (norm(&p) / radius - 1.0).abs() < 1e-10,
            "complementarity"
        );

        let shifted = &b + Mat::<f64>::identity(n, n) * sigma;
        let dense_step = -shifted
            .llt(Side::Lower)
            .expect("positive definite")
            .solve(column(g));
        assert!(
            (column(&p) - &dense_step).norm_l2() <= 1e-7 * dense_step.norm_l2(),
            "dense solve"
        );
        let model = dot(g, &p) + 0.5 * dot(&p, (&b * column(&p)).col_as_slice(0));
        assert!(
            (model + solution.model_decrease).abs() <= 1e-7 * model.abs(),
            "model value"
        );
    }

    /// Pairs from a different diagonal Hessian each, with steps of very different lengths.
    fn case() -> impl Strategy<Value = (Pairs, Vec<f64>)> {
        (1..12usize).prop_flat_map(|n| {
            let vector = move |range| prop::collection::vec(range, n);
            let pair =
                (vector(-1.0..1.0f64), vector(0.1..10.0f64), -6..6).prop_map(|(s, h, power)| {
                    let s: Vec<f64> = s
                        .iter()
                        .map(|s| s * libm::exp10(f64::from(power)))
                        .collect();
                    let y = s.iter().zip(h).map(|(s, h)| s * h).collect();
                    (s, y)
                });
            (prop::collection::vec(pair, 0..6), vector(-1.0..1.0f64))
        })
    }

    proptest! {
        #![proptest_config(seeded())]
        #[test]
        fn compact_form_matches_the_bfgs_recursion((pairs, g) in case()) {
            prop_assume!(!pairs.is_empty());
            let n = g.len();
            let (compact, dense) = both_forms(&pairs, &g);
            let columns: Vec<_> = compact.pairs().concat();
            let psi = Mat::from_fn(n, columns.len(), |i, j| columns[j][i]);
            let middle_inverse = compact.middle_inverse();
            let b = Mat::<f64>::identity(n, n) * compact.gamma()
                + &psi * middle_inverse.full_piv_lu().solve(psi.transpose());
            prop_assert!((b - &dense).norm_l2() <= 1e-10 * dense.norm_l2());
        }

        #[test]
        fn step_satisfies_theorem_1((pairs, g) in case(), power in -8..4) {
            assert_theorem_1(&pairs, &g, libm::exp10(f64::from(power)));
        }
    }

    #[test]
    fn degenerate_subproblems_are_solved() {
        let s = vec![1.0, 2.0, 0.0, -1.0];
        let y = vec![2.0, 1.0, 0.0, -3.0];
        let parallel = vec![(s.clone(), s.iter().map(|s| 3.0 * s).collect())];
        let repeated = vec![(s.clone(), y.clone()); 3];
        let in_span = s.clone();
        let orthogonal = vec![0.0, 0.0, 1.0, 0.0];
        let zero = vec![0.0; 4];
        for pairs in [Vec::new(), parallel, repeated] {
            for g in [&in_span, &orthogonal, &zero] {
                for radius in [1e-100, 0.1, 1e100] {
                    assert_theorem_1(&pairs, g, radius);
                }
            }
        }
    }

    #[test]
    fn pairs_without_positive_curvature_are_skipped() {
        let mut b = Lbfgs::new(&TrustSpa::default(), 0.0, &[1.0, 1.0]);
        for y in [
            [-1.0, 0.0],
            [1e-12, 1.0],
            [0.0, 0.0],
            [f64::NAN, 0.0],
            [f64::INFINITY, 0.0],
        ] {
            b.update(&[1.0, 0.0], &y, &[1.0, 1.0], false);
        }
        assert_eq!((b.width(), b.gamma()), (0, 1.0));
    }
}
