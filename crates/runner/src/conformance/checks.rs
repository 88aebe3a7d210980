use std::time::Duration;

use anyhow::{Result, ensure};
use trustspa_lasso::{Error, Matrix, Problem, Solver, Status, Stopping};
use trustspa_problems::{Amplitudes, Ensemble};

use super::trial::{Trial, breach};

type Build<'a> = &'a dyn Fn(Stopping) -> Box<dyn Solver>;
type Check = (&'static str, fn(Build) -> Result<()>);

pub const OF_ALL: &[Check] = &[
    ("it recovers an easy signal on every operator", recovers),
    ("units do not matter", ignores_units),
    (
        "it returns zero exactly where that is the answer",
        returns_zero,
    ),
    ("it obeys and reports its limits", obeys_limits),
    (
        "an impossible tolerance or overflow brings no false claim",
        claims_nothing_false,
    ),
    (
        "an observer sees every iteration and changes nothing",
        is_observable,
    ),
    (
        "convergence on the gap means optimality",
        is_optimal_when_it_says_so,
    ),
];
pub const OF_MINIMISERS: &[Check] = &[
    ("it reaches the minimiser", reaches_a_tight_gap),
    (
        "paths are certified, and warm starts save work",
        follows_paths,
    ),
];

const EASY_ERROR: f64 = 0.08;
const SMALL_PROBLEMS: usize = 40;
const LEAST_CLAIMS: usize = 15;
const TIGHT_GAP: f64 = 1e-10;
const LOOSE_GAP: f64 = 0.5;

fn recovers(build: Build) -> Result<()> {
    for ensemble in [
        Ensemble::OrthonormalGaussian,
        Ensemble::Sparse(0.3),
        Ensemble::PartialDct,
    ] {
        let trial = Trial::easy(ensemble)?;
        let outcome = match build(Stopping::relative_change(1e-8)).solve(&trial.at_ratio(0.02)?) {
            Err(Error::NeedsMatrix) if trial.operator.as_matrix().is_none() => continue,
            outcome => outcome?,
        };
        ensure!(
            outcome.status == Status::Converged,
            "the status on {ensemble:?} is {}",
            outcome.status
        );
        ensure!(outcome.products > 0.0, "it counts no work");
        let error = trial.relative_error(&outcome.estimate);
        ensure!(
            error < EASY_ERROR,
            "the relative error on {ensemble:?} is {error}"
        );
    }
    Ok(())
}

fn ignores_units(build: Build) -> Result<()> {
    let trial = Trial::easy(Ensemble::Gaussian)?;
    for (of_a, of_y) in [(1.0, 1e3), (1e-6, 1e9), (1e30, 1e-30)] {
        let a = trial.scaled_matrix(of_a)?;
        let y: Vec<f64> = trial.y.iter().map(|y| y * of_y).collect();
        let problem = Problem::new(&a, &y, trial.at_ratio(0.02)?.tau() * of_a * of_y)?;
        let outcome = build(Stopping::relative_change(1e-8)).solve(&problem)?;
        let error = trial.relative_error(
            &outcome
                .estimate
                .iter()
                .map(|f| f * of_a / of_y)
                .collect::<Vec<_>>(),
        );
        ensure!(
            error < EASY_ERROR,
            "with A times {of_a:e} and y times {of_y:e}, the relative error is {error}"
        );
    }
    Ok(())
}

fn returns_zero(build: Build) -> Result<()> {
    let trial = Trial::easy(Ensemble::Gaussian)?;
    let nothing = Matrix::from_entries(64, 128, Vec::new())?;
    for (case, problem) in [
        ("τ = ‖Aᵀy‖∞", trial.at_ratio(1.0)?),
        ("a huge τ", trial.at_ratio(1e200)?),
        (
            "y = 0",
            Problem::new(trial.operator.as_ref(), &[0.0; 64], 0.1)?,
        ),
        ("A = 0", Problem::new(&nothing, &trial.y, 0.1)?),
    ] {
        let outcome = build(Stopping::gap(1e-9)).solve(&problem)?;
        ensure!(
            outcome.status == Status::Converged && outcome.estimate == [0.0; 128],
            "not so with {case}"
        );
    }
    Ok(())
}

fn obeys_limits(build: Build) -> Result<()> {
    let trial = Trial::easy(Ensemble::Correlated(0.9))?;
    let mut short = Stopping::gap(1e-12);
    let mut hurried = Stopping::gap(1e-12);
    short.max_iterations = 2;
    hurried.time_limit = Some(Duration::ZERO);
    for (stopping, expected) in [
        (short, (Status::IterationLimit, 2)),
        (hurried, (Status::TimeLimit, 0)),
    ] {
        let outcome = build(stopping).solve(&trial.at_ratio(0.001)?)?;
        let found = (outcome.status, outcome.iterations);
        ensure!(
            found == expected,
            "status and iterations are {found:?}, not {expected:?}"
        );
    }
    Ok(())
}

fn claims_nothing_false(build: Build) -> Result<()> {
    let trial = Trial::easy(Ensemble::Gaussian)?;
    let huge = trial.scaled_matrix(1e300)?;
    let mut stopping = Stopping::gap(0.0);
    stopping.max_iterations = 2000;
    for problem in [trial.at_ratio(0.02)?, Problem::new(&huge, &trial.y, 1.0)?] {
        let outcome = build(stopping).solve(&problem)?;
        let gap = problem.score(&outcome.estimate).relative_gap;
        ensure!(
            outcome.status != Status::Converged || gap < 1e-14,
            "it claims a gap of 0, and has {gap:e}"
        );
    }
    Ok(())
}

fn is_observable(build: Build) -> Result<()> {
    let trial = Trial::easy(Ensemble::Rademacher)?;
    let solver = build(Stopping::relative_change(1e-8));
    let problem = trial.at_ratio(0.05)?;
    let mut seen = Vec::new();
    let outcome = solver.solve_observed(&problem, &mut |progress| seen.push(progress.iteration))?;
    ensure!(
        seen.into_iter().eq(1..=outcome.iterations),
        "it does not report iterations 1 to {}",
        outcome.iterations
    );
    ensure!(
        outcome == solver.solve(&problem)?,
        "a second solve ends differently"
    );
    Ok(())
}

/// A solver that never claims convergence would pass unexamined. So it also gets a tolerance that
/// any solver can meet, and must then make enough claims.
fn is_optimal_when_it_says_so(build: Build) -> Result<()> {
    let claims = count_true_claims(build, TIGHT_GAP)? + count_true_claims(build, LOOSE_GAP)?;
    ensure!(
        claims >= LEAST_CLAIMS,
        "it reports convergence only {claims} times, even at a gap of {LOOSE_GAP}"
    );
    Ok(())
}

fn reaches_a_tight_gap(build: Build) -> Result<()> {
    let claims = count_true_claims(build, TIGHT_GAP)?;
    ensure!(
        claims >= LEAST_CLAIMS,
        "it reaches a gap of {TIGHT_GAP:e} on only {claims} of {SMALL_PROBLEMS} problems"
    );
    Ok(())
}

/// Solves small problems, wide and tall, and fails at a false claim of convergence. A problem whose
/// answer is zero is checked too, but does not count.
fn count_true_claims(build: Build, tolerance: f64) -> Result<usize> {
    let ensembles = [
        Ensemble::Gaussian,
        Ensemble::Rademacher,
        Ensemble::Correlated(0.95),
        Ensemble::Sparse(0.2),
    ];
    let mut stopping = Stopping::gap(tolerance);
    stopping.max_iterations = 5000;
    let mut claims = 0;
    for case in 0..SMALL_PROBLEMS {
        let ensemble = ensembles[case % 4];
        let m = 1 + case * 7 % 29;
        let n = 1 + case * 19 % 49;
        let tau_ratio = 0.03 * (1 + case * 11 % 40) as f64;
        let trial = Trial::new(
            ensemble,
            Amplitudes::Gaussian,
            [m, n, n.div_ceil(8)],
            0.1,
            case as u64,
        )?;
        let problem = trial.at_ratio(tau_ratio)?;
        let outcome = build(stopping).solve(&problem)?;
        if outcome.status != Status::Converged {
            continue;
        }
        let place = format!("on a {m} × {n} {ensemble:?} matrix");
        let gap = problem.score(&outcome.estimate).relative_gap;
        ensure!(
            gap <= 2.0 * tolerance,
            "{place}, it claims a gap of {tolerance:e} and has {gap:e}"
        );
        if tolerance == TIGHT_GAP {
            let breach = breach(trial.matrix()?, &problem, &outcome.estimate);
            ensure!(
                breach < 1e-3,
                "{place}, the optimality conditions are off by {breach:e} τ"
            );
        }
        claims += usize::from(tau_ratio < 1.0);
    }
    Ok(claims)
}

fn follows_paths(build: Build) -> Result<()> {
    // Large enough for the working set's 8-bit sketch.
    let trial = Trial::new(
        Ensemble::Correlated(0.5),
        Amplitudes::Gaussian,
        [200, 700, 20],
        0.05,
        1,
    )?;
    let problem = trial.at_ratio(1.0)?;
    let solver = build(Stopping::gap(1e-7));
    let taus: Vec<f64> = (0..12).map(|i| problem.tau() * 0.7f64.powi(i)).collect();
    let mut outcomes = Vec::new();
    solver.solve_path(&problem, &taus, &mut |outcome| outcomes.push(outcome))?;
    ensure!(
        outcomes.len() == taus.len(),
        "a path of {} values gives {} outcomes",
        taus.len(),
        outcomes.len()
    );
    for (&tau, outcome) in taus.iter().zip(&outcomes) {
        let gap = problem.with_tau(tau)?.score(&outcome.estimate).relative_gap;
        ensure!(gap <= 1e-7, "the gap at τ = {tau} is {gap:e}");
    }
    let last = problem.with_tau(taus[11])?;
    let warm = solver.solve(&last.starting_at(&outcomes[11].estimate)?)?;
    let cold = solver.solve(&last)?;
    ensure!(
        warm.products < 0.5 * cold.products,
        "a start at the answer saves less than half the work"
    );
    Ok(())
}
