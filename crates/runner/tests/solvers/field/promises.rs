use proptest::prelude::*;
use proptest::test_runner::RngSeed;
use trustspa::conformance::breach;
use trustspa_baselines::{Amp, Cosamp, Htp, Omp, Reweighted, Spgl1, WorkingSet};
use trustspa_lasso::internal::{norm, shrink};
use trustspa_lasso::{Problem, Solver, Status};
use trustspa_problems::{Amplitudes, Ensemble, Recovery, oracle_estimate};

use crate::Trial;

#[test]
fn greedy_methods_are_exact_without_noise_and_equal_the_oracle_with_some() {
    let solvers: [&dyn Solver; 3] = [&Omp::new(8), &Cosamp::new(8), &Htp::new(8)];
    for ensemble in [
        Ensemble::Gaussian,
        Ensemble::Sparse(0.3),
        Ensemble::PartialDct,
    ] {
        for (seed, noise) in (1..=10).zip([0.0, 0.05].into_iter().cycle()) {
            let trial = Trial::new(
                ensemble,
                Amplitudes::DynamicRange(2.0),
                [128, 256, 8],
                noise,
                seed,
            );
            let oracle = oracle_estimate(trial.operator.as_ref(), &trial.y, &trial.truth);
            for (i, solver) in solvers.iter().enumerate() {
                let outcome = solver.solve(&trial.at(1.0)).unwrap();
                let expected = if noise == 0.0 { &trial.truth } else { &oracle };
                assert_eq!(outcome.status, Status::Converged);
                assert!(
                    Recovery::of(&outcome.estimate, expected).relative_error < 1e-8,
                    "{ensemble:?} {seed} {i}"
                );
            }
        }
    }
}

/// E (η(x + sZ; threshold) − x)² for a standard normal Z, by the trapezoid rule.
fn risk(x: f64, s: f64, threshold: f64) -> f64 {
    let density = |z: f64| libm::exp(-0.5 * z * z) / std::f64::consts::TAU.sqrt();
    let points = (-800..=800).map(|step| 0.01 * f64::from(step));
    points
        .map(|z| 0.01 * density(z) * (shrink(x + s * z, threshold) - x).powi(2))
        .sum()
}

#[test]
fn amp_follows_state_evolution() {
    const SEEDS: u64 = 6;
    let ([m, n, k], noise, deviations) = ([1000, 2000, 100], 0.1, 1.5);
    let mut solver = Amp::default();
    (
        solver.threshold,
        solver.stopping.tolerance,
        solver.stopping.max_iterations,
    ) = (Some(deviations), 0.0, 15);
    let mut measured = [0.0; 15];
    for seed in 1..=SEEDS {
        let trial = Trial::new(
            Ensemble::Gaussian,
            Amplitudes::Spikes,
            [m, n, k],
            noise,
            seed,
        );
        let mse = |estimate: &[f64]| Recovery::of(estimate, &trial.truth).mse / SEEDS as f64;
        solver
            .solve_observed(&trial.at(1.0), &mut |at| {
                measured[at.iteration - 1] += mse(at.estimate)
            })
            .unwrap();
    }

    let (share, undersampling) = (k as f64 / n as f64, m as f64 / n as f64);
    let mut predicted = share;
    for measured in measured {
        let s = ((noise * noise * share + predicted) / undersampling).sqrt();
        predicted =
            share * risk(1.0, s, deviations * s) + (1.0 - share) * risk(0.0, s, deviations * s);
        assert!(
            (measured / predicted - 1.0).abs() < 0.15,
            "{measured} against {predicted}"
        );
    }
    assert!(predicted < 0.02 * share);
}

#[test]
fn amp_says_when_it_diverges() {
    for ensemble in [Ensemble::Correlated(0.99), Ensemble::Blur(3.0)] {
        let trial = Trial::new(ensemble, Amplitudes::Spikes, [100, 200, 10], 0.01, 1);
        let outcome = Amp::default().solve(&trial.at(1.0)).unwrap();
        assert_eq!(outcome.status, Status::Diverged);
        assert!(norm(&trial.at(1.0).residual(&outcome.estimate)) <= norm(&trial.y));
    }
}

#[test]
fn spgl1_says_when_no_estimate_meets_the_bound_and_when_zero_does() {
    let trial = Trial::new(
        Ensemble::Gaussian,
        Amplitudes::Gaussian,
        [60, 10, 10],
        0.2,
        1,
    );
    let outcome = Spgl1::new(0.0).solve(&trial.at(1.0)).unwrap();
    let least_squares = oracle_estimate(trial.operator.as_ref(), &trial.y, &trial.truth);
    assert_eq!(outcome.status, Status::Infeasible);
    assert!(Recovery::of(&outcome.estimate, &least_squares).relative_error < 1e-7);
    assert_eq!(
        Spgl1::new(1.001 * norm(&trial.y))
            .solve(&trial.at(1.0))
            .unwrap()
            .estimate,
        [0.0; 10]
    );
}

#[test]
fn reweighting_leaves_a_fraction_of_the_lassos_error_at_any_tau() {
    for seed in 1..=5 {
        let trial = Trial::new(
            Ensemble::OrthonormalGaussian,
            Amplitudes::Spikes,
            [128, 512, 20],
            0.05,
            seed,
        );
        let mse = |solver: &dyn Solver, tau| {
            trial
                .error_of(&solver.solve(&trial.at(tau)).unwrap().estimate)
                .powi(2)
        };
        let best_lasso =
            [0.001, 0.002, 0.004, 0.008, 0.016].map(|tau| mse(&WorkingSet::default(), tau));
        assert!(
            best_lasso
                .iter()
                .all(|lasso| mse(&Reweighted::default(), 0.02) < 0.5 * lasso),
            "{seed}"
        );
    }
}

proptest! {
    #![proptest_config(ProptestConfig { cases: 40, rng_seed: RngSeed::Fixed(1), failure_persistence: None, ..Default::default() })]

    /// The answer lies on the bound, and is the LASSO minimiser at τ = ‖Aᵀr‖∞.
    #[test]
    fn spgl1_meets_the_optimality_conditions(m in 2..200usize, extra in 0..800usize, share in 0.02..0.9f64, spread in 0..3i32, seed in 0..1000u64) {
        let n = m + extra;
        let trial = Trial::new(Ensemble::Gaussian, Amplitudes::Gaussian, [m, n, m.div_ceil(8)], 0.1, seed);
        let factors: Vec<f64> = (0..n as i32).map(|j| 4f64.powi(spread * (j % 3 - 1))).collect();
        let matrix = trial.operator.as_matrix().unwrap().clone().scaled(&factors).unwrap();
        let problem = Problem::new(&matrix, &trial.y, 1.0).unwrap();
        let mut solver = Spgl1::new(share * norm(&trial.y));
        solver.stopping.tolerance = 1e-10;
        let outcome = solver.solve(&problem).unwrap();
        let residual = problem.residual(&outcome.estimate);
        let tau = Problem::new(&matrix, &residual, 1.0).unwrap().tau_max();
        prop_assert_eq!(outcome.status, Status::Converged);
        prop_assert!((norm(&residual) / solver.residual_bound - 1.0).abs() < 1e-7);
        prop_assert!(breach(&matrix, &problem.with_tau(tau).unwrap(), &outcome.estimate) < 1e-4);
    }
}
