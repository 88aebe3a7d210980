//! The operators and the duality gap against their definitions.

use std::f64::consts::PI;

use proptest::prelude::*;
use proptest::test_runner::RngSeed;
use trustspa_lasso::{Matrix, Operator, PartialDct, Problem};

type Rows = Vec<Vec<f64>>;

fn rows() -> impl Strategy<Value = Rows> {
    let entry = || prop_oneof![2 => Just(0.0), 1 => -5.0..5.0f64];
    (1..20usize, 1..23usize)
        .prop_flat_map(move |(m, n)| prop::collection::vec(prop::collection::vec(entry(), n), m))
}

fn dense_and_sparse(rows: &Rows) -> [Matrix; 2] {
    let entries = (0..)
        .zip(rows)
        .flat_map(|(i, row)| (0..).zip(row).map(move |(j, &value)| (i, j, value)));
    let (m, n) = (rows.len(), rows[0].len());
    [
        Matrix::from_rows(m, n, &rows.concat()).unwrap(),
        Matrix::from_entries(m, n, entries.filter(|entry| entry.2 != 0.0).collect()).unwrap(),
    ]
}

fn wavy(length: usize) -> Vec<f64> {
    (0..length)
        .map(|i| {
            if i % 3 == 1 {
                0.0
            } else {
                libm::sin(1.0 + i as f64)
            }
        })
        .collect()
}

fn assert_acts_as(operator: &dyn Operator, rows: &Rows) {
    let (f, r, mut scratch) = (
        wavy(rows[0].len()),
        wavy(rows.len()),
        vec![7.0; operator.scratch_len()],
    );
    let (mut image, mut correlation) = (vec![7.0; r.len()], vec![7.0; f.len()]);
    operator.apply(&f, &mut image, &mut scratch);
    operator.apply_transpose(&r, &mut correlation, &mut scratch);
    for (row, image) in rows.iter().zip(image) {
        assert!((row.iter().zip(&f).map(|(a, f)| a * f).sum::<f64>() - image).abs() < 1e-11);
    }
    for (j, correlation) in correlation.into_iter().enumerate() {
        assert!(
            (rows.iter().zip(&r).map(|(row, r)| row[j] * r).sum::<f64>() - correlation).abs()
                < 1e-11
        );
    }
}

proptest! {
    #![proptest_config(ProptestConfig { rng_seed: RngSeed::Fixed(1), failure_persistence: None, ..Default::default() })]

    #[test]
    fn stored_matrices_multiply_as_written(rows in rows()) {
        dense_and_sparse(&rows).iter().for_each(|matrix| assert_acts_as(matrix, &rows));
    }

    #[test]
    fn selecting_centring_and_scaling_match_the_dense_arithmetic(rows in rows()) {
        let keep: Vec<bool> = (0..rows.len()).map(|i| i % 4 != 2).collect();
        let kept: Rows = rows.iter().zip(&keep).filter(|(_, keep)| **keep).map(|(row, _)| row.clone()).collect();
        let factors: Vec<f64> = (0..rows[0].len()).map(|j| 0.5 + 0.1 * j as f64).collect();
        let mean = |j: usize| kept.iter().map(|row| row[j]).sum::<f64>() / kept.len() as f64;
        let expected: Rows = kept.iter().map(|row| (0..row.len()).map(|j| (row[j] - mean(j)) * factors[j]).collect()).collect();
        for matrix in dense_and_sparse(&rows) {
            let changed = matrix.select_rows(&keep).unwrap().centred().0.scaled(&factors).unwrap();
            assert_acts_as(&changed, &expected);
            prop_assert_eq!(changed.is_sparse(), matrix.is_sparse());
            prop_assert!(changed.stored_entries() <= 2 * matrix.stored_entries());
        }
    }

    #[test]
    fn the_partial_dct_is_rows_of_the_cosine_matrix(n in 1..70usize, stride in 1..4usize) {
        let frequencies: Vec<usize> = (0..n).step_by(stride).collect();
        let entry = |k: usize, j: usize| (if k == 0 { 1.0 } else { 2.0 } / n as f64).sqrt() * libm::cos(PI * k as f64 * (j as f64 + 0.5) / n as f64);
        let rows = frequencies.iter().map(|&k| (0..n).map(|j| entry(k, j)).collect()).collect();
        assert_acts_as(&PartialDct::new(n, frequencies).unwrap(), &rows);
    }

    #[test]
    fn the_gap_bounds_the_distance_from_the_optimum(y in prop::array::uniform3(-4.0..4.0f64), f in prop::array::uniform3(-4.0..4.0f64), tau in 0.01..5.0f64) {
        let identity = Matrix::from_entries(3, 3, (0..3).map(|i| (i, i, 1.0)).collect()).unwrap();
        let problem = Problem::new(&identity, &y, tau).unwrap();
        let (best, any) = (problem.score(&y.map(|y| y.signum() * (y.abs() - tau).max(0.0))), problem.score(&f));
        prop_assert!(best.relative_gap < 1e-12);
        prop_assert!(any.objective - best.objective <= any.relative_gap * any.objective + 1e-12);
    }
}

#[test]
fn bad_problems_are_errors() {
    let a = Matrix::from_rows(2, 1, &[1.0, 2.0]).unwrap();
    assert!(Matrix::from_rows(2, 1, &[1.0, f64::NAN]).is_err());
    assert!(Matrix::from_rows(2, 2, &[1.0]).is_err());
    assert!(Matrix::from_entries(2, 2, vec![(2, 0, 1.0)]).is_err());
    assert!(Problem::new(&a, &[1.0], 1.0).is_err());
    assert!(Problem::new(&a, &[1.0, f64::INFINITY], 1.0).is_err());
    assert!(Problem::new(&a, &[1.0, 1.0], 0.0).is_err());
}
