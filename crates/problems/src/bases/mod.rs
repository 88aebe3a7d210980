//! Bases in which signals are sparse, and dictionaries of them.

mod basis;
mod daubechies;
mod dictionary;
mod filter_bank;
mod haar;
mod heaviside;
mod wavelet;

pub use self::basis::Basis;
pub use self::dictionary::Dictionary;
