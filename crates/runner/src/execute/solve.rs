//! Solves one cell, and scores the answer without the solver's help.

use std::time::Instant;

use anyhow::{Result, ensure};
use trustspa_baselines::refit;
use trustspa_lasso::{Outcome, Problem, Solver, Status};
use trustspa_problems::{Recovery, significant_entries};

use super::answer::Answer;
use super::instance::Instance;
use super::tracer::Tracer;
use super::{optimum, program};
use crate::methods::Backend;
use crate::plan::{Cell, Plan};
use crate::store::record::{CONVERGED, Errors, INEXACT, Measures, Record, TIME_LIMIT};

/// How much is kept for the figures.
#[derive(Debug, Clone, Copy, PartialEq, PartialOrd)]
pub enum Depth {
    Measures,
    Trace,
    Pictures,
}

impl Depth {
    /// The pictured trial is the first that is reported. Only as many are kept as figures can show.
    pub fn of(plan: &Plan, cell: &Cell) -> Self {
        let spec = &plan.spec;
        let taus = spec.taus_of(&spec.problem_blocks[spec.problems[cell.problem].block], spec.block_of(cell.solver));
        match (cell.problem, cell.solver) {
            _ if cell.draw != spec.sweep.reported[0] || taus.len() > 100 => Self::Measures,
            (0, 0..6) => Self::Pictures,
            (0..8, 0..16) => Self::Trace,
            _ => Self::Measures,
        }
    }
}

pub fn solve_cell(plan: &Plan, cell: &Cell, instance: &Instance, depth: Depth) -> Result<Record> {
    let taus = taus_of(plan, cell, instance);
    let problem = Problem::new(instance.operator(), &instance.measurements, taus[taus.len() - 1])?;
    let configured = &plan.spec.solvers[cell.solver].configured;
    let mut tracer = (depth > Depth::Measures).then(|| Tracer::new(problem, instance.truth.as_deref()));
    let traced = tracer.as_mut().filter(|_| taus.len() == 1);
    let (mut answer, tolerance) = match &configured.backend {
        Backend::Native(solver) => {
            let mut fastest = f64::INFINITY;
            for _ in 1..configured.repeats {
                fastest = fastest.min(solve_natively(solver.as_ref(), &problem, &taus, None)?.seconds);
            }
            let answer = solve_natively(solver.as_ref(), &problem, &taus, traced)?;
            (Answer { seconds: answer.seconds.min(fastest), ..answer }, 0.0)
        }
        Backend::Program(program) => {
            (program::run(program, &plan.spec.folder, &problem, &taus, traced)?, program.tolerance)
        }
    };

    let unknowns = problem.operator().columns();
    let is_whole = answer.estimates.len() == taus.len() && answer.estimates.iter().all(|f| f.len() == unknowns);
    ensure!(is_whole, "the solver must return one estimate of length {unknowns} for each τ");
    let mut worst_gap = 0.0f64;
    for (&tau, estimate) in taus.iter().zip(&answer.estimates) {
        let gap = problem.with_tau(tau)?.score(estimate).relative_gap;
        ensure!(gap.is_finite(), "the objective overflowed");
        worst_gap = worst_gap.max(gap);
    }
    let status = match answer.status {
        Some(status) => status.to_string(),
        None => if worst_gap <= tolerance { CONVERGED } else { INEXACT }.into(),
    };
    ensure!(answer.status != Some(Status::Overflow), "the objective overflowed");

    let mut estimate = answer.estimates.pop().unwrap_or_default();
    if configured.refit {
        let started = Instant::now();
        let refitted = refit(&problem, Outcome::new(estimate, Status::Converged, 0, 0.0));
        answer.seconds += started.elapsed().as_secs_f64();
        (estimate, answer.products) = (refitted.estimate, answer.products.map(|products| products + refitted.products));
    }
    let score = problem.score(&estimate);
    let errors = instance.truth.as_ref().map(|truth| {
        let Recovery { mse, relative_error, missed, spurious, .. } = Recovery::of(&estimate, truth);
        Errors {
            mse,
            relative_error,
            missed: missed as u64,
            spurious: spurious as u64,
            oracle_mse: instance.oracle_mse,
        }
    });
    ensure!(errors.as_ref().is_none_or(|errors| errors.relative_error.is_finite()), "the error overflowed");
    let measures = Measures {
        tau: problem.tau(),
        iterations: answer.iterations,
        products: answer.products,
        objective: score.objective,
        relative_gap: worst_gap.max(score.relative_gap),
        gap_before_refit: configured.refit.then_some(worst_gap),
        nonzeros: estimate.iter().filter(|&&value| value != 0.0).count() as u64,
        significant: significant_entries(&estimate) as u64,
        errors,
        seconds: answer.seconds,
    };
    let reason =
        if status == TIME_LIMIT { "the solve was cut off at its time_limit" } else { answer.note.unwrap_or_default() }
            .into();
    let mut detail = tracer.map(|tracer| Box::new(tracer.finish(&estimate, &measures, depth == Depth::Pictures)));
    if let Some(detail) = detail.as_mut().filter(|_| cell.problem == 0 && status != TIME_LIMIT) {
        detail.optimum = optimum::certified(&problem, measures.seconds);
    }
    Ok(Record { status, reason, measures: Some(measures), detail, ..Record::default() })
}

/// The cell's τ, after the path that leads to it if there is one.
fn taus_of(plan: &Plan, cell: &Cell, instance: &Instance) -> Vec<f64> {
    let unit = if cell.tau.is_ratio { instance.tau_unit } else { 1.0 };
    plan.spec.problems[cell.problem].path_to(cell.tau.value).into_iter().map(|tau| tau * unit).collect()
}

fn solve_natively(solver: &dyn Solver, problem: &Problem, taus: &[f64], tracer: Option<&mut Tracer>) -> Result<Answer> {
    let mut outcomes = Vec::with_capacity(taus.len());
    let started = Instant::now();
    let mut watching = 0.0;
    match (tracer, taus) {
        (Some(tracer), _) => outcomes.push(solver.solve_observed(problem, &mut |progress| {
            let arrived = started.elapsed().as_secs_f64();
            tracer.observe(progress, arrived - watching);
            watching += started.elapsed().as_secs_f64() - arrived;
        })?),
        (None, [_]) => outcomes.push(solver.solve(problem)?),
        (None, _) => solver.solve_path(problem, taus, &mut |outcome| outcomes.push(outcome))?,
    }
    Ok(Answer {
        seconds: started.elapsed().as_secs_f64() - watching,
        status: outcomes
            .iter()
            .map(|outcome| outcome.status)
            .find(|&status| status != Status::Converged)
            .or(Some(Status::Converged)),
        iterations: Some(outcomes.iter().map(|outcome| outcome.iterations as u64).sum()),
        products: Some(outcomes.iter().map(|outcome| outcome.products).sum()),
        note: outcomes.last().and_then(|outcome| outcome.note),
        estimates: outcomes.into_iter().map(|outcome| outcome.estimate).collect(),
    })
}
