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
        let across = self.across.scratch_len_for(self.lines());
        let down = self.down.scratch_len_for(self.extent.width / 2 + 1);
        2 * (self.frequencies() + self.lines() * self.extent.width + across.max(down))
    }

    /// The complex lines that are transformed across at a time.
    fn lines(&self) -> usize {
        self.extent.height.div_ceil(2).min(4)
    }

    /// A spectrum, and the working space of a transform.
    pub fn split<'a>(&self, scratch: &'a mut [f64]) -> (&'a mut [c64], &'a mut [c64]) {
        cast_slice_mut(&mut scratch[..self.scratch_len()]).split_at_mut(self.frequencies())
    }

    /// Without any scaling.
    pub fn forward(&self, signal: &[f64], spectrum: &mut [c64], scratch: &mut [c64]) {
        let Extent { height, width } = self.extent;
        let (lines, scratch) = scratch.split_at_mut(self.lines() * width);
        let band = 2 * self.lines();
        for (top, rows) in (0..).step_by(band).zip(signal.chunks(band * width)) {
            let count = rows.len() / width;
            let lines = &mut lines[..count.div_ceil(2) * width];
            for (line, pair) in lines.chunks_mut(width).zip(rows.chunks(2 * width)) {
                let (first, second) = pair.split_at(width);
                (line.iter_mut().zip(first)).for_each(|(value, &own)| *value = c64::new(own, 0.0));
                (line.iter_mut().zip(second)).for_each(|(value, &own)| value.im = own);
            }
            self.across.transform_each(lines, width, scratch);
            for (k, column) in spectrum.chunks_exact_mut(height).enumerate() {
                let mirror = if k == 0 { 0 } else { width - k };
                for (i, pair) in column[top..top + count].chunks_mut(2).enumerate() {
                    let (own, mirrored) = (lines[i * width + k], lines[i * width + mirror].conj());
                    pair[0] = (own + mirrored) * 0.5;
                    if let Some(below) = pair.get_mut(1) {
                        *below = c64::new(own.im - mirrored.im, mirrored.re - own.re) * 0.5;
                    }
                }
            }
        }
        self.transform_columns(spectrum, scratch);
    }

    /// n times the inverse, which uses up the spectrum. Where that lacks the symmetry, the real
    /// part.
    pub fn backward(&self, spectrum: &mut [c64], signal: &mut [f64], scratch: &mut [c64]) {
        let Extent { height, width } = self.extent;
        let (lines, scratch) = scratch.split_at_mut(self.lines() * width);
        // The forward transform of the conjugate is the conjugate of the inverse, and the result is
        // real.
        spectrum.iter_mut().for_each(|value| *value = value.conj());
        self.transform_columns(spectrum, scratch);
        let band = 2 * self.lines();
        for (top, rows) in (0..).step_by(band).zip(signal.chunks_mut(band * width)) {
            let count = rows.len() / width;
            let lines = &mut lines[..count.div_ceil(2) * width];
            for (k, column) in spectrum.chunks_exact(height).enumerate() {
                for (i, pair) in column[top..top + count].chunks(2).enumerate() {
                    let (upper, lower) = (pair[0], pair.get(1).copied().unwrap_or_default());
                    let line = &mut lines[i * width..][..width];
                    if is_own_mirror(k, width) {
                        line[k] = c64::new(upper.re, lower.re);
                    } else {
                        line[k] = c64::new(upper.re - lower.im, lower.re + upper.im);
                        line[width - k] = c64::new(upper.re + lower.im, lower.re - upper.im);
                    }
                }
            }
            self.across.transform_each(lines, width, scratch);
            for (line, pair) in lines.chunks(width).zip(rows.chunks_mut(2 * width)) {
                let (first, second) = pair.split_at_mut(width);
                (first.iter_mut().zip(line)).for_each(|(out, value)| *out = value.re);
                (second.iter_mut().zip(line)).for_each(|(out, value)| *out = value.im);
            }
        }
    }

    fn transform_columns(&self, spectrum: &mut [c64], scratch: &mut [c64]) {
        if self.extent.height > 1 {
            (self.down).transform_each(spectrum, self.extent.height, scratch);
        }
    }
}

/// Whether −k is k, in a transform of this length.
pub fn is_own_mirror(k: usize, length: usize) -> bool {
    k == 0 || 2 * k == length
}
