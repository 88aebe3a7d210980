//! The solver's own copies of part of A, in one precision, and coordinate descent on them.

use trustspa_lasso::Operator;

use super::column_descent;
use super::columns::Columns;
use super::gram::Gram;
use super::gram_descent::GramDescent;
use super::inner_stopping::InnerStopping;
use super::kernels::Precision;
use super::panel::{Panel, likely_size};
use super::subproblem::{InnerOutcome, Subproblem};
use crate::iterate::Iterate;

/// A [`Copies`] in either precision.
pub trait Cache {
    /// The columns of A that it holds.
    fn members(&self) -> &[usize];
    /// The Gram matrix is known for this many of the first members.
    fn gram_size(&self) -> usize;
    /// How many columns of `set` are not among the first `count` members.
    fn count_missing(&self, set: &[usize], count: usize) -> usize;
    /// Forgets the columns outside `set`.
    fn retain(&mut self, set: &[usize]);
    /// Improves `at.f` on `set`.
    fn descend_on_columns(
        &mut self,
        set: &[usize],
        stopping: InnerStopping,
        at: &mut Iterate,
    ) -> InnerOutcome;
    /// Improves `at.f` on `set` and on every member.
    fn descend_on_gram(
        &mut self,
        set: &[usize],
        subproblem: Subproblem,
        at: &mut Iterate,
    ) -> InnerOutcome;
}

pub struct Copies<'a, T: Copy> {
    panel: Panel<'a, T>,
    gram: Gram<T>,
    descent: GramDescent<T>,
}

impl<'a, T: Precision> Copies<'a, T> {
    pub fn new(columns: Columns<'a>) -> Self {
        let size = likely_size(columns.matrix);
        let descent = GramDescent::new(size, columns.matrix.rows());
        Self {
            panel: Panel::new(columns),
            gram: Gram::expecting(size),
            descent,
        }
    }
}

impl<T: Precision> Cache for Copies<'_, T> {
    fn members(&self) -> &[usize] {
        &self.panel.members.indices
    }

    fn gram_size(&self) -> usize {
        self.gram.size()
    }

    fn count_missing(&self, set: &[usize], count: usize) -> usize {
        if count == 0 {
            return set.len();
        }
        let is_missing = |j: &&usize| {
            self.panel
                .position(**j)
                .is_none_or(|position| position >= count)
        };
        set.iter().filter(is_missing).count()
    }

    fn retain(&mut self, set: &[usize]) {
        let kept = self.panel.retain(set);
        let new_positions = self.gram.retain(&kept);
        self.descent.renumber(&new_positions);
    }

    fn descend_on_columns(
        &mut self,
        set: &[usize],
        stopping: InnerStopping,
        at: &mut Iterate,
    ) -> InnerOutcome {
        let copying = self.panel.extend(set);
        column_descent::descend(&self.panel, set, stopping, at).plus(copying)
    }

    fn descend_on_gram(
        &mut self,
        set: &[usize],
        subproblem: Subproblem,
        at: &mut Iterate,
    ) -> InnerOutcome {
        let copying = self.panel.extend(set);
        let multiplying = self.gram.extend(&self.panel.copies);
        let outcome = self
            .descent
            .descend(&self.gram, &self.panel.members, subproblem, at);
        outcome.plus(copying + multiplying)
    }
}
