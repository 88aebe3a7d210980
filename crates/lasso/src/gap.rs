//! The duality gap, for every penalty and every solver.
//!
//! The dual of ½‖Af − y‖² + Σ gⱼ(fⱼ) is θᵀy − ½‖θ‖² − Σ gⱼ*(aⱼᵀθ), where gⱼ* is the convex
//! conjugate. Its value at any θ is a lower bound on the optimum, and the best θ is the optimal
//! residual. So θ is taken to be a multiple of the present residual.
//!
//! MCP is not convex, and has no gap. In its place stands the largest breach of the conditions for a
//! stationary point, as a share of τ.

use crate::groups::group_norm;
use crate::kernels::{for_each_where, largest_of, norm_1, norm_max, sum_of};
use crate::term::Term;

/// An objective below this share of ‖y‖² is rounding error, and so is its gap.
const EXACT_FIT: f64 = 1e-28;

/// How good an estimate is.
#[derive(Debug, Clone, Copy, PartialEq)]
#[non_exhaustive]
pub struct Score {
    /// ½‖Af − y‖² + τ‖f‖₁, or the same with another penalty.
    pub objective: f64,
    /// (primal − dual) / primal, with the residual scaled into the dual's feasible set; 0 when the
    /// primal is 0. The objective is within this share of the optimum.
    pub relative_gap: f64,
}

impl Score {
    /// From an objective, and a value of its dual.
    pub fn new(objective: f64, dual: f64) -> Self {
        // Written so that a NaN stays a NaN and can never pass for a small gap.
        let relative_gap = if objective <= dual || objective == 0.0 {
            0.0
        } else {
            (objective - dual) / objective
        };
        Self {
            objective,
            relative_gap,
        }
    }

    /// The same for a penalty under which the optimum can be zero, given ‖y‖².
    #[doc(hidden)]
    pub fn unless_exact(objective: f64, dual: f64, squared_y: f64) -> Self {
        let is_exact = objective <= EXACT_FIT * squared_y;
        Self::new(objective, if is_exact { objective } else { dual })
    }
}

/// The penalty's share of the gap. It is summed entry by entry, so that coordinate descent can do
/// so as it goes.
#[derive(Debug, Clone, Copy)]
pub struct GapSums {
    /// Σ gⱼ(fⱼ).
    penalty: f64,
    /// The largest factor, up to 1, that makes the residual dual feasible.
    feasible_scale: f64,
    /// Σ l2 fⱼ².
    ridge: f64,
    /// Σ gⱼ*(aⱼᵀr), which only a ridge keeps finite.
    conjugates: Option<f64>,
    /// Σ fⱼaⱼᵀr over the unpenalised entries.
    unpenalized: f64,
    /// The largest breach of stationarity, if the terms are not convex.
    breach: Option<f64>,
}

impl Default for GapSums {
    fn default() -> Self {
        Self {
            penalty: 0.0,
            feasible_scale: 1.0,
            ridge: 0.0,
            conjugates: None,
            unpenalized: 0.0,
            breach: None,
        }
    }
}

impl GapSums {
    /// The sums over all entries for τ‖f‖₁, by the vector kernels. `correlation` is Aᵀr.
    pub fn of_l1(tau: f64, f: &[f64], correlation: &[f64]) -> Self {
        let feasible_scale = (tau / norm_max(correlation)).min(1.0);
        Self {
            penalty: tau * norm_1(f),
            feasible_scale,
            ..Self::default()
        }
    }

    /// The same for any convex `term` that all entries share.
    pub fn of_one_term(term: Term, f: &[f64], correlation: &[f64]) -> Self {
        // So many stay in the cache from one sum to the next.
        const CHUNK: usize = 1024;
        let Term { l1, l2, .. } = term;
        let beyond_ridge = move |f: f64, own: f64| term.magnitude(own - l2 * f);
        let conjugate = move |own: f64, _| term.conjugate(term.magnitude(own));
        let mut sums = Self::default();
        for (f, correlation) in f.chunks(CHUNK).zip(correlation.chunks(CHUNK)) {
            sums.keep_feasible(term, largest_of(f, correlation, beyond_ridge));
            sums.penalty += l1 * norm_1(f);
            if l2 > 0.0 {
                *sums.conjugates.get_or_insert(0.0) += sum_of(correlation, correlation, conjugate);
                sums.ridge += sum_of(f, f, move |f, _| l2 * f * f);
            }
        }
        sums.penalty += 0.5 * sums.ridge;
        sums
    }

    /// The same under MCP, whose terms share one threshold.
    pub fn of_concave(term: impl Fn(usize) -> Term, f: &[f64], correlation: &[f64]) -> Self {
        let mut sums = Self::default();
        // Of the zeros, only the largest correlation counts.
        let at_zero = |f: f64, own: f64| if f == 0.0 { own.abs() } else { 0.0 };
        sums.add_concave(term(0), 0.0, largest_of(f, correlation, at_zero));
        let add = |j: usize| sums.add(term(j), f[j], correlation[j]);
        for_each_where(f, f, |f, _| f != 0.0, add);
        sums
    }

    /// Adds the entry fⱼ, whose `correlation` is aⱼᵀr.
    ///
    /// The dual needs aⱼᵀr = 0 for an unpenalised entry. The caller must see to that, up to
    /// rounding.
    #[inline(always)]
    pub fn add(&mut self, term: Term, f: f64, mut correlation: f64) {
        if term.is_unpenalized {
            self.unpenalized += f * correlation;
            return;
        }
        if term.bend > 0.0 {
            return self.add_concave(term, f, correlation);
        }
        self.penalty += term.l1 * f.abs();
        if term.l2 > 0.0 {
            *self.conjugates.get_or_insert(0.0) += term.conjugate(term.magnitude(correlation));
            self.penalty += 0.5 * term.l2 * f * f;
            self.ridge += term.l2 * f * f;
            correlation -= term.l2 * f;
        }
        self.keep_feasible(term, term.magnitude(correlation));
    }

    /// Adds a group, given fⱼ and aⱼᵀr for each of its entries. It counts as one entry with their
    /// norms.
    #[inline(always)]
    pub fn add_group(&mut self, term: Term, entries: impl Iterator<Item = (f64, f64)> + Clone) {
        if term.is_unpenalized {
            return entries.for_each(|(f, correlation)| self.add(term, f, correlation));
        }
        let size = group_norm(entries.clone().map(|(f, _)| f));
        let correlations = entries.clone().map(|(_, correlation)| correlation);
        self.add(term, size, term.group_magnitude(correlations));
        if term.l2 > 0.0 {
            // The ridge pulls along f, which is the direction of Aᵀr only at the optimum.
            let beyond_ridge = entries.map(|(f, correlation)| correlation - term.l2 * f);
            self.keep_feasible(term, term.group_magnitude(beyond_ridge));
        }
    }

    #[inline(always)]
    fn keep_feasible(&mut self, term: Term, magnitude: f64) {
        if magnitude * self.feasible_scale > term.l1 {
            self.feasible_scale = term.l1 / magnitude;
        }
    }

    #[inline(always)]
    fn add_concave(&mut self, term: Term, f: f64, correlation: f64) {
        self.penalty += term.value(f);
        let distance = if f == 0.0 {
            correlation.abs() - term.l1
        } else {
            (correlation - term.slope(f)).abs()
        };
        let breach = self.breach.get_or_insert(0.0);
        if distance > *breach * term.l1 {
            *breach = distance / term.l1;
        }
    }

    /// The objective, given ‖r‖².
    pub fn objective(&self, squared_residual: f64) -> f64 {
        0.5 * squared_residual + self.penalty
    }

    /// A lower bound on the optimum, given ‖r‖² and rᵀy.
    pub fn dual(&self, squared_residual: f64, residual_dot_y: f64) -> f64 {
        let linear = residual_dot_y - self.unpenalized;
        // This is the LASSO's dual, with any ridge written as further rows of A.
        let scale = self.feasible_scale;
        let scaled = scale * (linear - 0.5 * scale * (squared_residual + self.ridge));
        match self.conjugates {
            Some(conjugates) => scaled.max(linear - 0.5 * squared_residual - conjugates),
            None => scaled,
        }
    }

    /// The objective and its gap, given ‖r‖² and rᵀy.
    pub fn score(&self, squared_residual: f64, residual_dot_y: f64) -> Score {
        let objective = self.objective(squared_residual);
        match self.breach {
            Some(breach) if objective.is_finite() => Score {
                objective,
                relative_gap: breach,
            },
            _ => Score::new(objective, self.dual(squared_residual, residual_dot_y)),
        }
    }
}

#[test]
fn the_sums_for_one_term_are_those_of_its_entries_one_by_one() {
    let wave = |k: u32| libm::sin(f64::from(k * k));
    let f: Vec<f64> = (0..2075).map(|k| wave(k).max(0.0)).collect();
    let correlation: Vec<f64> = (0..2075).map(|k| wave(k + 99) - 0.3).collect();
    for (l1, l2, positive) in [(0.5, 0.0, true), (0.5, 2.0, false), (0.0, 0.1, true)] {
        let term = Term {
            l2,
            positive,
            ..Term::absolute(l1)
        };
        let mut singly = GapSums::default();
        for (&f, &own) in f.iter().zip(&correlation) {
            singly.add(term, f, own);
        }
        let parts = |own: GapSums| {
            let conjugates = own.conjugates.unwrap_or(-1.0);
            [own.penalty, own.feasible_scale, own.ridge, conjugates]
        };
        let at_once = GapSums::of_one_term(term, &f, &correlation);
        for (a, b) in parts(at_once).into_iter().zip(parts(singly)) {
            assert!(
                (a - b).abs() <= 1e-12 * b.abs(),
                "{a} against {b} under {term:?}"
            );
        }
    }
}

#[test]
fn the_breach_under_mcp_is_the_largest_on_or_off_the_support() {
    let term = |_| Term {
        bend: 0.5,
        ..Term::absolute(2.0)
    };
    // The slopes at these entries are 1.5 and 0, and their penalties 1.75 and 4.
    let f = [0.0, 1.0, 0.0, -5.0];
    for (correlation, breach) in [
        ([1.0, 1.5, -2.0, 0.0], 0.0),
        ([1.0, 1.5, -3.0, 0.5], 0.5),
        ([2.5, 1.5, 0.0, 0.0], 0.25),
        ([2.5, 4.5, 0.0, 0.0], 1.5),
    ] {
        let score = GapSums::of_concave(term, &f, &correlation).score(2.0, 0.0);
        assert_eq!((score.objective, score.relative_gap), (6.75, breach));
    }
}
