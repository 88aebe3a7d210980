//! The Fourier transform of a real signal of one or two dimensions.
//!
//! The spectrum is symmetric, so only the frequencies across from 0 to width / 2 are kept, each
//! with all of its frequencies down. Two rows share one complex transform.

use bytemuck::cast_slice_mut;
use faer::c64;
use trustspa_lasso::internal::Fourier;

use crate::extent::Extent;

pub struct RealFourier {
    pub extent: Extent,
    across: Fourier,
    down: Fourier,
}

impl RealFourier {
    pub fn new(extent: Extent) -> Self {
        Self {
            extent,
            across: Fourier::new(extent.width),
            down: Fourier::new(extent.height),
        }
    }

    /// The complex numbers in a spectrum.
    pub fn frequencies(&self) -> usize {
        (self.extent.width / 2 + 1) * self.extent.height
    }

    /// In real numbers, with room for a spectrum.
    pub fn scratch_len(&self) -> usize {
        2 * (self.frequencies()
            + self.extent.width
            + self.across.scratch_len().max(self.down.scratch_len()))
    }

    /// A spectrum, and the working space of a transform.
    pub fn split<'a>(&self, scratch: &'a mut [f64]) -> (&'a mut [c64], &'a mut [c64]) {
        cast_slice_mut(&mut scratch[..self.scratch_len()]).split_at_mut(self.frequencies())
    }

    /// Without any scaling.
    pub fn forward(&self, signal: &[f64], spectrum: &mut [c64], scratch: &mut [c64]) {
        let Extent { height, width } = self.extent;
        let (line, scratch) = scratch.split_at_mut(width);
        for (top, rows) in (0..).step_by(2).zip(signal.chunks(2 * width)) {
            let (first, second) = rows.split_at(width);
            for (j, value) in line.iter_mut().enumerate() {
                *value = c64::new(first[j], second.get(j).copied().unwrap_or(0.0));
            }
            self.across.transform(line, scratch);
            for (k, column) in spectrum.chunks_exact_mut(height).enumerate() {
                let (own, mirrored) = (line[k], line[if k == 0 { 0 } else { width - k }].conj());
                column[top] = (own + mirrored) * 0.5;
                if let Some(below) = column.get_mut(top + 1) {
                    *below = c64::new(own.im - mirrored.im, mirrored.re - own.re) * 0.5;
                }
            }
        }
        self.transform_columns(spectrum, scratch);
    }

    /// n times the inverse, which uses up the spectrum. Where that lacks the symmetry, the real
    /// part.
    pub fn backward(&self, spectrum: &mut [c64], signal: &mut [f64], scratch: &mut [c64]) {
        let Extent { height, width } = self.extent;
        let (line, scratch) = scratch.split_at_mut(width);
        // The forward transform of the conjugate is the conjugate of the inverse, and the result is
        // real.
        spectrum.iter_mut().for_each(|value| *value = value.conj());
        self.transform_columns(spectrum, scratch);
        for (top, rows) in (0..).step_by(2).zip(signal.chunks_mut(2 * width)) {
            for (k, column) in spectrum.chunks_exact(height).enumerate() {
                let upper = column[top];
                let lower = column.get(top + 1).copied().unwrap_or_default();
                if is_own_mirror(k, width) {
                    line[k] = c64::new(upper.re, lower.re);
                } else {
                    line[k] = c64::new(upper.re - lower.im, lower.re + upper.im);
                    line[width - k] = c64::new(upper.re + lower.im, lower.re - upper.im);
                }
            }
            self.across.transform(line, scratch);
            let (first, second) = rows.split_at_mut(width);
            for (out, value) in first.iter_mut().zip(&*line) {
                *out = value.re;
            }
            for (out, value) in second.iter_mut().zip(&*line) {
                *out = value.im;
            }
        }
    }

    fn transform_columns(&self, spectrum: &mut [c64], scratch: &mut [c64]) {
        if self.extent.height > 1 {
            for column in spectrum.chunks_exact_mut(self.extent.height) {
                self.down.transform(column, scratch);
            }
        }
    }
}

/// Whether −k is k, in a transform of this length.
pub fn is_own_mirror(k: usize, length: usize) -> bool {
    k == 0 || 2 * k == length
}
