//! Chooses how to solve on a working set.

use trustspa_lasso::internal::Products;
use trustspa_lasso::{Matrix, Operator};

use super::goal::{Goal, MAX_EPOCHS};
use super::gram_descent::{CachedDescent, GramDescent};
use super::plain_descent;
use crate::iterate::Iterate;

/// A Gram matrix and its columns may hold this many numbers, or as many as A if that is more.
const GRAM_ALLOWANCE: usize = 1 << 25;

pub struct Engine<'a> {
    matrix: &'a Matrix,
    cache: Box<dyn CachedDescent + 'a>,
    is_double: bool,
    /// Epochs so far, the best guess at how many are still to come.
    epochs: usize,
}

impl<'a> Engine<'a> {
    pub fn new(matrix: &'a Matrix) -> Self {
        Self { matrix, cache: Box::new(GramDescent::<f32>::new(matrix)), is_double: false, epochs: 0 }
    }

    /// Columns that a descent may move beside those of its set.
    pub fn cached(&self) -> &[usize] {
        self.cache.members()
    }

    /// For columns so nearly dependent that single precision cannot tell them apart.
    pub fn use_double_precision(&mut self) {
        if !self.is_double {
            (self.cache, self.is_double) = (Box::new(GramDescent::<f64>::new(self.matrix)), true);
        }
    }

    /// Improves `at.f` on `set`, and leaves the rest of `at` out of date.
    pub fn descend(&mut self, set: &[usize], goal: Goal, at: &mut Iterate, a: &mut Products) {
        let patience = self.epochs_before_gram_pays(set);
        let descent = if patience == 0 {
            let descent = self.cache.descend(set, goal, at);
            if !descent.reached_goal {
                self.use_double_precision();
            }
            descent
        } else {
            plain_descent::descend(self.matrix, set, goal, patience.clamp(10, MAX_EPOCHS), at)
        };
        self.epochs += descent.epochs;
        a.charge(descent.multiplications / self.matrix.stored_entries().max(1) as f64);
    }

    /// Rent or buy: the Gram matrix is bought once the epochs to be expected would pay for it.
    fn epochs_before_gram_pays(&mut self, set: &[usize]) -> usize {
        let rows = self.matrix.rows();
        let fits = |size: usize| size * (size + rows) <= GRAM_ALLOWANCE.max(self.matrix.stored_entries());
        if !fits(set.len()) {
            return usize::MAX;
        }
        // Idle columns lengthen every epoch, and every new column of the Gram matrix.
        let grown = self.cached().len() + self.cache.missing(set);
        if !fits(grown) || grown as f64 > 1.25 * set.len() as f64 {
            self.cache.retain(set);
        }
        let (cached, missing) = (self.cached().len() as f64, self.cache.missing(set) as f64);

        // Costs are in the time that a dense epoch spends on one entry of A.
        const PACKING: f64 = 3.0;
        const MATRIX_PRODUCT: f64 = 1.0 / 20.0;
        const SPARSE_ENTRY: f64 = 6.0;
        const GRAM_ENTRY: f64 = 0.25;
        let price = missing * rows as f64 * (PACKING + MATRIX_PRODUCT * (cached + 0.5 * missing));
        let entries: usize = set.iter().map(|&j| self.matrix.column(j).values().len()).sum();
        let plain_epoch = entries as f64 * if self.matrix.is_sparse() { SPARSE_ENTRY } else { 1.0 };
        // Where its epochs are the slower ones, a Gram matrix can pay only through Cholesky steps.
        let slowdown = (GRAM_ENTRY * set.len() as f64 * (cached + missing) - plain_epoch).max(0.0);
        let break_even = (price + MAX_EPOCHS as f64 * slowdown) / plain_epoch.max(1.0);
        (break_even as usize).saturating_sub(8 + 2 * self.epochs)
    }
}
