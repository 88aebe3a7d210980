//! The total variation, against the LASSO that it is in one dimension.

use trustspa_baselines::{PrimalDual, WorkingSet};
use trustspa_lasso::{Matrix, Operator, Penalty, Problem, Solver, Status};
use trustspa_problems::{Ensemble, Extent, Noise, Waveform, shepp_logan};

/// The least objective, from the LASSO in the jumps, whose first one is free.
fn least_objective(a: &Matrix, y: &[f64], tau: f64, n: usize) -> f64 {
    let mut tail = vec![0.0; y.len()];
    let mut columns = Vec::new();
    for j in (0..n).rev() {
        tail.iter_mut()
            .zip(a.column(j).to_vec())
            .for_each(|(sum, own)| *sum += own);
        columns.push(tail.clone());
    }
    let steps = Matrix::from_columns(y.len(), n, columns.concat()).unwrap();
    let penalty = Penalty::default()
        .with_weights((0..n).map(|j| f64::from(j < n - 1)).collect())
        .unwrap();
    let (problem, mut solver) = (Problem::new(&steps, y, tau).unwrap(), WorkingSet::default());
    solver.stopping.tolerance = 1e-11;
    let jumps = solver
        .solve_penalized(&problem, &penalty, &mut |_| {})
        .unwrap()
        .estimate;
    penalty.score(&problem, &jumps).unwrap().objective
}

fn written_out(a: &dyn Operator) -> Matrix {
    let (rows, columns) = (a.rows(), a.columns());
    let column = |j: usize| {
        let unit: Vec<f64> = (0..columns).map(|i| f64::from(i == j)).collect();
        Noise::Relative(0.0).measure(a, &unit, 0)
    };
    Matrix::from_columns(rows, columns, (0..columns).flat_map(column).collect()).unwrap()
}

#[test]
fn in_one_dimension_the_gap_bounds_the_excess_wherever_the_solve_stops() {
    let [_, truth] = Waveform::Blocks.parts(60, 0);
    for (seed, (rows, tau, unit)) in (0..).zip([
        (25, 0.1, 1.0),
        (40, 1e-2, 1.0),
        (90, 3.0, 1e-90),
        (30, 1e3, 1e60),
    ]) {
        let a = Ensemble::Gaussian.draw(rows, 60, seed).unwrap();
        let y = Noise::Relative(0.05).measure(a.as_ref(), &truth, seed);
        let least = least_objective(a.as_matrix().unwrap(), &y, tau, 60) * unit * unit;
        let y: Vec<f64> = y.iter().map(|own| own * unit).collect();
        let problem = Problem::new(a.as_ref(), &y, tau * unit).unwrap();
        let (penalty, mut solver) = (Penalty::total_variation(1, 60), PrimalDual::default());
        solver.stopping.tolerance = 1e-8;
        for iterations in [3, 30, 300, 100_000] {
            solver.stopping.max_iterations = iterations;
            let outcome = solver
                .solve_penalized(&problem, &penalty, &mut |_| {})
                .unwrap();
            let from_scratch = penalty.score(&problem, &outcome.estimate).unwrap();
            for score in [
                penalty.score_outcome(&problem, &outcome).unwrap(),
                from_scratch,
            ] {
                let excess = 1.0 - least / score.objective;
                assert!(
                    (-1e-9..=score.relative_gap + 1e-9).contains(&excess),
                    "{excess:e}, {score:?}"
                );
            }
            assert!(
                iterations < 100_000 || outcome.status == Status::Converged,
                "seed {seed}"
            );
        }
    }
}

#[test]
fn in_two_dimensions_no_early_bound_lies_above_a_later_objective() {
    let extent = Extent::square(20);
    for (ensemble, positive) in [
        (Ensemble::Mask, false),
        (Ensemble::Blur(1.0), true),
        (Ensemble::PartialFourier(1.0), true),
    ] {
        let a = ensemble.draw_for(200, extent, 1).unwrap();
        let y = Noise::Relative(0.1).measure(a.as_ref(), &shepp_logan(20), 1);
        let problem = Problem::new(a.as_ref(), &y, 0.01).unwrap();
        let penalty = Penalty::total_variation(20, 20).with_positive(positive);
        let score_at = |tolerance| {
            let mut solver = PrimalDual::default();
            solver.stopping.tolerance = tolerance;
            let outcome = solver
                .solve_penalized(&problem, &penalty, &mut |_| {})
                .unwrap();
            assert_eq!(outcome.status, Status::Converged);
            assert!(!positive || outcome.estimate.iter().all(|&f| f >= 0.0));
            penalty.score_outcome(&problem, &outcome).unwrap()
        };
        let best = score_at(1e-6).objective;
        for score in [0.5, 1e-2, 1e-4].map(score_at) {
            assert!(score.objective * (1.0 - score.relative_gap) <= best);
        }
    }
}

#[test]
fn exact_steps_on_an_operator_reach_the_optimum_of_its_stored_matrix() {
    let (extent, penalty) = (Extent::square(12), Penalty::total_variation(12, 12));
    for (ensemble, rows) in [
        (Ensemble::Blur(1.0), 144),
        (Ensemble::Mask, 144),
        (Ensemble::Mask, 70),
    ] {
        let a = ensemble.draw_for(rows, extent, 1).unwrap();
        assert!(a.as_resolvent().is_some());
        let stored = written_out(a.as_ref());
        let y = Noise::Relative(0.1).measure(a.as_ref(), &shepp_logan(12), 1);
        let [exact, dualised] = [a.as_ref(), &stored].map(|a| {
            let (problem, mut solver) = (Problem::new(a, &y, 0.01).unwrap(), PrimalDual::default());
            solver.stopping.tolerance = 1e-6;
            let outcome = solver.solve_penalized(&problem, &penalty, &mut |_| {});
            penalty.score_outcome(&problem, &outcome.unwrap()).unwrap()
        });
        assert!(exact.relative_gap <= 1e-6);
        assert!((exact.objective / dualised.objective - 1.0).abs() <= 1.1e-6);
    }
}

#[test]
fn in_denoising_the_gap_bounds_the_excess_over_the_optimum_of_a_stored_identity() {
    let a = Ensemble::Mask.draw_for(144, Extent::square(12), 1).unwrap();
    assert!(a.as_resolvent().is_some_and(|own| own.is_identity()));
    let stored = written_out(a.as_ref());
    let y = Noise::Relative(0.5).measure(a.as_ref(), &shepp_logan(12), 1);
    for (tau, positive) in [(0.01, false), (0.01, true), (0.2, false), (5.0, true)] {
        let penalty = Penalty::total_variation(12, 12).with_positive(positive);
        let score_after = |a: &dyn Operator, iterations| {
            let (problem, mut solver) = (Problem::new(a, &y, tau).unwrap(), PrimalDual::default());
            solver.stopping.tolerance = 1e-6;
            solver.stopping.max_iterations = iterations;
            let outcome = solver.solve_penalized(&problem, &penalty, &mut |_| {});
            penalty.score_outcome(&problem, &outcome.unwrap()).unwrap()
        };
        let best = score_after(&stored, 100_000).objective;
        let scores = [3, 30, 300, 100_000].map(|iterations| score_after(a.as_ref(), iterations));
        for score in scores {
            assert!(score.objective * (1.0 - score.relative_gap) <= best * (1.0 + 1e-12));
        }
        assert!(scores[3].relative_gap <= 1e-6, "{tau}: {:?}", scores[3]);
    }
}
