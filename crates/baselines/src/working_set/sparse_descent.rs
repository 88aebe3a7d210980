//! Coordinate descent on sparse columns, where an update costs only the column's stored entries.
//!
//! Columns of about equal length meet few others, so most settle at once, and a few clusters are
//! slow. Those are revisited between the epochs. Nesterov's momentum follows only where that does
//! not suffice.
//!
//! Uneven columns, such as the counts of words, get momentum at once, and a new order in each epoch.
//! The long ones all lean the same way, and a fixed order then needs several times the epochs (Sun
//! and Ye, *Worst-case complexity of cyclic coordinate descent*, 2021).

use std::mem::take;

use rand::SeedableRng;
use rand::seq::SliceRandom;
use rand_chacha::ChaCha8Rng;
use trustspa_lasso::Operator;
use trustspa_lasso::internal::{Term, count_nonzeros, for_each_where, norm_1};

use super::columns::Columns;
use super::inner_stopping::InnerStopping;
use super::momentum::UNDER_RELAXATION;
use super::sparse_columns::{Residual, SparseColumns};
use super::subproblem::{InnerGap, InnerOutcome, InnerStatus};
use crate::iterate::Iterate;

const PLAIN_EPOCHS: usize = 16;
/// On the way to a small gap, they end sooner if so many of them have not halved it.
const MOST_EPOCHS_FOR_A_HALVING: usize = 3;
/// A column is revisited while its update gains this share of the last epoch's mean,
const UNSETTLED_SHARE_OF_GAIN: f64 = 0.35;
/// but at most so many times.
const MOST_REVISITS: usize = 8;
const REVISIT_RELAXATION: f64 = 1.3;
/// k steps after a restart, the momentum is k / (k + a lag). After a symmetric pair of epochs,
/// Nesterov's 2 or 3 is too cautious, since restarts guard it.
const SYMMETRIC_LAG: f64 = 0.5;
/// A shuffled epoch is noisier,
const SHUFFLED_LAG: f64 = 5.0;
/// and under a ridge it needs little help.
const SHUFFLED_LAG_UNDER_A_RIDGE: f64 = 20.0;
const SHUFFLED_RELAXATION: f64 = 1.05;
/// Where some columns are far longer than most, those converge first and cost the most. So an
/// update is then skipped unless its gain, for each entry of its column, is this share of the last
/// epoch's mean.
const LEAST_SHARE_OF_GAIN: f64 = 0.15;

pub fn descend(
    source: Columns,
    set: &[usize],
    stopping: InnerStopping,
    at: &mut Iterate,
) -> InnerOutcome {
    let columns = SparseColumns::new(source, set);
    let subproblem = stopping.subproblem;
    if subproblem.penalty.is_l1() {
        return descend_with(
            |_| Term::absolute(subproblem.tau),
            source,
            &columns,
            stopping,
            at,
        );
    }
    if subproblem.penalty.has_one_term() {
        let term = subproblem.term(0);
        return descend_with(move |_| term, source, &columns, stopping, at);
    }
    let terms: Vec<Term> = columns
        .indices
        .iter()
        .map(|&j| subproblem.term(j))
        .collect();
    descend_with(|i| terms[i], source, &columns, stopping, at)
}

fn descend_with(
    term: impl Fn(usize) -> Term + Copy,
    source: Columns,
    columns: &SparseColumns,
    mut stopping: InnerStopping,
    at: &mut Iterate,
) -> InnerOutcome {
    let mut iterate = SparseIterate {
        columns,
        term,
        x: columns.indices.iter().map(|&j| at.f[j]).collect(),
        residual: columns.residual(source, take(&mut at.residual)),
        gains: vec![0.0; columns.indices.len()],
        visits: 0,
        least_gain: 0.0,
    };
    let status = if columns.are_uneven() {
        iterate.run_shuffled(&mut stopping)
    } else {
        let plain = iterate.run_plain_epochs(source.matrix.rows(), &mut stopping);
        plain.unwrap_or_else(|| iterate.run_symmetric(&mut stopping))
    };
    for (&j, &value) in columns.indices.iter().zip(&iterate.x) {
        at.f[j] = value;
    }
    let epochs = iterate.epochs();
    at.residual = iterate.residual.into_entries(source);
    InnerOutcome {
        epochs,
        multiplications: (2 * epochs * columns.entries()) as f64,
        status,
    }
}

struct SparseIterate<'a, F> {
    columns: &'a SparseColumns<'a>,
    /// The penalty on each column's entry.
    term: F,
    x: Vec<f64>,
    residual: Residual,
    /// About twice what the last update of each column took off the objective.
    gains: Vec<f64>,
    /// The updates that were tried.
    visits: usize,
    /// What an update must gain, for each entry of its column.
    least_gain: f64,
}

/// What the momentum remembers of the last step.
struct Previous {
    x: Vec<f64>,
    residual: Residual,
    objective: f64,
    steps_since_restart: f64,
}

impl<F: Fn(usize) -> Term + Copy> SparseIterate<'_, F> {
    /// `None` if they did not suffice.
    fn run_plain_epochs(
        &mut self,
        rows: usize,
        stopping: &mut InnerStopping,
    ) -> Option<InnerStatus> {
        let subproblem = stopping.subproblem;
        let mut gaps = Vec::new();
        for epoch in 0..PLAIN_EPOCHS {
            let omega = subproblem.relaxation(count_nonzeros(&self.x), rows);
            let gap = self.epoch(0..self.x.len(), omega);
            let gap = gap.relative(self.residual.squared_norm());
            if let Some(status) = stopping.check(gap, self.epochs()) {
                return Some(status);
            }
            // The first epoch shows only which columns have just joined.
            if epoch == 0 {
                continue;
            }
            gaps.push(gap);
            let earlier = gaps.iter().nth_back(MOST_EPOCHS_FOR_A_HALVING);
            if !subproblem.is_loose() && earlier.is_some_and(|&earlier| gap > 0.5 * earlier) {
                break;
            }
            self.revisit_unsettled(REVISIT_RELAXATION.min(subproblem.largest_relaxation()));
        }
        None
    }

    fn revisit_unsettled(&mut self, omega: f64) {
        let least = UNSETTLED_SHARE_OF_GAIN * norm_1(&self.gains) / self.gains.len() as f64;
        let mut unsettled = Vec::with_capacity(self.gains.len());
        let is_unsettled = move |gain: f64, _| gain > least;
        for_each_where(&self.gains, &self.gains, is_unsettled, |i| {
            unsettled.push(i)
        });
        for _ in 0..MOST_REVISITS {
            self.epoch(unsettled.iter().copied(), omega);
            unsettled.retain(|&i| self.gains[i] > least);
        }
    }

    /// The work so far, in whole epochs.
    fn epochs(&self) -> usize {
        self.visits.div_ceil(self.x.len().max(1)).max(1)
    }

    /// The short columns hardly meet, so they keep their order, in which they are read fastest.
    fn run_shuffled(&mut self, stopping: &mut InnerStopping) -> InnerStatus {
        let (columns, subproblem) = (self.columns, stopping.subproblem);
        let omega = SHUFFLED_RELAXATION.min(subproblem.largest_relaxation());
        let lag = if subproblem.penalty.has_ridge() {
            SHUFFLED_LAG_UNDER_A_RIDGE
        } else {
            SHUFFLED_LAG
        };
        let mut long: Vec<usize> = (0..columns.count_above_mean_length()).collect();
        let mut generator = ChaCha8Rng::seed_from_u64(columns.entries() as u64);
        let mut previous = self.remembered();
        loop {
            long.shuffle(&mut generator);
            let position = |turn: usize| {
                if let Some(&next) = long.get(turn + 1) {
                    columns.fetch_start(next);
                }
                long.get(turn).copied().unwrap_or(turn)
            };
            let gap = self.epoch((0..self.x.len()).map(position), omega);
            self.least_gain = LEAST_SHARE_OF_GAIN * norm_1(&self.gains) / columns.entries() as f64;
            let squared_residual = self.residual.squared_norm();
            if let Some(status) = stopping.check(gap.relative(squared_residual), self.epochs()) {
                return status;
            }
            self.extrapolate(&mut previous, squared_residual, lag);
        }
    }

    /// An epoch forwards and one backwards make a symmetric step, so Nesterov's momentum applies to
    /// the pair.
    fn run_symmetric(&mut self, stopping: &mut InnerStopping) -> InnerStatus {
        let mut previous = self.remembered();
        // The gap that is summed on the way back is too small by about this factor.
        let mut correction = 1.0;
        loop {
            self.epoch(0..self.x.len(), UNDER_RELAXATION);
            let summed_gap = self.epoch((0..self.x.len()).rev(), UNDER_RELAXATION);
            let squared_residual = self.residual.squared_norm();
            let mut gap = correction * summed_gap.relative(squared_residual);
            if stopping.subproblem.is_solved_at(gap) {
                let exact = self.exact_gap().relative(squared_residual);
                correction *= if exact > 3.0 * gap {
                    3.0
                } else {
                    (exact / gap).max(1.0)
                };
                gap = exact;
            }
            if let Some(status) = stopping.check(gap, self.epochs()) {
                return status;
            }
            self.extrapolate(&mut previous, squared_residual, SYMMETRIC_LAG);
        }
    }

    /// Returns the gap, with each correlation taken just before its update.
    fn epoch(&mut self, order: impl ExactSizeIterator<Item = usize>, omega: f64) -> InnerGap {
        let mut gap = InnerGap::default();
        self.visits += order.len();
        for i in order {
            let value = self.x[i];
            let step = omega * self.columns.steps[i];
            if step == 0.0 {
                self.x[i] = 0.0;
                continue;
            }
            let correlation = self.columns.correlate(i, &self.residual);
            let term = (self.term)(i);
            // Many stay at zero, and add nothing to the gap.
            if (value == 0.0) & (term.magnitude(correlation) <= term.l1) {
                self.gains[i] = 0.0;
                continue;
            }
            gap.add(term, value, correlation, self.columns.steps[i]);
            let next = term.proximal(value + step * correlation, step);
            let gain = (next - value) * ((next - value) / step);
            self.gains[i] = gain;
            if next == value {
                continue;
            }
            let may_skip = self.least_gain > 0.0 && next != 0.0;
            if may_skip && gain < self.least_gain * self.columns.length(i) as f64 {
                continue;
            }
            self.columns.add(i, value - next, &mut self.residual);
            self.x[i] = next;
        }
        gap
    }

    fn exact_gap(&self) -> InnerGap {
        let mut gap = InnerGap::default();
        for (i, &value) in self.x.iter().enumerate() {
            let correlation = self.columns.correlate(i, &self.residual);
            gap.add((self.term)(i), value, correlation, self.columns.steps[i]);
        }
        gap
    }

    fn remembered(&self) -> Previous {
        Previous {
            x: self.x.clone(),
            residual: self.residual.clone(),
            objective: f64::INFINITY,
            steps_since_restart: 0.0,
        }
    }

    /// Goes on along the step from `previous`, which then takes the present values. No entry crosses
    /// zero, or leaves it. The momentum restarts whenever the objective rises.
    fn extrapolate(&mut self, previous: &mut Previous, squared_residual: f64, lag: f64) {
        let values = self
            .x
            .iter()
            .enumerate()
            .map(|(i, &x)| (self.term)(i).value(x));
        let objective = 0.5 * squared_residual + values.sum::<f64>();
        let steps = if objective <= previous.objective {
            previous.steps_since_restart + 1.0
        } else {
            0.0
        };
        (previous.objective, previous.steps_since_restart) = (objective, steps);

        let momentum = steps / (steps + lag);
        self.residual.extrapolate(&mut previous.residual, momentum);
        for (i, (now, before)) in self.x.iter_mut().zip(&mut previous.x).enumerate() {
            let ahead = *now + momentum * (*now - *before);
            let keeps_sign = *now != 0.0 && ahead.is_sign_positive() == now.is_sign_positive();
            *before = *now;
            *now = if keeps_sign { ahead } else { 0.0 };
            if *now != ahead {
                self.columns.add(i, ahead, &mut self.residual);
            }
        }
    }
}
