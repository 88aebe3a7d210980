//! Solves at several τ in turn.
//!
//! The LASSO's path is piecewise linear in τ, so the last two solutions predict the next.

use trustspa_lasso::{Error, Outcome, Penalty, Problem, Stopping};

use super::rounds::{Prediction, Rounds};
use crate::iterate::Iterate;

/// The prediction reaches at most this many times as far as the last step of τ.
const MOST_EXTRAPOLATION: f64 = 2.0;

pub fn follow(
    stopping: Stopping,
    problem: &Problem,
    penalty: &Penalty,
    taus: &[f64],
    each: &mut dyn FnMut(Outcome),
) -> Result<(), Error> {
    let mut rounds = Rounds::new(stopping, problem, penalty, taus.len())?;
    let mut before_last = rounds.at.clone();
    let mut was_exact = Vec::new();
    for (i, &tau) in taus.iter().enumerate() {
        let step_ratio = if i >= 2 {
            (tau - taus[i - 1]) / (taus[i - 1] - taus[i - 2])
        } else {
            0.0
        };
        let can_predict = step_ratio > 0.0 && step_ratio <= MOST_EXTRAPOLATION;
        let prediction =
            can_predict.then(|| predict(&rounds, &before_last, &was_exact, step_ratio));
        let prediction = prediction.filter(|prediction| penalty.allows(&prediction.at.f));
        before_last.clone_from(&rounds.at);
        was_exact.clone_from(&rounds.screening.is_exact);
        each(rounds.solve(&problem.with_tau(tau)?, prediction, &mut |_| {})?);
    }
    Ok(())
}

/// Aᵀr is linear along the line through the last two solutions, so an entry is exact if it was at
/// both.
fn predict(
    rounds: &Rounds,
    before_last: &Iterate,
    was_exact: &[bool],
    step_ratio: f64,
) -> Prediction {
    let mut at = before_last.clone();
    at.extrapolate(&rounds.at, before_last, step_ratio);
    let mut is_exact = rounds.screening.is_exact.clone();
    for (is_exact, was_exact) in is_exact.iter_mut().zip(was_exact) {
        *is_exact &= was_exact;
    }
    Prediction { at, is_exact }
}
