//! Methods that take spectral proximal steps on ½‖Af − y‖² + Σ wⱼ|fⱼ|.

mod descent;
mod reweighted;
mod sparsa;
mod zero_sr1;

pub use self::reweighted::Reweighted;
pub use self::sparsa::Sparsa;
pub use self::zero_sr1::ZeroSr1;
