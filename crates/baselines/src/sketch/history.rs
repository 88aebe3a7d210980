//! The last two passes over the sketch, from which most of the next one can be guessed.
//!
//! Near a solution, and along a path, r lies close to the plane of two earlier residuals. Its
//! products are then nearly the same combination of theirs, and the Cauchy–Schwarz inequality bounds
//! the rest. Everything here is in levels.

use std::mem::swap;

use trustspa_lasso::internal::{axpy, dot, norm, vectorised};

#[derive(Default)]
pub struct History {
    last: Pass,
    before_last: Pass,
}

#[derive(Default)]
struct Pass {
    residual: Vec<f64>,
    /// With each column.
    products: Vec<f64>,
}

/// A residual, as a combination of the two that are remembered.
pub struct Combination {
    of_last: f64,
    of_before_last: f64,
    /// At least the length of what it leaves out.
    pub remainder: f64,
}

impl History {
    pub fn record(&mut self, residual: Vec<f64>, products: &[f64]) {
        swap(&mut self.last, &mut self.before_last);
        self.last.residual = residual;
        products.clone_into(&mut self.last.products);
    }

    /// The least-squares one. `None` until two passes are recorded.
    pub fn combination_for(&self, residual: &[f64]) -> Option<Combination> {
        // One level more covers the rounding of the combination itself.
        const MARGIN: f64 = 1.0;
        let (last, before_last) = (&self.last.residual, &self.before_last.residual);
        if before_last.is_empty() {
            return None;
        }
        let overlap = share_along(last, before_last);
        let mut across = before_last.clone();
        axpy(&mut across, -overlap, last);
        let of_before_last = share_along(&across, residual);
        let of_last = share_along(last, residual) - overlap * of_before_last;

        let mut left_out = residual.to_vec();
        axpy(&mut left_out, -of_last, last);
        axpy(&mut left_out, -of_before_last, before_last);
        Some(Combination {
            of_last,
            of_before_last,
            remainder: norm(&left_out) + MARGIN,
        })
    }

    /// Each guess is within the remainder times its column's length.
    pub fn guess(&self, combination: &Combination, products: &mut [f64]) {
        let known = self.last.products.iter().zip(&self.before_last.products);
        vectorised(
            #[inline(always)]
            || {
                for (product, (last, before_last)) in products.iter_mut().zip(known) {
                    *product =
                        combination.of_last * last + combination.of_before_last * before_last;
                }
            },
        );
    }
}

/// The multiple of `direction` that is nearest to `v`. A direction within the rounding of one level
/// counts as none.
fn share_along(direction: &[f64], v: &[f64]) -> f64 {
    let squared_length = dot(direction, direction);
    if squared_length < 1.0 {
        return 0.0;
    }
    dot(direction, v) / squared_length
}
