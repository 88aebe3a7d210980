use trustspa_lasso::internal::{norm_max, require, watch_problem};
use trustspa_lasso::{Error, Observer, Outcome, Penalty, Problem, Solver, Status, Stopping};

use super::descent::Descent;
use super::sparsa::SpectralStep;

/// Reweighted ℓ₁: solve the LASSO, give entry j the penalty τε / (|fⱼ| + ε), and solve again.
///
/// From Candès, Wakin and Boyd, *Enhancing sparsity by reweighted ℓ1 minimization* (2008), in its
/// penalised form. A zero keeps the penalty τ, and a large entry is hardly shrunk. So the estimate
/// is not the LASSO minimiser. [`Sparsa`](crate::Sparsa) solves each round, from the answer of the
/// last.
#[derive(Debug, Clone, PartialEq)]
#[non_exhaustive]
pub struct Reweighted {
    /// Each round stops at a relative gap of 1e-4, and all of them within 100,000 iterations.
    pub stopping: Stopping,
    /// The solves after the first; 4.
    pub rounds: usize,
    /// ε, as a share of the typical large entry of the first solve, which is ‖f‖² / ‖f‖₁; 0.1.
    pub epsilon: f64,
    /// Work on columns of norm 1, with the penalty weighted to match; true.
    pub normalize: bool,
}

impl Default for Reweighted {
    fn default() -> Self {
        Self {
            stopping: Stopping::gap(1e-4),
            rounds: 4,
            epsilon: 0.1,
            normalize: true,
        }
    }
}

impl Solver for Reweighted {
    fn solve_observed(&self, problem: &Problem, observer: &mut Observer) -> Result<Outcome, Error> {
        watch_problem(problem, |problem| self.iterate(problem, observer))
    }
}

impl Reweighted {
    fn iterate(&self, problem: &Problem, observer: &mut Observer) -> Result<Outcome, Error> {
        require(
            self.epsilon > 0.0 && self.epsilon.is_finite(),
            "epsilon must be positive and finite",
        )?;
        let mut descent = Descent::new(problem, self.stopping, self.normalize)?;
        let mut step = SpectralStep::new();
        let plain = descent.a.penalty(problem.tau());
        let mut status = descent.minimise(&mut step, &plain, true, observer);
        let epsilon = self.epsilon * typical_size(descent.a.original(&descent.at.f));
        for _ in 0..self.rounds {
            if status != Status::Converged || !epsilon.is_normal() {
                break;
            }
            let f = descent.a.original(&descent.at.f);
            let reweigh = |(weight, f): (&f64, &f64)| {
                (weight / (1.0 + f.abs() / epsilon)).max(f64::MIN_POSITIVE)
            };
            let penalty =
                Penalty::weighted_l1(plain.weights().iter().zip(f).map(reweigh).collect());
            status = descent.minimise(&mut step, &penalty, false, observer);
        }
        Ok(descent.outcome(status))
    }
}

/// ‖f‖² / ‖f‖₁, without overflow. It is NaN if f is zero.
fn typical_size(f: &[f64]) -> f64 {
    let peak = norm_max(f);
    let shares = || f.iter().map(|value| value.abs() / peak);
    peak * shares().map(|share| share * share).sum::<f64>() / shares().sum::<f64>()
}
