use trustspa_lasso::internal::{axpy, norm, require};
use trustspa_lasso::{Error, Observer, Outcome, Problem, Solver, Stopping};

use super::pursuit::{largest, pursue, usual_stopping};

/// Hard thresholding pursuit: take a gradient step, keep the k largest entries, and fit them by least squares.
///
/// From Foucart, *Hard thresholding pursuit: an algorithm for compressive sensing* (2011).
#[derive(Debug, Clone, PartialEq)]
#[non_exhaustive]
pub struct Htp {
    /// k.
    pub sparsity: usize,
    /// The length μ of the gradient step, for columns of norm 1; 1. It is halved whenever the residual rises.
    pub step: f64,
    /// As for [`Cosamp`](crate::Cosamp).
    pub stopping: Stopping,
}

impl Htp {
    /// Looks for `sparsity` nonzeros.
    pub fn new(sparsity: usize) -> Self {
        Self { sparsity, step: 1.0, stopping: usual_stopping(1000) }
    }
}

impl Solver for Htp {
    fn solve_observed(&self, problem: &Problem, observer: &mut Observer) -> Result<Outcome, Error> {
        require(self.step > 0.0 && self.step.is_finite(), "the step must be positive and finite")?;
        let k = self.sparsity.min(problem.operator().rows());
        let (mut step, mut stepped) = (self.step, Vec::new());
        pursue(problem, self.stopping, observer, |fit, a| {
            let before = norm(&fit.at.residual);
            stepped.clone_from(&fit.at.f);
            axpy(&mut stepped, step, &fit.at.correlation);
            fit.move_to(largest(&stepped, k), a);
            fit.improve(a);
            if norm(&fit.at.residual) > before {
                step *= 0.5;
            }
        })
    }
}
