use crate::error::{Error, require, require_length};
use crate::gap::{GapSums, Score};
use crate::kernels::{divided, dot, norm_1, norm_max, unit_for};
use crate::operator::Operator;
use crate::products::Products;

/// Minimise ½‖Af − y‖² + τ‖f‖₁ over f.
#[derive(Clone, Copy)]
pub struct Problem<'a> {
    operator: &'a dyn Operator,
    measurements: &'a [f64],
    tau: f64,
    start: Option<&'a [f64]>,
}

impl<'a> Problem<'a> {
    /// Checks that y is finite and fits A, and that τ is positive.
    pub fn new(
        operator: &'a dyn Operator,
        measurements: &'a [f64],
        tau: f64,
    ) -> Result<Self, Error> {
        require_length(
            "the vector of measurements",
            operator.rows(),
            measurements.len(),
        )?;
        require(
            dot(measurements, measurements).is_finite(),
            "the measurements must be finite, and small enough to square",
        )?;
        Self {
            operator,
            measurements,
            tau,
            start: None,
        }
        .with_tau(tau)
    }

    /// For a rescaled copy of a problem that was checked.
    pub(crate) fn unchecked(
        operator: &'a dyn Operator,
        measurements: &'a [f64],
        tau: f64,
        start: &'a [f64],
    ) -> Self {
        Self {
            operator,
            measurements,
            tau,
            start: Some(start),
        }
    }

    /// The same problem, through a wrapper of its operator.
    pub(crate) fn with_operator(self, operator: &'a dyn Operator) -> Self {
        Self { operator, ..self }
    }

    /// The same data with another τ.
    pub fn with_tau(self, tau: f64) -> Result<Self, Error> {
        require(
            tau > 0.0 && tau.is_finite(),
            "tau must be positive and finite",
        )?;
        Ok(Self { tau, ..self })
    }

    /// Offers solvers a warm start in place of zero.
    pub fn starting_at(self, start: &'a [f64]) -> Result<Self, Error> {
        require_length("the start", self.operator.columns(), start.len())?;
        require(norm_1(start).is_finite(), "the start must be finite")?;
        Ok(Self {
            start: Some(start),
            ..self
        })
    }

    /// A.
    pub fn operator(&self) -> &'a dyn Operator {
        self.operator
    }

    /// y.
    pub fn measurements(&self) -> &'a [f64] {
        self.measurements
    }

    /// τ.
    pub fn tau(&self) -> f64 {
        self.tau
    }

    /// The warm start, or zero.
    pub fn start(&self) -> Vec<f64> {
        self.start
            .map_or_else(|| vec![0.0; self.operator.columns()], <[f64]>::to_vec)
    }

    /// ‖Aᵀy‖∞, the smallest τ at which zero is the minimiser.
    pub fn tau_max(&self) -> f64 {
        let mut correlation = vec![0.0; self.operator.columns()];
        Products::new(self.operator).correlate(self.measurements, &mut correlation);
        norm_max(&correlation)
    }

    /// What a τ given as a ratio is a share of: [`Self::tau_max`]. Where that is zero, so is the
    /// minimiser for every τ, and the unit is 1.
    pub fn tau_unit(&self) -> f64 {
        Some(self.tau_max())
            .filter(|&largest| largest > 0.0)
            .unwrap_or(1.0)
    }

    /// [`Self::tau_unit`], unless that is lost to underflow.
    #[doc(hidden)]
    pub fn checked_tau_unit(&self) -> Result<f64, Error> {
        const LEAST_UNIT: f64 = 1e-295;
        let largest = self.tau_max();
        if largest >= LEAST_UNIT {
            return Ok(largest);
        }
        let measurements = &divided(self.measurements, unit_for(norm_max(self.measurements)));
        let is_truly_zero = Problem {
            measurements,
            ..*self
        }
        .tau_max()
            == 0.0;
        require(
            is_truly_zero,
            "A and y are so small that tau would be below 1e-295; rescale the data",
        )?;
        Ok(1.0)
    }

    /// y − Af. Panics unless f has one entry for each column.
    pub fn residual(&self, f: &[f64]) -> Vec<f64> {
        let mut residual = vec![0.0; self.operator.rows()];
        Products::new(self.operator).residual(f, self.measurements, &mut residual);
        residual
    }

    /// Scores `f` from scratch. Panics unless f has one entry for each column.
    pub fn score(&self, f: &[f64]) -> Score {
        let unit = unit_for(norm_max(self.measurements));
        if unit != 1.0 {
            // The objective may underflow, but the gap must not be computed from what is left of
            // it.
            let measurements = &divided(self.measurements, unit);
            let tau = (self.tau / unit).min(f64::MAX);
            let score = Problem {
                measurements,
                tau,
                ..*self
            }
            .score(&divided(f, unit));
            return Score {
                objective: score.objective * unit * unit,
                ..score
            };
        }
        let residual = self.residual(f);
        let mut correlation = vec![0.0; f.len()];
        Products::new(self.operator).correlate(&residual, &mut correlation);
        self.score_with(f, &residual, &correlation)
    }

    /// The objective, given r = y − Af.
    pub fn objective_with(&self, f: &[f64], residual: &[f64]) -> f64 {
        0.5 * dot(residual, residual) + self.tau * norm_1(f)
    }

    /// Scores `f`, given r = y − Af and Aᵀr.
    pub fn score_with(&self, f: &[f64], residual: &[f64], correlation: &[f64]) -> Score {
        let sums = GapSums::of_l1(self.tau, f, correlation);
        sums.score(dot(residual, residual), dot(residual, self.measurements))
    }
}
