//! Weights, the ridge and positivity, against the optimality conditions.

use proptest::prelude::*;
use proptest::test_runner::RngSeed;
use trustspa_baselines::WorkingSet;
use trustspa_lasso::{Matrix, Operator, Penalty, Problem, Solver, Status, Stopping};
use trustspa_problems::{Amplitudes, Ensemble};

use crate::working_set::words;
use crate::{Trial, entrants};

/// The objective, and the worst breach of the optimality conditions, by plain sums.
fn examine(trial: &Trial, tau: f64, penalty: &Penalty, f: &[f64]) -> (f64, f64) {
    let matrix = trial.operator.as_matrix().unwrap();
    let columns: Vec<Vec<f64>> = (0..f.len()).map(|j| matrix.column(j).to_vec()).collect();
    let fitted = |i: usize| {
        columns
            .iter()
            .zip(f)
            .map(|(column, f)| column[i] * f)
            .sum::<f64>()
    };
    let residual: Vec<f64> = trial
        .y
        .iter()
        .enumerate()
        .map(|(i, y)| y - fitted(i))
        .collect();
    let mut objective = residual.iter().map(|r| 0.5 * r * r).sum::<f64>();
    let mut worst = 0.0f64;
    for (j, (column, &f)) in columns.iter().zip(f).enumerate() {
        let l1 = tau * penalty.weight(j) * penalty.l1_ratio();
        let l2 = tau * penalty.weight(j) - l1;
        objective += l1 * f.abs() + 0.5 * l2 * f * f;
        let pull = column
            .iter()
            .zip(&residual)
            .map(|(a, r)| a * r)
            .sum::<f64>()
            - l2 * f;
        let at_zero = if penalty.is_positive() {
            pull - l1
        } else {
            pull.abs() - l1
        };
        worst = worst.max(if f == 0.0 {
            at_zero
        } else {
            (pull - l1.copysign(f)).abs()
        });
    }
    (objective, worst)
}

proptest! {
    #![proptest_config(ProptestConfig { cases: 300, rng_seed: RngSeed::Fixed(1), ..ProptestConfig::default() })]

    #[test]
    fn the_working_set_is_optimal_and_the_gap_bounds_the_excess(
        ensemble in prop::sample::select(&[Ensemble::Gaussian, Ensemble::Correlated(0.9), Ensemble::Sparse(0.2)][..]),
        (m, n, seed) in (12..70usize, 4..200usize, 0..1000u64),
        l1_ratio in prop::sample::select(&[1.0, 0.9, 0.1, 0.0][..]),
        tau_ratio in prop::sample::select(&[0.5, 0.05, 0.005][..]),
        (positive, weighted, unpenalized) in (any::<bool>(), any::<bool>(), 0..3usize),
    ) {
        let trial = Trial::new(ensemble, Amplitudes::Gaussian, [m, n, 4], 0.1, seed);
        let problem = trial.at_ratio(tau_ratio);
        let mut penalty = Penalty::default().with_l1_ratio(l1_ratio)?.with_positive(positive);
        if weighted {
            let weight = |j: usize| if j < unpenalized { 0.0 } else { 0.25 * (1 + j % 9) as f64 };
            penalty = penalty.with_weights((0..n).map(weight).collect())?;
        }
        let mut solver = WorkingSet::default();
        solver.stopping.tolerance = 1e-11;
        let outcome = solver.solve_penalized(&problem, &penalty, &mut |_| {})?;
        let (optimum, breach) = examine(&trial, problem.tau(), &penalty, &outcome.estimate);
        prop_assert_eq!(outcome.status, Status::Converged);
        prop_assert!(breach < 1e-5 * problem.tau_max(), "{breach:e}");
        prop_assert!(!positive || outcome.estimate.iter().all(|&f| f >= 0.0));

        for factor in [0.0, 0.9, 1.01] {
            let other: Vec<f64> = outcome.estimate.iter().map(|f| factor * f).collect();
            let score = penalty.score(&problem, &other)?;
            let (objective, _) = examine(&trial, problem.tau(), &penalty, &other);
            prop_assert!((score.objective / objective - 1.0).abs() < 1e-9);
            prop_assert!(score.relative_gap >= 1.0 - optimum / objective - 1e-9);
        }
    }
}

#[test]
fn a_path_of_ridge_regression_on_wide_data_takes_few_rounds() {
    let trial = Trial::new(
        Ensemble::Correlated(0.5),
        Amplitudes::Gaussian,
        [40, 1500, 10],
        0.2,
        1,
    );
    let taus: Vec<f64> = (0..40).map(|i| 1e3 * 0.7f64.powi(i)).collect();
    let ridge = Penalty::default().with_l1_ratio(0.0).unwrap();
    let few_rounds = &mut |outcome: trustspa_lasso::Outcome| {
        assert!(
            outcome.status == Status::Converged && outcome.iterations <= 3,
            "{} rounds",
            outcome.iterations
        );
    };
    WorkingSet::default()
        .solve_penalized_path(&trial.at(1.0), &ridge, &taus, few_rounds)
        .unwrap();
}

#[test]
fn a_path_of_the_elastic_net_is_optimal_though_its_factor_lags_behind_the_ridge() {
    let size = [120, 400, 20];
    let trial = Trial::new(
        Ensemble::Correlated(0.9),
        Amplitudes::Gaussian,
        size,
        0.2,
        1,
    );
    let net = Penalty::default().with_l1_ratio(0.5).unwrap();
    let largest = trial.at_ratio(1.0).tau();
    let falling = (0..60).map(|i| largest * 0.9f64.powi(i));
    let taus: Vec<f64> = falling.clone().chain(falling.rev()).collect();
    let mut solver = WorkingSet::default();
    solver.stopping.tolerance = 1e-11;
    let mut outcomes = Vec::new();
    let keep = &mut |outcome| outcomes.push(outcome);
    (solver.solve_penalized_path(&trial.at(1.0), &net, &taus, keep)).unwrap();
    assert_eq!(outcomes.len(), taus.len());
    for (tau, outcome) in taus.into_iter().zip(outcomes) {
        let (_, breach) = examine(&trial, tau, &net, &outcome.estimate);
        assert!(outcome.status == Status::Converged && breach < 1e-4 * tau);
    }
}

#[test]
fn text_whose_long_columns_all_lean_one_way_is_solved_under_a_ridge_and_the_constraint() {
    for (seed, l1_ratio, is_positive) in [(1, 0.5, false), (2, 0.9, true), (3, 1.0, true)] {
        let matrix = words(seed);
        let label = |i: usize| if i.is_multiple_of(7) { -1.0 } else { 1.0 };
        let trial = Trial {
            y: (0..matrix.rows()).map(label).collect(),
            truth: Vec::new(),
            operator: Box::new(matrix),
        };
        let net = Penalty::default().with_l1_ratio(l1_ratio).unwrap();
        let (penalty, problem) = (net.with_positive(is_positive), trial.at_ratio(0.002));
        let mut solver = WorkingSet::default();
        solver.stopping.tolerance = 1e-11;
        let outcome = solver
            .solve_penalized(&problem, &penalty, &mut |_| {})
            .unwrap();
        let (_, breach) = examine(&trial, problem.tau(), &penalty, &outcome.estimate);
        assert!(outcome.status == Status::Converged && breach < 1e-3 * problem.tau());
    }
}

#[test]
fn a_huge_forbidden_column_does_not_blur_the_gap_of_its_sparse_neighbours() {
    let size = [40, 60, 6];
    let trial = Trial::new(Ensemble::Sparse(0.2), Amplitudes::Gaussian, size, 0.1, 1);
    let matrix = trial.operator.as_matrix().unwrap();
    // The first column has a row of its own, in which it points away from y.
    let mut entries = vec![(40, 0, -1e13)];
    for j in 0..60 {
        let column = matrix.column(j as usize).to_vec();
        entries.extend((0..).zip(column).map(|(i, value)| (i, j + 1, value)));
    }
    let a = Matrix::from_entries(41, 61, entries).unwrap();
    let y = [&trial.y[..], &[1.0]].concat();
    let problem = Problem::new(&a, &y, trial.at_ratio(0.05).tau()).unwrap();
    let positive = Penalty::default().with_positive(true);

    let outcome = WorkingSet::default().solve_penalized(&problem, &positive, &mut |_| {});
    let outcome = outcome.unwrap();
    let gap = positive
        .score(&problem, &outcome.estimate)
        .unwrap()
        .relative_gap;
    assert!(outcome.status == Status::Converged && gap <= 1e-6, "{gap}");
    assert!((outcome.last_score.unwrap().relative_gap - gap).abs() < 1e-12);
}

#[test]
fn no_solver_takes_another_penalty_for_its_own() {
    let trial = Trial::new(Ensemble::Gaussian, Amplitudes::Spikes, [30, 60, 4], 0.05, 1);
    let problem = trial.at_ratio(0.05);
    let plain = Penalty::default;
    let others = [
        plain().with_positive(true),
        plain().with_l1_ratio(0.5).unwrap(),
        plain().with_weights(vec![2.0; 60]).unwrap(),
    ];
    for entrant in entrants(Stopping::gap(1e-8)) {
        for penalty in &others {
            let ended = entrant
                .solver
                .solve_penalized(&problem, penalty, &mut |_| {});
            assert_eq!(
                ended.is_ok(),
                entrant.solver.takes(penalty),
                "{}",
                entrant.name
            );
            if let Some(outcome) = ended.ok().filter(|_| entrant.is_exact) {
                assert!(
                    examine(&trial, problem.tau(), penalty, &outcome.estimate).1 < 1e-3,
                    "{}",
                    entrant.name
                );
            }
        }
    }
}
