//! An orthonormal basis that grows by one vector at a time.

use trustspa_lasso::internal::{norm, orthogonalise};

/// A vector that keeps less than this share of its length lies in the span, but for rounding.
const DEPENDENT: f64 = 1e-11;

/// Whether a projection that leaves this much of a length leaves only rounding error.
pub fn is_rounding(left: f64, before: f64) -> bool {
    before.is_finite() && left <= DEPENDENT * before
}

#[derive(Debug, Clone, Default)]
pub struct Basis {
    pub vectors: Vec<Vec<f64>>,
}

impl Basis {
    pub fn len(&self) -> usize {
        self.vectors.len()
    }

    /// Takes the part in the span out of `vector`, and returns its coordinates. What only rounding
    /// leaves becomes zero.
    pub fn remove_from(&self, vector: &mut [f64]) -> Vec<f64> {
        let before = norm(vector);
        let coordinates = orthogonalise(vector, &self.vectors);
        if is_rounding(norm(vector), before) {
            vector.fill(0.0);
        }
        coordinates
    }

    /// Whether the vector lay outside the span.
    pub fn extend(&mut self, mut vector: Vec<f64>) -> bool {
        self.remove_from(&mut vector);
        let length = norm(&vector);
        if length > 0.0 {
            self.vectors
                .push(vector.into_iter().map(|value| value / length).collect());
        }
        length > 0.0
    }
}
