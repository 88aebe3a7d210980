//! Least squares on the nonzeros, where that is likely to help.
//!
//! It undoes the shrinkage of the true entries, but also that of the spurious ones, and these grow
//! without bound as the nonzeros come to match the measurements in number.

use trustspa_lasso::internal::{Fit, Products, dot, fit_support, squared_distance, support_of};

/// Beyond this share of the measurements, too little residual is left to judge the noise by.
const MOST_NONZEROS: f64 = 0.9;
/// An entry is beyond doubt if its t-statistic squared exceeds this times ln n. That is twice the
/// usual bar, since the support was chosen on the same data, and so has absorbed some of the noise.
const SIGNIFICANCE: f64 = 4.0;
/// The fit must cut the estimated squared error to this share.
const MOST_ERROR: f64 = 0.75;

const TOO_MANY: &str = "debias was skipped: the nonzeros are too many for the measurements";
const DEPENDENT: &str = "debias was skipped: least squares on the nonzeros has no single answer";
const NO_GAIN: &str =
    "debias was skipped: it would add about as much noise as it removes bias, or more";

/// The new estimate, or why there is none. `residual` is that of `estimate`.
pub fn debias(
    a: &mut Products,
    y: &[f64],
    estimate: &[f64],
    residual: &[f64],
) -> Result<Vec<f64>, &'static str> {
    let support = support_of(estimate);
    if support.len() as f64 > MOST_NONZEROS * y.len() as f64 {
        return Err(TOO_MANY);
    }
    let fit = fit_support(a, y, &support);
    let has_full_rank = fit.variances.iter().all(|&variance| variance > 0.0);
    let fits_as_well =
        dot(&fit.residual, &fit.residual) <= dot(residual, residual) + f64::EPSILON * dot(y, y);
    if !(has_full_rank && fits_as_well) {
        return Err(DEPENDENT);
    }
    // The truth is unknown, so the entries that are beyond doubt stand in for it.
    let stand_in = beyond_doubt(&fit, &support);
    let before = squared_distance(estimate, &stand_in);
    let after = squared_distance(&fit.estimate, &stand_in);
    if after <= MOST_ERROR * before {
        Ok(fit.estimate)
    } else {
        Err(NO_GAIN)
    }
}

fn beyond_doubt(fit: &Fit, support: &[usize]) -> Vec<f64> {
    let noise_variance =
        dot(&fit.residual, &fit.residual) / (fit.residual.len() - support.len()) as f64;
    let bar = SIGNIFICANCE * libm::log(fit.estimate.len() as f64) * noise_variance;
    let mut kept = vec![0.0; fit.estimate.len()];
    for (&j, variance) in support.iter().zip(&fit.variances) {
        if fit.estimate[j] * fit.estimate[j] > bar * variance {
            kept[j] = fit.estimate[j];
        }
    }
    kept
}
