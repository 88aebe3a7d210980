//! What goes beyond the paper. With the default settings, nothing here acts.

mod finish;
mod rescue;

use trustspa_lasso::{Rule, Status};

use self::finish::Finish;
use self::rescue::Rescue;
use crate::paper::evaluation::Evaluation;
use crate::paper::state::State;

/// The iterations between two reviews of the frozen variables.
const RESCUE_PERIOD: usize = 25;

pub struct Remedies {
    rescue: Option<Rescue>,
    finish: Option<Finish>,
}

impl Remedies {
    /// A variable below `cutoff` adds nothing to f.
    pub fn new(state: &State, cutoff: f64) -> Self {
        let settings = state.settings;
        let unknowns = state.point.estimate.len();
        // Sleeping and finishing give up the optimum, which the gap rule asks for.
        let may_select = settings.stopping.rule != Rule::Gap;
        Self {
            rescue: settings
                .rescue
                .then(|| Rescue::new(unknowns, may_select, cutoff)),
            finish: (settings.finish && may_select).then(|| Finish::new(unknowns)),
        }
    }

    /// Follows iteration `k`. It may move the point, and overrule the paper's `reason` to stop.
    pub fn review(
        &mut self,
        state: &mut State,
        evaluation: &mut impl Evaluation,
        k: usize,
        accepted: bool,
        reason: Option<Status>,
    ) -> Option<Status> {
        let has_settled = accepted
            && self
                .finish
                .as_mut()
                .is_some_and(|finish| finish.has_settled(&state.point));
        let may_end = has_settled || reason.is_some();
        let is_review_due = may_end || k.is_multiple_of(RESCUE_PERIOD);
        if is_review_due && self.rescue_changes_course(state, evaluation, may_end) {
            return None;
        }
        if may_end
            && let Some(finish) = &mut self.finish
            && let Some(estimate) = finish.solve_on_support(&mut state.objective, &state.point)
        {
            state.point.estimate = estimate;
            return Some(Status::Converged);
        }
        reason
    }

    fn rescue_changes_course(
        &mut self,
        state: &mut State,
        evaluation: &mut impl Evaluation,
        may_end: bool,
    ) -> bool {
        let Some(rescue) = &mut self.rescue else {
            return false;
        };
        evaluation.suspend(state);
        evaluation.certify(state);
        let changes = rescue.review(&state.objective, &mut state.point, may_end);
        if changes.woke {
            // The stored pairs know nothing of the variables that woke.
            state.b.clear();
            state.radius = state.radius.max(1.0);
        }
        if changes.woke || changes.tidied {
            evaluation.evaluate_again(state);
        }
        evaluation.resume(state);
        changes.woke || changes.slept
    }
}
