//! How well signals come back, on the paper's problem at a quarter of its size.

use trustspa_baselines::{GpsrBb, Htp, WorkingSet, refit};
use trustspa_lasso::{Problem, Solver};
use trustspa_problems::{Amplitudes, Ensemble, Noise, Recovery, oracle_estimate};
use trustspa_solver::TrustSpa;

use crate::Trial;

fn trials(amplitudes: Amplitudes, noise: f64) -> Vec<Trial> {
    (1..=6)
        .map(|seed| {
            Trial::new(
                Ensemble::OrthonormalGaussian,
                amplitudes,
                [256, 1024, 40],
                noise,
                seed,
            )
        })
        .collect()
}

fn total_mse(trials: &[Trial], estimate: impl Fn(&Trial) -> Vec<f64>) -> f64 {
    trials
        .iter()
        .map(|trial| Recovery::of(&estimate(trial), &trial.truth).mse)
        .sum()
}

fn lasso(trial: &Trial, tau: f64) -> Vec<f64> {
    WorkingSet::default()
        .solve(&trial.at(tau))
        .unwrap()
        .estimate
}

fn refitted(problem: &Problem) -> Vec<f64> {
    refit(problem, WorkingSet::default().solve(problem).unwrap()).estimate
}

#[test]
fn trustspa_stops_above_the_optimum_with_a_lower_error() {
    let trials = trials(Amplitudes::Spikes, 0.05);
    for finish in [false, true] {
        let mut solver = TrustSpa::default();
        (solver.rescue, solver.finish) = (true, finish);
        let own = total_mse(&trials, |trial| {
            let (problem, estimate) = (
                trial.at(0.005),
                solver.solve(&trial.at(0.005)).unwrap().estimate,
            );
            assert!(
                problem.score(&estimate).objective > problem.score(&lasso(trial, 0.005)).objective
            );
            estimate
        });
        assert!(
            own < 0.7 * total_mse(&trials, |trial| lasso(trial, 0.005)),
            "finish = {finish}"
        );
    }
}

#[test]
fn rescue_recovers_the_spikes_that_the_published_method_loses() {
    let trials = trials(Amplitudes::Spikes, 0.05);
    let missed = |rescue| {
        let mut solver = TrustSpa::default();
        (solver.rescue, solver.stopping.max_iterations) = (rescue, 500);
        let runs = trials
            .iter()
            .flat_map(|trial| [0.002, 0.004, 0.008].map(|tau| (trial, tau)));
        runs.map(|(trial, tau)| {
            Recovery::of(
                &solver.solve(&trial.at(tau)).unwrap().estimate,
                &trial.truth,
            )
            .missed
        })
        .sum::<usize>()
    };
    assert!(missed(false) > 0);
    assert_eq!(missed(true), 0);
}

#[test]
fn refit_reaches_the_oracle_in_any_units() {
    let trials = trials(Amplitudes::Spikes, 0.05);
    let oracle = total_mse(&trials, |trial| {
        oracle_estimate(trial.operator.as_ref(), &trial.y, &trial.truth)
    });
    for unit in [1.0, 1e-9, 1e12] {
        let own = total_mse(&trials, |trial| {
            let y: Vec<f64> = trial.y.iter().map(|y| y * unit).collect();
            refitted(&Problem::new(trial.operator.as_ref(), &y, 0.01 * unit).unwrap())
                .iter()
                .map(|f| f / unit)
                .collect()
        });
        assert!(own < 1.02 * oracle, "{own} against {oracle}");
    }
}

#[test]
fn refit_does_no_harm_with_gaussian_amplitudes_or_heavy_noise() {
    for (trials, tau) in [
        (trials(Amplitudes::Gaussian, 0.05), 0.005),
        (trials(Amplitudes::Spikes, 0.2), 0.02),
    ] {
        assert!(
            total_mse(&trials, |trial| refitted(&trial.at(tau)))
                < total_mse(&trials, |trial| lasso(trial, tau))
        );
    }
}

#[test]
fn refit_is_no_worse_than_its_start_where_noise_hides_the_signal() {
    for trial in [
        trials(Amplitudes::Spikes, 0.4),
        trials(Amplitudes::Spikes, 0.8),
    ]
    .iter()
    .flatten()
    {
        for ratio in [0.03, 0.1, 0.3] {
            let given = WorkingSet::default().solve(&trial.at_ratio(ratio)).unwrap();
            let outcome = refit(&trial.at_ratio(ratio), given.clone());
            assert!(trial.error_of(&outcome.estimate) <= trial.error_of(&given.estimate));
            assert_eq!(outcome.note.is_some(), outcome.estimate == given.estimate);
        }
    }
}

#[test]
fn refit_finds_the_true_support_from_any_solvers_estimate() {
    let solvers: [&dyn Solver; 3] = [&TrustSpa::default(), &GpsrBb::default(), &Htp::new(60)];
    for trial in &trials(Amplitudes::Spikes, 0.05)[..3] {
        for solver in solvers {
            let estimate =
                refit(&trial.at(0.005), solver.solve(&trial.at(0.005)).unwrap()).estimate;
            assert!(
                estimate
                    .iter()
                    .zip(&trial.truth)
                    .all(|(own, truth)| (*own == 0.0) == (*truth == 0.0))
            );
        }
    }
}

#[test]
fn debiasing_leaves_a_residual_orthogonal_to_the_support() {
    let (trial, mut solver) = (&trials(Amplitudes::Spikes, 0.05)[0], GpsrBb::default());
    solver.debias = true;
    let estimate = solver.solve(&trial.at(0.04)).unwrap().estimate;
    let (residual, mut correlation) = (trial.at(0.04).residual(&estimate), vec![0.0; 1024]);
    trial
        .operator
        .apply_transpose(&residual, &mut correlation, &mut []);
    assert!(
        estimate
            .iter()
            .zip(correlation)
            .all(|(f, correlation)| *f == 0.0 || correlation.abs() < 1e-9)
    );
    assert_eq!(Recovery::of(&estimate, &trial.truth).missed, 0);
}

#[test]
fn debiasing_is_never_much_worse_and_says_when_it_is_skipped() {
    let (mut skipped, mut gains) = (0, 0);
    for (seed, sparsity) in (1..=24).zip([3, 6, 12].into_iter().cycle()) {
        let operator = Ensemble::OrthonormalGaussian.draw(32, 128, seed).unwrap();
        let truth = Amplitudes::Spikes.draw(128, sparsity, seed).unwrap();
        let y = Noise::Relative(0.05).measure(operator.as_ref(), &truth, seed);
        for (tau, tolerance) in [
            (5e-5, 1e-4),
            (2e-4, 1e-8),
            (1e-3, 1e-8),
            (4e-3, 1e-4),
            (0.01, 1e-8),
            (0.05, 1e-8),
        ] {
            let problem = Problem::new(operator.as_ref(), &y, tau).unwrap();
            let mut solver = GpsrBb::default();
            solver.stopping.tolerance = tolerance;
            let plain = solver.solve(&problem).unwrap().estimate;
            solver.debias = true;
            let outcome = solver.solve(&problem).unwrap();
            let ratio =
                Recovery::of(&outcome.estimate, &truth).mse / Recovery::of(&plain, &truth).mse;
            assert!(
                ratio < 2.0,
                "{ratio} times the MSE at τ = {tau} with seed {seed}"
            );
            assert_eq!(outcome.note.is_some(), outcome.estimate == plain);
            skipped += usize::from(outcome.note.is_some());
            gains += usize::from(ratio < 0.5);
        }
    }
    assert!(
        skipped > 50 && gains > 10,
        "{skipped} skipped, {gains} gains"
    );
}

/// Without its second chance, `rescue` ends these with an error of 0.76 to 1.2.
#[test]
fn rescue_comes_back_from_the_loss_of_most_spikes() {
    let mut solver = TrustSpa::default();
    (solver.rescue, solver.stopping.max_iterations) = (true, 3000);
    for (seed, noise, tau) in [
        (189_490_278_405_692, 0.2, 0.032),
        (189_490_278_405_778, 0.05, 0.032),
        (189_490_278_405_657, 0.1, 0.032),
        (189_490_278_405_644, 0.2, 0.008),
        (145_592_586_537_418, 0.2, 0.008),
        (189_490_278_405_741, 0.01, 0.008),
    ] {
        let trial = Trial::new(
            Ensemble::OrthonormalGaussian,
            Amplitudes::Spikes,
            [256, 1024, 40],
            noise,
            seed,
        );
        assert!(
            trial.error_of(&solver.solve(&trial.at(tau)).unwrap().estimate) < 0.5,
            "{seed}"
        );
    }
}
