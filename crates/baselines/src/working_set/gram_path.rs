//! A path from the products of [A y] alone, which hold all that the objective knows of the rows.
//!
//! Each round descends on all columns in single precision, and then finds Aᵀr = Aᵀy − AᵀAf and the
//! gap in double precision.

use trustspa_lasso::internal::{axpy, axpy_4, dot, support_of};
use trustspa_lasso::{Cancellation, Error, Penalty, Stopping};

use super::cross_products::CrossProducts;
use super::gram::Gram;
use super::gram_descent::GramDescent;
use super::panel::Members;
use super::path::step_ratio;
use super::subproblem::{InnerStatus, Subproblem};
use crate::iterate::Iterate;

/// A τ that needs more rounds needs double precision throughout.
const MOST_ROUNDS: usize = 4;
/// Each round aims at this share of the tolerance, since its own gap is only an estimate.
const MARGIN: f64 = 0.5;

/// The minimiser at each of `taus`, where the last column of the `products` is y, and there are so
/// many `rows`. It is not a stable interface.
///
/// `None` if the rounds of [`WorkingSet`](super::WorkingSet) are needed: for the penalty, or because
/// the gap is not reached here.
pub fn path_from_products(
    products: &CrossProducts,
    rows: usize,
    penalty: &Penalty,
    taus: &[f64],
    stopping: Stopping,
) -> Result<Option<Vec<Vec<f64>>>, Error> {
    let is_by_entries = penalty.groups().is_none() && penalty.differences().is_none();
    let is_plain = is_by_entries && penalty.is_convex() && penalty.unpenalized().is_empty();
    if !is_plain || stopping.time_limit.is_some() || stopping.max_iterations < MOST_ROUNDS {
        return Ok(None);
    }
    let mut path = GramPath::new(products, rows, penalty);
    let mut before_last = path.at.clone();
    let mut estimates = Vec::new();
    for (i, &tau) in taus.iter().enumerate() {
        Cancellation::current().check()?;
        let last = path.at.clone();
        if let Some(step_ratio) = step_ratio(taus, i) {
            path.predict(&last, &before_last, step_ratio);
        }
        if !path.solve(tau, stopping.tolerance) {
            return Ok(None);
        }
        estimates.push(path.at.f.clone());
        before_last = last;
    }
    Ok(Some(estimates))
}

struct GramPath<'a> {
    products: &'a CrossProducts,
    penalty: &'a Penalty,
    gram: Gram<f32>,
    members: Members,
    descent: GramDescent<f32>,
    /// Its residual is the one number ‖r‖, which is all that a descent asks of r.
    at: Iterate,
}

impl<'a> GramPath<'a> {
    fn new(products: &'a CrossProducts, rows: usize, penalty: &'a Penalty) -> Self {
        let columns = products.size() - 1;
        let (gram, members) = Gram::normalising(columns, |j| products.column(j));
        let mut path = Self {
            products,
            penalty,
            gram,
            members,
            descent: GramDescent::new(columns, rows),
            at: Iterate {
                f: vec![0.0; columns],
                residual: vec![0.0],
                correlation: vec![0.0; columns],
            },
        };
        path.find_correlations();
        path
    }

    fn predict(&mut self, last: &Iterate, before_last: &Iterate, step_ratio: f64) {
        self.at.extrapolate(last, before_last, step_ratio);
        if !self.penalty.allows(&self.at.f) {
            self.at.clone_from(last);
        }
        self.find_length_of_residual();
    }

    /// Returns whether it reached the tolerance.
    fn solve(&mut self, tau: f64, tolerance: f64) -> bool {
        let subproblem = Subproblem {
            penalty: self.penalty,
            tau,
            tolerance: MARGIN * tolerance,
        };
        for _ in 0..MOST_ROUNDS {
            let (gram, members) = (&self.gram, &self.members);
            let outcome = self
                .descent
                .descend(gram, members, subproblem, &mut self.at);
            if outcome.status != InnerStatus::Solved {
                return false;
            }
            self.find_correlations();
            if self.gap_with_rounding(tau) <= tolerance {
                return true;
            }
        }
        false
    }

    /// Aᵀy and yᵀy.
    fn products_with_y(&self) -> (&'a [f64], f64) {
        let columns = self.at.f.len();
        let of_y = self.products.column(columns);
        (&of_y[..columns], of_y[columns])
    }

    fn find_correlations(&mut self) {
        let (back_projection, _) = self.products_with_y();
        let Iterate { f, correlation, .. } = &mut self.at;
        let column = |j: usize| &self.products.column(j)[..f.len()];
        correlation.copy_from_slice(back_projection);
        let support = support_of(f);
        let (fours, rest) = support.as_chunks::<4>();
        for four in fours {
            axpy_4(correlation, four.map(|j| -f[j]), four.map(column));
        }
        for &j in rest {
            axpy(correlation, -f[j], column(j));
        }
        self.find_length_of_residual();
    }

    /// It is NaN if rounding has made the square negative.
    fn find_length_of_residual(&mut self) {
        let squared = self.residual_dot_y() - dot(&self.at.f, &self.at.correlation);
        self.at.residual[0] = squared.sqrt();
    }

    fn residual_dot_y(&self) -> f64 {
        let (back_projection, squared_y) = self.products_with_y();
        squared_y - dot(&self.at.f, back_projection)
    }

    /// The relative gap, and as much again as the differences of large products may hide.
    fn gap_with_rounding(&self, tau: f64) -> f64 {
        let Iterate { f, correlation, .. } = &self.at;
        let sums = self.penalty.gap_sums(tau, f, correlation);
        let score = sums.score(self.at.residual[0].powi(2), self.residual_dot_y());
        let square = |j: usize| f[j] * f[j] * self.products.column(j)[j];
        let (_, squared_y) = self.products_with_y();
        let size = squared_y + (0..f.len()).map(square).sum::<f64>();
        score.relative_gap + 4.0 * f64::EPSILON * size / score.objective
    }
}
