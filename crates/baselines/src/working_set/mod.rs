//! Score every column, pick a working set, solve on it, check the gap of the full problem.

mod engine;
mod factor;
mod goal;
mod gram;
mod gram_descent;
mod plain_descent;
mod scorer;
mod tile;

use std::mem::replace;

use trustspa_lasso::internal::{Monitor, Products, norm_max, support_of};
use trustspa_lasso::{Error, Observer, Outcome, Problem, Progress, Score, Solver, Status, Stopping};

use self::engine::Engine;
use self::goal::Goal;
use self::scorer::Scorer;
use crate::iterate::Iterate;

/// Each round lowers τ to this share of ‖Aᵀr‖∞, and at least to the second share of the last τ.
const STAGE_FACTORS: (f64, f64) = (0.2, 0.8);
/// The gap that ends a round which cannot be the last.
const LOOSE_GAP: f64 = 0.02;
/// The last round aims at this share of the tolerance, since its own gap is only an estimate.
const FINAL_MARGIN: f64 = 0.7;
/// Columns join from this share of τ, so that few are found wanting after a round.
const NEAR_VIOLATION: f64 = 0.95;
/// A round admits this share of the support's size, and at least the second number of columns.
const QUOTA: (f64, f64) = (0.3, 128.0);
/// Rounds in a row without progress that end a solve.
const PATIENCE: usize = 4;

/// An exact solver for dense and sparse matrices, which stops on the duality gap of the full problem.
///
/// It lowers τ in stages, and in each round solves on the support and the columns that the residual
/// calls for most. That solve is over-relaxed coordinate descent: on a cached Gram matrix, with
/// Cholesky steps, where that pays, and on the columns themselves elsewhere. The Gram matrix may be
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
        State::new(self.stopping, problem)?.solve(problem, None, observer)
    }

    fn solve_path(&self, problem: &Problem, taus: &[f64], each: &mut dyn FnMut(Outcome)) -> Result<(), Error> {
        let mut state = State::new(self.stopping, problem)?;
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
    scorer: Scorer<'a>,
    at: Iterate,
    engine: Engine<'a>,
}

impl<'a> State<'a> {
    fn new(stopping: Stopping, problem: &Problem<'a>) -> Result<Self, Error> {
        let matrix = problem.operator().as_matrix().ok_or(Error::NeedsMatrix)?;
        let (scorer, at) = Scorer::new(matrix, problem);
        Ok(Self { stopping, scorer, at, engine: Engine::new(matrix) })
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
        let (mut best, mut idle_rounds, mut k) = (score, 0, 0);
        let status = loop {
            if may_be_last && score.relative_gap <= tolerance {
                break Status::Converged;
            }
            if let Some(status) = monitor.limit(k, score.objective) {
                break status;
            }
            if idle_rounds == PATIENCE {
                break Status::Stalled;
            }

            let peak = norm_max(&self.at.correlation);
            stage_tau = (STAGE_FACTORS.0 * peak).min(STAGE_FACTORS.1 * stage_tau).max(tau);
            if let Some(prediction) = prediction.take().filter(|_| stage_tau == tau) {
                self.at = prediction;
                self.scorer.forget();
            }
            let (set, is_complete) = self.pick_set(stage_tau);
            may_be_last = stage_tau == tau && (is_complete || score.objective > 0.999 * before);
            before = score.objective;
            let gap = if may_be_last { FINAL_MARGIN * tolerance } else { LOOSE_GAP.max(FINAL_MARGIN * tolerance) };
            self.scorer.sharpen(set.iter().chain(self.engine.cached()).copied(), &mut self.at);
            self.engine.descend(&set, Goal { tau: stage_tau, gap }, &mut self.at, &mut self.scorer.a);

            self.scorer.refresh(problem, &mut self.at);
            score = self.score(problem, may_be_last);
            let progressed = score.objective < best.objective || score.relative_gap < 0.9 * best.relative_gap;
            if progressed || stage_tau > tau {
                best.objective = best.objective.min(score.objective);
                best.relative_gap = best.relative_gap.min(score.relative_gap);
                idle_rounds = 0;
            } else {
                self.engine.use_double_precision();
                idle_rounds += 1;
            }
            k += 1;
            observer(&Progress::new(k, self.scorer.a.count(), &self.at.f));
        };
        let fresh = Products::new(self.scorer.a.operator());
        let products = replace(&mut self.scorer.a, fresh).count();
        Ok(Outcome::new(self.at.f.clone(), status, k, products))
    }

    /// The gap is an estimate unless `certified`.
    fn score(&mut self, problem: &Problem, certified: bool) -> Score {
        if certified {
            self.scorer.certify(problem.tau(), &mut self.at);
        }
        self.at.score(problem)
    }

    /// The support and the columns with the largest |aⱼᵀr|, ascending; and whether the columns
    /// that violate the optimality conditions are few enough for this set to be the last.
    fn pick_set(&self, tau: f64) -> (Vec<usize>, bool) {
        let Iterate { f, correlation, .. } = &self.at;
        let mut set = support_of(f);
        let quota = (QUOTA.0 * set.len() as f64).max(QUOTA.1) as usize;
        let near = NEAR_VIOLATION * tau;
        let mut joining: Vec<usize> = (0..f.len()).filter(|&j| f[j] == 0.0 && correlation[j].abs() > near).collect();
        let is_complete = joining.iter().filter(|&&j| correlation[j].abs() > tau).count() as f64 <= 0.5 * quota as f64;
        if joining.len() > quota {
            joining.select_nth_unstable_by(quota, |&i, &j| correlation[j].abs().total_cmp(&correlation[i].abs()));
            joining.truncate(quota);
        }
        set.append(&mut joining);
        set.sort_unstable();
        (set, is_complete)
    }
}
