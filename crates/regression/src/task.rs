//! The prepared problem under its penalty, and its duality gap.

use trustspa_lasso::internal::dot;
use trustspa_lasso::{Operator, Products, Score};

use crate::basis::Basis;
use crate::design::Design;
use crate::effects::{Effects, MANY_EFFECTS};
use crate::penalty::Penalty;

/// An objective below this share of ‖y‖² is rounding error, and has no relative gap to speak of.
const EXACT_FIT: f64 = 1e-28;

#[derive(Clone, Copy)]
pub struct Task<'a> {
    pub design: &'a Design,
    pub y: &'a [f64],
    pub penalty: &'a Penalty,
}

/// An estimate, with r = y − Af and Aᵀr.
pub struct Point {
    pub f: Vec<f64>,
    pub residual: Vec<f64>,
    pub correlation: Vec<f64>,
}

impl Task<'_> {
    pub fn evaluate(&self, f: Vec<f64>) -> Point {
        let mut residual = vec![0.0; self.y.len()];
        Products::new(self.design).residual(&f, self.y, &mut residual);
        Point { f, correlation: self.correlate(&residual), residual }
    }

    /// The hardest pull on a penalised coefficient.
    pub fn peak(&self, correlation: impl Fn(usize) -> f64) -> f64 {
        let penalised = (0..self.design.columns()).filter(|&j| self.penalty.is_penalised(j));
        penalised.map(|j| self.penalty.on(j, 1.0).pull(correlation(j))).fold(0.0, f64::max)
    }

    /// The dual is θᵀy − ½‖θ‖² − Σ gⱼ*(aⱼᵀθ), with gⱼ* the conjugate of the penalty on fⱼ. Any θ at which it is finite
    /// bounds the optimum, so the best of a few multiples of the residual is taken.
    pub fn score(&self, at: &Point, tau: f64) -> Score {
        let term = |j: usize| self.penalty.on(j, tau);
        let penalty: f64 = at.f.iter().enumerate().map(|(j, &f)| term(j).value(f)).sum();
        let objective = 0.5 * dot(&at.residual, &at.residual) + penalty;
        if objective <= EXACT_FIT * dot(self.y, self.y) {
            return Score::new(objective, objective);
        }

        let bounded = self.within_bounds(at);
        let (direction, correlation) = bounded.as_ref().map_or((&at.residual, &at.correlation), |(a, b)| (a, b));
        let (along_y, squared_norm) = (dot(direction, self.y), dot(direction, direction));
        let dual = |scale: f64| {
            let conjugates: f64 = correlation.iter().enumerate().map(|(j, own)| term(j).conjugate(scale * own)).sum();
            scale * (along_y - 0.5 * scale * squared_norm) - conjugates
        };
        let l1 = tau * self.penalty.l1_ratio;
        let scale_for = |peak: f64| if peak > l1 { l1 / peak } else { 1.0 };
        let mut best = dual(scale_for(self.peak(|j| correlation[j])));
        if self.penalty.l1_ratio < 1.0 {
            // The second is what a LASSO solver certifies when the ridge is given to it as rows.
            let as_rows = scale_for(self.peak(|j| correlation[j] - term(j).l2 * at.f[j]));
            best = best.max(dual(1.0)).max(dual(as_rows));
        }
        Score::new(objective, best)
    }

    /// The residual without the parts that pull on a column with a bound and no penalty, and Aᵀ times that.
    fn within_bounds(&self, at: &Point) -> Option<(Vec<f64>, Vec<f64>)> {
        if self.penalty.only_bounded.is_empty() {
            return None;
        }
        let (mut direction, mut pulled) = (at.residual.clone(), Vec::new());
        let mut waiting = self.penalty.only_bounded.clone();
        loop {
            let residual = self.design.residual(direction.clone());
            let is_pulled = |&j: &usize| at.f[j] > 0.0 || self.design.correlate(j, &residual) > 0.0;
            let newly_pulled: Vec<usize>;
            (newly_pulled, waiting) = waiting.into_iter().partition(is_pulled);
            if newly_pulled.is_empty() {
                let correlation = self.correlate(&direction);
                return Some((direction, correlation));
            }
            pulled.extend(newly_pulled);
            self.remove_columns(&pulled, &mut direction);
        }
    }

    /// Takes the part in the span of these columns out of `vector`.
    fn remove_columns(&self, columns: &[usize], vector: &mut [f64]) {
        let sparse: Vec<_> = columns.iter().filter_map(|&j| self.design.as_effect(j)).collect();
        let are_many = sparse.len() > MANY_EFFECTS;
        let effects = are_many.then(|| Effects::new(vector.len(), self.design.intercept(), sparse)).flatten();
        let remove_effects = |vector: &mut [f64]| effects.iter().for_each(|effects| drop(effects.remove_from(vector)));
        let mut basis = Basis::default();
        for &j in columns.iter().filter(|&&j| effects.is_none() || self.design.as_effect(j).is_none()) {
            let mut column = self.design.column(j);
            remove_effects(&mut column);
            basis.extend(column);
        }
        remove_effects(vector);
        basis.remove_from(vector);
    }

    fn correlate(&self, vector: &[f64]) -> Vec<f64> {
        let mut correlation = vec![0.0; self.design.columns()];
        Products::new(self.design).correlate(vector, &mut correlation);
        correlation
    }
}
