//! The Q of a thin QR with a positive diagonal, which is unique, so that the seed alone defines A.
//! faer's QR is faster, but rounds differently on each CPU. The shared `orthogonalise` takes one
//! vector at a time, and would read all of A from memory for each row. This one works in blocks,
//! and every stored result rests on its bits.

use faer::reborrow::{Reborrow, ReborrowMut};
use faer::{Mat, MatMut};
use trustspa_lasso::internal::add_product;

/// One pass is orthogonal to rounding if every column keeps this share of its length.
const SAFE_SHARE: f64 = 0.7;
/// Two passes are enough for any matrix of full numerical rank.
const MAX_PASSES: usize = 3;

pub fn orthonormalise(mut columns: MatMut<f64>) {
    for _ in 0..MAX_PASSES {
        let before: Vec<f64> = (0..columns.ncols())
            .map(|j| length(columns.rb_mut().subcols_mut(j, 1)))
            .collect();
        let mut after = Vec::new();
        sweep(columns.rb_mut(), &mut after);
        if after
            .iter()
            .zip(before)
            .all(|(after, before)| *after >= SAFE_SHARE * before)
        {
            return;
        }
    }
}

/// Works by halves, so that nearly all the work is matrix products. Notes what is left of each
/// column.
fn sweep(mut columns: MatMut<f64>, remainders: &mut Vec<f64>) {
    if columns.ncols() == 1 {
        let remainder = length(columns.rb_mut());
        for entry in columns.col_mut(0).iter_mut() {
            *entry /= remainder;
        }
        return remainders.push(remainder);
    }
    let half = columns.ncols() / 2;
    let (mut left, mut right) = columns.split_at_col_mut(half);
    sweep(left.rb_mut(), remainders);
    let mut along = Mat::zeros(left.ncols(), right.ncols());
    add_product(along.as_mut(), 1.0, left.rb().transpose(), right.rb());
    add_product(right.rb_mut(), -1.0, left.rb(), along.as_ref());
    sweep(right, remainders);
}

fn length(column: MatMut<f64>) -> f64 {
    column
        .col(0)
        .iter()
        .map(|entry| entry * entry)
        .sum::<f64>()
        .sqrt()
}
