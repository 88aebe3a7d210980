//! The change of variables u = softplus(x) = ln(1 + eˣ), with all that depends on its shape.
//!
//! Far below zero, u and its slope are both about eˣ. A variable that gets there has next to no
//! gradient, and so stays. It is then called *frozen*.

use super::softplus::{LEAST_EXPONENT, softplus, softplus_of};

/// Below this x a variable is frozen.
pub const FROZEN: f64 = -10.0;
/// Below this x, u is exactly zero.
pub const UNDERFLOW: f64 = LEAST_EXPONENT;
/// From this x, no step leads back to a u above zero.
pub const BEYOND_RETURN: f64 = -1e6;

/// Writes u and du/dx for each x. Both are zero below `cutoff`.
pub fn apply(x: &[f64], cutoff: f64, values: &mut [f64], slopes: &mut [f64]) {
    softplus(x, cutoff, values, slopes);
}

/// u at one x.
pub fn value(x: f64) -> f64 {
    softplus_of(x)
}

/// The x at which u is `value`.
pub fn inverse(value: f64) -> f64 {
    value + libm::log(-libm::expm1(-value))
}

/// The same for a `value` far below 1.
pub fn inverse_of_small(value: f64) -> f64 {
    libm::log(value)
}

/// The x at which a small u is e^`exponent` times what it is at `x`.
pub fn scaled(x: f64, exponent: f64) -> f64 {
    x + exponent
}

/// How far `x` may move either way, while its small u changes by less than the u at `cutoff`.
pub fn tolerated_move(x: f64, cutoff: f64) -> f64 {
    0.5 * libm::exp(cutoff - x)
}

#[test]
fn the_inverse_is_accurate_at_both_ends() {
    for x in [-200.0, -19.0, -18.0, -3.0, 0.5, 19.0, 800.0] {
        assert!((inverse(value(x)) - x).abs() <= 1e-14 * x.abs(), "{x}");
    }
}
