//! Methods that look for a good fit with k nonzeros.

mod cosamp;
mod factor;
mod fit;
mod htp;
mod omp;
mod pursuit;

pub use self::cosamp::Cosamp;
pub use self::htp::Htp;
pub use self::omp::Omp;
