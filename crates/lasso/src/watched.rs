//! Carries an operator's failure past code that expects every product to succeed.

use std::sync::OnceLock;

use crate::error::Error;
use crate::layout::Layout;
use crate::operator::{Matrix, Operator, Parts, ProjectedMatrix, Resolvent};
use crate::problem::Problem;

/// An operator that remembers the first error of another. From then on its products are NaN, which
/// ends any solve.
struct Watched<'a> {
    inner: &'a dyn Operator,
    failure: OnceLock<Error>,
}

/// Calls `work` with the operator watched. The operator's error, if it has one, replaces the
/// result.
pub fn watch<T, E: From<Error>>(
    operator: &dyn Operator,
    work: impl FnOnce(&dyn Operator) -> Result<T, E>,
) -> Result<T, E> {
    let watched = Watched {
        inner: operator,
        failure: OnceLock::new(),
    };
    let result = work(&watched);
    match watched.failure.into_inner() {
        Some(error) => Err(error.into()),
        None => result,
    }
}

/// The same for a problem's operator.
pub fn watch_problem<T>(
    problem: &Problem,
    work: impl FnOnce(&Problem) -> Result<T, Error>,
) -> Result<T, Error> {
    watch(problem.operator(), |operator| {
        work(&problem.with_operator(operator))
    })
}

impl Watched<'_> {
    fn attempt(
        &self,
        out: &mut [f64],
        product: impl FnOnce(&mut [f64]) -> Result<(), Error>,
    ) -> Result<(), Error> {
        let result = match self.failure.get() {
            Some(error) => Err(error.clone()),
            None => product(out),
        };
        if let Err(error) = &result {
            self.failure.get_or_init(|| error.clone());
            out.fill(f64::NAN);
        }
        result
    }
}

impl Operator for Watched<'_> {
    fn rows(&self) -> usize {
        self.inner.rows()
    }

    fn columns(&self) -> usize {
        self.inner.columns()
    }

    fn apply(&self, f: &[f64], out: &mut [f64], scratch: &mut [f64]) {
        let _ = self.try_apply(f, out, scratch);
    }

    fn apply_transpose(&self, r: &[f64], out: &mut [f64], scratch: &mut [f64]) {
        let _ = self.try_apply_transpose(r, out, scratch);
    }

    fn try_apply(&self, f: &[f64], out: &mut [f64], scratch: &mut [f64]) -> Result<(), Error> {
        self.attempt(out, |out| self.inner.try_apply(f, out, scratch))
    }

    fn try_apply_transpose(
        &self,
        r: &[f64],
        out: &mut [f64],
        scratch: &mut [f64],
    ) -> Result<(), Error> {
        self.attempt(out, |out| self.inner.try_apply_transpose(r, out, scratch))
    }

    fn scratch_len(&self) -> usize {
        self.inner.scratch_len()
    }

    fn as_matrix(&self) -> Option<&Matrix> {
        self.inner.as_matrix()
    }

    fn as_projected(&self) -> Option<&ProjectedMatrix> {
        self.inner.as_projected()
    }

    fn common_column_norm(&self) -> Option<f64> {
        self.inner.common_column_norm()
    }

    fn layout(&self) -> Layout {
        self.inner.layout()
    }

    fn as_parts(&self) -> Option<&Parts> {
        self.inner.as_parts()
    }

    fn as_resolvent(&self) -> Option<&dyn Resolvent> {
        self.inner.as_resolvent()
    }
}
