//! What is known of the error in each estimate of aⱼᵀr.
//!
//! With a = â + e and r = r̂ + d, that error is eᵀr + âᵀd. The first term is much the larger. It is
//! linear in r, so once an exact product has shown it, only the change of r is in doubt. If âᵀr̂ was
//! guessed, its slack is added.

use trustspa_lasso::internal::{axpy, dot, norm, norm_1, vectorised};

use super::kernels::{COLUMN_LEVELS, FINE_LEVELS};

/// The most by which an entry is rounded, in levels. It is rounded twice, and the rest covers the
/// arithmetic's own error.
const MOST_ROUNDING: f64 = 0.501 + 0.5 / FINE_LEVELS;

/// Each vector but `residual` has one entry for each column.
pub struct Errors {
    /// The size of one level.
    steps: Vec<f64>,
    /// At least ‖e‖₂.
    lengths: Vec<f64>,
    /// The last r, its estimates before they were corrected, and how far those can be from âᵀr.
    residual: Vec<f64>,
    estimates: Vec<f64>,
    margins: Vec<f64>,
    /// The best guess at eᵀr, and the most by which that can be wrong.
    known: Vec<f64>,
    doubts: Vec<f64>,
}

impl Errors {
    /// Each of the `columns` is then to be added.
    pub fn with_capacity(columns: usize) -> Self {
        Self {
            steps: Vec::with_capacity(columns),
            lengths: Vec::with_capacity(columns),
            residual: Vec::new(),
            estimates: vec![0.0; columns],
            margins: vec![0.0; columns],
            known: vec![0.0; columns],
            doubts: vec![0.0; columns],
        }
    }

    /// `squared_remainders` is what rounding the column's fine levels to whole ones has left.
    pub fn add_column(&mut self, step: f64, squared_remainders: u64, rows: usize) {
        let in_fine_levels = (squared_remainders as f64).sqrt() + (rows as f64).sqrt();
        self.steps.push(step);
        self.lengths.push(step * in_fine_levels / FINE_LEVELS);
    }

    pub fn steps(&self) -> &[f64] {
        &self.steps
    }

    pub fn lengths(&self) -> &[f64] {
        &self.lengths
    }

    /// Moves on to `r`, whose levels have the size `unit`. Turns its `products` of levels into
    /// estimates, with what is known of their errors added. `residual_rounding` is ‖d‖₁.
    pub fn correct(
        &mut self,
        r: &[f64],
        unit: f64,
        residual_rounding: f64,
        slacks: &[f64],
        products: &mut [f64],
    ) {
        self.residual.resize(r.len(), 0.0);
        let share = share_along(&self.residual, r);
        let mut change = r.to_vec();
        axpy(&mut change, -share, &self.residual);
        let (of_r, of_change) = (Norms::of(r), Norms::of(&change));

        self.residual.copy_from_slice(r);
        let columns = self.steps.iter().zip(&self.lengths);
        let guesses = self.known.iter_mut().zip(&mut self.doubts);
        let results = products.iter_mut().zip(&mut self.estimates);
        vectorised(
            #[inline(always)]
            || {
                for (((&step, &length), (known, doubt)), (product, estimate)) in
                    columns.zip(guesses).zip(results)
                {
                    let afresh = of_r.bound(step, length);
                    let carried = share.abs() * *doubt + of_change.bound(step, length);
                    *known = if carried < afresh {
                        share * *known
                    } else {
                        0.0
                    };
                    *doubt = if carried < afresh { carried } else { afresh };
                    *estimate = *product * unit * step;
                    *product = *estimate + *known;
                }
                for ((margin, step), slack) in self.margins.iter_mut().zip(&self.steps).zip(slacks)
                {
                    *margin = COLUMN_LEVELS * step * residual_rounding + slack * unit * step;
                }
            },
        );
    }

    /// Takes note of the `exact` products of these `columns` with `r`, if that is the last r.
    pub fn learn(&mut self, r: &[f64], columns: &[usize], exact: &[f64]) {
        if r != self.residual {
            return;
        }
        for &j in columns {
            self.known[j] = exact[j] - self.estimates[j];
            self.doubts[j] = self.margins[j];
        }
    }

    /// The most by which the last estimate of aⱼᵀr can be wrong.
    #[inline(always)]
    pub fn bound(&self, j: usize) -> f64 {
        self.doubts[j] + self.margins[j]
    }

    /// The same for each column.
    #[inline(always)]
    pub fn bounds(&self) -> impl Iterator<Item = f64> {
        let parts = self.doubts.iter().zip(&self.margins);
        parts.map(|(doubt, margin)| doubt + margin)
    }
}

/// The multiple of `direction` that is nearest to `v`, or zero if there is none.
pub fn share_along(direction: &[f64], v: &[f64]) -> f64 {
    let share = dot(v, direction) / dot(direction, direction);
    if share.is_finite() { share } else { 0.0 }
}

/// Those of a vector v.
#[derive(Clone, Copy)]
struct Norms {
    l1: f64,
    l2: f64,
}

impl Norms {
    fn of(v: &[f64]) -> Self {
        Self {
            l1: norm_1(v),
            l2: norm(v),
        }
    }

    /// At least |eᵀv|, by Hölder's inequality.
    #[inline(always)]
    fn bound(self, step: f64, length: f64) -> f64 {
        (MOST_ROUNDING * step * self.l1).min(length * self.l2)
    }
}
