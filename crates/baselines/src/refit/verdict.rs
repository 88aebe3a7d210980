//! Whether least squares on the chosen support is likely to beat the estimate that it would
//! replace.

use trustspa_lasso::internal::dot;

use super::selection::{BEYOND_CHANCE, Candidate, Selection, count_below};

/// A fit must explain this multiple of what a search would find in pure noise.
const EVIDENCE: f64 = 2.0;
/// A support is clear if every statistic is this multiple of the threshold.
const CLEAR: f64 = 2.0;
/// A clear support stands unless its predicted error is this multiple of the estimate's.
const BENEFIT_OF_DOUBT: f64 = 1.5;
/// An entry near the threshold could have fallen either way, and so costs this many degrees of
/// freedom.
const COST_OF_DOUBT: f64 = 8.0;
/// An entry that moves the fit by less than this share of a typical residual is a zero that was not
/// reached.
const NEGLIGIBLE: f64 = 0.01;
/// Least squares leaves (Af)ᵀr at zero, and shrinkage lifts it above this share of ‖r‖².
const UNSHRUNK: f64 = 1e-3;

pub fn is_improvement(selection: &mut Selection, candidate: &Candidate, estimate: &[f64]) -> bool {
    let rows = selection.y.len() as f64;
    let size = candidate.support.len() as f64;
    let threshold = selection.threshold;
    let squared_error = selection.squared_error(&candidate.fit.residual);
    let explained = rows * libm::log(dot(selection.y, selection.y) / squared_error);
    if candidate.support.is_empty()
        || explained < EVIDENCE * explained_by_chance(size, estimate.len() as f64)
    {
        return false;
    }

    let statistics = selection.statistics(candidate);
    let below = |multiple: f64| count_below(&statistics, multiple * threshold);
    let own = predicted_error(
        squared_error,
        size + COST_OF_DOUBT * below(BEYOND_CHANCE) as f64,
        rows,
    );
    let mut residual = vec![0.0; selection.y.len()];
    selection.a.residual(estimate, selection.y, &mut residual);
    let given = predicted_error_of(estimate, &residual, selection);
    if below(CLEAR) > 0 {
        return own < (1.0 - threshold.powi(2) / rows) * given;
    }
    // The prediction flatters a greedy method, which has fitted the columns most like the noise.
    let is_greedy = estimate.len() >= residual.len() && is_least_squares(&residual, selection.y);
    is_greedy || own < BENEFIT_OF_DOUBT * given
}

fn is_least_squares(residual: &[f64], y: &[f64]) -> bool {
    let squared_error = dot(residual, residual);
    (dot(y, residual) - squared_error).abs() <= UNSHRUNK * squared_error
}

/// m ln(‖y‖² / ‖r‖²) for the best of all supports of this size, if y is noise: about twice the log
/// of their number.
fn explained_by_chance(size: f64, columns: f64) -> f64 {
    2.0 * size * (1.0 + libm::log(columns / size))
}

fn predicted_error_of(estimate: &[f64], residual: &[f64], selection: &Selection) -> f64 {
    let rows = residual.len() as f64;
    let squared_error = selection.squared_error(residual);
    let least = NEGLIGIBLE * (squared_error / rows).sqrt();
    let counting = estimate
        .iter()
        .zip(&selection.column_norms)
        .filter(|(value, norm)| value.abs() * *norm > least);
    predicted_error(squared_error, counting.count() as f64, rows)
}

/// Generalised cross-validation (Craven and Wahba, 1979).
fn predicted_error(squared_error: f64, freedom: f64, rows: f64) -> f64 {
    if freedom < rows {
        squared_error / (1.0 - freedom / rows).powi(2)
    } else {
        f64::INFINITY
    }
}
