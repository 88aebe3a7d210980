use std::f64::consts::{PI, SQRT_2};

/// The k/m up to which soft thresholding at `z` standard deviations makes the error vanish, with
/// m = `undersampling` · n Gaussian measurements and n large.
///
/// It is (1 − 2w/δ) / (1 + z² − 2w), with w = (1 + z²)Φ(−z) − zφ(z).
pub fn sparsity_limit(undersampling: f64, z: f64) -> f64 {
    let tail = 0.5 * libm::erfc(z / SQRT_2);
    let density = libm::exp(-0.5 * z * z) / (2.0 * PI).sqrt();
    let w = (1.0 + z * z) * tail - z * density;
    (1.0 - 2.0 * w / undersampling) / (1.0 + z * z - 2.0 * w)
}
