//! faer's product, against which the gate and the benchmark time the solvers.
//!
//! A generic function is compiled in the crate that calls it. The runner is optimised for size, and
//! there this one would take several times as long.

use faer::linalg::matmul::matmul;
use faer::{Accum, MatMut, MatRef, Par};

/// Writes Ax. It is not a stable interface.
#[inline(never)]
pub fn yardstick_product(out: MatMut<f64>, a: MatRef<f64>, x: MatRef<f64>) {
    matmul(out, Accum::Replace, a, x, 1.0, Par::Seq);
}
