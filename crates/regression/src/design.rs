//! The prepared A.

use trustspa_lasso::internal::ProjectedMatrix;
use trustspa_lasso::{Matrix, Operator};

#[derive(Debug, Clone)]
pub enum Design {
    Stored(Matrix),
    /// Taking out the intercept and the unpenalised columns would fill a large sparse matrix, so
    /// that stays implicit.
    Projected(ProjectedMatrix),
}

impl Design {
    pub fn operator(&self) -> &dyn Operator {
        match self {
            Self::Stored(matrix) => matrix,
            Self::Projected(projected) => projected,
        }
    }
}
