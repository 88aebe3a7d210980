//! Coordinate descent on a Gram matrix, where an update costs nothing for each row of A.
//!
//! Between epochs it takes Newton steps on the support, through a Cholesky factor. They do what
//! single coordinates cannot when columns are nearly dependent. Once the factor nearly fits the
//! support, as it does along a path, they take the place of the epochs.

use std::mem::{replace, take};

use trustspa_lasso::internal::count_nonzeros;

use super::factor::Factor;
use super::gram::Gram;
use super::gram_iterate::GramIterate;
use super::kernels::Precision;
use super::newton;
use super::panel::Members;
use super::scaled::ScaledSubproblem;
use super::subproblem::{InnerOutcome, InnerStatus, MAX_EPOCHS, Subproblem};
use crate::iterate::Iterate;

/// These epochs let the signs settle before a Newton step.
const SETTLING_EPOCHS: usize = 2;
/// No Newton step is taken if this many more epochs, at the last one's rate, will finish.
const FEW_EPOCHS: i32 = 3;
/// Each descent adds this many epochs to the budget at once, since it will need at least that many.
const INITIAL_BUDGET: f64 = 2.0;
/// A Newton step that overdraws the budget delays the next by at most this many epochs. Steps are
/// costly just where epochs achieve least.
const MAX_OVERDRAFT: f64 = 5.0;
/// A step needs no budget if the factor's update costs no more than this many epochs,
const CHEAP_UPDATE: f64 = 10.0;
/// unless the descent has taken this many such steps, and is still not done.
const MOST_CHEAP_STEPS: usize = 6;
/// A factor with a larger ridge still gives steps downhill, which fall short by at most the ratio of
/// the ridges. So along a path it is kept until τ is below this share of its own.
const LEAST_SHARE_OF_RIDGE: f64 = 0.4;

pub struct GramDescent<T: Copy> {
    factor: Factor<T>,
    /// The cost of the epochs so far, less that of the Newton steps. A first step is taken only when
    /// this covers it, so a problem that epochs solve quickly never pays for one.
    budget: f64,
    rows: usize,
    /// The τ of the largest ridge that is in the factor.
    ridge_tau: f64,
}

impl<T: Precision> GramDescent<T> {
    /// For about `size` columns of length `rows`.
    pub fn new(size: usize, rows: usize) -> Self {
        Self {
            factor: Factor::expecting(size),
            budget: 0.0,
            rows,
            ridge_tau: 0.0,
        }
    }

    /// Follows the members to their new positions in the Gram matrix.
    pub fn renumber(&mut self, positions: &[Option<usize>]) {
        self.factor.renumber(positions);
    }

    pub fn descend(
        &mut self,
        gram: &Gram<T>,
        members: &Members,
        subproblem: Subproblem,
        at: &mut Iterate,
    ) -> InnerOutcome {
        let close = LEAST_SHARE_OF_RIDGE * self.ridge_tau..=self.ridge_tau;
        let is_of_use = close.contains(&subproblem.tau) && !self.factor.members.is_empty();
        if subproblem.penalty.has_ridge() && !is_of_use {
            self.ridge_tau = subproblem.tau;
            self.factor.members.clear();
        }
        let mut iterate = GramIterate::new(
            &gram.entries,
            ScaledSubproblem::new(members, subproblem, at),
        );
        let mut outcome = InnerOutcome {
            epochs: 0,
            multiplications: 0.0,
            status: InnerStatus::TooSlow,
        };
        let mut epochs_in_a_row = 0;
        // A few epochs reach a loose tolerance.
        let mut cheap_steps_left = if subproblem.is_loose() {
            0
        } else {
            MOST_CHEAP_STEPS
        };
        let (mut gap, mut previous_gap) = (f64::INFINITY, f64::INFINITY);
        let rows = self.rows.max(gram.rows_if_random());
        self.budget += INITIAL_BUDGET * (count_nonzeros(&iterate.scaled.x) * gram.size()) as f64;
        while outcome.status != InnerStatus::Solved && outcome.epochs < MAX_EPOCHS {
            let nonzeros = count_nonzeros(&iterate.scaled.x);
            let epoch_cost = (nonzeros * gram.size()) as f64;
            let can_afford_step = || {
                self.budget >= self.factor.plan_update(&iterate.scaled.x).cost + 2.0 * epoch_cost
            };
            let rate = gap / previous_gap;
            let is_nearly_done = subproblem.is_solved_at(gap * rate.powi(FEW_EPOCHS));
            let is_cheap = cheap_steps_left > 0 && self.is_update_cheap(&iterate, epoch_cost);
            let is_due = epochs_in_a_row >= SETTLING_EPOCHS && !is_nearly_done;
            if is_cheap || (is_due && can_afford_step()) {
                if is_cheap {
                    cheap_steps_left -= 1;
                    iterate.correct_signs();
                }
                newton::step(&mut iterate, &mut self.factor);
                let remaining = self.budget - take(&mut self.factor.cost);
                self.budget = remaining.clamp(-MAX_OVERDRAFT * epoch_cost, 0.0);
                outcome.multiplications += take(&mut self.factor.multiplications);
                epochs_in_a_row = 0;
            } else {
                iterate.epoch(subproblem.relaxation(nonzeros, rows));
                self.budget += epoch_cost;
                outcome.multiplications += epoch_cost;
                epochs_in_a_row += 1;
            }
            outcome.epochs += 1;
            previous_gap = replace(&mut gap, iterate.relative_gap());
            if subproblem.is_solved_at(gap) {
                outcome.status = InnerStatus::Solved;
            }
        }
        if !iterate.scaled.write_if_finite(members, &mut at.f) {
            outcome.status = InnerStatus::TooSlow;
        }
        outcome
    }

    fn is_update_cheap(&self, iterate: &GramIterate<T>, epoch_cost: f64) -> bool {
        let cost = || self.factor.plan_update(&iterate.with_violators()).cost;
        !self.factor.members.is_empty() && cost() <= CHEAP_UPDATE * epoch_cost
    }
}
