//! The words that every solver of ½‖Af − y‖² + τ‖f‖₁ shares.
//!
//! An [`Operator`] is the A, a [`Problem`] adds y and τ, a [`Solver`] turns a problem into an
//! [`Outcome`], and [`Problem::score`] judges any estimate by its duality gap. A solver of your own
//! can count its work with [`Products`], and obey a [`Stopping`] through a [`Monitor`].
//!
//! ```
//! use trustspa_lasso::{Matrix, Problem};
//!
//! let a = Matrix::from_rows(2, 2, &[1.0, 0.0, 0.0, 1.0])?;
//! let y = [3.0, 0.5];
//! let problem = Problem::new(&a, &y, 1.0)?;
//!
//! // With A = I the minimiser is y, shrunk towards zero by τ.
//! assert_eq!(problem.score(&[2.0, 0.0]).relative_gap, 0.0);
//! assert!(problem.score(&[3.0, 0.5]).relative_gap > 0.1);
//! # Ok::<(), trustspa_lasso::Error>(())
//! ```

mod cholesky;
mod column_norms;
mod error;
mod fourier;
mod growing_factor;
mod kernels;
mod least_squares;
mod matmul;
mod monitor;
mod operator;
mod ordinary_units;
mod pages;
mod problem;
mod products;
mod solver;
mod stopping;
mod theory;

pub use error::Error;
pub use monitor::Monitor;
pub use operator::{Column, Matrix, Operator, PartialDct};
pub use problem::{Problem, Score};
pub use products::Products;
pub use solver::{Observer, Outcome, Progress, Solver, Status};
pub use stopping::{Rule, Stopping};

/// Plumbing shared by the trustspa crates, which are released together. Not a stable interface.
#[doc(hidden)]
pub mod internal {
    pub use crate::column_norms::{column_norm, column_norms, typical_norm, usable_column_norms};
    pub use crate::error::require;
    pub use crate::fourier::Fourier;
    pub use crate::growing_factor::GrowingFactor;
    pub use crate::kernels::*;
    pub use crate::least_squares::{Fit, fit_support, fit_support_with_slopes, is_at_rounding_error};
    pub use crate::matmul::add_product;
    pub use crate::monitor::Monitor;
    pub use crate::ordinary_units::{OrdinaryUnits, Rescaling, solve_in_ordinary_units};
    pub use crate::pages::{Buffer, large_vec, large_zeros};
    pub use crate::products::Products;
    pub use crate::theory::sparsity_limit;
}
