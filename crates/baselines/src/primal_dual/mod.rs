//! Chambolle and Pock's method: the settings, the loop and the stopping rule.

mod iteration;

use trustspa_lasso::internal::{
    Differences, Monitor, Products, Resolvent, VariationBound, denoising_bound, dot, refusal_of,
    require, solve_penalized_in_ordinary_units,
};
use trustspa_lasso::{
    Error, Layout, Observer, Outcome, Penalty, Problem, Progress, Score, Solver, Status, Stopping,
};

use self::iteration::Iteration;
use crate::certifier::Certifier;

/// The rounds in which each gap's field is shortened.
const ROUNDS: usize = 4;
/// The step follows the size of the estimate up to this iteration, and then stays.
const LAST_ADJUSTMENT: usize = 1000;

/// The primal-dual method for the [total variation](Penalty::total_variation), and for ‖f‖₁.
///
/// From Chambolle and Pock, *A first-order primal-dual algorithm for convex problems with
/// applications to imaging* (2011), over-relaxed as in their paper of 2016. The squared error and the
/// total variation are both dualised, so an iteration needs only one product with A and one with Aᵀ.
/// Under a convolution or a mask, it takes exact proximal steps on the squared error instead.
/// It stops on the duality gap, for which it makes its own dual iterate feasible.
///
/// ```
/// use trustspa_baselines::{Matrix, Penalty, PrimalDual, Problem, Solver};
///
/// let a = Matrix::from_entries(4, 4, (0..4).map(|j| (j, j, 1.0)).collect())?;
/// let problem = Problem::new(&a, &[0.1, -0.1, 2.0, 2.0], 0.5)?;
/// let penalty = Penalty::total_variation(1, 4);
///
/// // Each half becomes its mean, and moves τ / 2 towards the other.
/// let outcome = PrimalDual::default().solve_penalized(&problem, &penalty, &mut |_| {})?;
/// assert!((outcome.estimate[0] - 0.25).abs() < 0.01 && (outcome.estimate[3] - 1.75).abs() < 0.01);
/// assert!(penalty.score_outcome(&problem, &outcome)?.relative_gap <= 1e-4);
/// # Ok::<(), trustspa_baselines::Error>(())
/// ```
#[derive(Debug, Clone, PartialEq)]
#[non_exhaustive]
pub struct PrimalDual {
    /// A relative gap of 1e-4, within 100,000 iterations. The tolerance applies to the gap whatever
    /// the rule.
    pub stopping: Stopping,
    /// The primal step, as a multiple of the usual one; 1. The dual steps shrink as it grows.
    pub step: f64,
}

impl Default for PrimalDual {
    fn default() -> Self {
        Self {
            stopping: Stopping::gap(1e-4),
            step: 1.0,
        }
    }
}

impl Solver for PrimalDual {
    fn solve_observed(&self, problem: &Problem, observer: &mut Observer) -> Result<Outcome, Error> {
        self.solve_penalized(problem, &Penalty::default(), observer)
    }

    fn takes(&self, penalty: &Penalty) -> bool {
        penalty.is_l1() || (penalty.differences().is_some() && !penalty.has_ridge())
    }

    fn takes_layout(&self, layout: Layout) -> bool {
        layout.vectors == 1
    }

    fn solve_penalized(
        &self,
        problem: &Problem,
        penalty: &Penalty,
        observer: &mut Observer,
    ) -> Result<Outcome, Error> {
        if !self.takes(penalty) {
            return Err(refusal_of(penalty));
        }
        require(
            self.step > 0.0 && self.step.is_finite(),
            "the step must be positive and finite",
        )?;
        solve_penalized_in_ordinary_units(
            problem,
            penalty,
            observer,
            |problem, penalty, observer| self.minimise(problem, penalty, observer),
        )
    }
}

impl PrimalDual {
    fn minimise(
        &self,
        problem: &Problem,
        penalty: &Penalty,
        observer: &mut Observer,
    ) -> Result<Outcome, Error> {
        let monitor = Monitor::start(self.stopping)?;
        let mut a = Products::new(problem.operator());
        let bound_of = |d| VariationBound::new(d, penalty.is_positive(), &mut a);
        let resolvent = problem.operator().as_resolvent();
        let is_denoising = resolvent.is_some_and(Resolvent::is_identity);
        let to_correct = penalty.differences().filter(|_| !is_denoising);
        let bound = to_correct.map(bound_of).transpose()?;
        let mut iteration = Iteration::new(problem, penalty, self.step, &mut a);
        let mut certifier = Certifier::new(penalty);
        // Every lower bound holds for all later iterates too.
        let mut best_dual = 0.0f64;
        let mut k = 0;
        let (status, score) = loop {
            let limit = monitor.limit(k, iteration.next.f[0]);
            let is_due = certifier.is_due(k);
            // No gap of this method comes to zero, but for that of the start.
            let may_suffice = self.stopping.tolerance > 0.0 || k == 0;
            if limit.is_some() || (is_due && may_suffice) {
                let score = match penalty.differences() {
                    Some(d) => certify(d, bound.as_ref(), &iteration, &mut best_dual, &mut a),
                    None => penalty.score_as_given(problem, &mut a, &iteration.next.f)?,
                };
                if score.relative_gap <= self.stopping.tolerance {
                    break (Status::Converged, score);
                }
                if let Some(status) = monitor.limit(k, score.objective).or(limit) {
                    break (status, score);
                }
            }
            if is_due && (1..=LAST_ADJUSTMENT).contains(&k) {
                iteration.adjust_step();
            }
            iteration.advance(&mut a);
            k += 1;
            observer(&Progress::new(k, a.count(), &iteration.next.f));
        };
        let mut outcome = Outcome::new(iteration.next.f, status, k, a.count());
        outcome.certified_gap = penalty.differences().map(|_| score.relative_gap);
        Ok(outcome)
    }
}

/// Denoising needs no `bound` to correct its field.
fn certify(
    d: Differences,
    bound: Option<&VariationBound>,
    iteration: &Iteration,
    best_dual: &mut f64,
    a: &mut Products,
) -> Score {
    let (problem, next) = (iteration.problem, &iteration.next);
    let y = problem.measurements();
    let mut residual = vec![0.0; y.len()];
    a.residual(&next.f, y, &mut residual);
    let penalty = iteration.penalty.value(problem.tau(), &next.f);
    let objective = 0.5 * dot(&residual, &residual) + penalty;
    // Before the first step the dual variables are zero, and so is their bound.
    if iteration.has_advanced {
        let dual = match bound {
            Some(bound) => {
                let has_theta = !next.theta.is_empty();
                let theta = if has_theta {
                    next.theta.clone()
                } else {
                    residual
                };
                bound.lower_bound(problem, a, &next.f, (theta, next.field.clone()), ROUNDS)
            }
            None => denoising_bound(problem, d, iteration.penalty.is_positive(), &next.field),
        };
        *best_dual = best_dual.max(dual);
    }
    Score::unless_exact(objective, *best_dual, dot(y, y))
}
