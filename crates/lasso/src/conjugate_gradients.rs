//! Conjugate gradients on chosen columns of A (Hestenes and Stiefel, 1952).

use crate::kernels::{axpy, dot};
use crate::products::Products;

/// Multiplies a gradient by an approximate inverse of the Hessian.
pub type Preconditioner<'a> = &'a dyn Fn(&[f64]) -> Vec<f64>;

/// Minimises ½‖Af − y‖² + Σ (slopeᵢ fᵢ + ½ ridgeᵢ fᵢ²) over the entries in `support`. An empty
/// slice has no effect.
#[derive(Clone, Copy)]
pub struct ConjugateGradients<'a> {
    /// The entries of f that may move.
    pub support: &'a [usize],
    /// For each column of A, what it is multiplied by.
    pub scales: &'a [f64],
    /// One for each member of the support.
    pub slopes: &'a [f64],
    /// One for each member of the support.
    pub ridges: &'a [f64],
    /// Every step is kept orthogonal to this vector, which has one entry for each member of the
    /// support.
    pub normal: &'a [f64],
    /// Whether to stop where an entry reaches zero, and so stay on one face of the ℓ₁ ball.
    pub keeps_signs: bool,
    /// `None` for the identity.
    pub preconditioner: Option<Preconditioner<'a>>,
    /// It has converged once the squared gradient is at most this,
    pub negligible: f64,
    /// or at most this share of ‖r‖².
    pub squared_tolerance: f64,
}

/// Why the iteration ended.
#[derive(Debug, Clone, Copy, PartialEq)]
pub enum Ending {
    /// The gradient is small, or is only rounding error.
    Converged,
    /// An entry was about to change its sign, and is now zero.
    ReachedZero,
    /// The steps ran out, or none could be taken.
    Unfinished,
}

impl<'a> ConjugateGradients<'a> {
    /// Plain least squares, as far as rounding allows.
    pub fn on(support: &'a [usize]) -> Self {
        Self {
            support,
            scales: &[],
            slopes: &[],
            ridges: &[],
            normal: &[],
            keeps_signs: false,
            preconditioner: None,
            negligible: 0.0,
            squared_tolerance: 0.0,
        }
    }

    /// Starts from `f`, whose `residual` is y − Af, and updates both.
    pub fn run(
        &self,
        a: &mut Products,
        f: &mut [f64],
        residual: &mut [f64],
        steps_left: &mut usize,
    ) -> Ending {
        let mut correlation = vec![0.0; f.len()];
        let mut full_direction = vec![0.0; f.len()];
        let mut direction = vec![0.0; self.support.len()];
        let mut image = vec![0.0; residual.len()];
        let mut previous_size = f64::INFINITY;
        while *steps_left > 0 {
            *steps_left -= 1;
            a.correlate_some(residual, self.support, &mut correlation);
            let descent = self.negative_gradient(f, &correlation);
            let preconditioned = self.preconditioner.map(|apply| apply(&descent));
            let preconditioned = preconditioned.as_ref().unwrap_or(&descent);
            let size = dot(&descent, preconditioned);
            if size
                <= self
                    .negligible
                    .max(self.squared_tolerance * dot(residual, residual))
            {
                return Ending::Converged;
            }

            let beta = size / previous_size;
            previous_size = size;
            for (direction, preconditioned) in direction.iter_mut().zip(preconditioned) {
                *direction = preconditioned + beta * *direction;
            }
            self.remove_normal(&mut direction);
            for (&j, direction) in self.support.iter().zip(&direction) {
                full_direction[j] = direction * self.scale(j);
            }
            a.apply(&full_direction, &mut image);
            let curvature = dot(&image, &image) + self.ridge_curvature(&direction);

            let mut step = size / curvature;
            let mut reaching_zero = None;
            if self.keeps_signs {
                // An exact line search, so that the objective cannot rise on a nearly singular
                // face.
                step = dot(&descent, &direction) / curvature;
                reaching_zero = self
                    .first_zero(f, &direction)
                    .filter(|&(distance, _)| distance < step);
                step = reaching_zero.map_or(step, |(distance, _)| distance);
            }
            if !(step.is_finite() && step > 0.0) {
                return Ending::Unfinished;
            }
            // In exact arithmetic the objective falls along the direction at the rate `size`. Once
            // it falls at under half of that, the gradient is rounding error, and further steps
            // would climb for ever.
            if !self.keeps_signs
                && dot(&image, residual) - self.penalty_slope(f, &direction) < 0.5 * size
            {
                return Ending::Converged;
            }

            for (&j, direction) in self.support.iter().zip(&direction) {
                f[j] += step * direction;
            }
            axpy(residual, -step, &image);
            if let Some((_, j)) = reaching_zero {
                f[j] = 0.0;
                return Ending::ReachedZero;
            }
        }
        Ending::Unfinished
    }

    fn scale(&self, j: usize) -> f64 {
        self.scales.get(j).copied().unwrap_or(1.0)
    }

    /// The derivative of the slope and the ridge of the support's member `i`.
    fn penalty_derivative(&self, i: usize, f: &[f64]) -> f64 {
        let slope = self.slopes.get(i).copied().unwrap_or(0.0);
        self.ridges
            .get(i)
            .map_or(slope, |ridge| slope + ridge * f[self.support[i]])
    }

    fn negative_gradient(&self, f: &[f64], correlation: &[f64]) -> Vec<f64> {
        let entry = |(i, &j): (usize, &usize)| {
            correlation[j] * self.scale(j) - self.penalty_derivative(i, f)
        };
        let mut descent: Vec<f64> = self.support.iter().enumerate().map(entry).collect();
        self.remove_normal(&mut descent);
        descent
    }

    fn penalty_slope(&self, f: &[f64], direction: &[f64]) -> f64 {
        (0..direction.len())
            .map(|i| self.penalty_derivative(i, f) * direction[i])
            .sum()
    }

    fn ridge_curvature(&self, direction: &[f64]) -> f64 {
        self.ridges
            .iter()
            .zip(direction)
            .map(|(ridge, entry)| ridge * entry * entry)
            .sum()
    }

    fn remove_normal(&self, vector: &mut [f64]) {
        if !self.normal.is_empty() {
            let along = dot(vector, self.normal) / dot(self.normal, self.normal);
            axpy(vector, -along, self.normal);
        }
    }

    /// The step at which an entry first reaches zero, and that entry.
    fn first_zero(&self, f: &[f64], direction: &[f64]) -> Option<(f64, usize)> {
        let distances = self
            .support
            .iter()
            .zip(direction)
            .map(|(&j, direction)| (-f[j] / direction, j));
        let ahead = distances.filter(|(distance, _)| *distance > 0.0);
        ahead.min_by(|a, b| a.0.total_cmp(&b.0))
    }
}
