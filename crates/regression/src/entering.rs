//! The τ at which the first penalised column enters.

use trustspa_baselines::{Fista, WorkingSet};
use trustspa_lasso::internal::{
    OrdinaryUnits, column_norms, fit_support, norm, norm_max, unit_for,
};
use trustspa_lasso::{Cancellation, Error, Penalty, Problem, Products, Solver};

/// The largest correlation of a penalised column or group with the residual, while all their
/// coefficients are zero. `None` if it is zero, and zero if it underflows.
#[doc(hidden)]
pub fn largest_correlation(problem: &Problem, penalty: &Penalty) -> Result<Option<f64>, Error> {
    let penalty = penalty.clone().with_l1_ratio(1.0)?;
    // Without unpenalised columns, the answer itself shows whether the units are ordinary.
    let size_of_y = norm_max(problem.measurements());
    if penalty.unpenalized().is_empty()
        && unit_for(size_of_y) == 1.0
        && let Some(largest) = in_ordinary_units(problem, &penalty)?
        && (largest / size_of_y).is_normal()
        && unit_for(largest / size_of_y) == 1.0
    {
        return Ok(Some(largest));
    }
    let Some(units) = OrdinaryUnits::measured(problem, &penalty)? else {
        return in_ordinary_units(problem, &penalty);
    };
    let largest = in_ordinary_units(&units.problem(1.0), &penalty)?;
    Ok(largest.map(|largest| largest * units.rescaling.of_a * units.rescaling.of_y))
}

fn in_ordinary_units(problem: &Problem, penalty: &Penalty) -> Result<Option<f64>, Error> {
    let mut a = Products::new(problem.operator());
    let mut f = vec![0.0; problem.operator().columns()];
    let free = penalty.unpenalized();
    if !free.is_empty() && (a.is_stored() || penalty.is_positive()) {
        // No correlation exceeds ‖aⱼ‖‖y‖, so at such a τ only the unpenalised columns are fitted.
        let bounds: Vec<f64> = column_norms(&mut a);
        let tau = 2.0 * penalty.dual_norm(&bounds) * norm(problem.measurements());
        let problem = problem.with_tau(tau.clamp(f64::MIN_POSITIVE, f64::MAX))?;
        let (mut exact, mut general) = (WorkingSet::default(), Fista::default());
        exact.stopping.tolerance = 1e-15;
        general.stopping.max_iterations = 1000;
        let solver: &dyn Solver = if a.is_stored() { &exact } else { &general };
        f = solver
            .solve_penalized(&problem, penalty, &mut |_| {})?
            .estimate;
        Cancellation::current().check()?;
    } else if !free.is_empty() {
        f = fit_support(&mut a, problem.measurements(), &free).estimate;
    }
    let mut correlation = vec![0.0; f.len()];
    a.correlate(&problem.residual(&f), &mut correlation);
    let largest = penalty.dual_norm(&correlation);
    Ok((largest > 0.0).then_some(largest))
}
