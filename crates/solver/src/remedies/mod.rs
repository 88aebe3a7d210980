//! What goes beyond the paper. With the default settings, nothing here acts.

mod finish;
mod rescue;

use trustspa_lasso::{Rule, Status};

use self::finish::Finish;
use self::rescue::Rescue;
use crate::settings::TrustSpa;
use crate::state::State;

/// Iterations between reviews of the frozen variables.
const RESCUE_PERIOD: usize = 25;

pub struct Remedies {
    rescue: Option<Rescue>,
    finish: Option<Finish>,
}

impl Remedies {
    pub fn new(settings: &TrustSpa, unknowns: usize) -> Self {
        // Sleeping and finishing give up the optimum, which the gap rule asks for.
        let may_select = settings.stopping.rule != Rule::Gap;
        Self {
            rescue: settings.rescue.then(|| Rescue::new(unknowns, may_select)),
            finish: (settings.finish && may_select).then(|| Finish::new(unknowns)),
        }
    }

    /// Follows iteration `k`. It may move the point, and overrule the paper's verdict.
    pub fn review(&mut self, state: &mut State, k: usize, accepted: bool, verdict: Option<Status>) -> Option<Status> {
        let settled = accepted && self.finish.as_mut().is_some_and(|finish| finish.has_settled(&state.point));
        let may_end = settled || verdict.is_some();
        if (may_end || k.is_multiple_of(RESCUE_PERIOD)) && self.rescue_changes_course(state, may_end) {
            return None;
        }
        if may_end
            && let Some(finish) = &mut self.finish
            && let Some(estimate) = finish.solve_live(&mut state.objective, &state.point)
        {
            state.point.estimate = estimate;
            return Some(Status::Converged);
        }
        verdict
    }

    fn rescue_changes_course(&mut self, state: &mut State, may_end: bool) -> bool {
        let Some(rescue) = &mut self.rescue else { return false };
        state.unfold();
        let changes = rescue.review(&mut state.objective, &mut state.point, may_end);
        if changes.woke {
            state.restart();
        }
        if changes.woke || changes.tidied {
            state.evaluate_again();
        }
        state.fold();
        changes.woke || changes.slept
    }
}
