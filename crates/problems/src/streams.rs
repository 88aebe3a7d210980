//! Portable random streams. The same seed gives each purpose its own ChaCha stream.

use rand::seq::SliceRandom;
use rand::{RngExt, SeedableRng};
use rand_chacha::ChaCha8Rng;
use trustspa_lasso::internal::large_vec;

use crate::normal::standard_normal;

/// Stream 4 deals the folds of `trustspa_regression`.
#[derive(Clone, Copy)]
pub(crate) enum Purpose {
    Matrix = 1,
    Signal = 2,
    Noise = 3,
}

pub(crate) struct Stream(ChaCha8Rng);

impl Stream {
    pub fn new(purpose: Purpose, seed: u64) -> Self {
        let mut generator = ChaCha8Rng::seed_from_u64(seed);
        generator.set_stream(purpose as u64);
        Self(generator)
    }

    pub fn normal(&mut self) -> f64 {
        standard_normal(&mut self.0)
    }

    pub fn normals(&mut self, count: usize, deviation: f64) -> Vec<f64> {
        let mut values = large_vec(count);
        values.extend((0..count).map(|_| deviation * self.normal()));
        values
    }

    pub fn sign(&mut self) -> f64 {
        if self.0.random() { 1.0 } else { -1.0 }
    }

    /// Uniform on [0, 1).
    pub fn uniform(&mut self) -> f64 {
        self.0.random()
    }

    pub fn shuffle(&mut self, items: &mut [usize]) {
        items.shuffle(&mut self.0);
    }

    /// `count` distinct numbers below `length`, ascending.
    pub fn subset(&mut self, length: usize, count: usize) -> Vec<usize> {
        let mut chosen = rand::seq::index::sample(&mut self.0, length, count).into_vec();
        chosen.sort_unstable();
        chosen
    }
}
