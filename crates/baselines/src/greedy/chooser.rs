//! Finds the column that a residual calls for most.

use trustspa_lasso::Matrix;
use trustspa_lasso::internal::dot;

use crate::normalised::Normalised;
use crate::sketch::Sketch;

/// Fewer passes than this do not pay for a sketch.
const LEAST_PASSES: usize = 6;

pub struct Chooser<'a> {
    /// It only rules columns out. The rest are compared exactly, so it changes no choice.
    sketch: Option<(Sketch, &'a Matrix)>,
    correlation: Vec<f64>,
}

impl<'a> Chooser<'a> {
    pub fn new(a: &mut Normalised<'a>, passes: usize) -> Self {
        let mut correlation = vec![0.0; a.columns()];
        let matrix = a.products.dense().filter(|matrix| passes >= LEAST_PASSES && Sketch::suits(matrix));
        let sketch = matrix.map(|matrix| {
            a.products.charge(2.0);
            (Sketch::new(matrix, &a.y, &mut correlation), matrix)
        });
        Self { sketch, correlation }
    }

    /// The first j outside `taken` with the largest |aⱼᵀr|, and that size.
    pub fn choose(&mut self, r: &[f64], taken: &[usize], a: &mut Normalised) -> (usize, f64) {
        match &mut self.sketch {
            Some((sketch, matrix)) => correlate_contenders(sketch, matrix, r, a, &mut self.correlation),
            None => a.correlate(r, &mut self.correlation),
        }
        taken.iter().for_each(|&j| self.correlation[j] = 0.0);
        let sizes = self.correlation.iter().map(|value| value.abs()).enumerate();
        sizes.fold((0, 0.0), |best, next| if next.1 > best.1 { next } else { best })
    }
}

/// Writes aⱼᵀr where it may be the largest, and zero elsewhere.
fn correlate_contenders(sketch: &mut Sketch, matrix: &Matrix, r: &[f64], a: &mut Normalised, out: &mut [f64]) {
    sketch.estimate(r, out);
    let lower_bounds = out.iter().enumerate().map(|(j, value)| (value.abs() - sketch.error_bound(j)) * a.scales[j]);
    let bar = lower_bounds.fold(0.0, f64::max);
    let mut contenders = 0;
    for (j, value) in out.iter_mut().enumerate() {
        let is_contender = (value.abs() + sketch.error_bound(j)) * a.scales[j] >= bar;
        *value = if is_contender { dot(matrix.column(j).values(), r) * a.scales[j] } else { 0.0 };
        contenders += usize::from(is_contender);
    }
    a.products.charge(1.0 + contenders as f64 / out.len() as f64);
}
