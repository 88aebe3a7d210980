//! The solver's own copies of part of A, in one precision, and the descents on them.

use trustspa_lasso::{Matrix, Operator};

use super::column_descent;
use super::goal::{Descent, Goal};
use super::gram::Gram;
use super::gram_descent::GramDescent;
use super::kernels::Precision;
use super::pace::Pace;
use super::panel::{Panel, likely_size};
use crate::iterate::Iterate;

/// A [`Copies`] in either precision.
pub trait Cache {
    fn members(&self) -> &[usize];
    /// The first members, whose Gram matrix is known.
    fn in_gram(&self) -> &[usize];
    /// How many of `set` are no members, and how many are outside the Gram matrix.
    fn missing(&self, set: &[usize]) -> (usize, usize);
    /// Forgets the columns outside `set`.
    fn retain(&mut self, set: &[usize]);
    /// Improves `at.f` on `set`.
    fn descend_on_columns(&mut self, set: &[usize], tau: f64, pace: Pace, at: &mut Iterate) -> Descent;
    /// Improves `at.f` on `set` and on every member.
    fn descend_on_gram(&mut self, set: &[usize], goal: Goal, at: &mut Iterate) -> Descent;
}

pub struct Copies<'a, T: Copy> {
    panel: Panel<'a, T>,
    gram: Gram<T>,
    descent: GramDescent<T>,
}

impl<'a, T: Precision> Copies<'a, T> {
    pub fn new(matrix: &'a Matrix) -> Self {
        let size = likely_size(matrix);
        Self { panel: Panel::new(matrix), gram: Gram::expecting(size), descent: GramDescent::new(size, matrix.rows()) }
    }
}

impl<T: Precision> Cache for Copies<'_, T> {
    fn members(&self) -> &[usize] {
        &self.panel.members.indices
    }

    fn in_gram(&self) -> &[usize] {
        &self.members()[..self.gram.size()]
    }

    fn missing(&self, set: &[usize]) -> (usize, usize) {
        let outside = |size: usize| set.iter().filter(|&&j| self.panel.position(j).is_none_or(|i| i >= size)).count();
        (outside(usize::MAX), outside(self.gram.size()))
    }

    fn retain(&mut self, set: &[usize]) {
        let kept = self.panel.retain(set);
        self.descent.renumber(&self.gram.retain(&kept));
    }

    fn descend_on_columns(&mut self, set: &[usize], tau: f64, pace: Pace, at: &mut Iterate) -> Descent {
        let copying = self.panel.extend(set);
        column_descent::descend(&self.panel, set, tau, pace, at).plus(copying)
    }

    fn descend_on_gram(&mut self, set: &[usize], goal: Goal, at: &mut Iterate) -> Descent {
        let growing = self.panel.extend(set) + self.gram.extend(&self.panel.columns);
        self.descent.descend(&self.gram, &self.panel.members, goal, at).plus(growing)
    }
}
