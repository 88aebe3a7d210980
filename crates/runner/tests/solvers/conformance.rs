//! What every solver must do.

use std::time::Duration;

use proptest::prelude::*;
use proptest::test_runner::RngSeed;
use trustspa_baselines::WorkingSet;
use trustspa_lasso::{Error, Matrix, Problem, Solver, Status, Stopping};
use trustspa_problems::{Amplitudes, Ensemble, Recovery};

use crate::{Entrant, Trial, entrants};

fn small(ensemble: Ensemble) -> Trial {
    Trial::new(ensemble, Amplitudes::Spikes, [64, 128, 6], 0.02, 1)
}

/// The worst breach of the optimality conditions, as a share of τ, by plain sums.
fn breach(matrix: &Matrix, problem: &Problem, f: &[f64]) -> f64 {
    let columns: Vec<Vec<f64>> = (0..f.len()).map(|j| matrix.column(j).to_vec()).collect();
    let fitted = |i: usize| columns.iter().zip(f).map(|(column, f)| column[i] * f).sum::<f64>();
    let residual: Vec<f64> = problem.measurements().iter().enumerate().map(|(i, y)| y - fitted(i)).collect();
    let of_column = |(column, &f): (&Vec<f64>, &f64)| {
        let pull = column.iter().zip(&residual).map(|(a, r)| a * r).sum::<f64>() / problem.tau();
        if f.abs() < 1e-7 { pull.abs() - 1.0 } else { (pull - f.signum()).abs() }
    };
    columns.iter().zip(f).map(of_column).fold(0.0, f64::max)
}

#[test]
fn every_solver_recovers_an_easy_signal_on_every_operator() {
    for trial in [Ensemble::OrthonormalGaussian, Ensemble::Sparse(0.3), Ensemble::PartialDct].map(small) {
        for Entrant { name, solver, .. } in entrants(Stopping::relative_change(1e-8)) {
            match solver.solve(&trial.at_ratio(0.02)) {
                Err(Error::NeedsMatrix) => assert!(name == "WorkingSet" && trial.operator.as_matrix().is_none()),
                outcome => {
                    let outcome = outcome.unwrap();
                    assert!(outcome.status == Status::Converged && outcome.products > 0.0, "{name}");
                    assert!(Recovery::of(&outcome.estimate, &trial.truth).relative_error < 0.08, "{name}");
                }
            }
        }
    }
}

#[test]
fn units_do_not_matter() {
    let trial = small(Ensemble::Gaussian);
    let matrix = trial.operator.as_matrix().unwrap();
    for (of_a, of_y) in [(1.0, 1e3), (1e-6, 1e9), (1e30, 1e-30)] {
        let (a, y) =
            (matrix.clone().scaled(&[of_a; 128]).unwrap(), trial.y.iter().map(|y| y * of_y).collect::<Vec<_>>());
        let problem = Problem::new(&a, &y, trial.at_ratio(0.02).tau() * of_a * of_y).unwrap();
        for Entrant { name, solver, .. } in entrants(Stopping::relative_change(1e-8)) {
            let estimate: Vec<f64> = solver.solve(&problem).unwrap().estimate.iter().map(|f| f * of_a / of_y).collect();
            assert!(Recovery::of(&estimate, &trial.truth).relative_error < 0.08, "{name} at {of_a:e}, {of_y:e}");
        }
    }
}

#[test]
fn zero_is_returned_exactly_where_it_is_the_answer() {
    let (trial, nothing) = (small(Ensemble::Gaussian), Matrix::from_entries(64, 128, Vec::new()).unwrap());
    let silent = Problem::new(trial.operator.as_ref(), &[0.0; 64], 0.1).unwrap();
    for problem in [trial.at_ratio(1.0), trial.at_ratio(1e200), silent, Problem::new(&nothing, &trial.y, 0.1).unwrap()]
    {
        for Entrant { name, solver, .. } in entrants(Stopping::gap(1e-9)) {
            let outcome = solver.solve(&problem).unwrap();
            assert!(outcome.status == Status::Converged && outcome.estimate == [0.0; 128], "{name}");
        }
    }
}

#[test]
fn limits_are_obeyed_and_reported() {
    let trial = small(Ensemble::Correlated(0.9));
    let (mut short, mut hurried) = (Stopping::gap(1e-12), Stopping::gap(1e-12));
    (short.max_iterations, hurried.time_limit) = (2, Some(Duration::ZERO));
    for (stopping, expected) in [(short, (Status::IterationLimit, 2)), (hurried, (Status::TimeLimit, 0))] {
        for Entrant { name, solver, .. } in entrants(stopping) {
            let outcome = solver.solve(&trial.at_ratio(0.001)).unwrap();
            assert_eq!((outcome.status, outcome.iterations), expected, "{name}");
        }
    }
}

#[test]
fn an_impossible_tolerance_and_overflowing_data_end_without_a_false_claim() {
    let trial = small(Ensemble::Gaussian);
    let huge = trial.operator.as_matrix().unwrap().clone().scaled(&[1e300; 128]).unwrap();
    let mut stopping = Stopping::gap(0.0);
    stopping.max_iterations = 2000;
    for problem in [trial.at_ratio(0.02), Problem::new(&huge, &trial.y, 1.0).unwrap()] {
        for Entrant { name, solver, .. } in entrants(stopping) {
            let outcome = solver.solve(&problem).unwrap();
            assert!(
                outcome.status != Status::Converged || problem.score(&outcome.estimate).relative_gap < 1e-14,
                "{name}"
            );
        }
    }
}

#[test]
fn an_observer_sees_every_iteration_and_changes_nothing() {
    let trial = small(Ensemble::Rademacher);
    for Entrant { name, solver, .. } in entrants(Stopping::relative_change(1e-8)) {
        let mut seen = Vec::new();
        let outcome =
            solver.solve_observed(&trial.at_ratio(0.05), &mut |progress| seen.push(progress.iteration)).unwrap();
        assert!(seen.into_iter().eq(1..=outcome.iterations), "{name}");
        assert_eq!(outcome, solver.solve(&trial.at_ratio(0.05)).unwrap(), "{name}");
    }
}

#[test]
fn paths_are_certified_throughout_and_warm_starts_save_work() {
    // Large enough for the working set's 8-bit sketch.
    let trial = Trial::new(Ensemble::Correlated(0.5), Amplitudes::Gaussian, [200, 700, 20], 0.05, 1);
    let taus: Vec<f64> = (0..12).map(|i| trial.at_ratio(0.7f64.powi(i)).tau()).collect();
    for Entrant { name, solver, .. } in entrants(Stopping::gap(1e-7)).iter().filter(|entrant| entrant.is_exact) {
        let mut outcomes = Vec::new();
        solver.solve_path(&trial.at(1.0), &taus, &mut |outcome| outcomes.push(outcome)).unwrap();
        assert_eq!(outcomes.len(), taus.len());
        assert!(
            taus.iter()
                .zip(&outcomes)
                .all(|(&tau, outcome)| trial.at(tau).score(&outcome.estimate).relative_gap <= 1e-7),
            "{name}"
        );
        let warm = solver.solve(&trial.at(taus[11]).starting_at(&outcomes[11].estimate).unwrap()).unwrap();
        assert!(warm.products < 0.5 * solver.solve(&trial.at(taus[11])).unwrap().products, "{name}");
    }
}

fn ensembles() -> impl Strategy<Value = Ensemble> {
    prop::sample::select(vec![
        Ensemble::Gaussian,
        Ensemble::Rademacher,
        Ensemble::Correlated(0.95),
        Ensemble::Sparse(0.2),
    ])
}

proptest! {
    #![proptest_config(ProptestConfig { cases: 40, rng_seed: RngSeed::Fixed(1), failure_persistence: None, ..Default::default() })]

    #[test]
    fn convergence_on_the_gap_means_optimality(ensemble in ensembles(), m in 1..30usize, n in 1..50usize, ratio in 0.03..1.2f64, seed in 0..1000u64) {
        let trial = Trial::new(ensemble, Amplitudes::Gaussian, [m, n, n.div_ceil(8)], 0.1, seed);
        let (problem, mut stopping) = (trial.at_ratio(ratio), Stopping::gap(1e-10));
        stopping.max_iterations = 5000;
        for Entrant { name, solver, .. } in entrants(stopping) {
            let outcome = solver.solve(&problem).unwrap();
            prop_assert!(outcome.status == Status::Converged || name != "WorkingSet");
            if outcome.status == Status::Converged {
                prop_assert!(breach(trial.operator.as_matrix().unwrap(), &problem, &outcome.estimate) < 1e-3, "{}", name);
            }
        }
    }

    #[test]
    fn the_working_set_certifies_large_uneven_and_centred_problems(
        ensemble in ensembles(), m in 150..500usize, n in 300..900usize, decades in 0.3..2.5f64, spread in 0..3i32, is_centred: bool, seed in 0..1000u64,
    ) {
        let trial = Trial::new(ensemble, Amplitudes::DynamicRange(30.0), [m, n, 25], 0.05, seed);
        let factors: Vec<f64> = (0..n as i32).map(|j| 4f64.powi(spread * (j % 3 - 1))).collect();
        let matrix = trial.operator.as_matrix().unwrap().clone().scaled(&factors).unwrap();
        let matrix = if is_centred { matrix.centred().0 } else { matrix };
        let problem = Problem::new(&matrix, &trial.y, 1.0).unwrap();
        let problem = problem.with_tau(problem.tau_max() * libm::exp10(-decades)).unwrap();
        let mut solver = WorkingSet::default();
        solver.stopping.tolerance = 1e-9;
        let outcome = solver.solve(&problem).unwrap();
        prop_assert_eq!(outcome.status, Status::Converged);
        prop_assert!(breach(&matrix, &problem, &outcome.estimate) < 1e-3);
    }
}
