//! What the solvers ask of a [`Penalty`]: its terms, its proximal steps and its share of the gap.

use super::definition::{Form, Penalty};
use crate::differences::Differences;
use crate::error::{Error, require, require_length};
use crate::gap::{GapSums, Score};
use crate::groups::Groups;
use crate::kernels::{dot, norm_max, shrink, vectorised};
use crate::moduli;
use crate::term::Term;

/// What the trustspa crates share. It is not a stable interface.
#[doc(hidden)]
impl Penalty {
    /// Σ wⱼ|fⱼ|, for weights that are known to be valid.
    pub fn weighted_l1(weights: Vec<f64>) -> Self {
        Self {
            weights,
            ..Self::default()
        }
    }

    /// The minimax concave penalty, whose γ for a column of norm 1 is `concavity`. It is not τ times
    /// anything, so [`Self::proximal`] does not apply, and its scores hold a distance from
    /// stationarity in place of the gap.
    pub fn mcp(concavity: f64, squared_column_norms: &[f64]) -> Self {
        let bend = |squared_norm: &f64| squared_norm / concavity;
        Self {
            concavity,
            bends: squared_column_norms.iter().map(bend).collect(),
            ..Self::default()
        }
    }

    /// The same with other weights, which are known to be valid.
    pub fn reweighted(&self, weights: Vec<f64>) -> Self {
        Self {
            weights,
            bends: self.bends.clone(),
            form: self.form.clone(),
            ..*self
        }
    }

    /// `None` unless it has groups, or complex entries.
    pub fn groups(&self) -> Option<&Groups> {
        match &self.form {
            Form::Moduli(groups) | Form::Groups(groups) => Some(groups),
            Form::Entries | Form::Differences(_) => None,
        }
    }

    /// `None` unless it is the total variation.
    pub fn differences(&self) -> Option<Differences> {
        match self.form {
            Form::Differences(d) => Some(d),
            _ => None,
        }
    }

    /// Whether this is ‖f‖₁, of complex entries.
    pub fn is_complex_l1(&self) -> bool {
        matches!(self.form, Form::Moduli(_)) && self.has_plain_terms() && !self.has_ridge()
    }

    /// Whether it is a weighted sum of the sizes of entries or of groups, perhaps with f ≥ 0.
    pub fn is_sum_of_norms(&self) -> bool {
        !self.has_ridge() && self.is_convex() && self.differences().is_none()
    }

    /// Whether its gap needs more than Aᵀr.
    pub fn is_costly_to_certify(&self) -> bool {
        self.differences().is_some() || self.weights.contains(&0.0)
    }

    /// Its ℓ₁ part alone, with the weight 1. `None` if that leaves nothing.
    pub fn without_ridge(&self) -> Option<Self> {
        let rest = || self.clone().with_l1_ratio(1.0).ok();
        (self.l1_share > 0.0).then(rest)?
    }

    /// Makes `f` meet the constraint.
    pub fn make_allowed(&self, f: &mut [f64]) {
        if self.positive {
            f.iter_mut().for_each(|entry| *entry = entry.max(0.0));
        }
    }

    /// Calls `visit` with the size and the weight of each penalised entry, or group. Under the
    /// constraint, only positive values count.
    #[inline(always)]
    pub fn for_each_size(&self, values: &[f64], mut visit: impl FnMut(f64, f64)) {
        let Some(groups) = self.groups() else {
            for (j, &value) in values.iter().enumerate() {
                if self.weight(j) > 0.0 {
                    visit(self.term(j, 1.0).magnitude(value), self.weight(j));
                }
            }
            return;
        };
        for members in groups.iter().filter(|own| self.weight(own[0]) > 0.0) {
            let term = self.term(members[0], 1.0);
            let size = term.group_magnitude(members.iter().map(|&j| values[j]));
            visit(size, self.weight(members[0]));
        }
    }

    pub fn concavity(&self) -> f64 {
        self.concavity
    }

    pub fn is_convex(&self) -> bool {
        self.bends.is_empty()
    }

    /// Whether every entry has the same [term](Self::term).
    pub fn has_one_term(&self) -> bool {
        self.weights.is_empty() && self.is_convex()
    }

    /// w, or nothing if every weight is 1.
    pub fn weights(&self) -> &[f64] {
        &self.weights
    }

    /// τ times the penalty on entry j.
    #[inline(always)]
    pub fn term(&self, j: usize, tau: f64) -> Term {
        let weight = self.weight(j);
        Term {
            l1: tau * self.l1_share * weight,
            l2: tau * self.l2_share * weight,
            bend: self.bends.get(j).copied().unwrap_or(0.0),
            positive: self.positive,
            is_unpenalized: weight == 0.0,
        }
    }

    /// Each entry's term, if there are weights and nothing else. Loops over these test for no
    /// ridge or constraint.
    pub(super) fn absolute_terms(&self, tau: f64) -> Option<impl Iterator<Item = Term>> {
        let is_absolute = self.form == Form::Entries && !self.has_ridge() && !self.positive;
        let has_only_weights = is_absolute && !self.weights.is_empty();
        let term = move |&weight: &f64| Term {
            is_unpenalized: weight == 0.0,
            ..Term::absolute(tau * weight)
        };
        has_only_weights.then(|| self.weights.iter().map(term))
    }

    /// Takes the proximal step on every entry.
    pub fn proximal_all(&self, values: &mut [f64], step: f64) {
        if let Some(terms) = self.absolute_terms(1.0) {
            for (value, term) in values.iter_mut().zip(terms) {
                *value = term.proximal(*value, step);
            }
            return;
        }
        if self.is_complex_l1() {
            return moduli::shrink(values, step);
        }
        self.proximal_each(values, |_| step);
    }

    /// The same, where entry j has a `step` of its own. The entries of a group must share theirs.
    #[inline(always)]
    pub fn proximal_each(&self, values: &mut [f64], step: impl Fn(usize) -> f64) {
        if let Some(groups) = self.groups() {
            for members in groups.iter() {
                let term = self.term(members[0], 1.0);
                term.group_proximal(values, members.iter().copied(), step(members[0]));
            }
        } else if self.is_l1() {
            vectorised(
                #[inline(always)]
                || {
                    for (j, value) in values.iter_mut().enumerate() {
                        *value = shrink(*value, step(j));
                    }
                },
            );
        } else {
            for (j, value) in values.iter_mut().enumerate() {
                *value = self.proximal(j, *value, step(j));
            }
        }
    }

    pub fn has_ridge(&self) -> bool {
        self.l2_share > 0.0
    }

    /// Whether it is ‖f‖₁, or becomes that once its ridge is written as further rows of A.
    pub fn has_lasso_form(&self) -> bool {
        self.form == Form::Entries && self.has_plain_terms()
    }

    fn has_plain_terms(&self) -> bool {
        self.l1_share > 0.0 && !self.positive && self.has_one_term()
    }

    /// The penalty on these `entries` alone, which are whole groups. It must be convex, and not the
    /// total variation.
    pub fn on_entries(&self, entries: &[usize]) -> Self {
        let weights = entries.iter().filter_map(|&j| self.weights.get(j).copied());
        let mut restricted = self.reweighted(weights.collect());
        if let Some(groups) = self.groups() {
            let labels = groups.labels();
            let kept: Vec<usize> = entries.iter().map(|&j| labels[j]).collect();
            restricted = restricted.with_groups(&kept);
        }
        restricted
    }

    /// The entries with a weight of zero.
    pub fn unpenalized(&self) -> Vec<usize> {
        (0..self.weights.len())
            .filter(|&j| self.weights[j] == 0.0)
            .collect()
    }

    /// Whether f meets the constraint.
    pub fn allows(&self, f: &[f64]) -> bool {
        !self.positive || !f.iter().fold(false, |any, &entry| any | (entry < 0.0))
    }

    pub fn require_fit_to(&self, columns: usize) -> Result<(), Error> {
        if !self.weights.is_empty() {
            let what = "the vector of the penalty's weights";
            require_length(what, columns, self.weights.len())?;
        }
        if let Some(d) = self.differences() {
            require_length("the picture of the total variation", columns, d.entries())?;
            let is_plain = self.weights.is_empty() && !self.has_ridge();
            require(
                is_plain,
                "the total variation takes no weights and no ridge",
            )?;
        }
        let Some(groups) = self.groups() else {
            return Ok(());
        };
        require_length(
            "the vector of the columns' groups",
            columns,
            groups.entries(),
        )?;
        let is_even = |own: &[usize]| own.iter().all(|&j| self.weight(j) == self.weight(own[0]));
        require(
            self.weights.is_empty() || groups.iter().all(is_even),
            "the entries of a group must have the same weight",
        )
    }

    /// The dual norm of Σ wⱼ|fⱼ|: the largest |aⱼᵀr| / wⱼ over the penalised entries. Under the
    /// constraint, only positive correlations count, and with groups their norms do.
    pub fn dual_norm(&self, correlation: &[f64]) -> f64 {
        if self.weights.is_empty() && !self.positive && self.groups().is_none() {
            return norm_max(correlation);
        }
        let mut largest = 0.0;
        self.for_each_size(correlation, |magnitude, weight| {
            if magnitude > largest * weight {
                largest = magnitude / weight;
            }
        });
        largest
    }

    /// The penalty's share of the gap, unless it is the total variation. `correlation` is Aᵀr.
    pub fn gap_sums(&self, tau: f64, f: &[f64], correlation: &[f64]) -> GapSums {
        if self.is_l1() {
            return GapSums::of_l1(tau, f, correlation);
        }
        if self.is_complex_l1() {
            // One entry with these two norms has the same sums.
            return GapSums::of_l1(tau, &[moduli::sum(f)], &[moduli::largest(correlation)]);
        }
        let mut sums = GapSums::default();
        if let Some(terms) = self.absolute_terms(tau) {
            for (term, (&entry, &correlation)) in terms.zip(f.iter().zip(correlation)) {
                sums.add(term, entry, correlation);
            }
            return sums;
        }
        if let Some(groups) = self.groups() {
            for members in groups.iter() {
                let entries = members.iter().map(|&j| (f[j], correlation[j]));
                sums.add_group(self.term(members[0], tau), entries);
            }
            return sums;
        }
        if !self.is_convex() {
            return GapSums::of_concave(|j| self.term(j, tau), f, correlation);
        }
        if self.has_one_term() {
            return GapSums::of_one_term(self.term(0, tau), f, correlation);
        }
        for (j, (&entry, &correlation)) in f.iter().zip(correlation).enumerate() {
            sums.add(self.term(j, tau), entry, correlation);
        }
        sums
    }

    /// Scores an f that meets the constraint, given r = y − Af and Aᵀr. No unpenalised column may
    /// correlate with r.
    pub fn score_with(
        &self,
        tau: f64,
        y: &[f64],
        f: &[f64],
        residual: &[f64],
        correlation: &[f64],
    ) -> Score {
        self.gap_sums(tau, f, correlation)
            .score(dot(residual, residual), dot(residual, y))
    }

    /// The penalty for A divided by `of_a` and y by `of_y`. Its two terms scale differently, so
    /// their ratio changes.
    pub(crate) fn rescaled(&self, of_a: f64, of_y: f64) -> Self {
        if self.l1_share == 0.0 || self.l2_share == 0.0 {
            return self.clone();
        }
        let l2_over_l1 = self.l2_share / self.l1_share * (of_y / of_a);
        let l1_share = 1.0 / (1.0 + l2_over_l1);
        let l2_share = 1.0 / (1.0 + l2_over_l1.recip());
        Self {
            l1_share,
            l2_share,
            ..self.clone()
        }
    }

    /// The τ that goes with [`Self::rescaled`].
    pub(crate) fn rescaled_tau(&self, tau: f64, of_a: f64, of_y: f64) -> f64 {
        let l1 = tau * self.l1_share / of_y / of_a;
        let l2 = tau * self.l2_share / of_a / of_a;
        (l1 + l2).clamp(f64::MIN_POSITIVE, f64::MAX)
    }
}
