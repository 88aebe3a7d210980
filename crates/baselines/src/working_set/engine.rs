//! Chooses how to solve on a working set, from the shape and the density of the data and from the work so far.

use trustspa_lasso::internal::Products;
use trustspa_lasso::{Matrix, Operator};

use super::cache::{Cache, Copies};
use super::goal::{Descent, End, Goal, MAX_EPOCHS};
use super::gram::Gram;
use super::gram_descent::GramDescent;
use super::pace::{Pace, Prices};
use super::panel::Members;
use super::sparse_descent;
use crate::iterate::Iterate;

/// A Gram matrix and its columns may hold this many numbers, or as many as A if that is more.
const GRAM_ALLOWANCE: usize = 1 << 25;
/// The whole Gram matrix of this many columns costs about three passes over them.
const FEW_COLUMNS: usize = 128;
/// Shorter columns stay in the cache, so that reading them only once saves nothing.
const MANY_ROWS: usize = 2048;

/// What a descent on columns takes at the least.
const EPOCHS_FOR_EACH_TAU: f64 = 8.0;

/// Costs, in cycles of a CPU with AVX2.
const COLUMN_ENTRY: f64 = 0.2;
const SPARSE_ENTRY: f64 = 4.0;
const SKETCH_ENTRY: f64 = 0.1;
const COORDINATE: f64 = 50.0;
const SPARSE_COORDINATE: f64 = 10.0;
const PRODUCT_ENTRY: f64 = 1.0 / 14.0;
const COPIED_ENTRY: f64 = 1.5;
const GRAM_ENTRY: f64 = 0.15;

pub struct Engine<'a> {
    matrix: &'a Matrix,
    /// The Gram matrix of all columns, where they are few and long.
    whole: Option<(Gram<f32>, Members, GramDescent<f32>)>,
    cache: Box<dyn Cache + 'a>,
    is_double: bool,
    /// The best guess at how many epochs on columns are still to come.
    expected_epochs: f64,
}

impl<'a> Engine<'a> {
    /// For as many values of τ as `solves`.
    pub fn new(matrix: &'a Matrix, solves: usize) -> Self {
        let cache = Box::new(Copies::<f32>::new(matrix));
        Self { matrix, whole: None, cache, is_double: false, expected_epochs: EPOCHS_FOR_EACH_TAU * solves as f64 }
    }

    /// Takes the Gram matrix of all columns of a narrow matrix, if most of them pull harder than τ.
    pub fn consider_whole_gram(&mut self, tau: f64, at: &Iterate, a: &mut Products) {
        let (rows, columns) = (self.matrix.rows(), self.matrix.columns());
        let violators = || at.correlation.iter().filter(|correlation| correlation.abs() > tau).count();
        let is_narrow = !self.matrix.is_sparse() && columns <= FEW_COLUMNS && rows > MANY_ROWS;
        if is_narrow && 2 * violators() > columns {
            let whole = Gram::whole(self.matrix);
            self.whole = whole.map(|(gram, members)| (gram, members, GramDescent::new(columns, rows)));
        }
        if self.is_whole() {
            a.charge(0.5 * (columns + 1) as f64);
        }
    }

    /// Whether every descent is on all columns.
    pub fn is_whole(&self) -> bool {
        self.whole.is_some()
    }

    /// For columns so nearly dependent that single precision cannot tell them apart.
    pub fn use_double_precision(&mut self) {
        if !self.is_double {
            (self.whole, self.cache, self.is_double) = (None, Box::new(Copies::<f64>::new(self.matrix)), true);
        }
    }

    /// Decides how to solve on `set`, and drops the copies that would be in the way.
    pub fn plan(&mut self, set: &[usize]) -> Plan {
        if self.is_whole() {
            return Plan::Gram;
        }
        let (members, (new, outside_gram)) = (self.cache.members().len(), self.cache.missing(set));
        let epoch = self.cost_of_an_epoch(set);
        // Rent or buy: the Gram matrix is bought once the epochs to be expected would pay for it.
        let break_even = self.price_of_gram(set.len(), outside_gram, epoch) / epoch;
        let buys = break_even <= self.expected_epochs;

        // Idle columns lengthen every epoch on a Gram matrix, and every new column of it.
        let slack = if buys { 1.25 } else { 1.5 };
        let is_crowded = (members + new) as f64 > slack * set.len() as f64;
        let would_pay_for_idle = self.cache.in_gram().len() < members || !self.fits(members + new);
        if is_crowded || (buys && would_pay_for_idle) {
            self.cache.retain(set);
        }
        if buys {
            Plan::Gram
        } else {
            Plan::Columns(Prices { gram: break_even, round: self.cost_of_a_round(epoch) / epoch })
        }
    }

    /// The columns that `plan` may move beside those of its set.
    pub fn also_moved(&self, plan: Plan) -> &[usize] {
        match (&self.whole, plan) {
            (Some((_, members, _)), _) => &members.indices,
            (None, Plan::Gram) => self.cache.members(),
            (None, Plan::Columns(_)) => &[],
        }
    }

    /// Improves `at.f` on `set`, and leaves the rest of `at` out of date.
    pub fn descend(&mut self, plan: Plan, set: &[usize], goal: Goal, at: &mut Iterate, a: &mut Products) -> End {
        let descent = match plan {
            Plan::Gram => self.descend_on_gram(set, goal, at),
            Plan::Columns(prices) => self.descend_on_columns(set, goal, prices, at),
        };
        a.charge(descent.multiplications / self.matrix.stored_entries().max(1) as f64);
        descent.end
    }

    fn descend_on_gram(&mut self, set: &[usize], goal: Goal, at: &mut Iterate) -> Descent {
        let descent = match &mut self.whole {
            Some((gram, members, descent)) => descent.descend(gram, members, goal, at),
            None => self.cache.descend_on_gram(set, goal, at),
        };
        if descent.end == End::TooSlow {
            self.use_double_precision();
        }
        self.expected_epochs += 2.0 * descent.epochs as f64;
        descent
    }

    fn descend_on_columns(&mut self, set: &[usize], goal: Goal, prices: Prices, at: &mut Iterate) -> Descent {
        let pace = Pace::new(goal, prices);
        let descent = if self.matrix.is_sparse() {
            sparse_descent::descend(self.matrix, set, goal.tau, pace, at)
        } else {
            self.cache.descend_on_columns(set, goal.tau, pace, at)
        };
        // The next set is larger, and so is the price of its Gram matrix.
        let needed = if descent.end == End::TooSlow { 2.5 * prices.gram } else { 2.0 * descent.epochs as f64 };
        self.expected_epochs = self.expected_epochs.max(needed.min(f64::from(u32::MAX)));
        descent
    }

    fn fits(&self, size: usize) -> bool {
        size * (size + self.matrix.rows()) <= GRAM_ALLOWANCE.max(self.matrix.stored_entries())
    }

    fn cost_of_an_epoch(&self, set: &[usize]) -> f64 {
        let (rows, size) = (self.matrix.rows() as f64, set.len().max(1) as f64);
        if !self.matrix.is_sparse() {
            return size * (COORDINATE + COLUMN_ENTRY * rows);
        }
        let entries: usize = set.iter().map(|&j| self.matrix.column(j).values().len()).sum();
        SPARSE_ENTRY * entries as f64 + SPARSE_COORDINATE * size + rows
    }

    fn cost_of_a_round(&self, epoch: f64) -> f64 {
        let entry = if self.matrix.is_sparse() { SPARSE_ENTRY } else { SKETCH_ENTRY };
        4.0 * epoch + entry * self.matrix.stored_entries() as f64
    }

    fn price_of_gram(&self, size: usize, missing: usize, epoch: f64) -> f64 {
        if !self.fits(size) {
            return f64::INFINITY;
        }
        let (rows, size, missing) = (self.matrix.rows() as f64, size as f64, missing as f64);
        let copying = if self.matrix.is_sparse() { COPIED_ENTRY } else { 0.0 };
        let products = missing * rows * (copying + PRODUCT_ENTRY * (size - 0.5 * missing));
        // Where its epochs are the slower ones, a Gram matrix can pay only through Cholesky steps.
        let slowdown = (GRAM_ENTRY * size * size - epoch).max(0.0);
        products + MAX_EPOCHS as f64 * slowdown
    }
}

#[derive(Debug, Clone, Copy, PartialEq)]
pub enum Plan {
    Gram,
    Columns(Prices),
}
