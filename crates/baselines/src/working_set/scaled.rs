//! The subproblem in units in which every column, and the objective, have size 1.
//!
//! Coordinate descent starts from the exact correlations, and uses its rounded copies of A only for
//! their changes. So the error of those copies shrinks with the distance that is left to go.

use trustspa_lasso::internal::{Real, Term, assign_scaled, dot};

use super::panel::Members;
use super::subproblem::Subproblem;
use crate::iterate::Iterate;

/// Each vector has one entry for each member.
pub struct ScaledSubproblem {
    /// The variables.
    pub x: Vec<f64>,
    pub terms: Vec<Term>,
    pub is_l1: bool,
    pub start: Start,
    /// What y is divided by.
    unit: f64,
}

/// The point at which the descent began.
pub struct Start {
    pub x: Vec<f64>,
    pub correlations: Vec<f64>,
    pub squared_residual: f64,
}

impl ScaledSubproblem {
    pub fn new(members: &Members, subproblem: Subproblem, at: &Iterate) -> Self {
        let squared_residual = dot(&at.residual, &at.residual);
        let penalty: f64 = members
            .indices
            .iter()
            .map(|&j| subproblem.term(j).value(at.f[j]))
            .sum();
        let unit = (squared_residual + penalty).sqrt();

        let size = members.indices.len();
        let mut x = Vec::with_capacity(size);
        let mut correlations = Vec::with_capacity(size);
        let mut terms = Vec::with_capacity(size);
        for (&j, &scale) in members.indices.iter().zip(&members.scales) {
            x.push(if scale > 0.0 {
                at.f[j] / scale / unit
            } else {
                0.0
            });
            correlations.push(at.correlation[j] * scale / unit);
            terms.push(subproblem.term(j).rescaled(scale, unit));
        }
        let start = Start {
            x: x.clone(),
            correlations,
            squared_residual: squared_residual / unit / unit,
        };
        Self {
            x,
            terms,
            is_l1: subproblem.penalty.is_l1(),
            start,
            unit,
        }
    }

    /// Writes all of r to the start of `change`, as if the descent had begun at r = 0. The rounded
    /// columns then give the whole correlations, and no exact ones are needed.
    pub fn count_residual_as_change<T: Real>(&mut self, r: &[f64], change: &mut [T]) {
        assign_scaled(&mut change[..r.len()], self.unit.recip(), r);
        self.start.correlations.fill(0.0);
        self.start.squared_residual = 0.0;
    }

    /// Writes such a `change` to r, in the problem's own units.
    pub fn write_residual<T: Real>(&self, change: &[T], r: &mut [f64]) {
        for (entry, scaled) in r.iter_mut().zip(change) {
            *entry = scaled.widen() * self.unit;
        }
    }

    /// Writes x to f in the problem's own units. Returns false, and writes nothing, if x is not
    /// finite.
    pub fn write_if_finite(&self, members: &Members, f: &mut [f64]) -> bool {
        if !dot(&self.x, &self.x).is_finite() {
            return false;
        }
        for (i, &j) in members.indices.iter().enumerate() {
            f[j] = self.x[i] * self.unit * members.scales[i];
        }
        true
    }
}
