//! The field's other methods, each against what its paper promises.

mod anywhere;
mod mcp;
mod peers;
mod promises;
mod trustspa_lp;
mod vamp;

use trustspa_baselines::{Amp, Cosamp, Htp, Mcp, Omp, Reweighted, Sparsa, Spgl1, Vamp, ZeroSr1};
use trustspa_lasso::Solver;
use trustspa_solver::TrustSpaLp;

/// Each at its defaults, with k and σ for those that need them.
pub fn methods(k: usize, sigma: f64) -> Vec<(&'static str, Box<dyn Solver>)> {
    vec![
        ("omp", Box::new(Omp::new(k))),
        ("cosamp", Box::new(Cosamp::new(k))),
        ("htp", Box::new(Htp::new(k))),
        ("amp", Box::new(Amp::default())),
        ("vamp", Box::new(Vamp::default())),
        ("spgl1", Box::new(Spgl1::new(sigma))),
        ("sparsa", Box::new(Sparsa::default())),
        ("zero-sr1", Box::new(ZeroSr1::default())),
        ("reweighted", Box::new(Reweighted::default())),
        ("trustspa-lp", Box::new(TrustSpaLp::default())),
        ("mcp", Box::new(Mcp::default())),
    ]
}

pub fn needs_matrix(name: &str) -> bool {
    name == "mcp"
}
