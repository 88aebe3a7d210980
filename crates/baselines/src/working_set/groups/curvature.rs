//! The Gram matrix of one group, and the step that it gives.
//!
//! A small group is minimised exactly, in the eigenvectors of that matrix (Qin, Scheinberg and
//! Goldfarb, 2013). So its columns may differ in size, or be nearly dependent, at no cost. Any other
//! takes one proximal gradient step.

use faer::{Mat, Side};
use trustspa_lasso::internal::{Term, group_norm};

use crate::power_method::largest_eigenvalue;

/// A larger group's eigenvectors would cost more than they save.
const MOST_COLUMNS: usize = 256;
/// An eigenvalue below this share of the largest has lost its digits, and is raised to that.
const LEAST_EIGENVALUE: f64 = 1e-13;
const POWER_STEPS: usize = 12;
const MOST_NEWTON_STEPS: usize = 100;

pub struct Curvature {
    /// The largest eigenvalue, or nearly. A step is safe with anything above half of it.
    pub largest: f64,
    is_estimate: bool,
    /// Each eigenvalue with its vector. It is empty if the step is a gradient step.
    spectrum: Vec<(f64, Vec<f64>)>,
}

impl Curvature {
    /// For the entries of one vector, of which there are `size`. `is_round` says that the matrix is
    /// a multiple of the identity, as it is for one column. `gram_times` multiplies by the matrix
    /// of as many of the last entries as it is given values.
    pub fn new(
        size: usize,
        is_round: bool,
        term: Term,
        mut gram_times: impl FnMut(&[f64]) -> Vec<f64>,
    ) -> Self {
        let gradient_step = |largest: f64| Self {
            largest,
            is_estimate: !is_round && size > MOST_COLUMNS,
            spectrum: Vec::new(),
        };
        // From the diagonal down.
        let mut column =
            |j: usize| gram_times(&Vec::from_iter((j..size).map(|i| f64::from(i == j))));
        if is_round {
            return gradient_step(column(0)[0]);
        }
        if size > MOST_COLUMNS {
            return gradient_step(largest_eigenvalue(size, POWER_STEPS, gram_times));
        }
        let columns: Vec<Vec<f64>> = (0..size).map(column).collect();
        let gram = Mat::from_fn(size, size, |i, j| columns[i.min(j)][i.abs_diff(j)]);
        let Ok(eigen) = gram.self_adjoint_eigen(Side::Lower) else {
            return gradient_step(columns.iter().map(|column| column[0]).sum());
        };
        let largest = eigen.S()[size - 1];
        // The constraint does not survive a rotation.
        if term.positive || largest <= 0.0 {
            return gradient_step(largest);
        }
        let pair = |k: usize| {
            let value = eigen.S()[k].max(LEAST_EIGENVALUE * largest);
            (value, eigen.U().col(k).iter().copied().collect())
        };
        Self {
            largest,
            is_estimate: false,
            spectrum: (0..size).map(pair).collect(),
        }
    }

    /// Lowers the objective over the group's entries `f`, which come vector after vector. The step
    /// is over-relaxed by `omega`. Groups are mostly too short for the vector kernels.
    pub fn step(
        &self,
        term: Term,
        omega: f64,
        f: &mut [f64],
        correlation: &[f64],
        rotated: &mut Vec<Rotated>,
    ) {
        if self.largest <= 0.0 {
            return f.fill(0.0);
        }
        if self.spectrum.is_empty() {
            // The power method's value may be too small already.
            let length = if self.is_estimate { 1.0 } else { omega } / self.largest;
            for (f, correlation) in f.iter_mut().zip(correlation) {
                *f += length * correlation;
            }
            return term.group_proximal(f, 0..f.len(), length);
        }
        let size = self.spectrum.len();
        rotated.clear();
        for (f, correlation) in f.chunks(size).zip(correlation.chunks(size)) {
            for (value, vector) in &self.spectrum {
                let value = value / omega;
                let pulls = correlation.iter().zip(f).map(|(own, f)| own + value * f);
                rotated.push(Rotated {
                    pull: pulls.zip(vector).map(|(pull, entry)| pull * entry).sum(),
                    curvature: value + term.l2,
                });
            }
        }
        f.fill(0.0);
        let excess = group_norm(rotated.iter().map(|own| own.pull)) - term.l1;
        if excess <= 0.0 {
            return;
        }
        let least_norm = excess / (self.largest / omega + term.l2);
        let multiplier = multiplier(term, rotated, least_norm);
        for (f, rotated) in f.chunks_mut(size).zip(rotated.chunks(size)) {
            for ((_, vector), own) in self.spectrum.iter().zip(rotated) {
                let coordinate = own.pull / (own.curvature + multiplier);
                for (f, entry) in f.iter_mut().zip(vector) {
                    *f += coordinate * entry;
                }
            }
        }
    }
}

/// The group's problem along one eigenvector.
pub struct Rotated {
    /// Aᵀr as it would be with the group at zero.
    pull: f64,
    curvature: f64,
}

/// l1 / ‖f‖ at the minimiser. The norm h solves Σ (pullᵢ / (λᵢh + l1))² = 1, and Newton's method on
/// the inverse root of that sum rises to it from below.
fn multiplier(term: Term, rotated: &[Rotated], least_norm: f64) -> f64 {
    if term.l1 == 0.0 {
        return 0.0;
    }
    let mut h = least_norm.max(f64::MIN_POSITIVE);
    for _ in 0..MOST_NEWTON_STEPS {
        let (mut sum, mut slope) = (0.0, 0.0);
        for Rotated { pull, curvature } in rotated {
            let inverse = (curvature * h + term.l1).recip();
            let share = (pull * inverse).powi(2);
            sum += share;
            slope += share * curvature * inverse;
        }
        let step = sum * (sum.sqrt() - 1.0) / slope;
        if step.is_nan() || step <= 0.0 {
            break;
        }
        h += step;
        // The next step would be about the square of this one.
        if step <= f64::EPSILON.sqrt() * h {
            break;
        }
    }
    term.l1 / h
}
