//! The point of a descent on a Gram matrix, and the updates of single coordinates that move it.

use trustspa_lasso::internal::{axpy, axpy_4};

use super::grid::Grid;
use super::kernels::Precision;
use super::scaled::ScaledSubproblem;
use super::subproblem::InnerGap;

/// The variables, with their correlations.
pub struct GramIterate<'a, T: Copy> {
    pub gram: &'a Grid<T>,
    pub scaled: ScaledSubproblem,
    pub correlations: Vec<f64>,
    /// What the updates of the present epoch add to the correlations.
    changes: Vec<T>,
    /// The updates that are not yet in `changes`. They are applied four at a time, which saves
    /// loads and stores.
    pending: Vec<(usize, T)>,
}

impl<'a, T: Precision> GramIterate<'a, T> {
    pub fn new(gram: &'a Grid<T>, scaled: ScaledSubproblem) -> Self {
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

    pub fn relative_gap(&self) -> f64 {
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

    pub fn epoch(&mut self, omega: f64) {
        if self.scaled.is_l1 {
            self.update_each::<true>(omega)
        } else {
            self.update_each::<false>(omega)
        }
    }

    fn update_each<const IS_L1: bool>(&mut self, omega: f64) {
        for i in 0..self.scaled.x.len() {
            self.update::<IS_L1>(i, omega);
        }
        self.update_correlations();
    }

    /// Makes only those updates of an epoch that take an entry to zero, or past it.
    pub fn correct_signs(&mut self) {
        for i in 0..self.scaled.x.len() {
            let (now, term) = (self.scaled.x[i], self.scaled.terms[i]);
            if now != 0.0 && now * term.proximal(now + self.correlations[i], 1.0) <= 0.0 {
                self.update::<false>(i, 1.0);
            }
        }
        self.update_correlations();
    }

    /// x, in which each zero has the value that an update of it alone would give.
    pub fn with_violators(&self) -> Vec<f64> {
        let mut guess = self.scaled.x.clone();
        for (i, entry) in guess.iter_mut().enumerate() {
            if *entry == 0.0 {
                *entry = self.scaled.terms[i].proximal(self.correlations[i], 1.0);
            }
        }
        guess
    }

    pub fn move_to(&mut self, target: &[f64]) {
        for (i, &value) in target.iter().enumerate() {
            self.set(i, value);
        }
        self.update_correlations();
    }

    #[inline(always)]
    fn update<const IS_L1: bool>(&mut self, i: usize, omega: f64) {
        let mut change = self.changes[i];
        for &(j, step) in &self.pending {
            change += step * self.gram[(i, j)];
        }
        let correlation = self.correlations[i] + change.widen();
        let term = self.scaled.terms[i].knowing::<IS_L1>();
        let next = term.proximal(self.scaled.x[i] + omega * correlation, omega);
        self.set(i, next);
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
}
