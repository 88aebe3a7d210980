//! Coordinate descent and Cholesky steps on a Gram matrix.

use std::mem::take;

use trustspa_lasso::internal::{axpy, axpy_4, shrink};

use super::factor::Factor;
use super::goal::{Descent, End, GapSum, Goal, MAX_EPOCHS, relaxation};
use super::gram::Gram;
use super::grid::Grid;
use super::kernels::Precision;
use super::panel::Members;
use super::point::Point;
use crate::iterate::Iterate;

/// Epochs that let the signs settle before a Cholesky step.
const SETTLING_EPOCHS: usize = 2;
/// The epochs with which each descent is credited, since it will need more than that.
const FIRST_CREDIT: f64 = 2.0;
/// The most epochs by which a costly step delays the next: it is costly where epochs achieve least.
const MAX_DEBT: f64 = 5.0;

pub struct GramDescent<T: Copy> {
    factor: Factor<T>,
    /// The cost of the epochs so far, less that of the Cholesky steps. Steps are taken when it
    /// covers them, so that a problem which epochs solve quickly never pays for one.
    credit: f64,
    rows: usize,
}

impl<T: Precision> GramDescent<T> {
    /// For about `size` columns of length `rows`.
    pub fn new(size: usize, rows: usize) -> Self {
        Self { factor: Factor::expecting(size), credit: 0.0, rows }
    }

    /// Follows the members to their new positions in the Gram matrix.
    pub fn renumber(&mut self, positions: &[Option<usize>]) {
        self.factor.renumber(positions);
    }

    pub fn descend(&mut self, gram: &Gram<T>, members: &Members, goal: Goal, at: &mut Iterate) -> Descent {
        let mut walk = Walk::new(&gram.entries, Point::new(members, goal.tau, at));
        let mut descent = Descent { epochs: 0, multiplications: 0.0, end: End::TooSlow };
        let mut epochs_in_a_row = 0;
        self.credit += FIRST_CREDIT * (walk.point.nonzeros() * gram.size()) as f64;
        while descent.end != End::Reached && descent.epochs < MAX_EPOCHS {
            let nonzeros = walk.point.nonzeros();
            let epoch = (nonzeros * gram.size()) as f64;
            if epochs_in_a_row >= SETTLING_EPOCHS && self.credit >= self.factor.price(&walk.point.x).0 + 2.0 * epoch {
                walk.cholesky_step(&mut self.factor);
                self.credit = (self.credit - take(&mut self.factor.cost)).clamp(-MAX_DEBT * epoch, 0.0);
                descent.multiplications += take(&mut self.factor.multiplications);
                epochs_in_a_row = 0;
            } else {
                walk.epoch(relaxation(nonzeros, self.rows));
                self.credit += epoch;
                epochs_in_a_row += 1;
            }
            descent.epochs += 1;
            descent.multiplications += epoch;
            if goal.is_met_by(walk.relative_gap()) {
                descent.end = End::Reached;
            }
        }
        if !walk.point.write_if_finite(members, &mut at.f) {
            descent.end = End::TooSlow;
        }
        descent
    }
}

/// A point on its way, with its correlations.
struct Walk<'a, T: Copy> {
    gram: &'a Grid<T>,
    point: Point,
    correlations: Vec<f64>,
    /// What the moves of the present epoch add to the correlations.
    changes: Vec<T>,
    /// Moves not yet in `changes`. They are applied four at a time, which saves loads and stores.
    pending: Vec<(usize, T)>,
}

impl<'a, T: Precision> Walk<'a, T> {
    fn new(gram: &'a Grid<T>, point: Point) -> Self {
        let (correlations, changes) = (point.start.correlations.clone(), vec![T::default(); gram.padded_rows()]);
        Self { gram, point, correlations, changes, pending: Vec::with_capacity(4) }
    }

    fn relative_gap(&self) -> f64 {
        let Point { x, weights, start, .. } = &self.point;
        let (mut gap, mut squared_residual) = (GapSum::default(), start.squared_residual);
        for (i, (&x, &correlation)) in x.iter().zip(&self.correlations).enumerate() {
            gap.add(x, correlation, weights[i]);
            squared_residual -= (x - start.x[i]) * (correlation + start.correlations[i]);
        }
        gap.relative(squared_residual)
    }

    fn epoch(&mut self, omega: f64) {
        for i in 0..self.point.x.len() {
            let pending = self.pending.iter().fold(self.changes[i], |sum, &(j, step)| sum + step * self.gram[(i, j)]);
            let correlation = self.correlations[i] + pending.widen();
            self.move_to(i, shrink(self.point.x[i] + omega * correlation, omega * self.point.weights[i]));
        }
        self.settle();
    }

    #[inline(always)]
    fn move_to(&mut self, i: usize, value: f64) {
        if value == self.point.x[i] {
            return;
        }
        self.pending.push((i, T::narrow(self.point.x[i] - value)));
        self.point.x[i] = value;
        if let Ok(&moves) = <&[(usize, T); 4]>::try_from(self.pending.as_slice()) {
            axpy_4(&mut self.changes, moves.map(|(_, step)| step), moves.map(|(j, _)| self.gram.padded_column(j)));
            self.pending.clear();
        }
    }

    /// Brings the correlations up to date.
    fn settle(&mut self) {
        for (j, step) in self.pending.drain(..) {
            axpy(&mut self.changes, step, self.gram.padded_column(j));
        }
        for (correlation, change) in self.correlations.iter_mut().zip(&self.changes) {
            *correlation += change.widen();
        }
        self.changes.fill(T::default());
    }

    /// Heads for the minimiser with the present signs. An entry that reaches zero on the way stays
    /// there, and the rest head on.
    fn cholesky_step(&mut self, factor: &mut Factor<T>) {
        let Point { x, weights, .. } = &self.point;
        if !factor.follow(self.gram, x) {
            return;
        }
        let mut target = x.clone();
        // The gradient on the entries that remain keeps its direction, and shrinks by this factor.
        let mut remaining = 1.0;
        loop {
            let slope = |i: usize| remaining * (self.correlations[i] - weights[i].copysign(x[i]));
            let mut direction: Vec<T> =
                factor.members.iter().map(|member| T::narrow(member.map_or(0.0, slope))).collect();
            factor.solve(&mut direction);
            let moves = || {
                factor
                    .members
                    .iter()
                    .zip(&direction)
                    .enumerate()
                    .filter_map(|(row, (i, d))| Some((row, (*i)?, d.widen())))
            };
            let crossing = moves()
                .filter(|&(_, i, d)| d * x[i] < 0.0 && d.abs() >= target[i].abs())
                .map(|(row, i, d)| ((target[i] / d).abs(), row, i))
                .min_by(|a, b| a.0.total_cmp(&b.0));
            let length = crossing.map_or(1.0, |crossing| crossing.0);
            moves().for_each(|(_, i, d)| target[i] += length * d);
            let Some((_, row, i)) = crossing else { break };
            target[i] = 0.0;
            factor.remove(row);
            remaining *= 1.0 - length;
        }
        target.into_iter().enumerate().for_each(|(i, value)| self.move_to(i, value));
        self.settle();
    }
}
