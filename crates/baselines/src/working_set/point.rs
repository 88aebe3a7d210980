//! The problem on some columns, in units where every column and the objective have size 1.
//!
//! A descent starts from the exact correlations, and its copies of A only carry changes. So their rounding error
//! shrinks with the distance still to go.

use trustspa_lasso::internal::dot;

use super::panel::Members;
use crate::iterate::Iterate;

pub struct Point {
    pub x: Vec<f64>,
    pub weights: Vec<f64>,
    pub start: Start,
    unit: f64,
}

pub struct Start {
    pub x: Vec<f64>,
    pub correlations: Vec<f64>,
    pub squared_residual: f64,
}

impl Point {
    pub fn new(members: &Members, tau: f64, at: &Iterate) -> Self {
        let squared_residual = dot(&at.residual, &at.residual);
        let unit = (squared_residual + tau * members.indices.iter().map(|&j| at.f[j].abs()).sum::<f64>()).sqrt();
        let each = || members.indices.iter().zip(&members.scales);
        let x: Vec<f64> = each().map(|(&j, &scale)| if scale > 0.0 { at.f[j] / scale / unit } else { 0.0 }).collect();
        let correlations = each().map(|(&j, scale)| at.correlation[j] * scale / unit).collect();
        let weights = members.scales.iter().map(|scale| tau * scale / unit).collect();
        let start = Start { x: x.clone(), correlations, squared_residual: squared_residual / unit / unit };
        Self { x, weights, start, unit }
    }

    pub fn nonzeros(&self) -> usize {
        self.x.iter().filter(|&&x| x != 0.0).count()
    }

    pub fn write_if_finite(&self, members: &Members, f: &mut [f64]) -> bool {
        let is_finite = dot(&self.x, &self.x).is_finite();
        if is_finite {
            for ((&j, scale), x) in members.indices.iter().zip(&members.scales).zip(&self.x) {
                f[j] = x * self.unit * scale;
            }
        }
        is_finite
    }
}
