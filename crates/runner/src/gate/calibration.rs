//! The unit of the runtime gate. Baselines depend on it, so it must never change.

use std::hint::black_box;
use std::time::Instant;

use faer::{Col, Mat};
use trustspa_baselines::yardstick_product;

const ENTRIES_PER_TIMING: usize = 1 << 24;

/// Af and Aᵀr in faer. It shares no code with the solvers, so it cannot slow down with them.
pub struct Kernel(Mat<f64>);

impl Kernel {
    /// About as large as the problem's A, so that it lives in the same level of cache.
    pub fn rows_for(entries: f64) -> usize {
        1 << (libm::log2((entries / 4.0).sqrt()).round() as u32).clamp(6, 10)
    }

    pub fn new(rows: usize) -> Self {
        Self(Mat::from_fn(rows, 4 * rows, |i, j| {
            ((7 * i + 3 * j) % 11) as f64 - 5.0
        }))
    }

    /// The seconds of one pair of products.
    pub fn time(&self) -> f64 {
        let a = &self.0;
        let f = Col::<f64>::ones(a.ncols());
        let mut r = Col::<f64>::zeros(a.nrows());
        let mut correlation = Col::<f64>::zeros(a.ncols());
        let mut products = || {
            yardstick_product(r.as_mat_mut(), a.as_ref(), black_box(f.as_mat()));
            yardstick_product(correlation.as_mat_mut(), a.transpose(), r.as_mat());
            black_box(&correlation);
        };
        products();
        let repeats = ENTRIES_PER_TIMING / (a.nrows() * a.ncols());
        let started = Instant::now();
        (0..repeats).for_each(|_| products());
        started.elapsed().as_secs_f64() / repeats as f64
    }
}
