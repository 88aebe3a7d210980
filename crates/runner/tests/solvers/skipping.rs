//! Skipping columns saves work, is counted, and leaves the iterates alone.

use std::sync::atomic::{AtomicUsize, Ordering::Relaxed};

use trustspa_baselines::GpsrBb;
use trustspa_lasso::{Outcome, Problem, Solver};
use trustspa_problems::{Amplitudes, Ensemble, Recovery};
use trustspa_solver::TrustSpa;

use crate::{Opaque, Trial};

fn with_and_without_skipping(solver: &dyn Solver, ensemble: Ensemble) -> [Outcome; 2] {
    let trial = Trial::new(ensemble, Amplitudes::Spikes, [128, 512, 12], 0.05, 1);
    let (problem, opaque) = (
        trial.at_ratio(0.015),
        Opaque(trial.operator.as_ref(), AtomicUsize::new(0)),
    );
    let full = solver
        .solve(&Problem::new(&opaque, &trial.y, problem.tau()).unwrap())
        .unwrap();
    assert_eq!(full.products, opaque.1.load(Relaxed) as f64);
    [solver.solve(&problem).unwrap(), full]
}

#[test]
fn gpsr_bb_takes_the_same_steps_for_less_work() {
    for ensemble in [Ensemble::OrthonormalGaussian, Ensemble::Sparse(0.2)] {
        let [own, full] = with_and_without_skipping(&GpsrBb::default(), ensemble);
        assert_eq!(own.iterations, full.iterations);
        assert!(Recovery::of(&own.estimate, &full.estimate).relative_error < 1e-10);
        // Af and Aᵀr for each iteration and for the start, and one Af for the first step.
        assert_eq!(full.products, (2 * full.iterations + 3) as f64);
        assert!(
            own.products < 0.6 * full.products,
            "{ensemble:?}: {} of {}",
            own.products,
            full.products
        );
    }
}

#[test]
fn trustspa_reaches_the_same_estimate_for_less_work() {
    let mut solver = TrustSpa::default();
    (solver.rescue, solver.stopping.tolerance) = (true, 1e-13);
    let [own, full] = with_and_without_skipping(&solver, Ensemble::OrthonormalGaussian);
    assert!(Recovery::of(&own.estimate, &full.estimate).relative_error < 1e-3);
    assert!(
        own.products < 0.8 * full.products,
        "{} of {}",
        own.products,
        full.products
    );
}

/// The paper's problem at an eighth of its size.
fn like_the_papers(seed: u64) -> Trial {
    Trial::new(
        Ensemble::OrthonormalGaussian,
        Amplitudes::Spikes,
        [128, 512, 20],
        0.05,
        seed,
    )
}

/// The paper's settings, with and without skipping.
fn both_ways() -> [TrustSpa; 2] {
    [true, false].map(|skipping| {
        let mut solver = TrustSpa::paper();
        solver.skipping = skipping;
        solver
    })
}

#[test]
fn trustspa_takes_the_same_early_steps_as_the_printed_method() {
    for seed in 1..=5 {
        let trial = like_the_papers(seed);
        let [skipping, printed] = both_ways().map(|solver| {
            let mut iterates = Vec::new();
            let outcome = solver.solve_observed(&trial.at_ratio(0.01), &mut |now| {
                iterates.push(now.estimate.to_vec())
            });
            (iterates, outcome.unwrap())
        });
        for (k, (own, expected)) in skipping.0.iter().zip(&printed.0).enumerate().take(20) {
            let distance = own
                .iter()
                .zip(expected)
                .map(|(a, b)| (a - b).abs())
                .fold(0.0, f64::max);
            assert!(
                distance < 1e-7,
                "iterate {k} of seed {seed} is off by {distance:e}"
            );
        }
        // The printed method skips nothing: each iteration has one full Af and one full Aᵀr.
        let (_, outcome) = printed;
        assert!(outcome.iterations > 20 && outcome.products >= 2.0 * outcome.iterations as f64);
    }
}

/// Rounding sends a few runs apart, by up to half their error. The mean over 100 has a standard
/// error of 0.8%.
#[test]
fn trustspa_has_the_error_of_the_printed_method_over_many_trials() {
    let mut log_ratios = Vec::new();
    let mut work = [0.0; 2];
    for seed in 1..=100 {
        let trial = like_the_papers(seed);
        let [skipping, printed] =
            both_ways().map(|solver| solver.solve(&trial.at_ratio(0.01)).unwrap());
        log_ratios.push(libm::log(
            trial.error_of(&skipping.estimate) / trial.error_of(&printed.estimate),
        ));
        work[0] += skipping.products;
        work[1] += printed.products;
    }
    let mean = log_ratios.iter().sum::<f64>() / 100.0;
    assert!(
        mean.abs() < 0.025,
        "the logarithms of the errors differ by {mean} in the mean"
    );
    assert!(log_ratios.iter().filter(|ratio| ratio.abs() < 0.01).count() >= 70);
    assert!(work[0] < 0.7 * work[1], "{work:?}");
}
