//! Data in extreme units, and columns in unequal ones.

use trustspa_baselines::{Fista, GpsrBb, Sparsa, ZeroSr1};
use trustspa_lasso::{Problem, Solver, Status, Stopping};
use trustspa_problems::{Amplitudes, Ensemble, Recovery};

use crate::{Trial, entrants, field};

#[test]
fn every_solver_gives_the_answer_of_ordinary_units() {
    let trial = Trial::new(
        Ensemble::Gaussian,
        Amplitudes::Spikes,
        [60, 120, 4],
        0.02,
        1,
    );
    let problem = trial.at_ratio(0.05);
    let solvers_for = |sigma: f64| {
        let lasso = entrants(Stopping::relative_change(1e-12))
            .into_iter()
            .map(|entrant| (entrant.name, entrant.solver));
        lasso.chain(field::methods(4, sigma))
    };
    for (of_a, of_y) in [
        (1e-100, 1e-100),
        (1.0, 1e-170),
        (1e100, 1e100),
        (1e-140, 1e10),
    ] {
        let matrix = trial
            .operator
            .as_matrix()
            .unwrap()
            .clone()
            .scaled(&[of_a; 120])
            .unwrap();
        let y: Vec<f64> = trial.y.iter().map(|value| value * of_y).collect();
        let rescaled = Problem::new(&matrix, &y, problem.tau() * of_a * of_y).unwrap();
        assert!(rescaled.score(&[0.0; 120]).relative_gap > 0.5);
        for ((name, plain), (_, solver)) in solvers_for(0.05).zip(solvers_for(0.05 * of_y)) {
            let estimate = solver.solve(&rescaled).unwrap().estimate;
            let converted: Vec<f64> = estimate.iter().map(|value| value / of_y * of_a).collect();
            let distance =
                Recovery::of(&converted, &plain.solve(&problem).unwrap().estimate).relative_error;
            assert!(
                distance < 0.01,
                "{name}: {distance} at {of_a:e} and {of_y:e}"
            );
        }
    }
}

#[test]
fn normalize_changes_the_work_on_unequal_columns_and_not_the_problem() {
    let trial = Trial::new(
        Ensemble::Gaussian,
        Amplitudes::Spikes,
        [80, 40, 20],
        0.05,
        1,
    );
    let factors: Vec<f64> = (0..40).map(|j| 10f64.powi(j % 4 - 2)).collect();
    let matrix = trial
        .operator
        .as_matrix()
        .unwrap()
        .clone()
        .scaled(&factors)
        .unwrap();
    let problem = Problem::new(&matrix, &trial.y, 1e-4).unwrap();
    macro_rules! compare {
        ($($method:ty),*) => {$(
            let [with, without] = [true, false].map(|normalize| {
                let mut solver = <$method>::default();
                (solver.normalize, solver.stopping) = (normalize, Stopping::gap(1e-6));
                solver.stopping.max_iterations = 5000;
                solver.solve(&problem).unwrap()
            });
            assert!(with.status == Status::Converged && problem.score(&with.estimate).relative_gap <= 1.01e-6);
            assert!(5 * with.iterations < without.iterations, "{}: {} and {}", stringify!($method), with.iterations, without.iterations);
        )*};
    }
    compare!(Fista, GpsrBb, Sparsa, ZeroSr1);
}
