//! Solves DᵀD u = b, which is Poisson's equation on a picture.
//!
//! A cosine transform of each row leaves one tridiagonal system for each frequency, and these are
//! solved side by side: Hockney, *A fast direct solution of Poisson's equation using Fourier
//! analysis* (1965).

use std::f64::consts::PI;

use crate::differences::Differences;
use crate::error::Error;
use crate::kernels::vectorised;
use crate::operator::{Operator, PartialDct};

pub struct Poisson {
    d: Differences,
    /// It diagonalises the second difference along a row.
    cosines: PartialDct,
    /// 1 over the pivots of Gaussian elimination down the rows, in the layout of the picture.
    inverse_pivots: Vec<f64>,
}

type Transform = fn(&PartialDct, &[f64], &mut [f64], &mut [f64]);

impl Poisson {
    pub fn new(d: Differences) -> Result<Self, Error> {
        let angle = |j: usize| 0.5 * PI * (j / d.channels) as f64 / d.width as f64;
        let eigenvalue = |j: usize| (2.0 * libm::sin(angle(j))).powi(2);
        let eigenvalues: Vec<f64> = (0..d.width * d.channels).map(eigenvalue).collect();
        // A pivot is this, and 1 more for the row below it. In this form no digits cancel.
        let mut excess = eigenvalues.clone();
        let mut inverse_pivots = Vec::with_capacity(d.entries());
        for _ in 1..d.height {
            for (excess, eigenvalue) in excess.iter_mut().zip(&eigenvalues) {
                let inverse = (1.0 + *excess).recip();
                inverse_pivots.push(inverse);
                *excess = eigenvalue + *excess * inverse;
            }
        }
        // A constant is free, so the last row's mean is set to zero.
        let inverse_or_zero = |own: f64| if own > 0.0 { own.recip() } else { 0.0 };
        inverse_pivots.extend(excess.into_iter().map(inverse_or_zero));
        Ok(Self {
            d,
            cosines: PartialDct::new(d.width, (0..d.width).collect())?,
            inverse_pivots,
        })
    }

    /// Replaces b by a u. Each channel of b must sum to zero.
    pub fn solve(&self, values: &mut [f64]) {
        self.transform_rows(PartialDct::apply, values);
        vectorised(
            #[inline(always)]
            || self.eliminate(values),
        );
        self.transform_rows(PartialDct::apply_transpose, values);
    }

    fn transform_rows(&self, transform: Transform, values: &mut [f64]) {
        let Differences {
            width, channels, ..
        } = self.d;
        let (mut lane, mut transformed) = (vec![0.0; width], vec![0.0; width]);
        let mut scratch = vec![0.0; self.cosines.scratch_len()];
        for row in values.chunks_exact_mut(width * channels) {
            for channel in 0..channels {
                for (own, pixel) in lane.iter_mut().zip(row.chunks_exact(channels)) {
                    *own = pixel[channel];
                }
                transform(&self.cosines, &lane, &mut transformed, &mut scratch);
                for (own, pixel) in transformed.iter().zip(row.chunks_exact_mut(channels)) {
                    pixel[channel] = *own;
                }
            }
        }
    }

    /// Thomas's algorithm. All the entries beside the diagonal are −1.
    #[inline(always)]
    fn eliminate(&self, values: &mut [f64]) {
        let length = self.d.width * self.d.channels;
        let pivots = self.inverse_pivots.chunks_exact(length);
        let zeros = vec![0.0; length];
        let mut above = &zeros[..];
        for (row, pivots) in values.chunks_exact_mut(length).zip(pivots.clone()) {
            for ((value, above), inverse) in row.iter_mut().zip(above).zip(pivots) {
                *value = (*value + above) * inverse;
            }
            above = row;
        }
        let mut below = &zeros[..];
        for (row, pivots) in values.chunks_exact_mut(length).zip(pivots).rev() {
            for ((value, below), inverse) in row.iter_mut().zip(below).zip(pivots) {
                *value += below * inverse;
            }
            below = row;
        }
    }
}

#[test]
fn the_solution_has_the_differences_of_the_picture_that_made_the_equation() {
    let shapes = [
        (1, 1, 1),
        (1, 7, 1),
        (7, 1, 1),
        (4, 5, 1),
        (3, 4, 2),
        (64, 200, 1),
    ];
    for (height, width, channels) in shapes {
        let d = Differences {
            height,
            width,
            channels,
        };
        let wave = |j: usize| libm::sin((j * j) as f64) + (j / width) as f64;
        let field = d.gradient(&(0..d.entries()).map(wave).collect::<Vec<_>>());
        let mut values = vec![0.0; d.entries()];
        d.add_transposed(&mut values, 1.0, &field);
        Poisson::new(d).unwrap().solve(&mut values);
        let mut pairs = d.gradient(&values).into_iter().zip(field);
        assert!(pairs.all(|(found, expected)| (found - expected).abs() < 1e-11));
    }
}
