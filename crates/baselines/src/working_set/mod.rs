//! Score every column, pick a working set, solve on it, check the gap of the full problem.

mod cache;
mod checkpoint;
mod column_descent;
mod engine;
mod factor;
mod goal;
mod gram;
mod gram_descent;
mod grid;
mod headway;
mod kernels;
mod pace;
mod panel;
mod point;
mod schedule;
mod scorer;
mod selection;
mod sparse_columns;
mod sparse_descent;
mod twins;

use std::mem::replace;

use trustspa_lasso::internal::{Monitor, OrdinaryUnits, Products, norm_max, solve_in_ordinary_units};
use trustspa_lasso::{Error, Observer, Outcome, Problem, Progress, Score, Solver, Status, Stopping};

use self::checkpoint::Checkpoint;
use self::engine::Engine;
use self::goal::{End, Goal};
use self::headway::Headway;
use self::schedule::Schedule;
use self::scorer::Scorer;
use self::selection::{Selection, Selector};
use crate::iterate::Iterate;

/// The last round aims at this share of the tolerance, since its own gap is only an estimate.
const FINAL_MARGIN: f64 = 0.7;

/// An exact solver for dense and sparse matrices, which stops on the duality gap of the full problem.
///
/// It lowers τ in stages, and in each round solves on the support and the columns that the residual
/// calls for most. That solve is coordinate descent: on a cached Gram matrix, with Cholesky steps,
/// where that pays, and on a copy of the columns elsewhere. Those copies may be
/// in single precision; the estimate and the certificate never are. An iteration is one round.
///
/// The outer loop follows Massias, Gramfort and Salmon, *From safe screening rules to working sets
/// for faster Lasso-type solvers* (2017).
#[derive(Debug, Clone, PartialEq)]
#[non_exhaustive]
pub struct WorkingSet {
    /// A relative gap of 1e-6. The tolerance applies to the gap whatever the rule.
    pub stopping: Stopping,
}

impl Default for WorkingSet {
    fn default() -> Self {
        Self { stopping: Stopping::gap(1e-6) }
    }
}

impl Solver for WorkingSet {
    fn solve_observed(&self, problem: &Problem, observer: &mut Observer) -> Result<Outcome, Error> {
        solve_in_ordinary_units(problem, observer, |problem, observer| {
            State::new(self.stopping, problem, 1)?.solve(problem, None, observer)
        })
    }

    fn solve_path(&self, problem: &Problem, taus: &[f64], each: &mut dyn FnMut(Outcome)) -> Result<(), Error> {
        let Some(&first) = taus.first() else { return self.follow_path(problem, taus, each) };
        let Some(units) = OrdinaryUnits::if_needed(&problem.with_tau(first)?)? else {
            return self.follow_path(problem, taus, each);
        };
        let rescaled: Vec<f64> = taus.iter().map(|&tau| units.tau(tau)).collect();
        self.follow_path(&units.problem(first), &rescaled, &mut |outcome| {
            each(units.rescaling.original_outcome(outcome))
        })
    }
}

impl WorkingSet {
    fn follow_path(&self, problem: &Problem, taus: &[f64], each: &mut dyn FnMut(Outcome)) -> Result<(), Error> {
        let mut state = State::new(self.stopping, problem, taus.len())?;
        let mut earlier = state.at.clone();
        for (i, &tau) in taus.iter().enumerate() {
            // The path is piecewise linear in τ, so the last two solutions predict the next.
            let momentum = if i >= 2 { (tau - taus[i - 1]) / (taus[i - 1] - taus[i - 2]) } else { 0.0 };
            let prediction = (momentum > 0.0 && momentum <= 2.0).then(|| {
                let mut prediction = earlier.clone();
                prediction.extrapolate(&state.at, &earlier, momentum);
                prediction
            });
            earlier.clone_from(&state.at);
            each(state.solve(&problem.with_tau(tau)?, prediction, &mut |_| {})?);
        }
        Ok(())
    }
}

/// What carries over from one τ of a path to the next.
struct State<'a> {
    stopping: Stopping,
    schedule: Schedule,
    scorer: Scorer<'a>,
    selector: Selector<'a>,
    at: Iterate,
    engine: Engine<'a>,
}

impl<'a> State<'a> {
    fn new(stopping: Stopping, problem: &Problem<'a>, solves: usize) -> Result<Self, Error> {
        let matrix = problem.operator().as_matrix().ok_or(Error::NeedsMatrix)?;
        let (mut engine, mut scorer) = (Engine::new(matrix, solves), Scorer::new(matrix, solves));
        let mut at = Iterate::unevaluated(problem);
        scorer.refresh(problem, &mut at);
        if solves == 1 {
            engine.consider_whole_gram(problem.tau(), &at, &mut scorer.a);
        }
        let schedule = Schedule::of(matrix);
        Ok(Self { stopping, schedule, scorer, selector: Selector::new(matrix, schedule), at, engine })
    }

    fn solve(
        &mut self,
        problem: &Problem,
        mut prediction: Option<Iterate>,
        observer: &mut Observer,
    ) -> Result<Outcome, Error> {
        let monitor = Monitor::start(self.stopping)?;
        let (tau, tolerance) = (problem.tau(), self.stopping.tolerance);
        let (mut stage_tau, mut before) = (f64::INFINITY, f64::INFINITY);
        let mut may_be_last = prediction.is_none();
        let mut score = self.score(problem, may_be_last);
        let (mut headway, mut k) = (Headway::new(score), 0);
        let status = loop {
            if may_be_last && score.relative_gap <= tolerance {
                break Status::Converged;
            }
            if let Some(status) = monitor.limit(k, score.objective) {
                break status;
            }
            if headway.has_stalled() {
                break Status::Stalled;
            }

            stage_tau = self.next_stage(stage_tau).max(tau);
            if let Some(prediction) = prediction.take().filter(|_| stage_tau == tau) {
                self.at = prediction;
                self.scorer.follow_prediction();
            }
            let Selection { set, is_complete } = self.selector.pick(&self.at, stage_tau);
            let has_settled = score.objective > 0.999 * before;
            may_be_last = stage_tau == tau && (is_complete || has_settled || self.engine.is_whole());
            before = score.objective;
            let loose = if may_be_last { 0.0 } else { self.schedule.loose_gap(score.relative_gap) };
            // After a round without progress, a descent's own gap has proved too hopeful.
            let last = FINAL_MARGIN * tolerance * 0.1f64.powi(headway.idle_rounds as i32);
            let goal = Goal { tau: stage_tau, gap: loose.max(last) };
            let checkpoint = Checkpoint::new(&self.at, &set, stage_tau);
            let has_paused = self.descend(&set, goal) == End::Paused;
            // A solve that may be about to stall needs its true gap, which can be small enough.
            may_be_last &= !has_paused || headway.idle_rounds > 0;

            self.scorer.refresh(problem, &mut self.at);
            score = self.score(problem, may_be_last);
            if checkpoint.is_better_than(score.objective) {
                self.return_to(checkpoint, problem);
                score = self.score(problem, may_be_last);
            }
            headway.record(score, stage_tau > tau);
            if headway.needs_double_precision() {
                self.engine.use_double_precision();
            }
            k += 1;
            observer(&Progress::new(k, self.scorer.a.count(), &self.at.f));
        };
        self.scorer.end_solve();
        let fresh = Products::new(self.scorer.a.operator());
        let products = replace(&mut self.scorer.a, fresh).count();
        Ok(Outcome::new(self.at.f.clone(), status, k, products))
    }

    fn next_stage(&self, last_stage: f64) -> f64 {
        if self.engine.is_whole() {
            return 0.0;
        }
        self.schedule.next_stage(norm_max(&self.at.correlation), last_stage)
    }

    fn descend(&mut self, set: &[usize], goal: Goal) -> End {
        let plan = self.engine.plan(set);
        self.scorer.sharpen(set.iter().chain(self.engine.also_moved(plan)).copied(), &mut self.at);
        self.engine.descend(plan, set, goal, &mut self.at, &mut self.scorer.a)
    }

    fn return_to(&mut self, checkpoint: Checkpoint, problem: &Problem) {
        checkpoint.restore(&mut self.at.f);
        self.scorer.refresh(problem, &mut self.at);
        self.engine.use_double_precision();
    }

    /// The gap is an estimate unless `certified`.
    fn score(&mut self, problem: &Problem, certified: bool) -> Score {
        if certified {
            self.scorer.certify(problem.tau(), &mut self.at);
        }
        self.at.score(problem)
    }
}
