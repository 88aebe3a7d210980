//! What a solve found. The names of the fields are those of its JSON.

use serde::{Serialize, Serializer};
use trustspa_regression::Validation;

use crate::report::figures::estimate::Curve;

pub const TRUSTSPA: &str = "trustspa";

#[derive(Serialize)]
pub struct Answer {
    pub solver: &'static str,
    pub status: String,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub note: Option<&'static str>,
    pub rows: usize,
    pub columns: usize,
    /// A method without τ lacks this, the objective and the gap.
    pub tau: Option<f64>,
    pub tau_max: f64,
    pub objective: Option<f64>,
    pub relative_gap: Option<f64>,
    pub residual_norm: f64,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub relative_gap_before_refit: Option<f64>,
    pub iterations: usize,
    pub nonzeros: usize,
    pub significant: usize,
    pub seconds: f64,
    pub intercept: f64,
    pub coefficients: Vec<f64>,
    #[serde(skip_serializing_if = "Vec::is_empty")]
    pub column_names: Vec<String>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub cv: Option<Validated>,
}

pub struct Validated {
    pub folds: usize,
    pub validation: Validation,
    /// For the plot: the columns with the largest coefficients.
    pub curves: Vec<Curve>,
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
        }
        let Validation { taus, errors, standard_errors, best, .. } = &self.validation;
        Shown { folds: self.folds, taus, errors, standard_errors, best: *best }.serialize(serializer)
    }
}

impl Answer {
    pub fn name_of(&self, column: usize) -> String {
        self.column_names.get(column).cloned().unwrap_or_else(|| column.to_string())
    }

    pub fn has_converged(&self) -> bool {
        self.status == "converged"
    }

    /// Its gap is that of the LASSO, which it leaves on purpose.
    pub fn is_reweighted(&self) -> bool {
        self.solver == "reweighted"
    }

    /// TrustSpa stops above the optimum, on the change of its objective.
    pub fn is_trustspas(&self) -> bool {
        self.solver == TRUSTSPA
    }
}
