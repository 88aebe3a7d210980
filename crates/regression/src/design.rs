//! The prepared A.

use std::fmt;
use std::panic::AssertUnwindSafe;
use std::sync::Arc;

use trustspa_lasso::internal::ProjectedMatrix;
use trustspa_lasso::{Error, Matrix, Operator};

#[derive(Debug, Clone)]
pub enum Design {
    Stored(Matrix),
    /// Taking out the intercept and the unpenalised columns would fill a large sparse matrix, or
    /// copy a shared one, so that stays implicit.
    Projected(ProjectedMatrix),
    /// Any other operator: a matrix-free one, or one for complex entries or several vectors.
    Shared(Shared),
}

/// The wrapper lets a model cross `catch_unwind`, which only reading an operator cannot make unsafe.
pub struct Shared(pub AssertUnwindSafe<Arc<dyn Operator>>);

impl Clone for Shared {
    fn clone(&self) -> Self {
        Self(AssertUnwindSafe(self.0.clone()))
    }
}

impl fmt::Debug for Shared {
    fn fmt(&self, formatter: &mut fmt::Formatter) -> fmt::Result {
        write!(formatter, "{} × {}", self.0.rows(), self.0.columns())
    }
}

impl Design {
    pub fn shared(operator: Arc<dyn Operator>) -> Self {
        Self::Shared(Shared(AssertUnwindSafe(operator)))
    }

    pub fn into_operator(self) -> Arc<dyn Operator> {
        match self {
            Self::Stored(matrix) => Arc::new(matrix),
            Self::Projected(projected) => Arc::new(projected),
            Self::Shared(shared) => shared.0.0,
        }
    }

    /// Multiplies column j by `factors[j]`.
    pub fn scaled(self, factors: &[f64]) -> Result<Self, Error> {
        match self {
            Self::Stored(matrix) => matrix.scaled(factors).map(Self::Stored),
            Self::Projected(projected) => projected.scaled(factors).map(Self::Projected),
            Self::Shared(_) => Err(Error::NeedsMatrix),
        }
    }

    pub fn operator(&self) -> &dyn Operator {
        match self {
            Self::Stored(matrix) => matrix,
            Self::Projected(projected) => projected,
            Self::Shared(shared) => shared.0.as_ref(),
        }
    }
}
