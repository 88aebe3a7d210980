//! How fast the rounds lower τ and admit columns.

use trustspa_lasso::internal::{for_each_where, largest_of, norm_max};
use trustspa_lasso::{Matrix, Operator, Penalty};

use crate::iterate::Iterate;

#[derive(Clone, Copy)]
pub struct Schedule {
    /// Each round of continuation lowers τ to this share of ‖Aᵀr‖∞,
    share_of_correlation: f64,
    /// and to no more than this share of the last τ.
    share_of_last_tau: f64,
    /// A round admits this many columns for each nonzero,
    growth: f64,
    /// but at least this many.
    least_admitted: usize,
    /// Whether the first round admits all the columns that stand out.
    pub trusts_the_start: bool,
    /// A round that cannot be the last solves its subproblem to this share of the full problem's
    /// gap.
    gap_share: f64,
    /// One that has admitted every violator at the final τ goes on to this share of that.
    share_if_uncrowded: f64,
}

pub const DENSE: Schedule = Schedule {
    share_of_correlation: 0.2,
    share_of_last_tau: 0.8,
    growth: 0.3,
    least_admitted: 128,
    trusts_the_start: false,
    gap_share: 0.1,
    share_if_uncrowded: 1.0,
};
/// Continuation keeps the support from outgrowing the rows. With far more rows than columns it
/// cannot, so τ falls fast.
const TALL: Schedule = Schedule {
    share_of_correlation: 0.005,
    trusts_the_start: true,
    ..DENSE
};
const ROWS_PER_COLUMN_IF_TALL: usize = 4;
/// A sparse matrix gets fewer and larger rounds. It has no sketch to make a round cheap, and the
/// columns that join late have few entries.
const SPARSE: Schedule = Schedule {
    share_of_correlation: 0.1,
    share_of_last_tau: 0.5,
    growth: 1.4,
    least_admitted: 256,
    trusts_the_start: false,
    gap_share: 0.3,
    share_if_uncrowded: 0.1,
};
/// A ridge makes the subproblems easy, so solving them better costs less than a further round.
const SPARSE_UNDER_A_RIDGE: Schedule = Schedule {
    gap_share: 0.1,
    ..SPARSE
};
/// Where a few columns are far longer than the rest, they are most of any working set's cost. So the
/// rounds can be larger still.
const UNEVEN: Schedule = Schedule {
    share_of_correlation: 0.04,
    growth: 3.0,
    ..SPARSE
};
/// The longest column is then so many times the mean.
const LEAST_UNEVENNESS: usize = 16;
/// On a large sparse matrix, a round admits at least one column for so many that a support can hold.
/// A larger problem of the same shape then needs no more rounds.
const SUPPORT_PER_ADMITTED: usize = 10;
/// The first uneven columns to join are the long ones, so they must be fewer.
const SUPPORT_PER_ADMITTED_IF_UNEVEN: usize = 40;
/// A ridge makes the support large.
const SUPPORT_PER_ADMITTED_UNDER_A_RIDGE: usize = 3;
const SUPPORT_PER_ADMITTED_IF_DENSE_UNDER_A_RIDGE: usize = 4;
/// However few the rows are, a round admits this many columns.
const LEAST_ADMITTED: usize = 64;
const BOLD_GROWTH: f64 = 0.6;
/// With fewer rows, such a round would admit more columns than any support can hold.
const LEAST_ROWS_IF_SPARSE: usize = 1000;
/// A round that must leave out violators never needs a smaller gap than this.
const LOOSE_GAP: f64 = 0.02;
/// Continuation treats a smaller l1 ratio as this one, since it would otherwise start from a huge
/// τ.
const LEAST_RATIO_FOR_CONTINUATION: f64 = 0.01;

impl Schedule {
    pub fn of(matrix: &Matrix, penalty: &Penalty) -> Self {
        let has_ridge = penalty.has_ridge();
        let most_support = matrix.rows().min(matrix.columns());
        match matrix.is_sparse() {
            true if matrix.rows() >= LEAST_ROWS_IF_SPARSE => {
                let mean_length = matrix.stored_entries().div_ceil(matrix.columns());
                let is_uneven = matrix.longest_column() > LEAST_UNEVENNESS * mean_length;
                let (schedule, support_per_admitted) = if is_uneven {
                    (UNEVEN, SUPPORT_PER_ADMITTED_IF_UNEVEN)
                } else if has_ridge {
                    (SPARSE_UNDER_A_RIDGE, SUPPORT_PER_ADMITTED_UNDER_A_RIDGE)
                } else {
                    (SPARSE, SUPPORT_PER_ADMITTED)
                };
                schedule.admitting(most_support / support_per_admitted)
            }
            false if matrix.rows() >= ROWS_PER_COLUMN_IF_TALL * matrix.columns() => TALL,
            false if has_ridge => {
                DENSE.admitting(most_support / SUPPORT_PER_ADMITTED_IF_DENSE_UNDER_A_RIDGE)
            }
            false if penalty.groups().is_none() => DENSE.for_at_most(matrix.rows()),
            _ => DENSE,
        }
    }

    fn admitting(self, columns: usize) -> Self {
        Self {
            least_admitted: self.least_admitted.max(columns),
            ..self
        }
    }

    /// Without a ridge or groups, a support has no more columns than A has `rows`. A round then needs
    /// at most half as many again.
    fn for_at_most(self, rows: usize) -> Self {
        Self {
            least_admitted: (rows + rows / 2).clamp(LEAST_ADMITTED, self.least_admitted),
            ..self
        }
    }

    /// Under a penalty that is not convex, the path of τ decides which minimiser is found. So τ
    /// falls slowly, and every round is solved well.
    pub fn gentle(self) -> Self {
        Self {
            share_of_correlation: 0.9,
            share_of_last_tau: 0.9,
            gap_share: 0.0,
            ..self
        }
    }

    /// For a support that is known to be far below its final size.
    pub fn bold(self) -> Self {
        Self {
            growth: self.growth.max(BOLD_GROWTH),
            ..self
        }
    }

    /// The τ of the next round, unless that is below the problem's own.
    pub fn next_tau(self, penalty: &Penalty, at: &Iterate, last_tau: f64) -> f64 {
        let from_correlations = self.share_of_correlation * entering_tau(penalty, at);
        from_correlations.min(self.share_of_last_tau * last_tau)
    }

    /// The most columns that may join a support of this size.
    pub fn most_admitted(self, support: usize) -> usize {
        ((self.growth * support as f64) as usize).max(self.least_admitted)
    }

    /// The tolerance of a round that cannot be the last.
    pub fn loose_tolerance(self, full_gap: f64, is_uncrowded: bool) -> f64 {
        let share = if is_uncrowded {
            self.share_if_uncrowded
        } else {
            1.0
        };
        share * LOOSE_GAP.max(self.gap_share * full_gap)
    }

    /// With no more violators of the optimality conditions than this, a round may be the last.
    pub fn few_violators(support: usize) -> usize {
        DENSE.most_admitted(support) / 2
    }
}

/// The τ below which a further column would enter the support; zero for ridge regression.
fn entering_tau(penalty: &Penalty, at: &Iterate) -> f64 {
    let l1_ratio = penalty.l1_ratio();
    if penalty.is_l1() {
        return norm_max(&at.correlation);
    } else if l1_ratio == 0.0 {
        return 0.0;
    }
    // A ridge raises the correlations on the support, so only those outside it tell which τ has
    // been reached.
    let largest = if penalty.weights().is_empty() && penalty.groups().is_none() {
        let term = penalty.term(0, 1.0);
        let at_zero = move |f: f64, own: f64| if f == 0.0 { term.magnitude(own) } else { 0.0 };
        largest_of(&at.f, &at.correlation, at_zero)
    } else {
        let mut outside = at.correlation.clone();
        for_each_where(&at.f, &at.f, |f, _| f != 0.0, |j| outside[j] = 0.0);
        penalty.dual_norm(&outside)
    };
    let tau = largest / l1_ratio.max(LEAST_RATIO_FOR_CONTINUATION);
    tau.min(f64::MAX)
}
