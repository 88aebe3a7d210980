//! A path from the products of [A y] alone, which hold all that the objective knows of the rows.
//!
//! Each round descends on all columns in single precision, and then finds Aᵀr = Aᵀy − AᵀAf and the
//! gap in double precision.

use trustspa_lasso::internal::{add_combination_of, dot, support_of};
use trustspa_lasso::{Cancellation, Error, Outcome, Penalty, Score, Status, Stopping};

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
/// The error of a product, as a share of its two vectors' lengths. It is largest on indicators,
/// whose equal terms all round the same way.
const ROUNDING: f64 = 32.0 * f64::EPSILON;

/// The minimiser at each of `taus`, for so many `rows`. The `products`, whose last column is y, are
/// asked for only if the penalty suits. It is not a stable interface.
///
/// `None` if the rounds of [`WorkingSet`](super::WorkingSet) are needed: for the penalty, or because
/// the gap is not reached here.
pub fn path_from_products(
    products: impl FnOnce() -> CrossProducts,
    rows: usize,
    penalty: &Penalty,
    taus: &[f64],
    stopping: Stopping,
) -> Result<Option<Vec<Outcome>>, Error> {
    let is_by_entries = penalty.groups().is_none() && penalty.differences().is_none();
    let is_plain = is_by_entries && penalty.is_convex() && penalty.unpenalized().is_empty();
    if !is_plain || stopping.time_limit.is_some() || stopping.max_iterations < MOST_ROUNDS {
        return Ok(None);
    }
    let products = products();
    let mut path = GramPath::new(&products, rows, penalty);
    let mut before_last = path.at.clone();
    let mut outcomes = Vec::new();
    for (i, &tau) in taus.iter().enumerate() {
        Cancellation::current().check()?;
        let last = path.at.clone();
        if let Some(step_ratio) = step_ratio(taus, i) {
            path.predict(&last, &before_last, step_ratio);
        }
        let Some(outcome) = path.solve(tau, stopping.tolerance) else {
            return Ok(None);
        };
        outcomes.push(outcome);
        before_last = last;
    }
    Ok(Some(outcomes))
}

struct GramPath<'a> {
    products: &'a CrossProducts,
    penalty: &'a Penalty,
    gram: Gram<f32>,
    members: Members,
    /// ‖aⱼ‖.
    norms: Vec<f64>,
    descent: GramDescent<f32>,
    /// Its residual is the one number ‖r‖, which is all that a descent asks of r.
    at: Iterate,
}

impl<'a> GramPath<'a> {
    fn new(products: &'a CrossProducts, rows: usize, penalty: &'a Penalty) -> Self {
        let columns = products.size() - 1;
        let (gram, members) = Gram::normalising(columns, |j| products.column(j));
        let norm_of = |j: usize| products.column(j)[j].abs().sqrt();
        let mut path = Self {
            products,
            penalty,
            gram,
            members,
            norms: (0..columns).map(norm_of).collect(),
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

    /// `None` unless it reaches the tolerance.
    fn solve(&mut self, tau: f64, tolerance: f64) -> Option<Outcome> {
        let subproblem = Subproblem {
            penalty: self.penalty,
            tau,
            tolerance: MARGIN * tolerance,
        };
        for round in 1..=MOST_ROUNDS {
            let (gram, members) = (&self.gram, &self.members);
            let outcome = self
                .descent
                .descend(gram, members, subproblem, &mut self.at);
            if outcome.status != InnerStatus::Solved {
                return None;
            }
            self.find_correlations();
            let score = self.score_with_rounding(tau);
            if score.relative_gap <= tolerance {
                let mut outcome = Outcome::new(self.at.f.clone(), Status::Converged, round, 0.0);
                outcome.last_score = Some(score);
                return Some(outcome);
            }
        }
        None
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
        let term = |j: usize| (-f[j], &self.products.column(j)[..f.len()]);
        let (factors, columns): (Vec<_>, Vec<_>) = support_of(f).into_iter().map(term).unzip();
        correlation.copy_from_slice(back_projection);
        add_combination_of(correlation, &factors, &columns);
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

    /// Its gap includes what the differences of large products may hide: in ‖r‖², and in each entry
    /// of Aᵀr, where a long column has the most to hide.
    fn score_with_rounding(&self, tau: f64) -> Score {
        let Iterate { f, correlation, .. } = &self.at;
        let (_, squared_y) = self.products_with_y();
        let lengths = f.iter().zip(&self.norms).map(|(f, norm)| f * norm);
        let size = squared_y + lengths.map(|own| own * own).sum::<f64>();

        let for_unit_column = ROUNDING * size.sqrt();
        let at_worst = |(&own, norm): (&f64, &f64)| own + (for_unit_column * norm).copysign(own);
        let worst: Vec<f64> = correlation.iter().zip(&self.norms).map(at_worst).collect();
        let sums = self.penalty.gap_sums(tau, f, &worst);
        let mut score = sums.score(self.at.residual[0].powi(2), self.residual_dot_y());
        score.relative_gap += ROUNDING * size / score.objective;
        score
    }
}
