//! An estimate on a support, and least squares there by conjugate gradients from its present
//! values.

use trustspa_lasso::Status;
use trustspa_lasso::internal::{ConjugateGradients, Ending, dot};

use crate::iterate::Iterate;
use crate::normalised::Normalised;

/// The gradient is rounding error below this share of ‖y‖.
const ROUNDING: f64 = 1e-15;

#[derive(Clone)]
pub struct Fit {
    /// Its f is zero outside the support. Its Aᵀr is left to the method.
    pub at: Iterate,
    pub support: Vec<usize>,
}

impl Fit {
    pub fn zero(a: &Normalised) -> Self {
        Self {
            at: a.origin(),
            support: Vec::new(),
        }
    }

    /// Drops the entries outside `support`.
    pub fn move_to(&mut self, support: Vec<usize>, a: &mut Normalised) {
        let kept: Vec<f64> = support.iter().map(|&j| self.at.f[j]).collect();
        self.support.iter().for_each(|&j| self.at.f[j] = 0.0);
        for (&j, value) in support.iter().zip(kept) {
            self.at.f[j] = value;
        }
        self.support = support;
        a.residual(&self.at.f, &mut self.at.residual);
    }

    /// Close enough to least squares to choose the next support by.
    pub fn improve(&mut self, a: &mut Normalised) {
        self.descend(1e-5, 200, a);
    }

    /// Least squares in full. A solve that has converged so far has stalled if that fails.
    pub fn polish(&mut self, status: Status, a: &mut Normalised) -> Status {
        if status != Status::Converged || self.descend(1e-11, 1000 + 4 * self.support.len(), a) {
            status
        } else {
            Status::Stalled
        }
    }

    /// Whether the gradient fell to `tolerance` times the residual, or to its own rounding error.
    fn descend(&mut self, tolerance: f64, mut steps_left: usize, a: &mut Normalised) -> bool {
        let least_squares = ConjugateGradients {
            scales: &a.scales,
            negligible: ROUNDING.powi(2) * dot(&a.y, &a.y),
            squared_tolerance: tolerance.powi(2),
            ..ConjugateGradients::on(&self.support)
        };
        let Iterate { f, residual, .. } = &mut self.at;
        least_squares.run(&mut a.products, f, residual, &mut steps_left) == Ending::Converged
    }
}
