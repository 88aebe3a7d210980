//! Coordinate descent on a Gram matrix, where an update costs nothing for each row of A.
//!
//! Between epochs it takes Newton steps on the support, through a Cholesky factor. They do what
//! single coordinates cannot when columns are nearly dependent.

use std::mem::{replace, take};

use trustspa_lasso::internal::{axpy, axpy_4, count_nonzeros};

use super::factor::Factor;
use super::gram::Gram;
use super::grid::Grid;
use super::kernels::Precision;
use super::panel::Members;
use super::scaled::ScaledSubproblem;
use super::subproblem::{InnerGap, InnerOutcome, InnerStatus, MAX_EPOCHS, Subproblem};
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
/// A factor with a larger ridge still gives steps downhill, which fall short by at most the ratio of
/// the ridges. So along a path it is kept until τ is below this share of its own.
const LEAST_SHARE_OF_RIDGE: f64 = 0.4;

pub struct GramDescent<T: Copy> {
    factor: Factor<T>,
    /// The cost of the epochs so far, less that of the Newton steps. A step is taken only when this
    /// covers it, so a problem that epochs solve quickly never pays for one.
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
            if epochs_in_a_row >= SETTLING_EPOCHS && !is_nearly_done && can_afford_step() {
                iterate.newton_step(&mut self.factor);
                let remaining = self.budget - take(&mut self.factor.cost);
                self.budget = remaining.clamp(-MAX_OVERDRAFT * epoch_cost, 0.0);
                outcome.multiplications += take(&mut self.factor.multiplications);
                epochs_in_a_row = 0;
            } else {
                iterate.epoch(subproblem.relaxation(nonzeros, rows));
                self.budget += epoch_cost;
                epochs_in_a_row += 1;
            }
            outcome.epochs += 1;
            outcome.multiplications += epoch_cost;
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
}

/// The variables, with their correlations.
struct GramIterate<'a, T: Copy> {
    gram: &'a Grid<T>,
    scaled: ScaledSubproblem,
    correlations: Vec<f64>,
    /// What the updates of the present epoch add to the correlations.
    changes: Vec<T>,
    /// The updates that are not yet in `changes`. They are applied four at a time, which saves
    /// loads and stores.
    pending: Vec<(usize, T)>,
}

/// The first entry to reach zero along a Newton direction.
struct Crossing {
    step_length: f64,
    /// Its row in the factor.
    row: usize,
    /// Its position in the Gram matrix.
    position: usize,
}

impl<'a, T: Precision> GramIterate<'a, T> {
    fn new(gram: &'a Grid<T>, scaled: ScaledSubproblem) -> Self {
        let correlations = scaled.start.correlations.clone();
        let changes = vec![T::default(); gram.padded_rows()];
        Self {
            gram,
            scaled,
            correlations,
            changes,
            pending: Vec::with_capacity(4),
        }
    }

    fn relative_gap(&self) -> f64 {
        if self.scaled.is_l1 {
            self.sum_gap::<true>()
        } else {
            self.sum_gap::<false>()
        }
    }

    fn sum_gap<const IS_L1: bool>(&self) -> f64 {
        let ScaledSubproblem {
            x, terms, start, ..
        } = &self.scaled;
        let mut gap = InnerGap::default();
        let mut squared_residual = start.squared_residual;
        let now = x.iter().zip(&self.correlations);
        let at_start = start.x.iter().zip(&start.correlations);
        for (term, (now, at_start)) in terms.iter().zip(now.zip(at_start)) {
            let (&x, &correlation) = now;
            let (start_x, start_correlation) = at_start;
            gap.add(term.knowing::<IS_L1>(), x, correlation, 1.0);
            squared_residual -= (x - start_x) * (correlation + start_correlation);
        }
        gap.relative(squared_residual)
    }

    fn epoch(&mut self, omega: f64) {
        if self.scaled.is_l1 {
            self.update_each::<true>(omega)
        } else {
            self.update_each::<false>(omega)
        }
    }

    fn update_each<const IS_L1: bool>(&mut self, omega: f64) {
        for i in 0..self.scaled.x.len() {
            let mut change = self.changes[i];
            for &(j, step) in &self.pending {
                change += step * self.gram[(i, j)];
            }
            let correlation = self.correlations[i] + change.widen();
            let term = self.scaled.terms[i].knowing::<IS_L1>();
            let next = term.proximal(self.scaled.x[i] + omega * correlation, omega);
            self.set(i, next);
        }
        self.update_correlations();
    }

    #[inline(always)]
    fn set(&mut self, i: usize, value: f64) {
        if value == self.scaled.x[i] {
            return;
        }
        self.pending.push((i, T::narrow(self.scaled.x[i] - value)));
        self.scaled.x[i] = value;
        if let Ok(&updates) = <&[(usize, T); 4]>::try_from(self.pending.as_slice()) {
            let steps = updates.map(|(_, step)| step);
            let columns = updates.map(|(j, _)| self.gram.padded_column(j));
            axpy_4(&mut self.changes, steps, columns);
            self.pending.clear();
        }
    }

    fn update_correlations(&mut self) {
        for (j, step) in self.pending.drain(..) {
            axpy(&mut self.changes, step, self.gram.padded_column(j));
        }
        for (correlation, change) in self.correlations.iter_mut().zip(&self.changes) {
            *correlation += change.widen();
        }
        self.changes.fill(T::default());
    }

    /// Moves towards the minimiser with the present signs. An entry that reaches zero on the way
    /// stays there, and the others go on without it.
    fn newton_step(&mut self, factor: &mut Factor<T>) {
        let ScaledSubproblem { x, terms, .. } = &self.scaled;
        if !factor.update(self.gram, terms, x) {
            return;
        }
        let mut target = x.clone();
        let descent = |i: usize| self.correlations[i] - terms[i].derivative(x[i]);
        let of_member = |member: &Option<usize>| T::narrow(member.map_or(0.0, descent));
        let mut half_solved: Vec<T> = factor.members.iter().map(of_member).collect();
        factor.solve_lower(&mut half_solved);
        loop {
            let mut direction = half_solved.clone();
            factor.solve_upper(&mut direction);

            let crossing = self.first_crossing(&factor.members, &direction, &target);
            let step_length = crossing
                .as_ref()
                .map_or(1.0, |crossing| crossing.step_length);
            for (member, entry) in factor.members.iter().zip(&direction) {
                if let Some(i) = *member {
                    target[i] += step_length * entry.widen();
                }
            }
            let Some(crossing) = crossing else { break };
            target[crossing.position] = 0.0;
            factor.remove(crossing.row, Some(&mut half_solved));
            // On the way, the gradient of the remaining entries has kept its direction, and shrunk.
            for entry in &mut half_solved {
                *entry = T::narrow(1.0 - step_length) * *entry;
            }
        }
        for (i, value) in target.into_iter().enumerate() {
            self.set(i, value);
        }
        self.update_correlations();
    }

    /// `None` if no entry changes its sign within a full step from `from`.
    fn first_crossing(
        &self,
        members: &[Option<usize>],
        direction: &[T],
        from: &[f64],
    ) -> Option<Crossing> {
        let mut first: Option<Crossing> = None;
        for (row, (member, entry)) in members.iter().zip(direction).enumerate() {
            let Some(position) = *member else { continue };
            let change = entry.widen();
            let reaches_zero =
                change * self.scaled.x[position] < 0.0 && change.abs() >= from[position].abs();
            if !reaches_zero || self.scaled.terms[position].is_smooth() {
                continue;
            }
            let step_length = (from[position] / change).abs();
            if first
                .as_ref()
                .is_none_or(|first| step_length < first.step_length)
            {
                first = Some(Crossing {
                    step_length,
                    row,
                    position,
                });
            }
        }
        first
    }
}
