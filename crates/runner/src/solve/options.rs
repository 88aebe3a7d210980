use crate::base::machine::default_jobs;
use crate::base::section::Section;
use crate::methods::Form;

/// How to fit a user's data.
#[derive(Debug, Clone, Default)]
#[non_exhaustive]
pub struct FitOptions {
    /// Any keys of a `[[solver]]`, with one value each. A method with a τ needs `tau`, `tau_ratio`
    /// or [`Self::cv`].
    ///
    /// The default `method` is `working-set`, or `primal-dual` for the total variation. That one keeps
    /// its own tolerance. Every other method that can reach the minimiser stops on a gap of 1e-9,
    /// unless this says otherwise.
    pub solver: Section,
    /// Choose τ by cross-validation.
    pub cv: Option<CvOptions>,
    /// Fit a constant too, without a penalty.
    pub intercept: bool,
    /// Penalise as if every column had unit variance. The coefficients keep their units.
    pub standardize: bool,
    /// The columns that the penalty leaves out. Columns without names go by their numbers, from 0.
    pub unpenalized: Vec<String>,
    /// Under the penalty `group`: the columns come in blocks of this length.
    pub group_size: Option<usize>,
    /// In place of that, a label for each column. Those with one label are a group.
    pub column_groups: Option<Vec<usize>>,
    /// What the penalty on each column is multiplied by.
    #[doc(hidden)]
    pub column_weights: Option<Vec<f64>>,
    /// Under the penalty `total-variation`: the height and the width of the picture whose pixels,
    /// row by row, are the columns. By default they are one row.
    pub shape: Option<(usize, usize)>,
}

impl FitOptions {
    /// The values of the solver's `penalty`.
    pub(crate) const PENALTIES: [&str; 3] = Form::NAMES;

    /// Whether they ask for nothing but the default method's rounds. On a dense matrix, each of
    /// those takes a few hundred passes at most.
    #[doc(hidden)]
    pub fn has_only_short_steps(&self) -> bool {
        let is_given = |key: &&str| self.solver.get(key).is_some();
        let is_default = !["method", "penalty", "refit"].iter().any(is_given);
        is_default && self.unpenalized.is_empty() && self.cv.is_none()
    }
}

/// How to cross-validate. Rows of one of the data's groups stay in one fold.
#[derive(Debug, Clone, Copy)]
#[non_exhaustive]
pub struct CvOptions {
    /// From 2 to the number of rows, or of groups.
    pub folds: usize,
    /// Deals the rows into folds; 1.
    pub seed: u64,
    /// The folds to solve at a time. By default, as many as there are CPUs.
    pub jobs: usize,
    /// Take the largest τ within one standard error of the best; false.
    pub one_se: bool,
    /// The smallest τ to try, as a share of the largest. By default the range grows while the best
    /// τ lies at its end.
    pub min_ratio: Option<f64>,
    /// Also solve the path on all rows, so that a plot can show it; false.
    pub with_path: bool,
}

impl CvOptions {
    /// With the other settings at their defaults.
    pub fn new(folds: usize) -> Self {
        Self {
            folds,
            seed: 1,
            jobs: default_jobs(),
            one_se: false,
            min_ratio: None,
            with_path: false,
        }
    }
}
