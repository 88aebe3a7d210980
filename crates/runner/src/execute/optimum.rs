//! The optimal objective, from which a figure measures a solve's excess.

use std::time::Duration;

use trustspa_baselines::WorkingSet;
use trustspa_lasso::{Penalty, Problem, Solver, Status};

use crate::store::record::OPTIMUM_GAP;

/// The search may take as long as the solve did, or this long.
const LEAST_SECONDS: f64 = 2.0;

/// `None` for a matrix-free operator, or if it is not found in time.
pub fn certified(problem: &Problem, penalty: &Penalty, solve_seconds: f64) -> Option<f64> {
    let mut solver = WorkingSet::default();
    solver.stopping.tolerance = OPTIMUM_GAP;
    solver.stopping.time_limit = Duration::try_from_secs_f64(solve_seconds.max(LEAST_SECONDS)).ok();
    let outcome = solver.solve_penalized(problem, penalty, &mut |_| {}).ok()?;
    if outcome.status != Status::Converged {
        return None;
    }
    Some(penalty.score(problem, &outcome.estimate).ok()?.objective)
}
