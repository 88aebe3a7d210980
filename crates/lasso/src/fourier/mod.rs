//! Fast transforms that round alike on every CPU. rustfft picks its algorithm by the CPU, and takes
//! its twiddle factors from the system's sine and cosine.

mod any_length;
mod chirp;
mod cosine;
#[cfg(target_arch = "x86_64")]
mod four_lines;
mod roots;
mod stockham;
mod strips;

pub use self::any_length::Fourier;
pub use self::cosine::Cosine;
pub use self::strips::{STRIP, for_each_strip};
