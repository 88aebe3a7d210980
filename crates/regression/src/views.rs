//! Operators that let a LASSO solver, or a refit, work on something else.

use trustspa_lasso::Operator;
use trustspa_lasso::internal::axpy;

/// A above `root` · I. With zeros below y, its squared error gains root² ‖f‖².
pub struct WithRidge<'a> {
    pub inner: &'a dyn Operator,
    pub root: f64,
}

impl Operator for WithRidge<'_> {
    fn rows(&self) -> usize {
        self.inner.rows() + self.inner.columns()
    }

    fn columns(&self) -> usize {
        self.inner.columns()
    }

    fn apply(&self, f: &[f64], out: &mut [f64], scratch: &mut [f64]) {
        let (above, below) = out.split_at_mut(self.inner.rows());
        self.inner.apply(f, above, scratch);
        below.iter_mut().zip(f).for_each(|(out, f)| *out = self.root * f);
    }

    fn apply_transpose(&self, r: &[f64], out: &mut [f64], scratch: &mut [f64]) {
        let (above, below) = r.split_at(self.inner.rows());
        self.inner.apply_transpose(above, out, scratch);
        axpy(out, self.root, below);
    }

    fn scratch_len(&self) -> usize {
        self.inner.scratch_len()
    }
}

/// A with column j multiplied by `factors[j]`.
pub struct Scaled<'a> {
    pub inner: &'a dyn Operator,
    pub factors: &'a [f64],
}

impl Operator for Scaled<'_> {
    fn rows(&self) -> usize {
        self.inner.rows()
    }

    fn columns(&self) -> usize {
        self.inner.columns()
    }

    fn apply(&self, f: &[f64], out: &mut [f64], scratch: &mut [f64]) {
        let (scaled, scratch) = scratch.split_at_mut(f.len());
        scaled.iter_mut().zip(f).zip(self.factors).for_each(|((scaled, f), factor)| *scaled = f * factor);
        self.inner.apply(scaled, out, scratch);
    }

    fn apply_transpose(&self, r: &[f64], out: &mut [f64], scratch: &mut [f64]) {
        self.inner.apply_transpose(r, out, scratch);
        out.iter_mut().zip(self.factors).for_each(|(out, factor)| *out *= factor);
    }

    fn scratch_len(&self) -> usize {
        self.inner.columns() + self.inner.scratch_len()
    }
}
