use std::f64::consts::TAU;

use faer::c64;

/// e^(−2πik/n).
pub fn root_of_unity(k: usize, n: usize) -> c64 {
    let (sin, cos) = libm::sincos(-TAU * (k as f64 / n as f64));
    c64::new(cos, sin)
}

/// −i · z.
#[inline(always)]
pub fn quarter_turn(z: c64) -> c64 {
    c64::new(z.im, -z.re)
}
