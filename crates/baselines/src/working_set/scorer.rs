//! Keeps Aᵀr exact where it matters, and estimated elsewhere.

use trustspa_lasso::internal::Products;
use trustspa_lasso::{Matrix, Operator, Problem};

use crate::iterate::Iterate;
use crate::sketch::Sketch;

pub struct Scorer<'a> {
    pub a: Products<'a>,
    sketch: Option<Sketch>,
    is_exact: Vec<bool>,
}

impl<'a> Scorer<'a> {
    /// Also returns the start, with all of Aᵀr exact.
    pub fn new(matrix: &'a Matrix, problem: &Problem) -> (Self, Iterate) {
        let mut a = Products::new(matrix);
        let mut at = Iterate::unevaluated(problem);
        let sketch = if !Sketch::suits(matrix) {
            at.refresh(problem, &mut a);
            None
        } else {
            a.residual(&at.f, problem.measurements(), &mut at.residual);
            a.charge(2.0);
            Some(Sketch::new(matrix, &at.residual, &mut at.correlation))
        };
        (Self { a, sketch, is_exact: vec![true; matrix.columns()] }, at)
    }

    /// Recomputes r exactly, and Aᵀr perhaps roughly.
    pub fn refresh(&mut self, problem: &Problem, at: &mut Iterate) {
        let Some(sketch) = &mut self.sketch else {
            return at.refresh(problem, &mut self.a);
        };
        self.a.residual(&at.f, problem.measurements(), &mut at.residual);
        sketch.estimate(&at.residual, &mut at.correlation);
        self.a.charge(1.0);
        self.is_exact.fill(false);
    }

    /// For an iterate that came from elsewhere than [`Self::refresh`].
    pub fn forget(&mut self) {
        self.is_exact.fill(self.sketch.is_none());
    }

    /// Makes the correlations of `columns` exact.
    pub fn sharpen(&mut self, columns: impl Iterator<Item = usize>, at: &mut Iterate) {
        let rough: Vec<usize> = columns.filter(|&j| !std::mem::replace(&mut self.is_exact[j], true)).collect();
        self.a.correlate_some(&at.residual, &rough, &mut at.correlation);
    }

    /// Makes exact every correlation that could exceed τ. The gap depends on no other, so the
    /// gap computed after this is the true one.
    pub fn certify(&mut self, tau: f64, at: &mut Iterate) {
        let Some(sketch) = &self.sketch else { return };
        let is_safe = |j: usize| at.correlation[j].abs() + sketch.error_bound(j) <= tau;
        let doubtful: Vec<usize> = (0..at.f.len()).filter(|&j| !is_safe(j)).collect();
        self.sharpen(doubtful.into_iter(), at);
    }
}
