//! Skipping columns saves work, is counted, and leaves the iterates alone.

use std::sync::atomic::{AtomicUsize, Ordering::Relaxed};

use trustspa_baselines::GpsrBb;
use trustspa_lasso::{Outcome, Problem, Solver};
use trustspa_problems::{Amplitudes, Ensemble, Recovery};
use trustspa_solver::TrustSpa;

use crate::{Opaque, Trial};

fn with_and_without_skipping(solver: &dyn Solver, ensemble: Ensemble) -> [Outcome; 2] {
    let trial = Trial::new(ensemble, Amplitudes::Spikes, [128, 512, 12], 0.05, 1);
    let (problem, opaque) = (trial.at_ratio(0.015), Opaque(trial.operator.as_ref(), AtomicUsize::new(0)));
    let full = solver.solve(&Problem::new(&opaque, &trial.y, problem.tau()).unwrap()).unwrap();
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
        assert!(own.products < 0.6 * full.products, "{ensemble:?}: {} of {}", own.products, full.products);
    }
}

#[test]
fn trustspa_reaches_the_same_estimate_for_less_work() {
    let mut solver = TrustSpa::default();
    (solver.rescue, solver.stopping.tolerance) = (true, 1e-13);
    let [own, full] = with_and_without_skipping(&solver, Ensemble::OrthonormalGaussian);
    assert!(Recovery::of(&own.estimate, &full.estimate).relative_error < 1e-3);
    assert!(own.products < 0.8 * full.products, "{} of {}", own.products, full.products);
}
