//! Solves one cell.

use std::time::Instant;

use anyhow::Result;
use trustspa_baselines::refit;
use trustspa_lasso::internal::{count_nonzeros, watch};
use trustspa_lasso::{Outcome, Problem, Status};
use trustspa_problems::significant_entries;

use super::answer::Answer;
use super::instance::Instance;
use super::timing::TimedSolve;
use super::tracer::Tracer;
use super::{optimum, program, scoring, snapshots};
use crate::methods::{Backend, Configured};
use crate::plan::{Cell, Plan};
use crate::plug_ins::Solved;
use crate::store::record::{Measures, Record, TIME_LIMIT};

/// Figures show the estimates of so many solvers, on the first problem.
const MOST_PICTURED_SOLVERS: usize = 6;
/// They show the traces of so many solvers, on so many problems.
const MOST_TRACED_SOLVERS: usize = 16;
const MOST_TRACED_PROBLEMS: usize = 8;
/// With more values of τ than this, they show neither.
const MOST_TRACED_TAUS: usize = 100;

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
        let block = &spec.problem_blocks[spec.problems[cell.problem].block];
        let has_many_taus = spec.taus_of(block, cell.solver).len() > MOST_TRACED_TAUS;
        if cell.draw != spec.sweep.reported[0] || has_many_taus {
            Self::Measures
        } else if cell.problem == 0 && cell.solver < MOST_PICTURED_SOLVERS {
            Self::Pictures
        } else if cell.problem < MOST_TRACED_PROBLEMS && cell.solver < MOST_TRACED_SOLVERS {
            Self::Trace
        } else {
            Self::Measures
        }
    }
}

pub fn solve_cell(plan: &Plan, cell: &Cell, instance: &Instance, depth: Depth) -> Result<Record> {
    watch(instance.operator(), |operator| {
        // A method without τ ignores the problem's.
        let data = Problem::new(operator, &instance.measurements, 1.0)?;
        CellSolve {
            plan,
            cell,
            instance,
            data,
        }
        .record(depth)
    })
}

struct CellSolve<'a> {
    plan: &'a Plan,
    cell: &'a Cell,
    instance: &'a Instance,
    /// The instance's A and y.
    data: Problem<'a>,
}

impl CellSolve<'_> {
    fn record(&self, depth: Depth) -> Result<Record> {
        let Self {
            plan,
            cell,
            instance,
            data,
        } = *self;
        let told = self.told_the_truth()?;
        let configured = told
            .as_ref()
            .unwrap_or(&plan.spec.solvers[cell.solver].configured);
        let penalty = &configured.penalty;
        let taus = self.taus(configured)?;
        let tau = taus.last().copied();
        let problem = tau.map_or(Ok(data), |tau| data.with_tau(tau))?;
        let truth = instance.truth.as_deref();

        let mut tracer =
            (depth > Depth::Measures).then(|| Tracer::new(tau.map(|_| problem), penalty, truth));
        let traced = tracer.as_mut().filter(|_| taus.len() <= 1);
        let mut answer = match &configured.backend {
            Backend::Native(solver) => {
                let solve = TimedSolve {
                    solver: solver.as_ref(),
                    problem: &problem,
                    penalty,
                    taus: &taus,
                };
                solve.fastest_of(configured.repeats, traced)?
            }
            Backend::Program(program) => {
                program::run(program, &plan.spec.folder, &problem, &taus, traced)?
            }
        };
        let scores = scoring::scores(&problem, penalty, &taus, &answer)?;
        let worst_gap = scores
            .iter()
            .map(|score| score.relative_gap)
            .reduce(f64::max);
        let status = scoring::status(&configured.backend, &problem, &answer, worst_gap);
        let mut estimate = answer.estimates.pop().unwrap_or_default();
        let mut score = scores.last().copied();
        if configured.refit {
            estimate = refitted(&problem, estimate, &mut answer);
            score = tau
                .map(|_| penalty.score(&problem, &estimate))
                .transpose()?;
        }

        let solved = Solved {
            estimate: &estimate,
            truth,
            operator: data.operator(),
            measurements: data.measurements(),
            tau,
        };
        let measures = Measures {
            tau,
            iterations: answer.iterations,
            products: answer.products,
            objective: score.map(|score| score.objective),
            relative_gap: worst_gap
                .zip(score)
                .map(|(gap, score)| gap.max(score.relative_gap)),
            gap_before_refit: worst_gap.filter(|_| configured.refit),
            nonzeros: count_nonzeros(&estimate) as u64,
            significant: significant_entries(&estimate) as u64,
            errors: scoring::errors(&estimate, instance)?,
            seconds: answer.seconds,
            column_spread: instance.column_spread,
            metrics: scoring::metrics(&plan.spec.metrics, &solved)?,
        };

        let is_cut_off = status == TIME_LIMIT;
        let note = answer.note.or(scoring::underflow_note(&measures));
        let reason = if is_cut_off {
            "the solve was cut off at its time_limit"
        } else {
            note.unwrap_or_default()
        };
        let mut detail = tracer.map(|tracer| Box::new(tracer.finish(&estimate, &measures)));
        if let Some(detail) = &mut detail {
            detail.images = snapshots::images(&estimate, instance);
            if depth == Depth::Pictures && detail.images.is_none() {
                detail.pictures = Some(snapshots::signals(&estimate, instance));
            }
            if cell.problem == 0 && tau.is_some() && !is_cut_off {
                detail.optimum = optimum::certified(&problem, penalty, measures.seconds);
            }
        }
        Ok(Record {
            status,
            reason: reason.into(),
            measures: Some(measures),
            detail,
            ..Record::default()
        })
    }

    /// The cell's τ, after the path that leads to it if there is one. Empty for a method without τ.
    fn taus(&self, configured: &Configured) -> Result<Vec<f64>> {
        let Some(end) = self.cell.tau else {
            return Ok(Vec::new());
        };
        let unit = if end.is_ratio {
            self.instance.tau_unit(&configured.penalty, &self.data)?
        } else {
            1.0
        };
        let path = self.plan.spec.problems[self.cell.problem].path_to(end.value);
        Ok(path.into_iter().map(|tau| tau * unit).collect())
    }

    /// The solver with this instance's true k or σ, if the spec leaves it without them.
    fn told_the_truth(&self) -> Result<Option<Configured>> {
        let solver = &self.plan.spec.solvers[self.cell.solver];
        if solver.configured.told.0.is_empty() {
            return Ok(None);
        }
        let mut settings = solver.given.clone();
        for &hint in &solver.configured.told.0 {
            settings.set(hint.key().name, self.instance.tell(hint, &self.data)?);
        }
        Ok(Some(
            self.plan
                .spec
                .block_of(self.cell.solver)
                .method
                .configure(&settings)?,
        ))
    }
}

/// Adds the refit's time, work and note to the `answer`.
fn refitted(problem: &Problem, estimate: Vec<f64>, answer: &mut Answer) -> Vec<f64> {
    let started = Instant::now();
    let outcome = refit(problem, Outcome::new(estimate, Status::Converged, 0, 0.0));
    answer.seconds += started.elapsed().as_secs_f64();
    answer.note = answer.note.or(outcome.note);
    answer.products = answer.products.map(|products| products + outcome.products);
    outcome.estimate
}
