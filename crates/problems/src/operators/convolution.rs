use faer::c64;
use trustspa_lasso::internal::{Resolvent, norm, require};
use trustspa_lasso::{Error, Operator};

use super::spectrum::RealFourier;
use crate::extent::Extent;

/// Convolution with a periodic boundary, through the FFT.
pub struct Convolution {
    fourier: RealFourier,
    /// The kernel's spectrum, over n.
    response: Vec<c64>,
    kernel_norm: f64,
}

impl Convolution {
    /// `kernel` is what becomes of a 1 in the first entry, and has the signal's extent.
    pub fn new(extent: Extent, kernel: &[f64]) -> Result<Self, Error> {
        require(
            extent.entries() > 0 && kernel.len() == extent.entries(),
            "the kernel must have the signal's extent",
        )?;
        require(norm(kernel).is_finite(), "the kernel must be finite")?;
        let fourier = RealFourier::new(extent);
        let mut scratch = vec![0.0; fourier.scratch_len()];
        let (spectrum, scratch) = fourier.split(&mut scratch);
        fourier.forward(kernel, spectrum, scratch);
        let response = spectrum
            .iter()
            .map(|value| value / kernel.len() as f64)
            .collect();
        Ok(Self {
            fourier,
            response,
            kernel_norm: norm(kernel),
        })
    }

    /// A Gaussian kernel that sums to 1, with a standard deviation of `width` entries.
    pub fn blur(extent: Extent, width: f64) -> Result<Self, Error> {
        require(width > 0.0, "the width of a blur must be positive")?;
        let weight = |j: usize| {
            let squared_distance = extent.squared_distance(j / extent.width, j % extent.width);
            libm::exp(-0.5 * squared_distance / width / width)
        };
        let mut kernel: Vec<f64> = (0..extent.entries()).map(weight).collect();
        let total: f64 = kernel.iter().sum();
        kernel.iter_mut().for_each(|weight| *weight /= total);
        Self::new(extent, &kernel)
    }

    fn filter(
        &self,
        signal: &[f64],
        out: &mut [f64],
        scratch: &mut [f64],
        adjust: impl Fn(c64) -> c64,
    ) {
        let (spectrum, scratch) = self.fourier.split(scratch);
        self.fourier.forward(signal, spectrum, scratch);
        for (value, &response) in spectrum.iter_mut().zip(&self.response) {
            *value *= adjust(response);
        }
        self.fourier.backward(spectrum, out, scratch);
    }
}

impl Operator for Convolution {
    fn rows(&self) -> usize {
        self.columns()
    }

    fn columns(&self) -> usize {
        self.fourier.extent.entries()
    }

    fn apply(&self, f: &[f64], out: &mut [f64], scratch: &mut [f64]) {
        self.filter(f, out, scratch, |response| response);
    }

    fn apply_transpose(&self, r: &[f64], out: &mut [f64], scratch: &mut [f64]) {
        self.filter(r, out, scratch, |response| response.conj());
    }

    fn scratch_len(&self) -> usize {
        self.fourier.scratch_len()
    }

    fn common_column_norm(&self) -> Option<f64> {
        Some(self.kernel_norm)
    }

    fn as_resolvent(&self) -> Option<&dyn Resolvent> {
        Some(self)
    }
}

impl Resolvent for Convolution {
    fn resolve(&self, weight: f64, f: &[f64], out: &mut [f64], scratch: &mut [f64]) {
        let n = f.len() as f64;
        let inverse = |response: c64| (n * (1.0 + weight * (response * n).norm_sqr())).recip();
        self.filter(f, out, scratch, |response| inverse(response).into());
    }
}
