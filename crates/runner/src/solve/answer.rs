//! What a solve found. The names of the fields are those of its JSON.

use std::borrow::Cow;

use serde::{Serialize, Serializer};
use serde_json::Value;
use trustspa_lasso::internal::norm;
use trustspa_lasso::{Layout, Status};
use trustspa_regression::{Preparation, Uneven, Validation};

use crate::report::figures::estimate::Curve;

/// A fit of a user's data.
#[derive(Debug, Clone, Serialize)]
#[non_exhaustive]
pub struct Answer {
    /// The method's name, or the `label` that was given.
    pub solver: String,
    /// Why the solver stopped.
    #[serde(serialize_with = "as_text")]
    pub status: Status,
    /// What the solver or the refit had to say.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub note: Option<&'static str>,
    /// Of A.
    pub rows: usize,
    /// Of A.
    pub columns: usize,
    /// A method without τ lacks this, the objective and the gap.
    pub tau: Option<f64>,
    /// The τ from which every penalised coefficient is zero. It is infinite for ridge regression.
    pub tau_max: f64,
    /// On the prepared data, so on standardised columns if they were asked for.
    pub objective: Option<f64>,
    /// The objective is within this share of the optimum.
    pub relative_gap: Option<f64>,
    /// ‖Af − y‖, with any weights.
    pub residual_norm: f64,
    /// `None` without a refit.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub relative_gap_before_refit: Option<f64>,
    /// Of the solve at this τ.
    pub iterations: usize,
    /// The work of that solve, in full products with A or Aᵀ.
    pub products: f64,
    /// The columns with a coefficient that is not zero.
    pub nonzeros: usize,
    /// Those whose size is above 1e-6.
    pub significant: usize,
    /// For preparing the data, and the solve at this τ.
    pub seconds: f64,
    /// For the grid of τ and all folds.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub cv_seconds: Option<f64>,
    /// Zero unless one was asked for.
    pub intercept: f64,
    /// The intercept in the layout, of which `intercept` is the first real number.
    #[serde(skip)]
    pub intercepts: Vec<f64>,
    /// One for each column, in the units of the data and in the layout.
    pub coefficients: Vec<f64>,
    /// That of the data: one real vector, unless they are complex or y has several columns.
    #[serde(skip)]
    pub layout: Layout,
    /// Empty if the data has none.
    #[serde(skip_serializing_if = "Vec::is_empty")]
    pub column_names: Vec<String>,
    /// `None` without cross-validation.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub cv: Option<Validated>,
    /// What was done to the data. A caller may add its reader's notes.
    pub notes: Vec<String>,
    #[serde(skip)]
    pub(super) remarks: Remarks,
}

/// What the texts about an answer need, beside its numbers.
#[derive(Debug, Clone)]
pub struct Remarks {
    pub method: &'static str,
    pub caveat: Option<&'static str>,
    pub stops_on_gap: bool,
    pub preparation: Preparation,
    pub has_unpenalized: bool,
    /// Under the total variation, the height and the width.
    pub shape: Option<(usize, usize)>,
    pub uneven: Option<Uneven>,
    /// The columns that vary by rounding alone.
    pub rounded: Vec<usize>,
    /// Warnings about the options.
    pub of_options: Vec<String>,
}

/// How cross-validation chose τ.
#[derive(Debug, Clone)]
#[non_exhaustive]
pub struct Validated {
    /// Their number.
    pub folds: usize,
    /// The held-out error at each τ.
    pub validation: Validation,
    /// The position of the τ that was used.
    pub chosen: usize,
    /// For the plot: the columns with the largest coefficients.
    pub(super) curves: Vec<Curve>,
}

fn as_text<S: Serializer>(status: &Status, serializer: S) -> Result<S::Ok, S::Error> {
    serializer.collect_str(status)
}

impl Serialize for Validated {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        #[derive(Serialize)]
        struct Shown<'a> {
            folds: usize,
            taus: &'a [f64],
            errors: &'a [f64],
            standard_errors: &'a [f64],
            best: usize,
            chosen: usize,
        }
        let Validation {
            taus,
            errors,
            standard_errors,
            best,
            ..
        } = &self.validation;
        Shown {
            folds: self.folds,
            taus,
            errors,
            standard_errors,
            best: *best,
            chosen: self.chosen,
        }
        .serialize(serializer)
    }
}

impl Answer {
    /// All its fields as one object. An infinite `tau_max` is null. A complex number is the list
    /// of its two parts, and a coefficient with several vectors the list of its values.
    pub fn to_json(&self) -> String {
        const IS_PLAIN: &str = "it has only text and numbers";
        if self.layout == Layout::REAL {
            return serde_json::to_string(self).expect(IS_PLAIN);
        }
        let mut object = serde_json::to_value(self).expect(IS_PLAIN);
        let rows = self.coefficients.chunks(self.layout.width());
        object["coefficients"] = rows.map(|row| self.nested(row)).collect();
        object["intercept"] = self.nested(&self.intercepts);
        object.to_string()
    }

    /// The numbers that belong to one column.
    fn nested(&self, row: &[f64]) -> Value {
        if self.layout.is_complex && self.layout.vectors > 1 {
            return row.chunks(2).collect();
        }
        row.into()
    }

    pub(super) fn name_of(&self, column: usize) -> String {
        self.column_names
            .get(column)
            .cloned()
            .unwrap_or_else(|| column.to_string())
    }
}

/// One number for each column: its coefficient if that is one real number, or else their norm.
pub fn by_column(coefficients: &[f64], layout: Layout) -> Cow<'_, [f64]> {
    match layout.width() {
        1 => coefficients.into(),
        width => coefficients.chunks(width).map(norm).collect(),
    }
}
