mod cosine_basis;
mod lifted;
mod linear_map;
mod matrix;
mod partial_dct;
mod projected;
mod sparse;
mod store;
mod transform;

pub use cosine_basis::CosineBasis;
pub(crate) use lifted::correlate_parts;
pub use lifted::{complex_operator, lift, lift_parts};
pub use linear_map::{Operator, Parts, Resolvent};
pub use matrix::{Column, Matrix, NOT_FINITE};
pub use partial_dct::PartialDct;
pub use projected::ProjectedMatrix;
