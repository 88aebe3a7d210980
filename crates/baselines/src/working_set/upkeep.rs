//! Keeps r and Aᵀr up to date with f, no more exactly than the next step needs.

use trustspa_lasso::internal::{Products, norm, support_of};
use trustspa_lasso::{Matrix, Penalty, Problem};

use crate::iterate::Iterate;
use crate::screening::Screening;

/// A bound on rounding may be this share of the tolerance. The rounding itself is far smaller.
const HARMLESS_SHARE: f64 = 0.01;
/// A rounded r keeps the errors that it gathered while it was long. So it is found afresh once it
/// has shrunk to this share of the last exact one.
const LEAST_SHARE_OF_EXACT: f64 = 0.01;

/// How well r matches f.
#[derive(Clone, Copy, PartialEq)]
pub enum Residual {
    Stale,
    /// A descent has updated it in single precision.
    Rounded,
    /// The same in double precision.
    Updated,
    Exact,
}

/// What r and Aᵀr are wanted for.
#[derive(Clone, Copy, PartialEq)]
pub enum Purpose {
    /// To choose columns by. If the point `is_rough` anyway, single precision will do.
    Selection { is_rough: bool },
    /// To certify this relative gap. r must be exact, and Aᵀr within the screening's bounds.
    Certificate(f64),
    /// To go on where rounding has got in the way. No shortcut is taken.
    Rescue,
}

pub struct Upkeep<'a> {
    pub screening: Screening,
    pub residual: Residual,
    /// Whether r and Aᵀr were last refreshed well enough for a certificate.
    pub can_certify: bool,
    /// Whether a sparse Aᵀr may come from r in single precision.
    is_from_rounded: bool,
    penalty: &'a Penalty,
    /// ‖r‖, when that was last exact.
    exact_length: f64,
}

impl<'a> Upkeep<'a> {
    pub fn new(screening: Screening, penalty: &'a Penalty) -> Self {
        Self {
            screening,
            residual: Residual::Stale,
            can_certify: false,
            is_from_rounded: false,
            penalty,
            exact_length: 0.0,
        }
    }

    pub fn refresh(
        &mut self,
        purpose: Purpose,
        problem: &Problem,
        at: &mut Iterate,
        a: &mut Products,
    ) {
        let is_of_use = match self.residual {
            Residual::Stale => false,
            Residual::Rounded => norm(&at.residual) > LEAST_SHARE_OF_EXACT * self.exact_length,
            Residual::Updated | Residual::Exact => true,
        };
        let is_for_selection = matches!(purpose, Purpose::Selection { .. });
        if !is_of_use || !is_for_selection {
            self.find_residual(problem, at, a);
        }
        let is_sparse = problem
            .operator()
            .as_matrix()
            .is_some_and(Matrix::is_sparse);
        self.is_from_rounded = is_sparse && purpose == Purpose::Selection { is_rough: true };
        // The last Aᵀr foretells whether a rough one will do, and the new one must confirm it.
        if is_sparse && self.may_be_rough(purpose, problem, at, a) {
            a.correlate_roughly(&at.residual, self.is_from_rounded, &mut at.correlation);
            self.can_certify = !is_for_selection;
            if self.may_be_rough(purpose, problem, at, a) {
                return;
            }
        }
        let least = self.least_of_interest(purpose, problem.tau());
        self.screening.correlate(least, at, a);
        self.can_certify = self.residual == Residual::Exact;
    }

    /// No column with a smaller |aⱼᵀr| can join the support. It is zero where there is no such
    /// number, and under MCP, whose next τ comes from all the correlations.
    fn least_of_interest(&self, purpose: Purpose, tau: f64) -> f64 {
        let penalty = self.penalty;
        let has_one_threshold = penalty.has_one_term() && penalty.groups().is_none();
        if has_one_threshold && purpose != Purpose::Rescue {
            tau * penalty.l1_ratio()
        } else {
            0.0
        }
    }

    /// Makes r and these entries of Aᵀr exact, so that a descent can start from them.
    pub fn make_exact(
        &mut self,
        columns: impl Iterator<Item = usize>,
        problem: &Problem,
        at: &mut Iterate,
        a: &mut Products,
    ) {
        if self.residual == Residual::Rounded {
            self.find_residual(problem, at, a);
        } else if !self.is_from_rounded {
            self.screening.make_exact(columns, at, a);
            return;
        }
        let mut columns: Vec<usize> = columns.collect();
        columns.sort_unstable();
        columns.dedup();
        a.correlate_some(&at.residual, &columns, &mut at.correlation);
    }

    /// Makes exact every entry of Aᵀr on which the gap depends. Those that are left belong to zeros
    /// of f, and are sure to be below their thresholds.
    pub fn make_gap_exact(&mut self, tau: f64, at: &mut Iterate, a: &mut Products) {
        let (screening, penalty) = (&mut self.screening, self.penalty);
        let threshold = |j| penalty.term(j, tau).l1;
        if let Some(groups) = penalty.groups() {
            screening.make_groups_exact(groups, threshold, at, a);
        } else if penalty.weights().is_empty() {
            let shared = threshold(0);
            screening.make_exact_where(|_, f, bound| (bound > shared) | (f != 0.0), at, a);
        } else {
            screening.make_exact_where(|j, f, bound| (bound > threshold(j)) | (f != 0.0), at, a);
        }
    }

    fn find_residual(&mut self, problem: &Problem, at: &mut Iterate, a: &mut Products) {
        let y = problem.measurements();
        if a.dense().is_some() {
            // With the support at hand, all its columns go four at a time.
            a.residual_of_some(&at.f, &support_of(&at.f), y, &mut at.residual);
        } else {
            a.residual(&at.f, y, &mut at.residual);
        }
        self.exact_length = norm(&at.residual);
        self.residual = Residual::Exact;
    }

    /// For a certificate, even the worst rounding of a rough Aᵀr must hardly change the gap.
    fn may_be_rough(
        &self,
        purpose: Purpose,
        problem: &Problem,
        at: &Iterate,
        a: &Products,
    ) -> bool {
        let Purpose::Certificate(tolerance) = purpose else {
            return purpose != Purpose::Rescue;
        };
        let threshold = problem.tau() * self.penalty.l1_ratio();
        let roughness = a.roughness(&at.residual, &at.correlation);
        self.penalty.weights().is_empty() && roughness <= HARMLESS_SHARE * tolerance * threshold
    }
}
