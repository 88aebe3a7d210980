//! The words that every solver of ½‖Af − y‖² + τ‖f‖₁ shares.
//!
//! An [`Operator`] is the A, a [`Problem`] adds y and τ, a [`Solver`] turns a problem into an
//! [`Outcome`], and [`Problem::score`] judges any estimate by its duality gap. A solver of your own
//! can count its work with [`Products`], and obey a [`Stopping`] and a [`Cancellation`] through a
//! [`Monitor`]. A [`Penalty`] adds weights, a ridge, positivity, groups or the total variation, and
//! a [`Layout`] complex entries or several vectors, for the solvers that take them.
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

mod cancellation;
mod certificate;
mod cholesky;
mod column_norms;
mod conjugate_gradients;
mod differences;
mod error;
mod four_columns;
mod fourier;
mod freed_pages;
mod gap;
mod gram_schmidt;
mod groups;
mod kernels;
mod layout;
mod least_squares;
mod matmul;
mod moduli;
mod monitor;
mod operator;
mod ordinary_units;
mod pages;
mod penalty;
mod poisson;
mod problem;
mod products;
mod reduction;
mod solver;
mod stopping;
mod term;
mod theory;
mod variation_bound;
mod watched;

pub use cancellation::Cancellation;
pub use error::Error;
pub use gap::Score;
pub use layout::Layout;
pub use monitor::Monitor;
pub use operator::{Column, Matrix, Operator, PartialDct};
pub use penalty::Penalty;
pub use problem::Problem;
pub use products::Products;
pub use solver::{Observer, Outcome, Progress, Solver, Status};
pub use stopping::{Rule, Stopping};

/// Plumbing shared by the trustspa crates, which are released together. Not a stable interface.
#[doc(hidden)]
pub mod internal {
    pub use crate::cholesky::Cholesky;
    pub use crate::column_norms::{
        column_norm, column_norms, random_signs, typical_norm, usable_column_norms,
    };
    pub use crate::conjugate_gradients::{ConjugateGradients, Ending};
    pub use crate::differences::Differences;
    pub use crate::error::require;
    pub use crate::four_columns::*;
    pub use crate::fourier::Fourier;
    pub use crate::freed_pages::giving_back_pages;
    pub use crate::gap::GapSums;
    pub use crate::gram_schmidt::orthogonalise;
    pub use crate::groups::{Groups, group_norm};
    pub use crate::kernels::*;
    pub use crate::least_squares::{Fit, fit_support, fit_support_with_slopes};
    pub use crate::matmul::add_product;
    pub use crate::monitor::Monitor;
    pub use crate::operator::{
        CosineBasis, NOT_FINITE, Parts, ProjectedMatrix, Resolvent, complex_operator, lift,
        lift_parts,
    };
    pub use crate::ordinary_units::{
        OrdinaryUnits, solve_in_ordinary_units, solve_penalized_in_ordinary_units,
    };
    pub use crate::pages::{Buffer, large_defaults, large_vec, large_zeros};
    pub use crate::penalty::LEAST_L1_RATIO;
    pub use crate::products::Products;
    pub use crate::reduction::{can_solve_under, solve_path_under, solve_under};
    pub use crate::solver::{follow_path, refusal_of};
    pub use crate::term::Term;
    pub use crate::theory::sparsity_limit;
    pub use crate::variation_bound::{VariationBound, denoising_bound};
    pub use crate::watched::{watch, watch_problem};
}
