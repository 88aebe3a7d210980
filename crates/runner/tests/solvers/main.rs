//! The solvers, through the libraries' public interfaces.

mod bits;
mod conformance;
#[path = "../../examples/own_solver.rs"]
#[expect(dead_code, reason = "only its test is wanted")]
mod own_solver;
mod recovery;
mod reference;
mod skipping;

use trustspa_baselines::{Fista, GpsrBb, WorkingSet};
use trustspa_lasso::{Operator, Problem, Solver, Stopping};
use trustspa_problems::{Amplitudes, Ensemble, Noise};
use trustspa_solver::TrustSpa;

struct Entrant {
    name: &'static str,
    solver: Box<dyn Solver>,
    /// Whether it can reach the minimiser.
    is_exact: bool,
}

/// Every method and its main variants. A new method joins the suite here.
fn entrants(stopping: Stopping) -> Vec<Entrant> {
    macro_rules! entrant {
        ($method:ty, $is_exact:expr $(, $setting:ident = $value:expr)*) => {{
            let mut solver = <$method>::default();
            solver.stopping = stopping;
            $(solver.$setting = $value;)*
            Entrant { name: stringify!($method $($setting)*), solver: Box::new(solver), is_exact: $is_exact }
        }};
    }
    vec![
        entrant!(TrustSpa, false),
        entrant!(TrustSpa, false, gamma_floor = 1.0, memory = 5),
        entrant!(TrustSpa, false, rescue = true, finish = true),
        entrant!(GpsrBb, true),
        entrant!(GpsrBb, true, continuation = true),
        entrant!(GpsrBb, true, monotone = false),
        entrant!(Fista, true),
        entrant!(Fista, true, restart = false),
        entrant!(WorkingSet, true),
    ]
}

struct Trial {
    operator: Box<dyn Operator>,
    truth: Vec<f64>,
    y: Vec<f64>,
}

impl Trial {
    fn new(ensemble: Ensemble, amplitudes: Amplitudes, [m, n, k]: [usize; 3], noise: f64, seed: u64) -> Self {
        let (operator, truth) = (ensemble.draw(m, n, seed).unwrap(), amplitudes.draw(n, k, seed).unwrap());
        Self { y: Noise::Relative(noise).measure(operator.as_ref(), &truth, seed), operator, truth }
    }

    fn at(&self, tau: f64) -> Problem<'_> {
        Problem::new(self.operator.as_ref(), &self.y, tau).unwrap()
    }

    fn at_ratio(&self, ratio: f64) -> Problem<'_> {
        self.at(ratio * self.at(1.0).tau_max())
    }
}
