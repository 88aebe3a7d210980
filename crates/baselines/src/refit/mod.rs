//! Least squares on a support chosen from the estimate and the residual alone.

mod selection;
mod verdict;

use trustspa_lasso::internal::OrdinaryUnits;
use trustspa_lasso::{Outcome, Problem, Status};

use self::selection::Selection;
use self::verdict::is_improvement;

const SKIPPED: &str =
    "not refitted: the data does not tell signal from noise well enough to improve the estimate";

/// Replaces a solver's estimate with least squares on its significant entries.
///
/// The support starts as the largest entries, at most half as many as there are measurements.
/// Entries whose t-statistic is below √(2 ln n) leave; columns whose correlation with the residual
/// is above it join; this repeats while m ln ‖r‖² + 2 ln n · |support| falls. Of columns that stand
/// in for each other, as many stay as the fit needs. The noise level comes from the residual, and
/// nothing depends on units.
///
/// Where the new fit is not expected to be the better one, the estimate stays as it is, and
/// [`Outcome::note`] says so. An estimate of zero stays zero.
///
/// ```
/// use trustspa_baselines::{Matrix, Problem, Solver, WorkingSet, refit};
///
/// let a = Matrix::from_rows(4, 2, &[1.0, 1.0, 1.0, -1.0, 1.0, 1.0, 1.0, -1.0])?;
/// let y = [3.1, 3.1, 2.9, 2.9];
/// let problem = Problem::new(&a, &y, 2.0)?;
/// let shrunk = WorkingSet::default().solve(&problem)?;
/// assert!((shrunk.estimate[0] - 2.5).abs() < 1e-2);
/// assert!((refit(&problem, shrunk).estimate[0] - 3.0).abs() < 1e-9);
/// # Ok::<(), trustspa_baselines::Error>(())
/// ```
pub fn refit(problem: &Problem, outcome: Outcome) -> Outcome {
    if outcome.estimate.iter().all(|&value| value == 0.0) || outcome.status == Status::Overflow {
        return outcome;
    }
    let Some(units) = OrdinaryUnits::if_needed_for(
        problem.operator(),
        problem.measurements(),
        &outcome.estimate,
    ) else {
        return select_and_fit(problem, outcome.clone());
    };
    let (rescaled, mut outcome) = (units.problem(problem.tau()), outcome.clone());
    outcome.estimate = rescaled.start();
    units
        .rescaling
        .original_outcome(select_and_fit(&rescaled, outcome))
}

fn select_and_fit(problem: &Problem, mut outcome: Outcome) -> Outcome {
    let mut selection = Selection::new(problem);
    let candidate = selection.search(&outcome.estimate);
    if is_improvement(&mut selection, &candidate, &outcome.estimate) {
        outcome.estimate = candidate.fit.estimate;
    } else {
        outcome.note = Some(SKIPPED);
    }
    outcome.products += selection.a.count();
    outcome
}
