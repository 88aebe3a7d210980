//! Every built-in solver against the conformance suite, and the suite against broken solvers.

use proptest::prelude::*;
use proptest::test_runner::RngSeed;
use trustspa::conformance::{Claim, breach, check};
use trustspa_baselines::{Fista, WorkingSet};
use trustspa_lasso::{Error, Observer, Outcome, Problem, Solver, Status, Stopping};
use trustspa_problems::{Amplitudes, Ensemble};

use crate::{Trial, entrants};

/// A solver, and what is done to its outcome.
struct Altered(Box<dyn Solver>, fn(&mut Outcome));

impl Solver for Altered {
    fn solve_observed(&self, problem: &Problem, observer: &mut Observer) -> Result<Outcome, Error> {
        let mut outcome = self.0.solve_observed(problem, observer)?;
        self.1(&mut outcome);
        Ok(outcome)
    }

    fn solve_path(&self, problem: &Problem, taus: &[f64], each: &mut dyn FnMut(Outcome)) -> Result<(), Error> {
        self.0.solve_path(problem, taus, &mut |mut outcome| {
            self.1(&mut outcome);
            each(outcome);
        })
    }
}

#[test]
fn every_solver_conforms() {
    let matrix_free = Trial::new(Ensemble::PartialDct, Amplitudes::Spikes, [8, 16, 1], 0.0, 1);
    for (i, entrant) in entrants(Stopping::gap(1e-2)).iter().enumerate() {
        let claim = if entrant.is_exact { Claim::Minimiser } else { Claim::Estimate };
        let verdict = check(claim, |stopping| Altered(entrants(stopping).swap_remove(i).solver, |_| {}));
        verdict.unwrap_or_else(|failures| panic!("{}: {failures}", entrant.name));
        assert_eq!(entrant.solver.solve(&matrix_free.at_ratio(0.5)).is_err(), entrant.name == "WorkingSet");
    }
}

#[test]
fn the_suite_names_each_fault() {
    let assert_finds = |fault: fn(&mut Outcome), expected: &[&str]| {
        let failures = check(Claim::Minimiser, |stopping| {
            let mut solver = Fista::default();
            solver.stopping = stopping;
            Altered(Box::new(solver), fault)
        });
        let text = failures.unwrap_err().to_string();
        assert!(expected.iter().all(|words| text.contains(words)), "{text}");
    };
    assert_finds(|outcome| outcome.status = Status::Converged, &["its limits", "false claim"]);
    assert_finds(|outcome| outcome.estimate[0] += 1.0, &["recovers", "units", "returns zero", "optimality", "paths"]);
    assert_finds(|outcome| outcome.iterations += 1, &["observer"]);
    assert_finds(|outcome| outcome.products = 0.0, &["counts no work"]);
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
        let problem = Problem::new(&matrix, &trial.y, 1.0).unwrap();
        let problem = problem.with_tau(problem.tau_max() * libm::exp10(-decades)).unwrap();
        let mut solver = WorkingSet::default();
        solver.stopping.tolerance = 1e-9;
        let outcome = solver.solve(&problem).unwrap();
        prop_assert_eq!(outcome.status, Status::Converged);
        prop_assert!(breach(&matrix, &problem, &outcome.estimate) < 1e-3);
    }
}
