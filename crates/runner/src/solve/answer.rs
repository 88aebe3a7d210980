//! What a solve found. The names of the fields are those of its JSON.

use serde::{Serialize, Serializer};
use trustspa_regression::{Uneven, Validation};

use crate::report::figures::estimate::Curve;

pub const TRUSTSPA: &str = "trustspa";
/// The default method, which alone takes every objective.
pub const WORKING_SET: &str = "working-set";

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
    /// Infinite for ridge regression, which JSON has as null.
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
    /// For the grid and all folds. `seconds` is the solve at the chosen τ.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub cv_seconds: Option<f64>,
    pub intercept: f64,
    pub coefficients: Vec<f64>,
    #[serde(skip_serializing_if = "Vec::is_empty")]
    pub column_names: Vec<String>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub cv: Option<Validated>,
    /// What the reader took the files for, and what it left out.
    pub notes: Vec<String>,
    #[serde(skip)]
    pub uneven: Option<Uneven>,
    #[serde(skip)]
    pub has_unpenalized: bool,
    /// The columns that vary by rounding alone.
    #[serde(skip)]
    pub rounded: Vec<usize>,
}

pub struct Validated {
    pub folds: usize,
    pub validation: Validation,
    /// The position of the τ that was used.
    pub chosen: usize,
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
            chosen: usize,
        }
        let Validation { taus, errors, standard_errors, best, .. } = &self.validation;
        Shown { folds: self.folds, taus, errors, standard_errors, best: *best, chosen: self.chosen }
            .serialize(serializer)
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
