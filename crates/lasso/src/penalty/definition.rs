//! The penalty as users build it.

use std::iter::repeat_n;
use std::sync::Arc;

use crate::differences::Differences;
use crate::error::{Error, require};
use crate::groups::{Groups, group_norm};
use crate::kernels::norm_1;
use crate::layout::Layout;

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
    pub(super) l1_share: f64,
    pub(super) l2_share: f64,
    pub(super) positive: bool,
    /// Empty if every weight is 1.
    pub(super) weights: Vec<f64>,
    /// MCP's γ for a column of norm 1. It is infinite for every other penalty.
    pub(super) concavity: f64,
    /// Under MCP, the curvature that each entry's term takes away. Otherwise it is empty.
    pub(super) bends: Vec<f64>,
    pub(super) form: Form,
}

/// What the terms of a penalty are taken of.
#[derive(Debug, Clone, PartialEq)]
pub(super) enum Form {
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
