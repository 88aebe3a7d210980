use std::f64::consts::SQRT_2;
use std::sync::Arc;

use super::linear_map::Operator;
use crate::error::{Error, require};
use crate::fourier::Cosine;

/// Some rows of the orthonormal DCT-II, applied in O(n log n) without a stored matrix.
#[derive(Clone)]
pub struct PartialDct {
    frequencies: Vec<usize>,
    transform: Arc<Cosine>,
}

impl PartialDct {
    /// The rows numbered `frequencies` of the transform of length `unknowns`.
    pub fn new(unknowns: usize, frequencies: Vec<usize>) -> Result<Self, Error> {
        require(
            !frequencies.is_empty(),
            "a partial DCT needs at least one row",
        )?;
        require(
            frequencies.iter().all(|&k| k < unknowns),
            "a frequency lies outside the transform",
        )?;
        Ok(Self {
            frequencies,
            transform: Arc::new(Cosine::new(unknowns)),
        })
    }

    fn row_scale(&self) -> f64 {
        (2.0 / self.columns() as f64).sqrt()
    }
}

impl Operator for PartialDct {
    fn rows(&self) -> usize {
        self.frequencies.len()
    }

    fn columns(&self) -> usize {
        self.transform.len()
    }

    fn apply(&self, f: &[f64], out: &mut [f64], scratch: &mut [f64]) {
        let (spectrum, scratch) = scratch.split_at_mut(self.columns());
        assert_eq!(f.len(), spectrum.len());
        self.transform.transform(f, spectrum, scratch);
        spectrum[0] /= SQRT_2;
        let scale = self.row_scale();
        for (out, &k) in out.iter_mut().zip(&self.frequencies) {
            *out = scale * spectrum[k];
        }
    }

    fn apply_transpose(&self, r: &[f64], out: &mut [f64], scratch: &mut [f64]) {
        out.fill(0.0);
        let scale = self.row_scale();
        for (r, &k) in r.iter().zip(&self.frequencies) {
            out[k] += scale * r;
        }
        out[0] /= SQRT_2;
        self.transform.transform_transposed(out, scratch);
    }

    fn scratch_len(&self) -> usize {
        self.columns() + self.transform.scratch_len()
    }

    fn common_column_norm(&self) -> Option<f64> {
        Some((self.rows() as f64 / self.columns() as f64).sqrt())
    }
}
