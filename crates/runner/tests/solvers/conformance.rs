//! Every built-in solver against the conformance suite, and the suite against broken solvers.

use trustspa::conformance::{Claim, check};
use trustspa_baselines::Fista;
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

    fn solve_path(
        &self,
        problem: &Problem,
        taus: &[f64],
        each: &mut dyn FnMut(Outcome),
    ) -> Result<(), Error> {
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
        let claim = if entrant.is_exact {
            Claim::Minimiser
        } else {
            Claim::Estimate
        };
        let verdict = check(claim, |stopping| {
            Altered(entrants(stopping).swap_remove(i).solver, |_| {})
        });
        verdict.unwrap_or_else(|failures| panic!("{}: {failures}", entrant.name));
        assert!(entrant.solver.solve(&matrix_free.at_ratio(0.5)).is_ok());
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
    assert_finds(
        |outcome| outcome.status = Status::Converged,
        &["its limits", "false claim"],
    );
    assert_finds(
        |outcome| outcome.estimate[0] += 1.0,
        &["recovers", "units", "returns zero", "optimality", "paths"],
    );
    assert_finds(
        |outcome| outcome.status = Status::Stalled,
        &["convergence only 0 times", "on only 0 of 40"],
    );
    assert_finds(|outcome| outcome.iterations += 1, &["observer"]);
    assert_finds(|outcome| outcome.products = 0.0, &["counts no work"]);
}
