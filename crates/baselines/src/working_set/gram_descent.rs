//! Coordinate descent and Cholesky steps on a cached Gram matrix.
//!
//! The Gram matrix only carries changes: every descent starts from the exact correlations, so its
//! rounding error shrinks with the distance still to go.

use std::mem::take;

use faer::Mat;
use trustspa_lasso::internal::{axpy, axpy_4, dot, shrink};
use trustspa_lasso::{Matrix, Operator};

use super::factor::Factor;
use super::goal::{Descent, GapSum, Goal, MAX_EPOCHS, relaxation};
use super::gram::Gram;
use super::tile::Precision;
use crate::iterate::Iterate;

/// Epochs that let the signs settle before a Cholesky step.
const SETTLING_EPOCHS: usize = 3;
/// The most epochs by which a costly step delays the next: it is costly where epochs achieve least.
const MAX_DEBT: f64 = 5.0;

/// A [`GramDescent`] in either precision.
pub trait CachedDescent {
    fn members(&self) -> &[usize];
    fn missing(&self, set: &[usize]) -> usize;
    /// Forgets the columns outside `set`.
    fn retain(&mut self, set: &[usize]);
    /// Improves `at.f` on `set` and on every column cached before.
    fn descend(&mut self, set: &[usize], goal: Goal, at: &mut Iterate) -> Descent;
}

pub struct GramDescent<'a, T> {
    gram: Gram<'a, T>,
    factor: Factor<T>,
    /// The cost of the epochs so far, less that of the Cholesky steps. Steps are taken when it
    /// covers them, so that a problem which epochs solve quickly never pays for one.
    credit: f64,
}

impl<'a, T: Precision> GramDescent<'a, T> {
    pub fn new(matrix: &'a Matrix) -> Self {
        Self { gram: Gram::new(matrix), factor: Factor::new(), credit: 0.0 }
    }
}

impl<T: Precision> CachedDescent for GramDescent<'_, T> {
    fn members(&self) -> &[usize] {
        &self.gram.members
    }

    fn missing(&self, set: &[usize]) -> usize {
        self.gram.missing(set).count()
    }

    fn retain(&mut self, set: &[usize]) {
        self.factor.renumber(&self.gram.retain(set));
    }

    fn descend(&mut self, set: &[usize], goal: Goal, at: &mut Iterate) -> Descent {
        let mut descent = Descent { epochs: 0, multiplications: self.gram.extend(set), reached_goal: false };
        let mut point = Point::new(&self.gram, goal.tau, at);
        let (size, rows) = (self.members().len() as f64, self.gram.matrix().rows());
        let mut epochs_in_a_row = 0;
        while !descent.reached_goal && descent.epochs < MAX_EPOCHS {
            let nonzeros = point.x.iter().filter(|&&x| x != 0.0).count();
            let epoch = nonzeros as f64 * size;
            if epochs_in_a_row >= SETTLING_EPOCHS && self.credit >= self.factor.price(&point.x).0 + 4.0 * epoch {
                point.cholesky_step(&mut self.factor);
                self.credit = (self.credit - take(&mut self.factor.cost)).clamp(-MAX_DEBT * epoch, 0.0);
                descent.multiplications += take(&mut self.factor.multiplications);
                epochs_in_a_row = 0;
            } else {
                point.epoch(relaxation(nonzeros, rows));
                self.credit += epoch;
                epochs_in_a_row += 1;
            }
            descent.epochs += 1;
            descent.multiplications += epoch;
            descent.reached_goal = point.meets(goal);
        }
        descent.reached_goal &= point.write_if_finite(&self.gram, &mut at.f);
        descent
    }
}

/// The restricted problem in units where every column and the objective have size 1.
struct Point<'a, T> {
    gram: &'a Mat<T>,
    unit: f64,
    x: Vec<f64>,
    weights: Vec<f64>,
    correlations: Vec<f64>,
    /// What the moves of the present epoch add to the correlations.
    changes: Vec<T>,
    /// x, the correlations and ‖r‖² at the start.
    start: (Vec<f64>, Vec<f64>, f64),
    /// Moves not yet in `changes`. They are applied four at a time, which saves loads and stores.
    pending: Vec<(usize, T)>,
}

impl<'a, T: Precision> Point<'a, T> {
    fn new(gram: &'a Gram<T>, tau: f64, at: &Iterate) -> Self {
        let squared_residual = dot(&at.residual, &at.residual);
        let unit = (squared_residual + tau * gram.members.iter().map(|&j| at.f[j].abs()).sum::<f64>()).sqrt();
        let members = || gram.members.iter().zip(&gram.norms);
        let x: Vec<f64> = members().map(|(&j, norm)| at.f[j] * norm / unit).collect();
        let correlations: Vec<f64> = members().map(|(&j, norm)| at.correlation[j] / norm / unit).collect();
        Self {
            gram: &gram.entries,
            unit,
            weights: gram.norms.iter().map(|norm| tau / norm / unit).collect(),
            changes: vec![T::default(); x.len()],
            start: (x.clone(), correlations.clone(), squared_residual / unit / unit),
            x,
            correlations,
            pending: Vec::with_capacity(4),
        }
    }

    fn write_if_finite(&self, gram: &Gram<T>, f: &mut [f64]) -> bool {
        let is_finite = dot(&self.x, &self.x).is_finite();
        if is_finite {
            for ((&j, norm), x) in gram.members.iter().zip(&gram.norms).zip(&self.x) {
                f[j] = x * self.unit / norm;
            }
        }
        is_finite
    }

    fn meets(&self, goal: Goal) -> bool {
        let (first_x, first_correlations, mut squared_residual) = (&self.start.0, &self.start.1, self.start.2);
        let mut gap = GapSum::default();
        for (i, (&x, &correlation)) in self.x.iter().zip(&self.correlations).enumerate() {
            gap.add(x, correlation, self.weights[i]);
            squared_residual -= (x - first_x[i]) * (correlation + first_correlations[i]);
        }
        gap.meets(goal, squared_residual.max(0.0))
    }

    fn epoch(&mut self, omega: f64) {
        for i in 0..self.x.len() {
            let pending = self.pending.iter().fold(self.changes[i], |sum, &(j, step)| sum + step * self.gram[(i, j)]);
            let correlation = self.correlations[i] + pending.widen();
            self.move_to(i, shrink(self.x[i] + omega * correlation, omega * self.weights[i]));
        }
        self.settle();
    }

    #[inline(always)]
    fn move_to(&mut self, i: usize, value: f64) {
        if value == self.x[i] {
            return;
        }
        self.pending.push((i, T::narrow(self.x[i] - value)));
        self.x[i] = value;
        if let Ok(&moves) = <&[(usize, T); 4]>::try_from(self.pending.as_slice()) {
            axpy_4(&mut self.changes, moves.map(|(_, step)| step), moves.map(|(j, _)| self.gram.col_as_slice(j)));
            self.pending.clear();
        }
    }

    /// Brings the correlations up to date.
    fn settle(&mut self) {
        for (j, step) in self.pending.drain(..) {
            axpy(&mut self.changes, step, self.gram.col_as_slice(j));
        }
        for (correlation, change) in self.correlations.iter_mut().zip(&mut self.changes) {
            *correlation += take(change).widen();
        }
    }

    /// Heads for the minimiser with the present signs. An entry that reaches zero on the way stays
    /// there, and the rest head on.
    fn cholesky_step(&mut self, factor: &mut Factor<T>) {
        if !factor.follow(self.gram, &self.x) {
            return;
        }
        let mut target = self.x.clone();
        // The gradient on the entries that remain keeps its direction, and shrinks by this factor.
        let mut remaining = 1.0;
        loop {
            let slope = |i: usize| remaining * (self.correlations[i] - self.weights[i].copysign(self.x[i]));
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
                .filter(|&(_, i, d)| d * self.x[i] < 0.0 && d.abs() >= target[i].abs())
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
