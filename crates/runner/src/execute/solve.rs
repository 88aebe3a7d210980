//! Solves one cell.

use std::time::Instant;

use anyhow::Result;
use trustspa_baselines::refit;
use trustspa_lasso::{Outcome, Problem, Solver, Status};
use trustspa_problems::significant_entries;

use super::answer::Answer;
use super::instance::Instance;
use super::tracer::Tracer;
use super::{optimum, program, scoring, snapshots};
use crate::methods::{Backend, Configured};
use crate::plan::{Cell, Plan};
use crate::store::record::{Measures, Record, TIME_LIMIT};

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
        let taus = spec.taus_of(&spec.problem_blocks[spec.problems[cell.problem].block], cell.solver);
        match (cell.problem, cell.solver) {
            _ if cell.draw != spec.sweep.reported[0] || taus.len() > 100 => Self::Measures,
            (0, 0..6) => Self::Pictures,
            (0..8, 0..16) => Self::Trace,
            _ => Self::Measures,
        }
    }
}

pub fn solve_cell(plan: &Plan, cell: &Cell, instance: &Instance, depth: Depth) -> Result<Record> {
    let taus = taus_of(plan, cell, instance)?;
    let tau = taus.last().copied();
    // A method without τ ignores the problem's.
    let problem = instance.problem(tau.unwrap_or(1.0))?;
    let informed = informed_by_the_truth(plan, cell, instance)?;
    let configured = informed.as_ref().unwrap_or(&plan.spec.solvers[cell.solver].configured);
    let mut tracer = (depth > Depth::Measures).then(|| Tracer::new(tau.map(|_| problem), instance.truth.as_deref()));
    let traced = tracer.as_mut().filter(|_| taus.len() <= 1);
    let mut answer = match &configured.backend {
        Backend::Native(solver) => fastest_of(configured.repeats, solver.as_ref(), &problem, &taus, traced)?,
        Backend::Program(program) => program::run(program, &plan.spec.folder, &problem, &taus, traced)?,
    };
    let worst_gap = scoring::worst_gap(&problem, &taus, &answer)?;
    let status = scoring::status(&configured.backend, &problem, &answer, worst_gap);

    let mut estimate = answer.estimates.pop().unwrap_or_default();
    if configured.refit {
        let started = Instant::now();
        let refitted = refit(&problem, Outcome::new(estimate, Status::Converged, 0, 0.0));
        answer.seconds += started.elapsed().as_secs_f64();
        answer.note = answer.note.or(refitted.note);
        (estimate, answer.products) = (refitted.estimate, answer.products.map(|products| products + refitted.products));
    }
    let score = tau.map(|_| problem.score(&estimate));
    let measures = Measures {
        tau,
        iterations: answer.iterations,
        products: answer.products,
        objective: score.map(|score| score.objective),
        relative_gap: worst_gap.zip(score).map(|(gap, score)| gap.max(score.relative_gap)),
        gap_before_refit: worst_gap.filter(|_| configured.refit),
        nonzeros: scoring::nonzeros(&estimate) as u64,
        significant: significant_entries(&estimate) as u64,
        errors: scoring::errors(&estimate, instance)?,
        seconds: answer.seconds,
        column_spread: instance.column_spread,
    };
    let note = answer.note.or(scoring::underflow_note(&measures));
    let is_cut_off = status == TIME_LIMIT;
    let reason = if is_cut_off { "the solve was cut off at its time_limit" } else { note.unwrap_or_default() };
    let mut detail = tracer.map(|tracer| Box::new(tracer.finish(&estimate, &measures)));
    if let Some(detail) = &mut detail {
        detail.images = snapshots::images(&estimate, instance);
        if depth == Depth::Pictures && detail.images.is_none() {
            detail.pictures = Some(snapshots::signals(&estimate, instance));
        }
        if cell.problem == 0 && tau.is_some() && !is_cut_off {
            detail.optimum = optimum::certified(&problem, measures.seconds);
        }
    }
    Ok(Record { status, reason: reason.into(), measures: Some(measures), detail, ..Record::default() })
}

/// The cell's τ, after the path that leads to it if there is one. Empty for a method without τ.
fn taus_of(plan: &Plan, cell: &Cell, instance: &Instance) -> Result<Vec<f64>> {
    let Some(end) = cell.tau else { return Ok(Vec::new()) };
    let unit = if end.is_ratio { instance.tau_unit.clone()? } else { 1.0 };
    Ok(plan.spec.problems[cell.problem].path_to(end.value).into_iter().map(|tau| tau * unit).collect())
}

/// The solver with this instance's true k or σ, if the spec leaves it without them.
fn informed_by_the_truth(plan: &Plan, cell: &Cell, instance: &Instance) -> Result<Option<Configured>> {
    let solver = &plan.spec.solvers[cell.solver];
    if solver.configured.told.0.is_empty() {
        return Ok(None);
    }
    let mut settings = solver.given.clone();
    for &hint in &solver.configured.told.0 {
        settings.set(hint.key().name, instance.tell(hint)?);
    }
    Ok(Some(plan.spec.block_of(cell.solver).method.configure(&settings)?))
}

fn fastest_of(
    repeats: usize,
    solver: &dyn Solver,
    problem: &Problem,
    taus: &[f64],
    tracer: Option<&mut Tracer>,
) -> Result<Answer> {
    let mut fastest = f64::INFINITY;
    for _ in 1..repeats {
        fastest = fastest.min(solve_natively(solver, problem, taus, None)?.seconds);
    }
    let answer = solve_natively(solver, problem, taus, tracer)?;
    Ok(Answer { seconds: answer.seconds.min(fastest), ..answer })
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
        (None, [] | [_]) => outcomes.push(solver.solve(problem)?),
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
