use trustspa_lasso::{Error, Observer, Outcome, Problem, Solver, Stopping};

use super::pursuit::{largest, pursue, usual_stopping};

/// Compressive sampling matching pursuit: add the 2k columns that the residual calls for most, fit, and keep k.
///
/// From Needell and Tropp, *CoSaMP: Iterative signal recovery from incomplete and inaccurate samples* (2009), with
/// the variation that ends in least squares on the k that are kept. It wants 3k well below m.
#[derive(Debug, Clone, PartialEq)]
#[non_exhaustive]
pub struct Cosamp {
    /// k.
    pub sparsity: usize,
    /// A residual of 1e-10 of ‖y‖, within 1,000 iterations. The rule is not used: the search also ends when its
    /// support repeats, or its residual has not fallen for ten iterations.
    pub stopping: Stopping,
}

impl Cosamp {
    /// Looks for `sparsity` nonzeros.
    pub fn new(sparsity: usize) -> Self {
        Self { sparsity, stopping: usual_stopping(1000) }
    }
}

impl Solver for Cosamp {
    fn solve_observed(&self, problem: &Problem, observer: &mut Observer) -> Result<Outcome, Error> {
        let k = self.sparsity.min(problem.operator().rows());
        pursue(problem, self.stopping, observer, |fit, a| {
            fit.support.extend(largest(&fit.at.correlation, 2 * k));
            fit.support.sort_unstable();
            fit.support.dedup();
            fit.improve(a);
            fit.move_to(largest(&fit.at.f, k), a);
        })
    }
}
