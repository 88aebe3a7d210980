use std::time::Duration;

/// What the tolerance is compared with.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
#[non_exhaustive]
pub enum Rule {
    /// |Φₖ₊₁ − Φₖ| / |Φₖ| over an accepted step: the paper's rule, and no proof of optimality.
    RelativeChange,
    /// The relative duality gap of the full problem.
    Gap,
}

/// When a solver stops.
#[derive(Debug, Clone, Copy, PartialEq)]
#[non_exhaustive]
pub struct Stopping {
    /// The quantity to watch.
    pub rule: Rule,
    /// Stop when that quantity is at most this.
    pub tolerance: f64,
    /// Give up after this many iterations.
    pub max_iterations: usize,
    /// Give up after this long.
    pub time_limit: Option<Duration>,
}

impl Stopping {
    /// Stop on the relative change of the objective, or after 10,000 iterations.
    pub fn relative_change(tolerance: f64) -> Self {
        Self {
            rule: Rule::RelativeChange,
            tolerance,
            max_iterations: 10_000,
            time_limit: None,
        }
    }

    /// Stop on the relative duality gap, or after 100,000 iterations.
    pub fn gap(tolerance: f64) -> Self {
        Self {
            rule: Rule::Gap,
            tolerance,
            max_iterations: 100_000,
            time_limit: None,
        }
    }
}
