//! Columns of norm 1, for a method that works in the problem's own units.
//!
//! A gradient step on such columns is the step in which entry j moves 1 / ‖aⱼ‖² times as far.

use trustspa_lasso::internal::{
    Products, dot, nearest_power_of_two, squared_distance, usable_column_norms, vectorised,
};
use trustspa_lasso::{Error, Penalty};

use crate::iterate::Iterate;

/// A norm beyond this, either way, is evened out only as far as its square allows.
const SQUARABLE: f64 = 1e150;

/// Holds 1 / ‖aⱼ‖² for each column, or nothing if the columns are taken as they are.
pub struct Preconditioner(Option<Vec<f64>>);

impl Preconditioner {
    pub fn new(a: &mut Products, normalize: bool) -> Result<Self, Error> {
        Self::under(&Penalty::default(), a, normalize)
    }

    /// The columns of one of the penalty's groups get one factor.
    pub fn under(penalty: &Penalty, a: &mut Products, normalize: bool) -> Result<Self, Error> {
        if !normalize {
            return Ok(Self(None));
        }
        let mut norms = usable_column_norms(a)?;
        if let Some(groups) = penalty.groups() {
            groups.even_out(&mut norms);
        }
        // The entry of an empty column may still have to move, from a warm start to zero.
        let least = norms
            .iter()
            .copied()
            .filter(|&norm| norm > 0.0)
            .reduce(f64::min)
            .unwrap_or(1.0);
        let factor = |norm: &f64| norm.max(least).clamp(SQUARABLE.recip(), SQUARABLE).powi(-2);
        Ok(Self(Some(norms.iter().map(factor).collect())))
    }

    /// The step length for entry `j`.
    #[inline]
    pub fn step(&self, length: f64, j: usize) -> f64 {
        self.0
            .as_ref()
            .map_or(length, |factors| length * factors[j])
    }

    /// What the square of a move in entry `j` counts for.
    #[inline]
    pub fn weigh(&self, square: f64, j: usize) -> f64 {
        self.0
            .as_ref()
            .map_or(square, |factors| square / factors[j])
    }

    /// Writes the proximal gradient step of this `length`.
    pub fn proximal_step(
        &self,
        to: &mut [f64],
        from: &Iterate,
        length: f64,
        (penalty, tau): (&Penalty, f64),
    ) {
        let entries = to.iter_mut().zip(&from.f).zip(&from.correlation);
        let Some(factors) = &self.0 else {
            vectorised(
                #[inline(always)]
                || entries.for_each(|((to, from), own)| *to = from + length * own),
            );
            return penalty.proximal_all(to, length * tau);
        };
        for (((to, from), correlation), factor) in entries.zip(factors) {
            *to = from + length * factor * correlation;
        }
        penalty.proximal_each(to, |j| length * factors[j] * tau);
    }

    /// The product of the move from `b` to `a` with that from `c` to `b`.
    pub fn dot_of_moves(&self, a: &[f64], b: &[f64], c: &[f64]) -> f64 {
        const LANES: usize = 8;
        let product = |j: usize| (a[j] - b[j]) * (b[j] - c[j]);
        let [blocks_a, blocks_b, blocks_c] = [a, b, c].map(|own| own.as_chunks::<LANES>().0);
        let mut lanes = [0.0; LANES];
        let mut done = 0;
        if self.0.is_none() {
            for ((a, b), c) in blocks_a.iter().zip(blocks_b).zip(blocks_c) {
                (0..LANES).for_each(|k| lanes[k] += (a[k] - b[k]) * (b[k] - c[k]));
            }
            done = LANES * blocks_a.len();
        }
        let rest = (done..a.len()).map(|j| self.weigh(product(j), j));
        lanes.into_iter().chain(rest).sum()
    }

    pub fn squared_distance(&self, from: &[f64], to: &[f64]) -> f64 {
        if self.0.is_none() {
            return squared_distance(from, to);
        }
        (0..from.len())
            .map(|j| self.weigh((to[j] - from[j]).powi(2), j))
            .sum()
    }

    /// About ‖Aᵀr‖² / ‖r‖²: a free guess at ‖A‖², which makes a first step independent of units.
    /// It is exactly 1 for orthonormal rows that are taken as they are.
    pub fn curvature_guess(&self, at: &Iterate) -> f64 {
        let squared_gradient = match &self.0 {
            None => dot(&at.correlation, &at.correlation),
            Some(factors) => at
                .correlation
                .iter()
                .zip(factors)
                .map(|(value, factor)| value * factor * value)
                .sum(),
        };
        nearest_power_of_two(squared_gradient / dot(&at.residual, &at.residual))
    }
}
