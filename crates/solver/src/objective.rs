//! Φ(ũ, ṽ) = ½‖A(u − v) − y‖² + τ·1ᵀ(u + v), with u = softplus(ũ) and v = softplus(ṽ).
//!
//! Variable 2j is ũⱼ, and variable 2j + 1 is ṽⱼ.
//!
//! The solver makes two approximations, which let it skip columns. An entry of u or v below ε, in
//! normalised units, is taken as zero, and so is its slope. An entry below 1000ε may be held at its value,
//! with Φ linear in its variable, for as long as it stays within ε of that value.
//!
//! With d such entries and c = τ + ‖Aᵀr‖∞, to first order in ε, they move Φ by at most dεc, and each entry
//! of ∇Φ by at most εc + dε·max ‖aⱼ‖². A held entry's own derivative also misses the change Δr of the
//! residual since the last full pass, which is at most 1000ε‖aⱼ‖‖Δr‖ more.

use trustspa_lasso::Problem;
use trustspa_lasso::internal::{Products, dot, norm_1, norm_max};

use crate::columns::LiveColumns;
use crate::softplus::{softplus, softplus_of};
use crate::units::{ColumnScales, Units};

/// ε is the tolerance, kept within this range.
const NEGLIGIBLE_RANGE: (f64, f64) = (1e-20, 1e-8);

/// A point with all that one evaluation yields.
#[derive(Clone)]
pub struct Point {
    /// The listed variables, and then the coordinates of the folded ones.
    pub x: Vec<f64>,
    /// Φ, in normalised units.
    pub value: f64,
    /// ∇Φ, in normalised units, laid out like `x`.
    pub gradient: Vec<f64>,
    /// The columns with a variable above the cutoff, ascending.
    columns: Vec<usize>,
    /// f, ‖r‖² and Aᵀr for r = y − Af, in the problem's own units. The first lacks the held entries, and
    /// outside `columns` the last may be zero.
    pub estimate: Vec<f64>,
    pub squared_residual: f64,
    pub correlation: Vec<f64>,
}

/// What the held entries add to Φ. It is all empty while there are none.
struct Held {
    /// Their part of f, and the columns that it uses.
    estimate: Vec<f64>,
    columns: Vec<usize>,
    /// Their part of 1ᵀ(u + v).
    size: f64,
    /// ∇Φ in the coordinates of the folded variables.
    gradient: Vec<f64>,
}

pub struct Objective<'a> {
    pub problem: Problem<'a>,
    pub a: Products<'a>,
    pub units: Units,
    scales: ColumnScales,
    pub squared_column_norms: Vec<f64>,
    /// ln ε.
    pub cutoff: f64,
    live_columns: LiveColumns<'a>,
    held: Held,
    residual: Vec<f64>,
    /// u and v of the listed variables.
    sizes: Vec<f64>,
}

impl<'a> Objective<'a> {
    /// The objective, and its evaluation at x = 0.
    pub fn new(problem: &Problem<'a>, tolerance: f64, normalize: bool) -> (Self, Point) {
        let (y, n) = (problem.measurements(), problem.operator().columns());
        let mut a = Products::new(problem.operator());
        let mut origin = Point {
            x: vec![0.0; 2 * n],
            value: 0.0,
            gradient: vec![0.0; 2 * n],
            columns: Vec::with_capacity(n),
            estimate: vec![0.0; n],
            squared_residual: dot(y, y),
            correlation: vec![0.0; n],
        };
        a.correlate(y, &mut origin.correlation);
        let (scales, squared_column_norms) = ColumnScales::with_squared_norms(&mut a, normalize);
        let negligible = tolerance.clamp(NEGLIGIBLE_RANGE.0, NEGLIGIBLE_RANGE.1);
        let mut objective = Self {
            problem: *problem,
            live_columns: LiveColumns::new(&a, y),
            held: Held { estimate: Vec::with_capacity(n), columns: Vec::with_capacity(n), size: 0.0, gradient: vec![] },
            a,
            units: Units::of(&squared_column_norms, &origin.correlation, &scales),
            scales,
            squared_column_norms,
            cutoff: libm::log(negligible),
            residual: y.to_vec(),
            sizes: vec![0.0; 2 * n],
        };
        // At the origin f = 0, so r and Aᵀr are known already.
        let all: Vec<usize> = (0..2 * n).collect();
        objective.find_estimate(&mut origin, &all);
        objective.find_value_and_gradient(&mut origin, &all);
        (objective, origin)
    }

    /// Fills in the rest of `point` from its x. Unlisted variables must be below the cutoff, or held.
    pub fn evaluate(&mut self, point: &mut Point, listed: &[usize]) {
        point.columns.iter().for_each(|&j| (point.estimate[j], point.correlation[j]) = (0.0, 0.0));
        self.find_estimate(point, listed);
        let Point { columns, estimate, correlation, .. } = point;
        point.squared_residual = self.live_columns.correlate_residual(&mut self.a, columns, estimate, correlation);
        self.find_value_and_gradient(point, listed);
    }

    /// Holds the entries of the variables that have just been folded out of `point`, from the values `x`.
    /// Says whether there are any, and so whether `point` must be evaluated again.
    pub fn hold(&mut self, point: &Point, variables: &[usize], x: &[f64]) -> bool {
        let held = &mut self.held;
        for (&variable, &x) in variables.iter().zip(x).filter(|(_, x)| **x >= self.cutoff) {
            let size = softplus_of(x) * self.scales.of(variable / 2);
            held.size += size;
            held.estimate.resize(point.estimate.len(), 0.0);
            add_entry(variable, self.units.signal * size, &mut held.estimate, &mut held.columns);
        }
        if held.columns.is_empty() {
            return false;
        }
        let listed = 2 * point.estimate.len() - variables.len();
        held.gradient.extend(&point.gradient[listed..]);
        self.a.residual_of_some(&held.estimate, &held.columns, self.problem.measurements(), &mut self.residual);
        self.live_columns.replace_y(&self.residual);
        true
    }

    /// The size of entry `j` of f at which u or v is 1.
    pub fn unit_of_entry(&self, j: usize) -> f64 {
        self.units.signal * self.scales.of(j)
    }

    pub fn is_holding(&self) -> bool {
        !self.held.columns.is_empty()
    }

    /// Ends a hold. Points must then be evaluated again.
    pub fn release(&mut self) {
        self.held.estimate.clear();
        self.held.columns.clear();
        self.held.size = 0.0;
        self.held.gradient.clear();
        self.live_columns.replace_y(self.problem.measurements());
    }

    /// The held entries' part of f, or nothing.
    pub fn held_estimate(&self) -> &[f64] {
        &self.held.estimate
    }

    /// Completes Aᵀr with the columns that evaluations skip, and returns the relative duality gap.
    /// Nothing may be held.
    pub fn correlate_all(&mut self, point: &mut Point) -> f64 {
        // A matrix-free operator skips none.
        if self.problem.operator().as_matrix().is_none() {
            return self.live_gap(point);
        }
        self.a.residual(&point.estimate, self.problem.measurements(), &mut self.residual);
        self.a.correlate(&self.residual, &mut point.correlation);
        point.columns.clear();
        point.columns.extend(0..point.estimate.len());
        self.problem.score_with(&point.estimate, &self.residual, &point.correlation).relative_gap
    }

    /// The relative duality gap of the problem with the live columns alone.
    pub fn live_gap(&self, point: &Point) -> f64 {
        let Point { estimate, squared_residual, correlation, .. } = point;
        let (tau, scale) = (self.problem.tau(), (self.problem.tau() / norm_max(correlation)).min(1.0));
        let primal = 0.5 * squared_residual + tau * norm_1(estimate);
        // rᵀy = ‖r‖² + fᵀAᵀr.
        let dual = scale * ((1.0 - 0.5 * scale) * squared_residual + dot(estimate, correlation));
        if primal <= dual { 0.0 } else { (primal - dual) / primal }
    }

    /// Adds u − v to a zeroed estimate, and leaves the slopes of softplus in the gradient.
    fn find_estimate(&mut self, point: &mut Point, listed: &[usize]) {
        point.gradient.resize(point.x.len(), 0.0);
        point.gradient[listed.len()..].fill(0.0);
        softplus(&point.x[..listed.len()], self.cutoff, &mut self.sizes, &mut point.gradient);
        self.scales.apply(listed, &mut self.sizes);
        self.scales.apply(listed, &mut point.gradient);
        point.columns.clear();
        for (&variable, &size) in listed.iter().zip(&self.sizes).filter(|(_, size)| **size != 0.0) {
            add_entry(variable, self.units.signal * size, &mut point.estimate, &mut point.columns);
        }
    }

    fn find_value_and_gradient(&self, point: &mut Point, listed: &[usize]) {
        let (tau, units) = (self.problem.tau(), self.units);
        let penalty = tau * units.signal * (norm_1(&self.sizes[..listed.len()]) + self.held.size);
        point.value = (0.5 * point.squared_residual + penalty) / units.objective;
        if self.is_holding() {
            point.value += dot(&self.held.gradient, &point.x[listed.len()..]);
            point.gradient[listed.len()..].copy_from_slice(&self.held.gradient);
        }
        let to_normalised = units.signal / units.objective;
        for (&variable, slope) in listed.iter().zip(&mut point.gradient) {
            let (j, sign) = column_and_sign(variable);
            *slope *= (tau - sign * point.correlation[j]) * to_normalised;
        }
    }
}

/// Adds a variable's `size` to f, and lists its column. Variables must come in ascending order.
fn add_entry(variable: usize, size: f64, estimate: &mut [f64], columns: &mut Vec<usize>) {
    let (j, sign) = column_and_sign(variable);
    estimate[j] += sign * size;
    if columns.last() != Some(&j) {
        columns.push(j);
    }
}

/// The entry of f to which a variable adds, and with which sign.
fn column_and_sign(variable: usize) -> (usize, f64) {
    (variable / 2, [1.0, -1.0][variable % 2])
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;
    use trustspa_lasso::Matrix;

    use super::*;
    use crate::seeded;

    proptest! {
        #![proptest_config(seeded())]
        #[test]
        fn gradient_matches_finite_differences(
            entries in prop::collection::vec(-30.0..30.0f64, 12),
            y in prop::collection::vec(-500.0..500.0f64, 3),
            x in prop::collection::vec(-6.0..6.0f64, 8),
            tau in 1.0..2000.0f64,
            normalize: bool,
        ) {
            let (a, all) = (Matrix::from_rows(3, 4, &entries).unwrap(), Vec::from_iter(0..8));
            let (mut objective, mut point) = Objective::new(&Problem::new(&a, &y, tau).unwrap(), 1e-8, normalize);
            point.x.clone_from(&x);
            objective.evaluate(&mut point, &all);
            let mut moved = point.clone();
            for i in 0..8 {
                let [above, below] = [1e-5, -1e-5].map(|h| {
                    moved.x.clone_from(&x);
                    moved.x[i] += h;
                    objective.evaluate(&mut moved, &all);
                    moved.value
                });
                prop_assert!(((above - below) / 2e-5 - point.gradient[i]).abs() <= 1e-8 * point.value);
            }
        }
    }
}
