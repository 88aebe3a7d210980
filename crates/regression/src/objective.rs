use trustspa_lasso::internal::require;
use trustspa_lasso::{Error, Penalty};

/// What is minimised: ½ Σ wᵢrᵢ² + τ (R ‖f‖₁ + ½ (1 − R) ‖f‖²). By default, the LASSO.
#[derive(Debug, Clone, PartialEq)]
#[non_exhaustive]
pub struct Objective {
    /// w, one for each row. A weight of 2 equals the row given twice, and one of 0 the row left
    /// out.
    pub weights: Option<Vec<f64>>,
    /// R, from 0 (ridge regression) to 1 (the LASSO); 1.
    pub l1_ratio: f64,
    /// No coefficient is negative, penalised or not. The intercept stays free.
    pub positive: bool,
    /// The columns that the penalty leaves out.
    pub unpenalized: Vec<usize>,
}

impl Default for Objective {
    fn default() -> Self {
        Self {
            weights: None,
            l1_ratio: 1.0,
            positive: false,
            unpenalized: Vec::new(),
        }
    }
}

impl Objective {
    pub(crate) fn check(&self, rows: usize, columns: usize) -> Result<(), Error> {
        require(
            (0.0..=1.0).contains(&self.l1_ratio),
            "the l1 ratio must be from 0 to 1",
        )?;
        require(
            self.unpenalized.iter().all(|&j| j < columns),
            "an unpenalised column lies outside the matrix",
        )?;
        let Some(weights) = &self.weights else {
            return Ok(());
        };
        require_one_for_each_row("the vector of weights", rows, weights.len())?;
        require(
            weights.iter().all(|&weight| weight >= 0.0),
            "no weight may be negative",
        )?;
        require(
            weights.iter().sum::<f64>().is_normal(),
            "the weights must have a positive, finite sum",
        )
    }

    /// The penalty on the prepared columns. Unpenalised ones have been projected out, unless they
    /// must stay positive.
    pub(crate) fn penalty(&self, columns: usize) -> Result<Penalty, Error> {
        let penalty = Penalty::default()
            .with_l1_ratio(self.l1_ratio)?
            .with_positive(self.positive);
        if !self.positive || self.unpenalized.is_empty() {
            return Ok(penalty);
        }
        let mut weights = vec![1.0; columns];
        self.unpenalized.iter().for_each(|&j| weights[j] = 0.0);
        penalty.with_weights(weights)
    }

    pub(crate) fn weight(&self, row: usize) -> f64 {
        self.weights.as_ref().map_or(1.0, |weights| weights[row])
    }

    /// The same for the rows that `keep` marks.
    pub(crate) fn of_rows(&self, keep: &[bool]) -> Self {
        let weights = self.weights.as_ref().map(|weights| kept(weights, keep));
        Self {
            weights,
            unpenalized: self.unpenalized.clone(),
            ..*self
        }
    }
}

pub(crate) fn kept<T: Copy>(values: &[T], keep: &[bool]) -> Vec<T> {
    values
        .iter()
        .zip(keep)
        .filter(|(_, keep)| **keep)
        .map(|(value, _)| *value)
        .collect()
}

pub(crate) fn require_one_for_each_row(
    what: &'static str,
    rows: usize,
    found: usize,
) -> Result<(), Error> {
    if found == rows {
        Ok(())
    } else {
        Err(Error::Length {
            what,
            expected: rows,
            found,
        })
    }
}
