//! Conjugate gradients on one face of the ball, where the signs and the norm of f stay as they are.
//!
//! With about as many nonzeros as measurements the face is so ill-conditioned that gradient steps all but stop.

use trustspa_lasso::internal::{axpy, dot, support_of};

use crate::iterate::Iterate;
use crate::normalised::Normalised;

/// The most steps, for each nonzero.
const STEPS: usize = 4;
/// The gradient is rounding error below this share of ‖y‖.
const ROUNDING: f64 = 1e-16;

/// Lowers the residual, and leaves Aᵀr out of date. An entry that reaches zero stays there.
pub fn descend(at: &mut Iterate, weights: &[f64], a: &mut Normalised) {
    let mut budget = STEPS * support_of(&at.f).len();
    while reaches_an_edge(at, weights, &mut budget, a) {}
    a.residual(&at.f, &mut at.residual);
}

fn reaches_an_edge(at: &mut Iterate, weights: &[f64], budget: &mut usize, a: &mut Normalised) -> bool {
    let support = support_of(&at.f);
    let normal: Vec<f64> = support.iter().map(|&j| weights[j].copysign(at.f[j])).collect();
    let flatten = |vector: &mut [f64]| axpy(vector, -dot(vector, &normal) / dot(&normal, &normal), &normal);
    let negligible = ROUNDING.powi(2) * dot(&a.y, &a.y);
    let (mut gradient, mut direction) = (Vec::new(), vec![0.0; support.len()]);
    let (mut image, mut previous) = (vec![0.0; a.rows()], f64::INFINITY);
    while *budget > 0 && support.len() > 1 {
        *budget -= 1;
        a.correlate_some(&at.residual, &support, &mut gradient);
        flatten(&mut gradient);
        let size = dot(&gradient, &gradient);
        if size <= negligible {
            break;
        }
        for (direction, gradient) in direction.iter_mut().zip(&gradient) {
            *direction = gradient + size / previous * *direction;
        }
        flatten(&mut direction);
        a.combine(&support, &direction, &mut image);

        let free_step = dot(&gradient, &direction) / dot(&image, &image);
        let edge = nearest_edge(&at.f, &support, &direction).filter(|&(distance, _)| distance < free_step);
        let step = edge.map_or(free_step, |(distance, _)| distance);
        if !(step.is_finite() && step > 0.0) {
            break;
        }
        support.iter().zip(&direction).for_each(|(&j, direction)| at.f[j] += step * direction);
        axpy(&mut at.residual, -step, &image);
        if let Some((_, j)) = edge {
            at.f[j] = 0.0;
            return true;
        }
        previous = size;
    }
    false
}

/// The step at which an entry first reaches zero, and that entry.
fn nearest_edge(f: &[f64], support: &[usize], direction: &[f64]) -> Option<(f64, usize)> {
    let distances = support.iter().zip(direction).map(|(&j, direction)| (-f[j] / direction, j));
    distances.filter(|(distance, _)| *distance > 0.0).min_by(|a, b| a.0.total_cmp(&b.0))
}
