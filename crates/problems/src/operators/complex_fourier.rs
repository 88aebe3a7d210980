use bytemuck::cast_slice_mut;
use faer::c64;
use trustspa_lasso::internal::{Fourier, require};
use trustspa_lasso::{Error, Layout, Operator};

use crate::extent::Extent;

/// Some coefficients of the unitary DFT of a complex signal of one or two dimensions.
pub struct ComplexFourier {
    extent: Extent,
    across: Fourier,
    down: Fourier,
    /// Places in the spectrum, which is stored row by row from the zero frequency on.
    samples: Vec<usize>,
}

impl ComplexFourier {
    pub fn new(extent: Extent, samples: Vec<usize>) -> Result<Self, Error> {
        require(
            !samples.is_empty(),
            "a partial Fourier transform needs at least one frequency",
        )?;
        Ok(Self {
            extent,
            across: Fourier::new(extent.width),
            down: Fourier::new(extent.height),
            samples,
        })
    }

    /// In place, and without any scaling.
    fn transform(&self, values: &mut [c64], scratch: &mut [c64]) {
        let width = self.extent.width;
        self.across.transform_each(values, width, scratch);
        self.down.transform_columns(values, width, scratch);
    }

    fn scale(&self) -> f64 {
        (self.extent.entries() as f64).sqrt().recip()
    }
}

impl Operator for ComplexFourier {
    fn rows(&self) -> usize {
        2 * self.samples.len()
    }

    fn columns(&self) -> usize {
        2 * self.extent.entries()
    }

    fn apply(&self, f: &[f64], out: &mut [f64], scratch: &mut [f64]) {
        let (spectrum, scratch) = scratch[..self.scratch_len()].split_at_mut(f.len());
        spectrum.copy_from_slice(f);
        let spectrum: &mut [c64] = cast_slice_mut(spectrum);
        self.transform(spectrum, cast_slice_mut(scratch));
        let scale = self.scale();
        for (out, &place) in cast_slice_mut::<_, c64>(out).iter_mut().zip(&self.samples) {
            *out = spectrum[place] * scale;
        }
    }

    /// The inverse is the conjugate of the forward transform of the conjugate.
    fn apply_transpose(&self, r: &[f64], out: &mut [f64], scratch: &mut [f64]) {
        out.fill(0.0);
        let signal: &mut [c64] = cast_slice_mut(out);
        let scale = self.scale();
        for (&[re, im], &place) in r.as_chunks().0.iter().zip(&self.samples) {
            signal[place] += c64::new(re, -im) * scale;
        }
        self.transform(signal, cast_slice_mut(&mut scratch[..self.scratch_len()]));
        signal.iter_mut().for_each(|value| *value = value.conj());
    }

    fn scratch_len(&self) -> usize {
        let Extent { height, width } = self.extent;
        let across = self.across.scratch_len_for(height);
        let down = self.down.scratch_len_for_columns(height, width);
        self.columns() + 2 * across.max(down)
    }

    fn common_column_norm(&self) -> Option<f64> {
        Some((self.rows() as f64 / self.columns() as f64).sqrt())
    }

    fn layout(&self) -> Layout {
        Layout::COMPLEX
    }
}
