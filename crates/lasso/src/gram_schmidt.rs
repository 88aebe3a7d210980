//! Modified Gram–Schmidt, one vector at a time.

use crate::kernels::{axpy, dot};

/// Takes the part in the span of an orthonormal `basis` out of `vector`, and returns that part's
/// coordinates.
///
/// One pass leaves an error of ε times the part that it removes. A second pass removes that error.
pub fn orthogonalise(vector: &mut [f64], basis: &[Vec<f64>]) -> Vec<f64> {
    let mut coordinates = vec![0.0; basis.len()];
    for _ in 0..2 {
        for (direction, coordinate) in basis.iter().zip(&mut coordinates) {
            let along = dot(direction, vector);
            axpy(vector, -along, direction);
            *coordinate += along;
        }
    }
    coordinates
}
