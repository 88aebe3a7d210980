//! The standard methods of sparse recovery, and a least-squares refit for any of them.
//!
//! | Goal | Solvers |
//! | --- | --- |
//! | The minimiser of ½‖Af − y‖² + τ‖f‖₁ | [`WorkingSet`], [`Fista`], [`GpsrBb`], [`Sparsa`], [`ZeroSr1`] |
//! | The minimiser under the total variation | [`PrimalDual`] |
//! | Less bias than that minimiser has | [`Mcp`], [`Reweighted`], [`refit`] |
//! | The least ‖f‖₁ with ‖Af − y‖ ≤ σ | [`Spgl1`] |
//! | A good fit with k nonzeros | [`Omp`], [`Cosamp`], [`Htp`] |
//! | An estimate without any parameter | [`Vamp`], [`Amp`] |
//!
//! Those of the last three rows ignore a problem's τ and its start. [`WorkingSet`] is the fastest
//! of the first row, and takes every other [`Penalty`]. Only it and [`Mcp`] need a stored matrix.
//!
//! ```
//! use trustspa_baselines::{Matrix, Problem, Solver, WorkingSet};
//!
//! let a = Matrix::from_rows(2, 3, &[1.0, 0.6, 0.0, 0.0, 0.8, 1.0])?;
//! let y = [1.2, 1.6];
//! let problem = Problem::new(&a, &y, 0.1)?;
//!
//! let outcome = WorkingSet::default().solve(&problem)?;
//! assert!(problem.score(&outcome.estimate).relative_gap <= 1e-6);
//! assert!((outcome.estimate[1] - 1.9).abs() < 1e-5);
//!
//! // A path reuses the Gram matrix and each estimate.
//! let mut sizes = Vec::new();
//! WorkingSet::default().solve_path(&problem, &[4.0, 1.0, 0.5], &mut |outcome| sizes.push(outcome.estimate[1]))?;
//! assert!(sizes[0] == 0.0 && sizes[1] < sizes[2]);
//! # Ok::<(), trustspa_baselines::Error>(())
//! ```

mod amp;
mod certifier;
mod fista;
mod gpsr_bb;
mod greedy;
mod history;
mod iterate;
mod normalised;
mod power_method;
mod preconditioner;
mod primal_dual;
mod proximal;
mod refit;
mod screening;
mod sketch;
mod spgl1;
mod vamp;
mod working_set;
mod yardstick;

pub use amp::Amp;
pub use fista::Fista;
pub use gpsr_bb::GpsrBb;
pub use greedy::{Cosamp, Htp, Omp};
pub use primal_dual::PrimalDual;
pub use proximal::{Reweighted, Sparsa, ZeroSr1};
pub use refit::refit;
pub use spgl1::Spgl1;
pub use trustspa_lasso::{
    Cancellation, Error, Layout, Matrix, Operator, Outcome, PartialDct, Penalty, Problem, Progress,
    Rule, Score, Solver, Status, Stopping,
};
pub use vamp::Vamp;
#[doc(hidden)]
pub use working_set::{CrossProducts, path_from_products};
pub use working_set::{Mcp, WorkingSet};
#[doc(hidden)]
pub use yardstick::yardstick_product;
