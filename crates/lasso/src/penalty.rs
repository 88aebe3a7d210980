use std::iter::repeat_n;
use std::sync::Arc;

use crate::differences::Differences;
use crate::error::{Error, require, require_length};
use crate::gap::{GapSums, Score};
use crate::groups::{Groups, group_norm};
use crate::kernels::{dot, for_each_where, norm_1, norm_max, shrink, vectorised};
use crate::layout::Layout;
use crate::moduli;
use crate::term::Term;

/// No τ makes ridge regression zero. As in glmnet, its τ is then measured against the one that
/// would at this ratio.
pub const LEAST_L1_RATIO: f64 = 1e-3;

/// What τ multiplies: Σ wⱼ (R |fⱼ| + ½ (1 − R) fⱼ²), perhaps with the constraint f ≥ 0. The default
/// is ‖f‖₁. With [groups](Self::with_groups), each group's ℓ₂ norm stands in place of |fⱼ|. The
/// [total variation](Self::total_variation) is the one penalty of another form.
///
/// A penalty is passed beside a [`Problem`](crate::Problem), to
/// [`Solver::solve_penalized`](crate::Solver). So a solver that knows only ‖f‖₁ can never take
/// another penalty for it.
///
/// ```
/// use trustspa_lasso::{Matrix, Penalty, Problem};
///
/// let a = Matrix::from_rows(2, 2, &[1.0, 0.0, 0.0, 1.0])?;
/// let problem = Problem::new(&a, &[4.0, -4.0], 2.0)?;
/// let penalty = Penalty::default().with_l1_ratio(0.5)?.with_positive(true);
///
/// // With A = I, each entry is shrunk by τR, divided by 1 + τ(1 − R), and kept from going below zero.
/// assert_eq!(penalty.score(&problem, &[1.5, 0.0])?.relative_gap, 0.0);
/// # Ok::<(), trustspa_lasso::Error>(())
/// ```
#[derive(Debug, Clone, PartialEq)]
pub struct Penalty {
    /// R and 1 − R. Both are kept, since rescaling can make either too small to find from the
    /// other.
    l1_share: f64,
    l2_share: f64,
    positive: bool,
    /// Empty if every weight is 1.
    weights: Vec<f64>,
    /// MCP's γ for a column of norm 1. It is infinite for every other penalty.
    concavity: f64,
    /// Under MCP, the curvature that each entry's term takes away. Otherwise it is empty.
    bends: Vec<f64>,
    form: Form,
}

/// What the terms of a penalty are taken of.
#[derive(Debug, Clone, PartialEq)]
enum Form {
    Entries,
    /// Complex entries, each of which is the group of its two parts.
    Moduli(Arc<Groups>),
    Groups(Arc<Groups>),
    Differences(Differences),
}

impl Default for Penalty {
    fn default() -> Self {
        Self {
            l1_share: 1.0,
            l2_share: 0.0,
            positive: false,
            weights: Vec::new(),
            concavity: f64::INFINITY,
            bends: Vec::new(),
            form: Form::Entries,
        }
    }
}

impl Penalty {
    /// Sets R, from 0 (ridge regression) to 1 (the LASSO).
    pub fn with_l1_ratio(self, ratio: f64) -> Result<Self, Error> {
        require(
            (0.0..=1.0).contains(&ratio),
            "the l1 ratio must be from 0 to 1",
        )?;
        Ok(Self {
            l1_share: ratio,
            l2_share: 1.0 - ratio,
            ..self
        })
    }

    /// Sets whether negative entries are forbidden.
    pub fn with_positive(self, positive: bool) -> Self {
        Self { positive, ..self }
    }

    /// Sets w, with one weight for each column. A weight of zero leaves its entry unpenalised.
    pub fn with_weights(self, weights: Vec<f64>) -> Result<Self, Error> {
        let is_valid = |weight: &f64| *weight >= 0.0 && weight.is_finite();
        require(
            weights.iter().all(is_valid),
            "the penalty's weights must be finite, and not negative",
        )?;
        Ok(Self { weights, ..self })
    }

    /// Divides the entries into groups, with one label for each entry. Those with the same label
    /// are penalised by their ℓ₂ norm, and must have the same weight.
    pub fn with_groups(self, labels: &[usize]) -> Self {
        let form = Form::Groups(Arc::new(Groups::labelled(labels)));
        Self { form, ..self }
    }

    /// The isotropic total variation of a picture of this size, which is stored row by row. It sums
    /// the lengths of the forward differences, which end at the border. A signal of one dimension
    /// has the height 1. It may be made positive, but takes no weights and no ridge.
    pub fn total_variation(height: usize, width: usize) -> Self {
        let form = Form::Differences(Differences {
            height,
            width,
            channels: 1,
        });
        Self {
            form,
            ..Self::default()
        }
    }

    /// Turns a penalty on so many `columns` into the one on their entries in this `layout`.
    ///
    /// A complex entry counts by its modulus. With groups, all the vectors share each group.
    /// Without them, each vector has its own support.
    pub fn in_layout(mut self, layout: Layout, columns: usize) -> Self {
        let width = layout.width();
        if width == 1 {
            return self;
        }
        let repeated = |&weight: &f64| repeat_n(weight, width);
        self.weights = self.weights.iter().flat_map(repeated).collect();
        self.form = match self.form {
            Form::Entries if layout.is_complex => {
                Form::Moduli(Arc::new(Groups::blocks(columns * width, 2)))
            }
            Form::Groups(groups) => Form::Groups(Arc::new(groups.widened(width))),
            Form::Differences(d) => Form::Differences(Differences {
                channels: width,
                ..d
            }),
            other => other,
        };
        self
    }

    /// Whether this is ‖f‖₁, of real entries.
    pub fn is_l1(&self) -> bool {
        self.l2_share == 0.0 && self.has_lasso_form()
    }

    /// R.
    pub fn l1_ratio(&self) -> f64 {
        self.l1_share
    }

    /// Whether negative entries are forbidden.
    pub fn is_positive(&self) -> bool {
        self.positive
    }

    /// wⱼ.
    #[inline(always)]
    pub fn weight(&self, j: usize) -> f64 {
        if self.weights.is_empty() {
            1.0
        } else {
            self.weights[j]
        }
    }

    /// τ times the penalty. It is infinite where f breaks the constraint.
    pub fn value(&self, tau: f64, f: &[f64]) -> f64 {
        if self.is_l1() {
            return tau * norm_1(f);
        }
        if let Some(terms) = self.absolute_terms(tau) {
            return terms.zip(f).map(|(term, f)| term.l1 * f.abs()).sum();
        }
        if !self.allows(f) {
            return f64::INFINITY;
        }
        if let Some(d) = self.differences() {
            return tau * d.total_variation(f);
        }
        if let Some(groups) = self.groups() {
            let of_group = |members: &[usize]| {
                let size = group_norm(members.iter().map(|&j| f[j]));
                self.term(members[0], tau).value(size)
            };
            return groups.iter().map(of_group).sum();
        }
        f.iter()
            .enumerate()
            .map(|(j, &entry)| self.term(j, tau).value(entry))
            .sum()
    }

    /// The proximal step on entry j: the f that minimises ½(f − value)² plus `step` times that
    /// entry's penalty. It does not apply to groups, or to the total variation.
    #[inline(always)]
    pub fn proximal(&self, j: usize, value: f64, step: f64) -> f64 {
        self.term(j, 1.0).proximal(value, step)
    }
}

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
    fn absolute_terms(&self, tau: f64) -> Option<impl Iterator<Item = Term>> {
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
        self.l1_share > 0.0 && !self.positive && self.weights.is_empty() && self.is_convex()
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
        // A zero whose correlation is below its threshold adds nothing. The first entry counts
        // anyway, since it shows the kind of the terms.
        let least_threshold = if self.weights.is_empty() {
            tau * self.l1_share
        } else {
            -1.0
        };
        let is_active = |entry: f64, own: f64| (entry != 0.0) | (own.abs() > least_threshold);
        let mut add = |j: usize| sums.add(self.term(j, tau), f[j], correlation[j]);
        add(0);
        for_each_where(&f[1..], &correlation[1..], is_active, |j| add(j + 1));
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
