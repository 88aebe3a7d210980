//! What every solver of the LASSO must do. The built-in methods are held to the same checks.
//!
//! ```
//! use trustspa::conformance::{Claim, check};
//! use trustspa_baselines::Fista;
//!
//! check(Claim::Minimiser, |stopping| {
//!     let mut solver = Fista::default();
//!     solver.stopping = stopping;
//!     solver
//! })?;
//! # Ok::<(), trustspa::conformance::Failures>(())
//! ```

mod checks;
mod trial;

use std::fmt;

use trustspa_lasso::{Solver, Stopping};

pub use self::trial::breach;

/// What a solver promises.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
#[non_exhaustive]
pub enum Claim {
    /// Given time, it reaches the minimiser, and it gains from a warm start.
    Minimiser,
    /// It recovers easy signals, but may stop above the optimum, as TrustSpa does.
    Estimate,
}

/// The checks that a solver failed, each with its cause.
pub struct Failures(Vec<(&'static str, String)>);

/// Runs the suite, which takes a second or so. `build` makes the solver, which must obey the given
/// stopping rule.
pub fn check<S: Solver + 'static>(
    claim: Claim,
    build: impl Fn(Stopping) -> S,
) -> Result<(), Failures> {
    let build = |stopping| Box::new(build(stopping)) as Box<dyn Solver>;
    let further = if claim == Claim::Minimiser {
        checks::OF_MINIMISERS
    } else {
        &[]
    };
    let all = checks::OF_ALL.iter().chain(further);
    let failures: Vec<_> = all
        .filter_map(|(name, check)| Some((*name, format!("{:#}", check(&build).err()?))))
        .collect();
    if failures.is_empty() {
        Ok(())
    } else {
        Err(Failures(failures))
    }
}

impl fmt::Display for Failures {
    fn fmt(&self, formatter: &mut fmt::Formatter) -> fmt::Result {
        formatter.write_str("the solver does not conform")?;
        self.0
            .iter()
            .try_for_each(|(name, cause)| write!(formatter, "\n  {name}: {cause}"))
    }
}

/// The same text, so that `unwrap` in a test is readable.
impl fmt::Debug for Failures {
    fn fmt(&self, formatter: &mut fmt::Formatter) -> fmt::Result {
        fmt::Display::fmt(self, formatter)
    }
}

impl std::error::Error for Failures {}
