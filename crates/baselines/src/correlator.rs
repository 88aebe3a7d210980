//! Aᵀr for a method that needs only its largest entries.
//!
//! A large dense matrix is first read in its 8-bit sketch. That only rules entries out: any that may matter is
//! then computed in full, so the method takes the steps that it would take without it.

use trustspa_lasso::Matrix;
use trustspa_lasso::internal::dot;

use crate::iterate::Iterate;
use crate::normalised::Normalised;
use crate::sketch::Sketch;

pub struct Correlator<'a> {
    sketch: Option<(Sketch, &'a Matrix)>,
    /// The most by which each entry may be wrong.
    errors: Vec<f64>,
}

impl<'a> Correlator<'a> {
    /// A sketch costs about three passes over A, and so is made only if `expects_many`.
    pub fn new(a: &mut Normalised<'a>, expects_many: bool) -> Self {
        let mut errors = vec![0.0; a.columns()];
        let matrix = a.products.dense().filter(|matrix| expects_many && Sketch::suits(matrix));
        let sketch = matrix.map(|matrix| {
            a.products.charge(2.0);
            (Sketch::new(matrix, &a.y, &mut errors), matrix)
        });
        errors.fill(0.0);
        Self { sketch, errors }
    }

    /// Writes Aᵀr, exactly at least where |aⱼᵀr| / wⱼ may be the largest.
    pub fn correlate(&mut self, at: &mut Iterate, weight: impl Fn(usize) -> f64, a: &mut Normalised) {
        let Some((sketch, _)) = &mut self.sketch else { return a.correlate(&at.residual, &mut at.correlation) };
        sketch.estimate(&at.residual, &mut at.correlation);
        a.products.charge(1.0);
        let mut peak = 0.0;
        for (j, (value, error)) in at.correlation.iter_mut().zip(&mut self.errors).enumerate() {
            *value *= a.scales[j];
            *error = sketch.error_bound(j) * a.scales[j];
            if value.abs() - *error > peak * weight(j) {
                peak = (value.abs() - *error) / weight(j);
            }
        }
        self.sharpen(at, |j, _, most| most >= peak * weight(j), a);
    }

    /// Makes exact each entry that `matters`, given j, fⱼ and the most that |aⱼᵀr| can be. Returns how many were not.
    pub fn sharpen(
        &mut self,
        at: &mut Iterate,
        matters: impl Fn(usize, f64, f64) -> bool,
        a: &mut Normalised,
    ) -> usize {
        let Some((_, matrix)) = &self.sketch else { return 0 };
        let mut count = 0;
        for (j, (value, error)) in at.correlation.iter_mut().zip(&mut self.errors).enumerate() {
            if *error > 0.0 && matters(j, at.f[j], value.abs() + *error) {
                (*value, *error) = (dot(matrix.column(j).values(), &at.residual) * a.scales[j], 0.0);
                count += 1;
            }
        }
        a.products.charge(count as f64 / a.columns() as f64);
        count
    }
}
