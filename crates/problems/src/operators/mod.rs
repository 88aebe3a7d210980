//! Matrix-free ways to measure a signal.

mod composed;
mod convolution;
mod mask;
mod partial_fourier;
mod spectrum;

pub use self::composed::Composed;
pub use self::convolution::Convolution;
pub use self::mask::Mask;
pub use self::partial_fourier::PartialFourier;
