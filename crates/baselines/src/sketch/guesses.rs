//! Guesses at a pass over the sketch, from the last two.
//!
//! Near a solution, and along a path, r lies close to the plane of two earlier residuals. Its
//! products are then nearly the same combination of theirs, and the Cauchy–Schwarz inequality bounds
//! the rest. Residuals and products are in levels.

use std::mem::swap;

use trustspa_lasso::internal::{axpy, dot, for_each_where, norm, vectorised};

use super::errors::{Errors, share_along};

/// If guesses leave a larger share of the columns open, all are read, so that later guesses improve.
const MOST_OPEN: f64 = 0.3;

pub struct Guesses {
    /// The most by which each product is wrong, which is zero unless it was guessed.
    pub slacks: Vec<f64>,
    /// The length of each column, in levels.
    lengths: Vec<f64>,
    /// Their mean, in the units of A.
    mean_length: f64,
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
struct Combination {
    of_last: f64,
    of_before_last: f64,
    /// At least the length of what it leaves out.
    remainder: f64,
}

impl Guesses {
    /// For columns of these `lengths`, whose levels have the sizes `steps`.
    pub fn new(lengths: Vec<f64>, steps: &[f64]) -> Self {
        Self {
            slacks: vec![0.0; lengths.len()],
            mean_length: dot(&lengths, steps) / lengths.len() as f64,
            lengths,
            last: Pass::default(),
            before_last: Pass::default(),
        }
    }

    /// Takes note of a pass that has read every column.
    pub fn record(&mut self, residual: Vec<f64>, products: &[f64]) {
        swap(&mut self.last, &mut self.before_last);
        self.last.residual = residual;
        products.clone_into(&mut self.last.products);
        self.slacks.fill(0.0);
    }

    /// Writes guesses at the `products`. Returns the columns that must still be read, since they
    /// are outside the support of `f` and may be above `least`. `None` if those are too many.
    pub fn guess(
        &mut self,
        residual: &[f64],
        f: &[f64],
        least: f64,
        errors: &Errors,
        products: &mut [f64],
    ) -> Option<Vec<usize>> {
        let combination = self.combination_for(residual)?;
        if self.mean_length * combination.remainder > least {
            return None;
        }
        self.combine(&combination, products);

        let length_of_r = norm(residual);
        let mut upper_bounds = products.to_vec();
        let columns = errors.steps().iter().zip(errors.lengths());
        vectorised(
            #[inline(always)]
            || {
                for ((bound, slack), (step, error)) in
                    upper_bounds.iter_mut().zip(&self.slacks).zip(columns)
                {
                    *bound = step * (bound.abs() + slack) + error * length_of_r;
                }
            },
        );
        let mut open = Vec::with_capacity(f.len());
        let is_open = move |f: f64, bound: f64| (f == 0.0) & (bound > least);
        for_each_where(f, &upper_bounds, is_open, |j| {
            open.push(j);
            self.slacks[j] = 0.0;
        });
        (open.len() as f64 <= MOST_OPEN * f.len() as f64).then_some(open)
    }

    /// The least-squares one. `None` until two passes are recorded.
    fn combination_for(&self, residual: &[f64]) -> Option<Combination> {
        // One level more covers the rounding of the combination itself.
        const MARGIN: f64 = 1.0;
        let (last, before_last) = (&self.last.residual, &self.before_last.residual);
        if before_last.is_empty() {
            return None;
        }
        let overlap = share_along(last, before_last);
        let mut across = before_last.clone();
        axpy(&mut across, -overlap, last);
        let is_only_rounding = norm(&across) < 1.0;
        let of_before_last = if is_only_rounding {
            0.0
        } else {
            share_along(&across, residual)
        };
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

    /// Writes the `products` of the `combination`, and their slacks.
    fn combine(&mut self, combination: &Combination, products: &mut [f64]) {
        let &Combination {
            of_last,
            of_before_last,
            remainder,
        } = combination;
        let known = self.last.products.iter().zip(&self.before_last.products);
        vectorised(
            #[inline(always)]
            || {
                for (product, (last, before_last)) in products.iter_mut().zip(known) {
                    *product = of_last * last + of_before_last * before_last;
                }
                for (slack, length) in self.slacks.iter_mut().zip(&self.lengths) {
                    *slack = length * remainder;
                }
            },
        );
    }
}
