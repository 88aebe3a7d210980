//! Each strategy of the working-set solver, against the optimality conditions.

use proptest::prelude::*;
use proptest::test_runner::RngSeed;
use trustspa::conformance::breach;
use trustspa_baselines::WorkingSet;
use trustspa_lasso::{Matrix, Operator, Outcome, Problem, Solver, Status, Stopping};
use trustspa_problems::{Amplitudes, Ensemble};

use crate::Trial;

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
    fn the_working_set_solves_small_problems_of_any_shape(ensemble in ensembles(), m in 1..30usize, n in 1..50usize, ratio in 0.03..1.2f64, seed in 0..1000u64) {
        let trial = Trial::new(ensemble, Amplitudes::Gaussian, [m, n, n.div_ceil(8)], 0.1, seed);
        let (problem, mut stopping) = (trial.at_ratio(ratio), Stopping::gap(1e-10));
        stopping.max_iterations = 5000;
        let mut solver = WorkingSet::default();
        solver.stopping = stopping;
        let outcome = solver.solve(&problem).unwrap();
        prop_assert_eq!(outcome.status, Status::Converged);
        prop_assert!(breach(trial.operator.as_matrix().unwrap(), &problem, &outcome.estimate) < 1e-3);
    }

    #[test]
    fn the_working_set_certifies_large_uneven_and_centred_problems(
        ensemble in ensembles(), m in 150..500usize, n in 300..900usize, decades in 0.3..2.5f64, spread in 0..3i32, is_centred: bool, seed in 0..1000u64,
    ) {
        let trial = Trial::new(ensemble, Amplitudes::DynamicRange(30.0), [m, n, 25], 0.05, seed);
        let factors: Vec<f64> = (0..n as i32).map(|j| 4f64.powi(spread * (j % 3 - 1))).collect();
        let matrix = trial.operator.as_matrix().unwrap().clone().scaled(&factors).unwrap();
        let matrix = if is_centred { matrix.centred().0 } else { matrix };
        let problem = at_decades(&matrix, &trial.y, decades);
        assert_optimal(&problem, &precise().solve(&problem).unwrap());
    }

    #[test]
    fn a_narrow_matrix_is_solved_in_any_units_and_from_any_start(
        m in 1500..4000usize, n in 1..30usize, correlation in 0.0..0.9999f64, decades in 0.3..4.0f64, power in -2..3i32, is_warm: bool, seed in 0..1000u64,
    ) {
        let trial = Trial::new(Ensemble::Correlated(correlation), Amplitudes::Gaussian, [m, n, n.div_ceil(2)], 0.2, seed);
        // Single precision cannot square the outer units. The second column is zero.
        let factors: Vec<f64> = (0..n).map(|j| if j == 1 { 0.0 } else { 1e12f64.powi(power) }).collect();
        let matrix = trial.operator.as_matrix().unwrap().clone().scaled(&factors).unwrap();
        let start = vec![if is_warm { factors[0].recip() } else { 0.0 }; n];
        let problem = at_decades(&matrix, &trial.y, decades).starting_at(&start).unwrap();
        assert_optimal(&problem, &precise().solve(&problem).unwrap());
    }

    #[test]
    fn text_with_repeated_and_single_entry_columns_is_solved(decades in 1.0..3.0f64, is_centred: bool, seed in 0..1000u64) {
        let matrix = if is_centred { words(seed).centred().0 } else { words(seed) };
        let y = normals(matrix.rows(), seed);
        let problem = at_decades(&matrix, &y, decades);
        assert_optimal(&problem, &precise().solve(&problem).unwrap());
    }
}

#[test]
fn every_point_of_a_path_is_certified_whether_the_sketch_comes_first_later_or_never() {
    for (shape, points) in [
        ([300, 900, 30], 25),
        ([300, 900, 30], 4),
        ([40, 100, 5], 25),
        ([3000, 50, 20], 10),
    ] {
        let trial = Trial::new(
            Ensemble::Correlated(0.5),
            Amplitudes::Gaussian,
            shape,
            0.05,
            3,
        );
        let problem = trial.at_ratio(0.9);
        let taus: Vec<f64> = (0..points)
            .map(|i| problem.tau() * libm::exp10(-2.5 * f64::from(i) / f64::from(points)))
            .collect();
        let mut outcomes = Vec::new();
        precise()
            .solve_path(&problem, &taus, &mut |outcome| outcomes.push(outcome))
            .unwrap();
        assert_eq!(outcomes.len(), taus.len());
        for (outcome, &tau) in outcomes.iter().zip(&taus) {
            assert_optimal(&trial.at(tau), outcome);
        }
    }
}

#[test]
fn powers_of_one_variable_are_solved_though_their_rounded_gram_matrix_is_indefinite() {
    for (rows, seed) in [300, 2500].into_iter().cycle().zip(0..40) {
        let variable: Vec<f64> = normals(rows, seed)
            .iter()
            .map(|x| x.abs().fract())
            .collect();
        let powers = (0..20).flat_map(|power| variable.iter().map(move |x| x.powi(power)));
        let matrix = Matrix::from_columns(rows, 20, powers.collect())
            .unwrap()
            .centred()
            .0;
        let y = normals(rows, 100 + seed);
        for decades in [4.0, 5.0] {
            assert_solved_in_few_rounds(&at_decades(&matrix, &y, decades));
        }
    }
}

#[test]
fn near_copies_that_single_precision_cannot_tell_apart_are_solved() {
    // On these seeds, single precision lowers the objective a little in every round and the gap in
    // none.
    for (rows, seed, is_centred) in [(300, 114, false), (2500, 10054, true)] {
        let near_copy = |j: u64| {
            let (original, noise) = (
                normals(rows, 500 * seed + j / 3),
                normals(rows, 500 * seed + 100 + j),
            );
            original
                .into_iter()
                .zip(noise)
                .map(|(original, noise)| original + 1e-6 * noise)
        };
        let matrix = Matrix::from_columns(rows, 90, (0..90).flat_map(near_copy).collect()).unwrap();
        let matrix = if is_centred {
            matrix.centred().0
        } else {
            matrix
        };
        assert_solved_in_few_rounds(&at_decades(&matrix, &normals(rows, seed + 77), 6.0));
    }
}

fn normals(count: usize, seed: u64) -> Vec<f64> {
    Amplitudes::Gaussian.draw(count, count, seed).unwrap()
}

fn assert_solved_in_few_rounds(problem: &Problem) {
    let mut solver = WorkingSet::default();
    solver.stopping.max_iterations = 100;
    assert_converged(problem, &solver.solve(problem).unwrap(), 1.001e-6, 1e-2);
}

fn precise() -> WorkingSet {
    let mut solver = WorkingSet::default();
    solver.stopping.tolerance = 1e-9;
    solver
}

/// With τ so many decades below the largest.
fn at_decades<'a>(matrix: &'a Matrix, y: &'a [f64], decades: f64) -> Problem<'a> {
    let problem = Problem::new(matrix, y, 1.0).unwrap();
    problem
        .with_tau(problem.tau_max() * libm::exp10(-decades))
        .unwrap()
}

fn assert_optimal(problem: &Problem, outcome: &Outcome) {
    assert_converged(problem, outcome, 1.001e-9, 1e-3);
}

fn assert_converged(problem: &Problem, outcome: &Outcome, largest_gap: f64, largest_breach: f64) {
    assert_eq!(outcome.status, Status::Converged);
    assert!(problem.score(&outcome.estimate).relative_gap <= largest_gap);
    assert!(
        breach(
            problem.operator().as_matrix().unwrap(),
            problem,
            &outcome.estimate
        ) < largest_breach
    );
}

/// A few common words and many rare ones. Each rare one has a copy, a multiple and a near copy.
pub fn words(seed: u64) -> Matrix {
    let (documents, mut entries) = (400 + 700 * (seed as usize % 2), Vec::new());
    for word in 0..500u32 {
        let count = (300 / (word as usize + 1)).max(1);
        let weights = Amplitudes::Gaussian
            .draw(documents, count, 1000 * seed + u64::from(word))
            .unwrap();
        for (i, weight) in (0..).zip(weights).filter(|(_, weight)| *weight != 0.0) {
            let forms = [1.0, 1.0, 0.8, 0.9 + 0.01 * f64::from(i % 3)];
            let kept = (0..).zip(forms).take(if count < 10 { 4 } else { 1 });
            entries.extend(kept.map(|(form, factor)| (i, 4 * word + form, factor * weight.abs())));
        }
    }
    Matrix::from_entries(documents, 2000, entries).unwrap()
}
