//! The outer loop. Each round scores every column, picks a working set, solves on it, and checks
//! the full gap.

use std::mem::replace;

use trustspa_lasso::internal::{Monitor, Products, are_finite};
use trustspa_lasso::{
    Error, Observer, Outcome, Penalty, Problem, Progress, Score, Status, Stopping,
};

use super::checkpoint::Checkpoint;
use super::columns::Columns;
use super::face;
use super::groups::GroupDescent;
use super::inner_solver::{InnerSolver, Layout};
use super::schedule::Schedule;
use super::selection::{Selection, Selector};
use super::stall::StallDetector;
use super::subproblem::{InnerStatus, Subproblem};
use super::upkeep::{Purpose, Residual, Upkeep};
use crate::iterate::Iterate;
use crate::screening::Screening;

/// The last round aims at this share of the tolerance, since its own gap is only an estimate.
const FINAL_MARGIN: f64 = 0.7;
/// Under a ridge the estimate is rougher, and the gap falls twice as fast.
const RIDGE_MARGIN: f64 = 0.3;
/// The objective has settled once a round leaves more than this share of it.
const SETTLED: f64 = 0.999;
/// A matrix of this many entries comes from memory in every pass, so its sketch is made while the
/// CPU waits.
const BEYOND_CACHE: usize = 1 << 20;
/// A smaller one gets its sketch once this many passes are made or foreseen.
const PASSES_FOR_A_SKETCH: usize = 6;

/// A guess at the solution, from the two before it on a path.
pub struct Prediction {
    pub at: Iterate,
    /// Which of its correlations are exact.
    pub is_exact: Vec<bool>,
    /// How far τ has moved since the last solution, as a share of itself.
    pub step: f64,
}

/// What carries over from one τ of a path to the next.
pub struct Rounds<'a> {
    pub at: Iterate,
    pub upkeep: Upkeep<'a>,
    /// Under MCP, a breach of stationarity this small counts as none, however small τ is.
    pub rounding: f64,
    stopping: Stopping,
    pub penalty: &'a Penalty,
    a: Products<'a>,
    schedule: Schedule,
    selector: Selector<'a>,
    inner_solver: InnerSolver<'a>,
    /// It takes the inner solver's place under groups, complex entries or several vectors.
    group_descent: Option<GroupDescent<'a>>,
}

impl<'a> Rounds<'a> {
    /// For as many values of τ as `solves`.
    pub fn new(
        stopping: Stopping,
        problem: &Problem<'a>,
        penalty: &'a Penalty,
        solves: usize,
    ) -> Result<Self, Error> {
        let columns = Columns::of(problem.operator())?;
        let is_beyond_cache = columns.matrix.stored_entries() >= BEYOND_CACHE;
        let group_descent = GroupDescent::if_needed(problem.operator(), penalty)?;
        // MCP always takes many rounds.
        let passes_before_sketch = if is_beyond_cache || !penalty.is_convex() {
            0
        } else {
            PASSES_FOR_A_SKETCH.saturating_sub(solves)
        };
        let mut schedule = Schedule::of(columns.matrix, penalty);
        if !penalty.is_convex() {
            schedule = schedule.gentle();
        }
        let mut rounds = Self {
            at: Iterate::unevaluated(problem),
            upkeep: Upkeep::new(Screening::after_passes(passes_before_sketch), penalty),
            rounding: 0.0,
            stopping,
            penalty,
            a: Products::new(problem.operator()),
            schedule,
            selector: Selector::new(Some(columns.matrix), penalty, schedule),
            inner_solver: InnerSolver::new(columns, solves),
            group_descent,
        };
        penalty.make_allowed(&mut rounds.at.f);
        rounds.refresh(problem, Purpose::Selection { is_rough: true });
        // An entry of A that is not finite shows in this first product.
        if !are_finite(&rounds.at.correlation) {
            columns.matrix.require_finite()?;
        }
        if solves == 1 && rounds.group_descent.is_none() {
            let threshold = problem.tau() * penalty.l1_ratio();
            rounds
                .inner_solver
                .consider_whole_gram(threshold, &rounds.at, &mut rounds.a);
        }
        Ok(rounds)
    }

    /// Counts work that was done before the rounds.
    pub fn charge(&mut self, products: f64) {
        self.a.charge(products);
    }

    pub fn solve(
        &mut self,
        problem: &Problem,
        mut prediction: Option<Prediction>,
        observer: &mut Observer,
    ) -> Result<Outcome, Error> {
        let monitor = Monitor::start(self.stopping)?;
        let tau = problem.tau();
        let certificate = Purpose::Certificate(self.stopping.tolerance);
        let mut round_tau = f64::INFINITY;
        let mut previous_objective = f64::INFINITY;
        // The true gap costs more than its estimate, so it is found only where the solve may be
        // over.
        let mut may_be_last = prediction.is_none();
        let mut score = self.score(problem, may_be_last);
        if !self.upkeep.can_certify && self.suffices(score, tau) {
            self.refresh(problem, certificate);
            score = self.score(problem, true);
        }
        let mut stall = StallDetector::new(score);
        self.inner_solver.missed_gaps = 0;
        let mut k = 0;
        let status = loop {
            if may_be_last && self.suffices(score, tau) {
                break Status::Converged;
            }
            if let Some(status) = monitor.limit(k, score.objective) {
                break status;
            }
            if stall.has_stalled() {
                break Status::Stalled;
            }

            if round_tau > tau {
                round_tau = self.continuation_tau(round_tau).max(tau);
            }
            let is_continuation = round_tau > tau;
            if let Some(prediction) = prediction.take().filter(|_| !is_continuation) {
                self.start_from(prediction);
            }
            let Selection {
                set,
                is_complete,
                is_crowded,
            } = match &mut self.group_descent {
                Some(descent) => descent.pick(&mut self.selector, &self.at, round_tau),
                None => self.selector.pick(&self.at, round_tau),
            };
            let has_settled = score.objective > SETTLED * previous_objective && !is_crowded;
            may_be_last = !is_continuation
                && (is_complete || has_settled || self.inner_solver.has_whole_gram());
            previous_objective = score.objective;

            let is_uncrowded = !is_crowded && !is_continuation;
            let loose = self
                .schedule
                .loose_tolerance(score.relative_gap, is_uncrowded);
            let tolerance = self.inner_tolerance(may_be_last, loose, &stall);
            let subproblem = Subproblem {
                penalty: self.penalty,
                tau: round_tau,
                tolerance,
            };
            let checkpoint = Checkpoint::new(&self.at, &set, subproblem);
            let has_paused =
                self.solve_on(&set, subproblem, may_be_last, problem) == InnerStatus::Paused;
            // A solve that may be about to stall needs its true gap, which can be small enough.
            may_be_last &= !has_paused || stall.rounds_without_progress > 0;

            let is_rough = subproblem.is_loose();
            let purpose = if may_be_last {
                certificate
            } else {
                Purpose::Selection { is_rough }
            };
            self.refresh(problem, purpose);
            score = self.score(problem, may_be_last);
            if checkpoint.is_better_than(score.objective) {
                checkpoint.restore(&mut self.at.f);
                self.upkeep.residual = Residual::Stale;
                self.use_double_precision();
                self.refresh(problem, purpose);
                score = self.score(problem, may_be_last);
            }
            stall.record(
                score,
                is_continuation,
                self.upkeep.residual == Residual::Rounded,
            );
            if may_be_last && score.relative_gap > self.stopping.tolerance {
                self.inner_solver.missed_gaps += 1;
            }
            if stall.needs_double_precision() {
                self.use_double_precision();
            }
            k += 1;
            observer(&Progress::new(k, self.a.count(), &self.at.f));
        };
        let restarted = Products::new(self.a.operator());
        let products = replace(&mut self.a, restarted).count();
        let mut outcome = Outcome::new(self.at.f.clone(), status, k, products);
        if status == Status::Converged {
            // The estimate of MCP is scored as one of the LASSO.
            let is_convex = self.penalty.is_convex();
            outcome.last_score = Some(if is_convex {
                score
            } else {
                self.at.score(problem)
            });
        }
        Ok(outcome)
    }

    fn suffices(&self, score: Score, tau: f64) -> bool {
        score.relative_gap <= self.stopping.tolerance.max(self.rounding / tau)
    }

    /// The τ of the next round, unless that is below the problem's own.
    fn continuation_tau(&self, last_tau: f64) -> f64 {
        if self.inner_solver.has_whole_gram() && self.penalty.is_convex() {
            return 0.0;
        }
        self.schedule.next_tau(self.penalty, &self.at, last_tau)
    }

    fn use_double_precision(&mut self) {
        match &mut self.group_descent {
            Some(descent) => descent.use_double_precision(),
            None => self.inner_solver.use_double_precision(),
        }
    }

    fn start_from(&mut self, prediction: Prediction) {
        self.at = prediction.at;
        self.selector.expect_prediction(prediction.step);
        for (j, is_exact) in self.upkeep.screening.is_exact.iter_mut().enumerate() {
            *is_exact = prediction.is_exact.get(j).copied().unwrap_or(true);
        }
    }

    fn inner_tolerance(&self, may_be_last: bool, loose: f64, stall: &StallDetector) -> f64 {
        // After a round with little progress, the inner solver's own gap has proved too small, so it
        // must aim lower.
        let repeated_misses = self.inner_solver.missed_gaps.saturating_sub(1);
        let creeping_rounds = repeated_misses.min(stall.rounds_at_one_gap);
        let caution = 0.1f64.powi(stall.rounds_without_progress.max(creeping_rounds) as i32);
        let margin = if self.penalty.has_ridge() {
            RIDGE_MARGIN
        } else {
            FINAL_MARGIN
        };
        let tight = margin * self.stopping.tolerance * caution;
        if may_be_last {
            tight
        } else {
            tight.max(loose * stall.share_of_loose_tolerance())
        }
    }

    /// Improves f on `set`, and may leave r and Aᵀr out of date.
    fn solve_on(
        &mut self,
        set: &[usize],
        subproblem: Subproblem,
        may_be_last: bool,
        problem: &Problem,
    ) -> InnerStatus {
        let (at, a) = (&mut self.at, &mut self.a);
        if let Some(descent) = &mut self.group_descent {
            self.upkeep.make_exact(set.iter().copied(), problem, at, a);
            self.upkeep.residual = Residual::Stale;
            return descent.solve(subproblem, at, a);
        }
        let layout = self.inner_solver.choose_layout(set, subproblem);
        let residual = self.inner_solver.residual_after(layout, subproblem);
        // A descent that keeps r up to date finds its own correlations.
        if residual == Residual::Stale {
            let updated = set.iter().chain(self.inner_solver.further_columns(layout));
            self.upkeep.make_exact(updated.copied(), problem, at, a);
        }
        let status = self.inner_solver.solve(layout, set, subproblem, at, a);
        // Where descent on columns crawls under a ridge, the gap that it sums as it goes is far too
        // small.
        let may_crawl = layout != Layout::Gram && self.inner_solver.may_crawl(set, subproblem);
        let needs_face = match status {
            InnerStatus::TooSlow => may_crawl,
            InnerStatus::Solved => {
                may_be_last && (may_crawl || (!self.penalty.is_l1() && face::is_tiny(at)))
            }
            InnerStatus::Paused => false,
        };
        self.upkeep.residual = residual;
        if needs_face {
            face::descend(subproblem, problem.measurements(), at, a);
            self.upkeep.residual = Residual::Stale;
        }
        status
    }

    /// Brings r and Aᵀr up to date.
    fn refresh(&mut self, problem: &Problem, mut purpose: Purpose) {
        if self.inner_solver.is_double() {
            purpose = Purpose::Rescue;
        }
        self.upkeep
            .refresh(purpose, problem, &mut self.at, &mut self.a);
    }

    /// The gap is only an estimate, unless it must be `exact`.
    fn score(&mut self, problem: &Problem, exact: bool) -> Score {
        let (at, a) = (&mut self.at, &mut self.a);
        if exact {
            self.upkeep.make_gap_exact(problem.tau(), at, a);
        }
        (self.penalty).certify(problem, a, &at.f, &at.residual, &at.correlation)
    }
}
