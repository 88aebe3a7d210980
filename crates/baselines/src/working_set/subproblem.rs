//! The problem on the working set alone, which each round hands to an inner solver.

use trustspa_lasso::Penalty;
use trustspa_lasso::internal::{GapSums, Term};

/// An epoch updates every coordinate once. After this many, the inner solver returns, so that the
/// outer loop can check its limits and recompute the gradient.
pub const MAX_EPOCHS: usize = 500;
/// Rounding hides any smaller gap from the sums of an inner solver.
const LEAST_GAP: f64 = 1e-14;
/// A gap this large can be reached with r in single precision.
const LOOSE_TOLERANCE: f64 = 0.01;

#[derive(Clone, Copy)]
pub struct Subproblem<'a> {
    pub penalty: &'a Penalty,
    /// During continuation this is above the problem's own τ.
    pub tau: f64,
    /// The relative duality gap to which it is to be solved.
    pub tolerance: f64,
}

impl Subproblem<'_> {
    /// The penalty on the entry of column j.
    pub fn term(self, j: usize) -> Term {
        self.penalty.term(j, self.tau)
    }

    /// The factor ω of successive over-relaxation. It is the best one for `nonzeros` random columns
    /// of length `rows`, whose Gram matrix has the Marchenko–Pastur spectrum.
    pub fn relaxation(self, nonzeros: usize, rows: usize) -> f64 {
        let aspect_ratio = (nonzeros as f64 / rows as f64).min(0.85);
        (2.0 / (2.0 - aspect_ratio)).min(self.largest_relaxation())
    }

    /// Any factor below 2 / (1 + 1/γ) lowers the objective, where γ is infinite but under MCP.
    pub fn largest_relaxation(self) -> f64 {
        1.0 + 0.8 * (2.0 / (1.0 + self.penalty.concavity().recip()) - 1.0)
    }

    pub fn is_loose(self) -> bool {
        self.tolerance >= LOOSE_TOLERANCE
    }

    pub fn attainable_tolerance(self) -> f64 {
        self.tolerance.max(LEAST_GAP)
    }

    pub fn is_solved_at(self, relative_gap: f64) -> bool {
        relative_gap <= self.attainable_tolerance()
    }
}

/// What an inner solver did.
pub struct InnerOutcome {
    pub epochs: usize,
    pub multiplications: f64,
    pub status: InnerStatus,
}

#[derive(Debug, Clone, Copy, PartialEq)]
pub enum InnerStatus {
    Solved,
    /// It is converging, but stopped so that the outer loop can look for further columns.
    Paused,
    /// It converges too slowly, and a Gram matrix or double precision is needed.
    TooSlow,
}

impl InnerOutcome {
    pub fn plus(self, multiplications: f64) -> Self {
        Self {
            multiplications: self.multiplications + multiplications,
            ..self
        }
    }
}

/// Sums the subproblem's duality gap during an epoch. It only decides when the inner solver stops.
#[derive(Default)]
pub struct InnerGap {
    sums: GapSums,
    /// fᵀAᵀr.
    fit_dot_residual: f64,
    /// The squared gradient of the unpenalised entries, for columns of norm 1.
    unpenalized_gradient: f64,
}

impl InnerGap {
    /// Adds the entry fⱼ, whose `correlation` is aⱼᵀr.
    #[inline(always)]
    pub fn add(&mut self, term: Term, f: f64, correlation: f64, inverse_squared_norm: f64) {
        self.sums.add(term, f, correlation);
        self.fit_dot_residual += f * correlation;
        if term.is_unpenalized {
            let gradient = if f == 0.0 {
                term.magnitude(correlation)
            } else {
                correlation
            };
            self.unpenalized_gradient += gradient * gradient * inverse_squared_norm;
        }
    }

    /// Adds a group, given fⱼ and aⱼᵀr for each of its entries.
    pub fn add_group(
        &mut self,
        term: Term,
        entries: impl Iterator<Item = (f64, f64)> + Clone,
        inverse_squared_norm: f64,
    ) {
        if term.is_unpenalized {
            return entries.for_each(|(f, own)| self.add(term, f, own, inverse_squared_norm));
        }
        self.sums.add_group(term, entries.clone());
        self.fit_dot_residual += entries.map(|(f, own)| f * own).sum::<f64>();
    }

    pub fn relative(&self, squared_residual: f64) -> f64 {
        let squared_residual = squared_residual.max(0.0);
        let residual_dot_y = squared_residual + self.fit_dot_residual;
        let score = self.sums.score(squared_residual, residual_dot_y);
        // The true gap would project the unpenalised columns out of r. This is about what that
        // would change.
        let projection = (self.unpenalized_gradient * squared_residual).sqrt();
        score.relative_gap + projection / score.objective.max(f64::MIN_POSITIVE)
    }
}
