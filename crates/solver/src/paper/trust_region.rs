//! Algorithm 2: the trust-region loop.

use trustspa_lasso::internal::Monitor;
use trustspa_lasso::{Observer, Outcome, Progress, Rule, Status};

use super::evaluation::Evaluation;
use super::secular::SecularFunction;
use super::state::State;

/// What one iteration did.
pub struct Iteration {
    /// Φ before the step, if it was accepted.
    pub accepted_from: Option<f64>,
    /// `None` if rounding left the subproblem without a solution.
    pub secular: Option<SecularFunction>,
}

/// Iterates until a stopping rule is met.
///
/// After iteration k, `review` gets k, whether its step was accepted, and the paper's reason to
/// stop, if it has one. It returns the reason that counts. For the method as printed, that is the
/// same one.
pub fn minimise<E: Evaluation>(
    mut state: State,
    mut evaluation: E,
    monitor: &Monitor,
    mut review: impl FnMut(&mut State, &mut E, usize, bool, Option<Status>) -> Option<Status>,
    observer: &mut Observer,
) -> Outcome {
    // The transform only approaches zero, so the one case in which zero is the answer is settled
    // here.
    let is_zero_optimal = state.relative_gap() == 0.0 && state.point.value.is_finite();
    let mut reason = is_zero_optimal.then_some(Status::Converged);
    let mut k = 0;
    let status = loop {
        if let Some(status) = reason.or_else(|| monitor.limit(k, state.point.value)) {
            break status;
        }
        let Iteration {
            accepted_from,
            secular,
        } = iterate(&mut state, &mut evaluation);
        k += 1;
        reason = reason_to_stop(&mut state, &mut evaluation, monitor, accepted_from);
        reason = review(
            &mut state,
            &mut evaluation,
            k,
            accepted_from.is_some(),
            reason,
        );

        let mut progress = Progress::new(k, state.objective.a.count(), evaluation.estimate(&state));
        progress.detail = secular.as_ref().map(|secular| secular as _);
        observer(&progress);
    };
    Outcome::new(
        evaluation.estimate(&state).to_vec(),
        status,
        k,
        state.objective.a.count(),
    )
}

/// One pass through the body of Algorithm 2.
pub fn iterate(state: &mut State, evaluation: &mut impl Evaluation) -> Iteration {
    evaluation.prepare_step(state);

    // Algorithm 1 finds p, which minimises the model q within the radius δ.
    let Some(solution) = state.solve_subproblem() else {
        return Iteration {
            accepted_from: None,
            secular: None,
        };
    };

    // ρ = (Φ(x + p) − Φ(x)) / q(p).
    let phi = state.point.value;
    evaluation.evaluate_trial(state);
    let rho = (phi - state.trial.value) / solution.model_decrease;

    // x ← x + p, if ρ ≥ τ₁.
    let accepted = rho >= state.settings.accept_ratio;
    if accepted {
        evaluation.move_to_trial(state);
    }
    state.update_b(accepted);
    state.update_radius(rho);
    Iteration {
        accepted_from: accepted.then_some(phi),
        secular: Some(solution.secular),
    }
}

fn reason_to_stop(
    state: &mut State,
    evaluation: &mut impl Evaluation,
    monitor: &Monitor,
    accepted_from: Option<f64>,
) -> Option<Status> {
    let gap_is_small = monitor.gap_is_small(|| state.relative_gap())
        && monitor.gap_is_small(|| evaluation.certify(state));
    let change_is_small =
        accepted_from.is_some_and(|before| monitor.change_is_small(before, state.point.value));
    let is_flat = state.has_flat_gradient();
    // Frozen variables have no gradient, so a flat one says nothing of the gap.
    let accepts_flat = state.settings.stopping.rule != Rule::Gap;
    if gap_is_small || change_is_small || (is_flat && accepts_flat) {
        Some(Status::Converged)
    } else if is_flat || state.has_collapsed_radius() {
        Some(Status::Stalled)
    } else {
        None
    }
}
