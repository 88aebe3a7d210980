//! What is needed to show a problem whose truth is a picture.

use anyhow::Result;
use trustspa_lasso::{Operator, Products};
use trustspa_problems::{Basis, Extent};

pub struct Scene {
    pub extent: Extent,
    pub pixels: Vec<f64>,
    /// Whether y is itself a picture.
    pub is_blurred: bool,
    basis: Option<Box<dyn Operator>>,
}

impl Scene {
    pub(super) fn new(
        extent: Extent,
        pixels: Vec<f64>,
        basis: Option<Basis>,
        is_blurred: bool,
    ) -> Result<Self> {
        Ok(Self {
            extent,
            pixels,
            is_blurred,
            basis: basis.map(|basis| basis.on(extent)).transpose()?,
        })
    }

    /// The true f.
    pub fn coefficients(&self) -> Vec<f64> {
        let mut coefficients = self.pixels.clone();
        if let Some(basis) = &self.basis {
            Products::new(basis.as_ref()).correlate(&self.pixels, &mut coefficients);
        }
        coefficients
    }

    pub fn pixels_of(&self, coefficients: &[f64]) -> Vec<f64> {
        let mut pixels = coefficients.to_vec();
        if let Some(basis) = &self.basis {
            Products::new(basis.as_ref()).apply(coefficients, &mut pixels);
        }
        pixels
    }
}
