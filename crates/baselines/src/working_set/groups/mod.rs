//! The working set's inner solver for groups, complex entries and several vectors.

mod blocks;
mod curvature;
mod descent;
mod lanes;
mod residuals;
mod rounded;

pub use self::descent::GroupDescent;
