//! The `trustspa` command as a library, so that a program of your own can add methods to it.
//!
//! Implement [`Solver`], describe its settings in a [`Method`], and hand that to a [`Harness`]. The
//! result is the whole command: specs can name the method and sweep its settings, and it is resumed,
//! gated and drawn like the built-in ones. [`conformance`] tests it as they are tested.
//! `examples/own_solver.rs` is a complete program.
//!
//! ```no_run
//! use trustspa::{Harness, Method};
//! use trustspa_baselines::Fista;
//!
//! fn main() -> std::process::ExitCode {
//!     let plain_fista = Method::new("plain-fista", |dials| {
//!         let mut solver = Fista::default();
//!         solver.stopping = dials.stopping(solver.stopping);
//!         solver.restart = false;
//!         Ok(solver)
//!     });
//!     Harness::new().with(plain_fista).main()
//! }
//! ```

// Each stage imports only from those before it; `tests/imports.rs` holds the order.
mod base;
mod cli;
pub mod conformance;
mod execute;
mod gate;
mod methods;
mod plan;
mod report;
mod slurm;
mod solve;
mod spec;
mod store;
mod summary;

pub use cli::Harness;
pub use methods::{Dials, Method};
pub use trustspa_lasso::{
    Error, Matrix, Monitor, Observer, Operator, Outcome, Problem, Products, Progress, Rule, Score, Solver, Status,
    Stopping,
};
