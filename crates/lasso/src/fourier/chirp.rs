//! Bluestein's FFT: since 2jk = j² + k² − (k − j)², a transform of any length is a convolution.

use faer::c64;

use super::roots::root_of_unity;
use super::stockham::Stockham;

pub struct Chirp {
    /// e^(−πij²/n).
    chirp: Vec<c64>,
    /// The transform of the chirp's conjugate, wrapped around, over the padded length.
    kernel: Vec<c64>,
    padded: Stockham,
}

impl Chirp {
    pub fn new(length: usize) -> Self {
        let shortest = [1, 3, 5, 9].map(|odd| odd * (2 * length).div_ceil(odd).next_power_of_two());
        let size = shortest.into_iter().fold(usize::MAX, usize::min);
        let padded = Stockham::new(size).expect("its factors are 2, 3 and 5");
        let square = |j: usize| ((j as u128).pow(2) % (2 * length as u128)) as usize;
        let chirp: Vec<c64> = (0..length)
            .map(|j| root_of_unity(square(j), 2 * length))
            .collect();
        let mut kernel = vec![c64::default(); size];
        for (j, chirp) in chirp.iter().enumerate() {
            kernel[j] = chirp.conj() / size as f64;
            kernel[(size - j) % size] = kernel[j];
        }
        padded.transform(&mut kernel, &mut vec![c64::default(); size]);
        Self {
            chirp,
            kernel,
            padded,
        }
    }

    pub fn scratch_len(&self) -> usize {
        2 * self.kernel.len()
    }

    pub fn transform(&self, values: &mut [c64], scratch: &mut [c64]) {
        let (padded, scratch) = scratch.split_at_mut(self.kernel.len());
        for ((padded, value), chirp) in padded.iter_mut().zip(&*values).zip(&self.chirp) {
            *padded = value * chirp;
        }
        padded[values.len()..].fill(c64::default());
        self.padded.transform(padded, scratch);
        // Between two conjugations, the transform is its own inverse.
        for (value, kernel) in padded.iter_mut().zip(&self.kernel) {
            *value = (*value * kernel).conj();
        }
        self.padded.transform(padded, scratch);
        for ((value, padded), chirp) in values.iter_mut().zip(padded).zip(&self.chirp) {
            *value = padded.conj() * chirp;
        }
    }
}
