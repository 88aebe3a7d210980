//! Coordinate descent on sparse columns, where an update costs only the column's stored entries.
//!
//! It adds Nesterov's momentum where a few plain epochs do not suffice.

use std::mem::take;

use trustspa_lasso::Operator;
use trustspa_lasso::internal::{Term, count_nonzeros};

use super::columns::Columns;
use super::inner_stopping::InnerStopping;
use super::momentum::UNDER_RELAXATION;
use super::sparse_columns::{Residual, SparseColumns};
use super::subproblem::{InnerGap, InnerOutcome, InnerStatus};
use crate::iterate::Iterate;

const PLAIN_EPOCHS: usize = 16;
/// k steps after a restart, the momentum is k / (k + this). Nesterov's 2 or 3 is too cautious where
/// restarts guard it.
const MOMENTUM_LAG: f64 = 0.5;
/// Where some columns are far longer than most, those converge first and cost the most. So an
/// update is then skipped unless its gain, for each entry of its column, is this share of the last
/// epoch's mean.
const LEAST_SHARE_OF_GAIN: f64 = 0.4;
/// Under a ridge it pays to skip more. This mean counts only the updates that were made, so an epoch
/// that skips all is followed by one that skips none.
const LEAST_SHARE_UNDER_A_RIDGE: f64 = 3.0;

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
        epochs: 0,
        least_gain: 0.0,
        has_ridge: stopping.subproblem.penalty.has_ridge(),
    };
    let status = match iterate.run_plain_epochs(source.matrix.rows(), &mut stopping) {
        Some(status) => status,
        None => iterate.run_with_momentum(&mut stopping),
    };
    for (&j, &value) in columns.indices.iter().zip(&iterate.x) {
        at.f[j] = value;
    }
    at.residual = iterate.residual.into_entries(source);
    let epochs = iterate.epochs;
    InnerOutcome {
        epochs,
        multiplications: (2 * epochs * columns.entries()) as f64,
        status,
    }
}

#[derive(Clone)]
struct SparseIterate<'a, F> {
    columns: &'a SparseColumns,
    /// The penalty on each column's entry.
    term: F,
    x: Vec<f64>,
    residual: Residual,
    epochs: usize,
    /// What an update must gain, for each entry of its column.
    least_gain: f64,
    has_ridge: bool,
}

impl<F: Fn(usize) -> Term + Copy> SparseIterate<'_, F> {
    /// `None` if they did not suffice.
    fn run_plain_epochs(
        &mut self,
        rows: usize,
        stopping: &mut InnerStopping,
    ) -> Option<InnerStatus> {
        (0..PLAIN_EPOCHS).find_map(|_| {
            let omega = stopping
                .subproblem
                .relaxation(count_nonzeros(&self.x), rows);
            let gap = self.epoch(0..self.x.len(), omega);
            stopping.check(gap.relative(self.residual.squared_norm()), self.epochs)
        })
    }

    /// An epoch forwards and one backwards make a symmetric step, so Nesterov's momentum applies to
    /// the pair.
    fn run_with_momentum(&mut self, stopping: &mut InnerStopping) -> InnerStatus {
        let mut previous = self.clone();
        let mut previous_objective = f64::INFINITY;
        let mut steps_since_restart = 0.0;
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
            if let Some(status) = stopping.check(gap, self.epochs) {
                return status;
            }

            // The momentum restarts whenever the objective rises.
            let penalty: f64 = self
                .x
                .iter()
                .enumerate()
                .map(|(i, &x)| (self.term)(i).value(x))
                .sum();
            let objective = 0.5 * squared_residual + penalty;
            steps_since_restart = if objective <= previous_objective {
                steps_since_restart + 1.0
            } else {
                0.0
            };
            previous_objective = objective;
            self.extrapolate(
                &mut previous,
                steps_since_restart / (steps_since_restart + MOMENTUM_LAG),
            );
        }
    }

    /// Returns the gap, with each correlation taken just before its update.
    fn epoch(&mut self, order: impl Iterator<Item = usize>, omega: f64) -> InnerGap {
        let mut gap = InnerGap::default();
        let are_uneven = self.columns.are_uneven();
        let (mut gain_made, mut gain_skipped) = (0.0, 0.0);
        for i in order {
            let value = self.x[i];
            let step = omega * self.columns.steps[i];
            if step == 0.0 {
                self.x[i] = 0.0;
                continue;
            }
            let correlation = self.columns.correlate(i, &self.residual);
            let term = (self.term)(i);
            gap.add(term, value, correlation, self.columns.steps[i]);
            let next = term.proximal(value + step * correlation, step);
            if next == value {
                continue;
            }
            if are_uneven {
                let gain = (next - value) * ((next - value) / step);
                if next != 0.0 && gain < self.least_gain * self.columns.length(i) as f64 {
                    gain_skipped += gain;
                    continue;
                }
                gain_made += gain;
            }
            self.columns.add(i, value - next, &mut self.residual);
            self.x[i] = next;
        }
        if are_uneven {
            let for_all_entries = if self.has_ridge {
                LEAST_SHARE_UNDER_A_RIDGE * gain_made
            } else {
                LEAST_SHARE_OF_GAIN * (gain_made + gain_skipped)
            };
            self.least_gain = for_all_entries / self.columns.entries() as f64;
        }
        self.epochs += 1;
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

    /// Goes on by `momentum` times the step from `previous`, which then takes the present values.
    /// No entry crosses zero, or leaves it.
    fn extrapolate(&mut self, previous: &mut Self, momentum: f64) {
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
