//! Solves at several τ in turn.
//!
//! The LASSO's path is piecewise linear in τ, so the last two solutions predict the next.

use trustspa_lasso::internal::{OrdinaryUnits, watch_problem};
use trustspa_lasso::{Error, Outcome, Penalty, Problem};

use super::rounds::{Prediction, Rounds};
use crate::iterate::Iterate;

/// The prediction reaches at most this many times as far as the last step of τ.
const MOST_EXTRAPOLATION: f64 = 2.0;

type Each<'e> = &'e mut dyn FnMut(Outcome);

/// Calls `solve` with the problem, its penalty and `taus` in ordinary units, and converts each
/// outcome.
pub fn in_ordinary_units(
    problem: &Problem,
    penalty: &Penalty,
    taus: &[f64],
    each: Each,
    solve: impl FnOnce(&Problem, &Penalty, &[f64], Each) -> Result<(), Error>,
) -> Result<(), Error> {
    let Some(&first) = taus.first() else {
        return Ok(());
    };
    watch_problem(&problem.with_tau(first)?, |problem| {
        let Some(units) = OrdinaryUnits::if_needed_under(problem, penalty)? else {
            return solve(problem, penalty, taus, each);
        };
        let rescaled_taus: Vec<f64> = taus.iter().map(|&tau| units.tau(tau)).collect();
        let convert = &mut |outcome| each(units.rescaling.original_outcome(outcome));
        solve(
            &units.problem(first),
            &units.penalty,
            &rescaled_taus,
            convert,
        )
    })
}

pub fn follow(
    mut rounds: Rounds,
    problem: &Problem,
    taus: &[f64],
    each: Each,
) -> Result<(), Error> {
    let penalty = rounds.penalty;
    let mut before_last = rounds.at.clone();
    let mut was_exact = Vec::new();
    for (i, &tau) in taus.iter().enumerate() {
        // The path of MCP has jumps.
        let step_ratio = step_ratio(taus, i).filter(|_| penalty.is_convex());
        let prediction = step_ratio.map(|step_ratio| {
            let step = (taus[i - 1] / tau - 1.0).abs();
            predict(&rounds, &before_last, &was_exact, step_ratio, step)
        });
        let prediction = prediction.filter(|prediction| penalty.allows(&prediction.at.f));
        before_last.clone_from(&rounds.at);
        was_exact.clone_from(&rounds.upkeep.screening.is_exact);
        each(rounds.solve(&problem.with_tau(tau)?, prediction, &mut |_| {})?);
    }
    Ok(())
}

/// The step to τ number `i`, over the step before. `None` if that one cannot predict it.
pub fn step_ratio(taus: &[f64], i: usize) -> Option<f64> {
    let [before_last, last, tau] = *taus[..=i].last_chunk()?;
    let ratio = (tau - last) / (last - before_last);
    (ratio > 0.0 && ratio <= MOST_EXTRAPOLATION).then_some(ratio)
}

/// Aᵀr is linear along the line through the last two solutions, so an entry is exact if it was at
/// both.
fn predict(
    rounds: &Rounds,
    before_last: &Iterate,
    was_exact: &[bool],
    step_ratio: f64,
    step: f64,
) -> Prediction {
    let mut at = before_last.clone();
    at.extrapolate(&rounds.at, before_last, step_ratio);
    let mut is_exact = rounds.upkeep.screening.is_exact.clone();
    for (is_exact, was_exact) in is_exact.iter_mut().zip(was_exact) {
        *is_exact &= was_exact;
    }
    Prediction { at, is_exact, step }
}
