use super::linear_map::Operator;
use super::partial_dct::PartialDct;
use crate::error::Error;
use crate::fourier::{STRIP, for_each_strip};

/// The orthonormal DCT-II along both axes of a picture, as the map from its coefficients.
pub struct CosineBasis {
    across: PartialDct,
    down: PartialDct,
}

type Transform = fn(&PartialDct, &[f64], &mut [f64], &mut [f64]);

impl CosineBasis {
    /// For a picture of this size, which is stored row by row.
    pub fn new(height: usize, width: usize) -> Result<Self, Error> {
        let whole = |length: usize| PartialDct::new(length, (0..length).collect());
        Ok(Self {
            across: whole(width)?,
            down: whole(height)?,
        })
    }

    fn along_both_axes(
        &self,
        transform: Transform,
        input: &[f64],
        out: &mut [f64],
        scratch: &mut [f64],
    ) {
        let (height, width) = (self.down.rows(), self.across.rows());
        for (input, out) in input.chunks(width).zip(out.chunks_mut(width)) {
            transform(&self.across, input, out, scratch);
        }
        if height == 1 {
            return;
        }
        let (transformed, scratch) = scratch.split_at_mut(height);
        let (strip, scratch) = scratch.split_at_mut(STRIP * height);
        for_each_strip(out, width, strip, |columns| {
            for column in columns.chunks_mut(height) {
                transform(&self.down, column, transformed, scratch);
                column.copy_from_slice(transformed);
            }
        });
    }
}

impl Operator for CosineBasis {
    fn rows(&self) -> usize {
        self.columns()
    }

    fn columns(&self) -> usize {
        self.down.rows() * self.across.rows()
    }

    fn apply(&self, f: &[f64], out: &mut [f64], scratch: &mut [f64]) {
        self.along_both_axes(PartialDct::apply_transpose, f, out, scratch);
    }

    fn apply_transpose(&self, r: &[f64], out: &mut [f64], scratch: &mut [f64]) {
        self.along_both_axes(PartialDct::apply, r, out, scratch);
    }

    fn scratch_len(&self) -> usize {
        self.across
            .scratch_len()
            .max((STRIP + 1) * self.down.rows() + self.down.scratch_len())
    }
}
