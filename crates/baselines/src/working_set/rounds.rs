//! The outer loop. Each round scores every column, picks a working set, solves on it, and checks
//! the full gap.

use std::mem::{replace, take};

use trustspa_lasso::internal::{Monitor, Products, are_finite};
use trustspa_lasso::{
    Error, Matrix, Observer, Outcome, Penalty, Problem, Progress, Score, Status, Stopping,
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
use crate::iterate::Iterate;
use crate::screening::Screening;

/// The last round aims at this share of the tolerance, since its own gap is only an estimate.
const FINAL_MARGIN: f64 = 0.7;
/// Under a ridge the estimate is rougher, and the gap falls twice as fast.
const RIDGE_MARGIN: f64 = 0.3;
/// The objective has settled once a round leaves more than this share of it.
const SETTLED: f64 = 0.999;
/// A bound on rounding may be this share of the tolerance. The rounding itself is far smaller.
const HARMLESS_SHARE: f64 = 0.01;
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
}

/// What carries over from one τ of a path to the next.
pub struct Rounds<'a> {
    pub at: Iterate,
    pub screening: Screening,
    /// Under MCP, a breach of stationarity this small counts as none, however small τ is.
    pub rounding: f64,
    /// Whether Aᵀr is only good enough to choose columns by.
    is_rough: bool,
    /// Whether the last descent has kept r up to date, but for rounding.
    has_residual: bool,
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
        let passes_before_sketch = if is_beyond_cache {
            0
        } else {
            PASSES_FOR_A_SKETCH.saturating_sub(solves)
        };
        let mut schedule = Schedule::of(columns.matrix);
        if !penalty.is_convex() {
            schedule = schedule.gentle();
        }
        let mut rounds = Self {
            at: Iterate::unevaluated(problem),
            screening: Screening::after_passes(passes_before_sketch),
            rounding: 0.0,
            is_rough: false,
            has_residual: false,
            stopping,
            penalty,
            a: Products::new(problem.operator()),
            schedule,
            selector: Selector::new(Some(columns.matrix), penalty, schedule),
            inner_solver: InnerSolver::new(columns, solves),
            group_descent,
        };
        penalty.make_allowed(&mut rounds.at.f);
        rounds.refresh(problem, false);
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
        let mut round_tau = f64::INFINITY;
        let mut previous_objective = f64::INFINITY;
        // The true gap costs more than its estimate, so it is found only where the solve may be
        // over.
        let mut may_be_last = prediction.is_none();
        let mut score = self.score(problem, may_be_last);
        if self.is_rough && self.suffices(score, tau) {
            self.refresh(problem, true);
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

            let tolerance = self.inner_tolerance(may_be_last, score, &stall);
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

            self.refresh(problem, may_be_last);
            score = self.score(problem, may_be_last);
            if checkpoint.is_better_than(score.objective) {
                checkpoint.restore(&mut self.at.f);
                self.use_double_precision();
                self.refresh(problem, may_be_last);
                score = self.score(problem, may_be_last);
            }
            stall.record(score, is_continuation);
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
        for (j, is_exact) in self.screening.is_exact.iter_mut().enumerate() {
            *is_exact = prediction.is_exact.get(j).copied().unwrap_or(true);
        }
    }

    fn inner_tolerance(&self, may_be_last: bool, score: Score, stall: &StallDetector) -> f64 {
        // After a round with little progress, the inner solver's own gap has proved too small, so it
        // must aim lower.
        let is_creeping = stall.rounds_at_one_gap > 0 && self.inner_solver.missed_gaps > 1;
        let caution = 0.1f64.powi(stall.rounds_without_progress.max(is_creeping.into()) as i32);
        let margin = if self.penalty.has_ridge() {
            RIDGE_MARGIN
        } else {
            FINAL_MARGIN
        };
        let tight = margin * self.stopping.tolerance * caution;
        if may_be_last {
            tight
        } else {
            tight.max(self.schedule.loose_tolerance(score.relative_gap))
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
        if let Some(descent) = &mut self.group_descent {
            (self.screening).make_exact(set.iter().copied(), &mut self.at, &mut self.a);
            return descent.solve(subproblem, &mut self.at, &mut self.a);
        }
        let layout = self.inner_solver.choose_layout(set, subproblem);
        let updated = set.iter().chain(self.inner_solver.further_columns(layout));
        self.screening
            .make_exact(updated.copied(), &mut self.at, &mut self.a);
        let status = self
            .inner_solver
            .solve(layout, set, subproblem, &mut self.at, &mut self.a);
        // Where descent on columns crawls under a ridge, the gap that it sums as it goes is far too
        // small.
        let may_crawl = layout != Layout::Gram && self.inner_solver.may_crawl(set, subproblem);
        let needs_face = match status {
            InnerStatus::TooSlow => may_crawl,
            InnerStatus::Solved => {
                may_be_last && (may_crawl || (!self.penalty.is_l1() && face::is_tiny(&self.at)))
            }
            InnerStatus::Paused => false,
        };
        self.has_residual = self.inner_solver.keeps_residual(layout) && !needs_face;
        if needs_face {
            face::descend(
                subproblem,
                problem.measurements(),
                &mut self.at,
                &mut self.a,
            );
        }
        status
    }

    /// Brings r and Aᵀr up to date. If they are `for_a_certificate`, r is exact, and Aᵀr is within
    /// the screening's bounds.
    fn refresh(&mut self, problem: &Problem, for_a_certificate: bool) {
        let is_careful = self.inner_solver.is_double();
        if !take(&mut self.has_residual) || for_a_certificate || is_careful {
            (self.a).residual(&self.at.f, problem.measurements(), &mut self.at.residual);
        }
        let is_sparse = problem
            .operator()
            .as_matrix()
            .is_some_and(Matrix::is_sparse);
        // The last Aᵀr foretells whether a rough one will do, and the new one must confirm it.
        let will_do = |own: &Self| !for_a_certificate || own.is_roughness_harmless(problem);
        if is_sparse && !is_careful && will_do(self) {
            (self.a).correlate_roughly(&self.at.residual, &mut self.at.correlation);
            self.is_rough = !for_a_certificate;
            if will_do(self) {
                return;
            }
        }
        self.screening.correlate(&mut self.at, &mut self.a);
        self.is_rough = false;
    }

    /// Whether even the worst rounding of a rough Aᵀr would hardly change the gap.
    fn is_roughness_harmless(&self, problem: &Problem) -> bool {
        let threshold = problem.tau() * self.penalty.l1_ratio();
        let allowed = HARMLESS_SHARE * self.stopping.tolerance * threshold;
        let roughness = self.a.roughness(&self.at.residual, &self.at.correlation);
        self.penalty.weights().is_empty() && roughness <= allowed
    }

    /// The gap is only an estimate, unless it must be `exact`.
    fn score(&mut self, problem: &Problem, exact: bool) -> Score {
        let (penalty, tau) = (self.penalty, problem.tau());
        if exact {
            // The gap does not depend on the correlation of a zero entry that is sure to be below
            // its threshold.
            let (at, a) = (&mut self.at, &mut self.a);
            if let Some(groups) = penalty.groups() {
                let threshold = |j| penalty.term(j, tau).l1;
                self.screening.make_groups_exact(groups, threshold, at, a);
            } else if penalty.is_l1() {
                self.screening
                    .make_exact_where(|_, f, bound| (bound > tau) | (f != 0.0), at, a);
            } else {
                self.screening.make_exact_where(
                    |j, f, bound| (bound > penalty.term(j, tau).l1) | (f != 0.0),
                    at,
                    a,
                );
            }
        }
        let Iterate {
            f,
            residual,
            correlation,
        } = &self.at;
        penalty.certify(problem, &mut self.a, f, residual, correlation)
    }
}
