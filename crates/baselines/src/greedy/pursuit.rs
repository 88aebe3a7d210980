//! The loop of the methods that revise their whole support in each iteration.

use trustspa_lasso::internal::{Monitor, norm};
use trustspa_lasso::{Error, Observer, Outcome, Problem, Status, Stopping};

use super::fit::Fit;
use crate::normalised::Normalised;

/// The residual need not fall in every iteration. After this many without a new least, the search is over.
const PATIENCE: usize = 10;
/// A new least is at most this share of the old.
const PROGRESS: f64 = 0.9999;

/// A residual of 1e-10 of ‖y‖, within `max_iterations`.
pub fn usual_stopping(max_iterations: usize) -> Stopping {
    let mut stopping = Stopping::relative_change(1e-10);
    stopping.max_iterations = max_iterations;
    stopping
}

/// Calls `revise` with the fit, Aᵀr included, until the support repeats, or the residual is small or stops falling.
/// The answer is least squares on the support that had the least residual.
pub fn pursue(
    problem: &Problem,
    stopping: Stopping,
    observer: &mut Observer,
    mut revise: impl FnMut(&mut Fit, &mut Normalised),
) -> Result<Outcome, Error> {
    let monitor = Monitor::start(stopping)?;
    let mut a = Normalised::new(problem)?;
    let mut fit = Fit::zero(&a);
    let (mut best, mut least) = (fit.clone(), f64::INFINITY);
    let goal = stopping.tolerance * norm(&a.y);
    let (mut k, mut idle, mut is_settled) = (0, 0, false);
    let status = loop {
        if is_settled || idle == PATIENCE || norm(&fit.at.residual) <= goal {
            break Status::Converged;
        }
        if let Some(status) = monitor.limit(k, norm(&fit.at.residual)) {
            break status;
        }
        let before = fit.support.clone();
        a.correlate(&fit.at.residual, &mut fit.at.correlation);
        revise(&mut fit, &mut a);
        is_settled = fit.support == before;

        let misfit = norm(&fit.at.residual);
        idle = if misfit < PROGRESS * least { 0 } else { idle + 1 };
        if misfit < least {
            best.clone_from(&fit);
            least = misfit;
        }
        k += 1;
        a.report(k, &fit.at.f, observer);
    };
    let status = best.polish(status, &mut a);
    Ok(a.outcome(&best.at.f, status, k))
}

/// The places of the `count` largest sizes, ascending, without any zeros. Ties go to the earlier.
pub fn largest(values: &[f64], count: usize) -> Vec<usize> {
    let mut places: Vec<usize> = (0..values.len()).filter(|&j| values[j] != 0.0).collect();
    if count < places.len() {
        places.select_nth_unstable_by(count, |&i, &j| values[j].abs().total_cmp(&values[i].abs()).then(i.cmp(&j)));
        places.truncate(count);
        places.sort_unstable();
    }
    places
}
