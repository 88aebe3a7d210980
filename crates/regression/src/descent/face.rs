//! Conjugate gradients on the nonzeros with their signs fixed, where the objective is a quadratic.
//!
//! They do what single coordinates cannot when columns are nearly dependent.

use trustspa_lasso::Operator;
use trustspa_lasso::internal::{axpy, dot};

use super::coordinate::Coordinate;
use crate::design::Design;

/// Updates the coordinates and the residual, and returns the steps taken. A step ends where a coordinate reaches
/// zero, so the objective never rises; the search then starts afresh without that one. It stops when the squared,
/// preconditioned gradient has fallen by `reduction`.
pub fn polish(
    design: &Design,
    set: &mut [Coordinate],
    residual: &mut Vec<f64>,
    most_steps: usize,
    reduction: f64,
) -> usize {
    let mut face: Vec<&mut Coordinate> = set.iter_mut().filter(|own| own.value != 0.0).collect();
    let mut direction = vec![0.0; face.len()];
    let (mut previous, mut goal) = (f64::INFINITY, None);
    for step in 0..most_steps {
        let view = design.residual(std::mem::take(residual));
        let gradient: Vec<f64> =
            face.iter().map(|own| design.correlate(own.column, &view) - own.term.slope(own.value)).collect();
        *residual = design.settle(view);
        let descent: Vec<f64> =
            face.iter().zip(&gradient).map(|(own, g)| g / (own.squared_norm + own.term.l2)).collect();
        let size = dot(&gradient, &descent);
        if size <= *goal.get_or_insert(reduction * size) {
            return step;
        }
        direction.iter_mut().zip(descent).for_each(|(own, descent)| *own = descent + size / previous * *own);
        previous = size;

        let mut image = design.residual(vec![0.0; design.rows()]);
        face.iter().zip(&direction).for_each(|(own, &factor)| design.add_column(&mut image, factor, own.column));
        let image = design.settle(image);
        let ridge: f64 = face.iter().zip(&direction).map(|(own, along)| own.term.l2 * along * along).sum();
        let best = dot(&gradient, &direction) / (dot(&image, &image) + ridge);
        let edge = first_edge(&face, &direction).filter(|(_, length)| *length <= best);
        let length = edge.map_or(best, |(_, length)| length);
        if !(length.is_finite() && length > 0.0) {
            return step;
        }
        axpy(residual, -length, &image);
        for (own, along) in face.iter_mut().zip(&direction) {
            let next = own.value + length * along;
            own.value = if next * own.value > 0.0 || own.term.is_smooth() { next } else { 0.0 };
        }
        if let Some((position, _)) = edge {
            face[position].value = 0.0;
        }
        face.retain(|own| own.value != 0.0);
        if face.len() < direction.len() {
            (direction, previous) = (vec![0.0; face.len()], f64::INFINITY);
        }
    }
    most_steps
}

/// The coordinate that reaches zero first, and the length of that step.
fn first_edge(face: &[&mut Coordinate], direction: &[f64]) -> Option<(usize, f64)> {
    let shrinking = (0..face.len()).filter(|&i| face[i].value * direction[i] < 0.0 && !face[i].term.is_smooth());
    shrinking.map(|i| (i, -face[i].value / direction[i])).min_by(|a, b| a.1.total_cmp(&b.1))
}
