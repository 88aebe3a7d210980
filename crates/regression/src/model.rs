//! Centring and scaling, and the way back to the user's units.

use trustspa_lasso::internal::{dot, log_spaced};
use trustspa_lasso::{Error, Matrix, Operator, Problem, Solver};

const PATH_POINTS: usize = 60;
/// The smallest τ, as a share of the largest. With more columns than rows, a smaller one only interpolates.
const WIDE_END: f64 = 1e-3;
const TALL_END: f64 = 1e-4;

/// What is done to the data before it is solved. By default, nothing.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct Preparation {
    /// Fit a constant too, without a penalty.
    pub intercept: bool,
    /// Penalise as if each column had a root mean square of 1, after any centring.
    pub standardize: bool,
}

/// y ≈ intercept + X · coefficients, in the units of the data.
#[derive(Debug, Clone, PartialEq)]
#[non_exhaustive]
pub struct Fit {
    /// One for each column.
    pub coefficients: Vec<f64>,
    /// Zero unless [`Preparation::intercept`] is set.
    pub intercept: f64,
}

/// Prepared data. A sparse matrix stays sparse.
#[derive(Debug, Clone)]
pub struct Model {
    matrix: Matrix,
    measurements: Vec<f64>,
    /// Zero without an intercept, as are `column_means`.
    mean: f64,
    column_means: Vec<f64>,
    factors: Vec<f64>,
}

impl Model {
    /// Centres and scales the data, in place.
    pub fn new(mut matrix: Matrix, mut measurements: Vec<f64>, preparation: Preparation) -> Result<Self, Error> {
        let (rows, columns) = (matrix.rows(), matrix.columns());
        if measurements.len() != rows {
            return Err(Error::Length {
                what: "the vector of measurements",
                expected: rows,
                found: measurements.len(),
            });
        }
        let (mut mean, mut column_means, mut factors) = (0.0, vec![0.0; columns], vec![1.0; columns]);
        if preparation.intercept {
            (matrix, column_means) = matrix.centred();
            let (centred, means) = Matrix::from_columns(rows, 1, measurements)?.centred();
            (measurements, mean) = (centred.column(0).to_vec(), means[0]);
        }
        if preparation.standardize {
            for (j, factor) in factors.iter_mut().enumerate() {
                let to_unit_size = (rows as f64 / matrix.column(j).squared_norm()).sqrt();
                *factor = if to_unit_size.is_normal() { to_unit_size } else { 1.0 };
            }
            matrix = matrix.scaled(&factors)?;
        }
        Ok(Self { matrix, measurements, mean, column_means, factors })
    }

    /// The LASSO on the prepared data.
    pub fn problem(&self, tau: f64) -> Result<Problem<'_>, Error> {
        Problem::new(&self.matrix, &self.measurements, tau)
    }

    /// The usual path: 60 values, from the τ at which all is zero down to 10⁻³ of it, or 10⁻⁴ for tall data.
    pub fn taus(&self) -> Result<Vec<f64>, Error> {
        let largest = self.problem(1.0)?.tau_unit();
        let end = if self.matrix.columns() < self.matrix.rows() { TALL_END } else { WIDE_END };
        let share = |i: usize| i as f64 / (PATH_POINTS - 1) as f64;
        Ok((0..PATH_POINTS).map(|i| largest * log_spaced(1.0, end, share(i))).collect())
    }

    /// Solves at each of `taus`, largest first, and hands each fit to `each`.
    pub fn path(&self, solver: &dyn Solver, taus: &[f64], mut each: impl FnMut(Fit)) -> Result<(), Error> {
        let Some(&first) = taus.first() else { return Ok(()) };
        solver.solve_path(&self.problem(first)?, taus, &mut |outcome| each(self.in_original_units(&outcome.estimate)))
    }

    /// Undoes the preparation. Panics unless `estimate` has one entry for each column.
    pub fn in_original_units(&self, estimate: &[f64]) -> Fit {
        assert_eq!(estimate.len(), self.factors.len());
        // Adding zero turns −0 into 0.
        let coefficients: Vec<f64> =
            estimate.iter().zip(&self.factors).map(|(value, factor)| value * factor + 0.0).collect();
        let intercept = self.mean - dot(&coefficients, &self.column_means);
        Fit { coefficients, intercept }
    }
}
