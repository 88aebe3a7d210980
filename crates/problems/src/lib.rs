//! Sparse recovery problems: seeded generators and recovery metrics.
//!
//! ```
//! use trustspa_problems::{Amplitudes, Ensemble, Noise, Recovery};
//!
//! let a = Ensemble::OrthonormalGaussian.draw(32, 128, 1)?;
//! let truth = Amplitudes::Spikes.draw(128, 5, 1)?;
//! let y = Noise::Relative(0.05).measure(a.as_ref(), &truth, 7);
//! assert_eq!(y.len(), 32);
//!
//! let of_zero = Recovery::of(&[0.0; 128], &truth);
//! assert_eq!((of_zero.mse, of_zero.missed), (5.0 / 128.0, 5));
//! # Ok::<(), trustspa_lasso::Error>(())
//! ```

mod ensemble;
mod gram_schmidt;
mod metrics;
mod noise;
mod normal;
mod signal;
mod streams;
mod transition;

pub use ensemble::Ensemble;
pub use metrics::{Recovery, oracle_estimate, significant_entries};
pub use noise::Noise;
pub use signal::Amplitudes;
pub use transition::donoho_tanner;
pub use trustspa_files as files;
pub use trustspa_regression::fold_of_each_row;
